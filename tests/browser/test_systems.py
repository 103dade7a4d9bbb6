"""Sites, roles and motions, in a real JupyterLab."""

from pathlib import Path

from playwright.sync_api import expect

from tests.browser.actions import open_tab

SET_UP = f"import sys\nsys.path.append({str(Path(__file__).parents[2])!r})\nfrom tests import toy_boxes as toy\n"


def test_a_click_makes_a_site_the_sink_and_a_menu_changes_the_ligand(notebook):
    nb = notebook(f"{SET_UP}app = tw.explore(toy.two_pockets()[0])\napp")
    page = nb.page
    open_tab(nb, "States")
    page.get_by_role("table", name="Binding sites").get_by_role("row").nth(2).click()
    nb.settle()
    assert nb.value("[app.site, app.sink == [app.sites[1].name] == [app.selected]]") == [1, True]

    page.get_by_role("button", name="Change").click()
    roles = page.get_by_role("group", name="Roles of the molecules")
    expect(roles).to_contain_text("ligandLIGIt has a site near")
    page.get_by_role("combobox", name="Ligand").select_option(label="no ligand")
    nb.settle()
    expect(roles).not_to_contain_text("ligand")
    assert nb.value("app.ligand") is False


def test_a_hinge_opens_on_its_motion(notebook):
    nb = notebook(f"{SET_UP}app = tw.explore(toy.hinge()[0])\napp")
    open_tab(nb, "States")
    expect(nb.page.get_by_role("combobox", name="What to show")).to_have_value("motion")
    expect(nb.page.get_by_role("tabpanel", name="states")).to_contain_text("The backbone moves most at")
