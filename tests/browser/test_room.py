"""Room to read: no text overlaps or is cut off, any mark can be asked, and the pictures can be made larger."""

import re

import pytest
from playwright.sync_api import expect

from scripts.legibility import every_view, text_faults
from tests.browser.actions import drag, inside, molecule, node, open_tab

#: As long as those that are suggested for a ligand's poses and places.
LONG_NAMES = """
app = tw.explore(tw.datasets.ww_domain(), n_macrostates=12)
for at, name in enumerate(list(app.macrostates)):
    app.rename(name, ["bound at PHE{}, ASN86", "brushing TRP{}", "on the surface by GLU{}"][at % 3].format(30 + at))
app
"""
SYSTEMS = {"triserine": "app = tw.explore(tw.datasets.triserine(), n_macrostates=12)\napp", "long names": LONG_NAMES}


@pytest.mark.parametrize("system", SYSTEMS)
def test_no_text_overlaps_or_is_cut_off_in_a_narrow_column(lab, system):
    with lab.notebook("import tptwidgets as tw", SYSTEMS[system], column=700, reuse=True) as nb:
        faults = {}
        for view in every_view(nb):
            faults[view] = text_faults(nb.widget)
            if view.startswith("barriers graph"):
                assert nb.widget.locator(".tpt-mark-text.tpt-plain text").count() == 12 * 12, view
                expect(nb.widget.get_by_text("Click a pair")).to_be_visible()
        assert {view: own for view, own in faults.items() if own} == {}

        nb.page.add_style_tag(
            content=".tpt.tpt .tpt-tick { font-size: 40px } .tpt-caption { width: 9px; overflow: hidden }"
        )
        found = " ".join(text_faults(nb.widget))
        nb.page.evaluate("document.head.lastElementChild.remove()")
        assert "overlaps" in found and "is cut off" in found


def test_marks_tell_their_names_and_pictures_can_be_made_larger(notebook):
    nb = notebook(LONG_NAMES)
    page, tip = nb.page, nb.widget.get_by_role("tooltip")
    sink = nb.value("app.sink[0]")
    page.keyboard.press("Shift")
    node(nb, sink).focus()
    expect(tip).to_contain_text(sink)

    open_tab(nb, "Barriers")
    matrix = page.get_by_role("application", name="All barriers")
    page.mouse.move(*inside(matrix, 0.9, 0.1))
    first, second, height = re.fullmatch(r"(.+) ⇄ (.+): barrier at (\S+) kcal/mol", tip.inner_text()).groups()
    row, column = nb.value(f"[list(app.macrostates).index(name) for name in {[first, second]}]")
    assert float(height) == pytest.approx(
        nb.value(f"tw.barriers(app.msm, app.macrostates).matrix[{row}, {column}]"), abs=0.005
    )
    page.mouse.move(0, 0)
    matrix.press("PageDown")
    expect(tip).to_contain_text(re.compile("free energy|barrier"))

    narrow = matrix.bounding_box()["width"]
    page.get_by_role("button", name="Enlarge: All barriers").press("Enter")
    expect(page.get_by_role("application", name="Barrier graph")).to_have_count(0)
    widths = [narrow, matrix.bounding_box()["width"]]
    for name in ("Fold the molecule away", "Fill the window"):
        page.get_by_role("button", name=name).click()
        nb.settle()
        widths.append(matrix.bounding_box()["width"])
    assert widths == sorted(set(widths)) and widths[-1] > 1300 and not text_faults(nb.widget)
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Show all the charts").click()
    expect(page.get_by_role("application", name="Barrier graph")).to_be_visible()
    assert nb.widget.bounding_box()["width"] <= 900


def test_a_lasso_stays_drawn_and_the_molecule_outlasts_folding_and_a_change_of_theme(explorer):
    nb, page = explorer, explorer.page
    open_tab(nb, "Projection")
    chart = page.get_by_role("application", name="Projection")
    drag(nb, *(inside(chart, x, y) for x, y in ((0.2, 0.4), (0.6, 0.4), (0.6, 0.65), (0.2, 0.65))))
    page.get_by_role("button", name="Lasso as sink").click()
    expect(page.get_by_text("lassoed sink")).to_be_visible()
    expect(chart.locator(".tpt-mark-line.tpt-dashed")).to_have_count(1)

    fold = page.get_by_role("button", name="Fold the molecule away")
    fold.click()
    nb.run("app.selected = app.source[0]")
    fold.click()
    molecule(nb)
    page.get_by_role("img", name="Molecule").evaluate(
        "(el) => { el.style.display = 'none'; dispatchEvent(new Event('resize')); el.style.display = '' }"
    )
    molecule(nb)
    for dark in (True, False):
        nb.theme(dark)
        molecule(nb)
