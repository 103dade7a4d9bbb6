import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.actions import assert_table_is, centre, drag, exported, inside, molecule, node, press, table
from tests.cases import AWKWARD_NAMES


def test_one_line_opens_a_live_explorer(explorer):
    nb = explorer
    box = nb.widget.bounding_box()
    assert box["width"] <= 900 and box["height"] <= 720
    assert nb.widget.evaluate("(el) => el.scrollWidth <= el.clientWidth")
    pictures = []
    for name in ("βββ", "ααα"):
        node(nb, name).click()
        nb.settle()
        assert nb.value("app.selected") == name
        pictures.append(molecule(nb))
    assert (np.abs(pictures[0] - pictures[1]).sum(axis=2) > 60).sum() > 1000

    for slider, trait in [
        ("Lag time", "lag"),
        ("Mixture width", "sigma"),
        ("Macrostates", "n_macrostates"),
        ("Flux covered", "fraction"),
    ]:
        value, rows = nb.value(f"app.{trait}"), table(nb)
        press(nb, slider, "ArrowLeft", 6 if trait == "fraction" else 3)
        assert nb.value(f"app.{trait}") < value and table(nb) != rows
        assert_table_is(nb)
    expect(nb.page.get_by_role("button", name=re.compile("^Macrostate "))).to_have_count(6)


def test_ends_and_their_overlap(explorer):
    nb, page = explorer, explorer.page
    rows = table(nb)
    page.get_by_role("button", name="To (sink)").click()
    page.get_by_role("checkbox", name="Include βββ").check()
    expect(nb.widget.get_by_role("alert")).to_contain_text("Source and sink overlap in 'βββ'")
    assert table(nb) == rows
    page.get_by_role("button", name="Only ααβ").click()
    expect(nb.widget.get_by_role("alert")).to_have_count(0)
    nb.settle()
    node(nb, "βαα").click(button="right")
    page.get_by_role("button", name="Add to source").click()
    page.get_by_role("button", name="Swap source and sink").click()
    nb.settle()
    assert nb.value("[app.source, sorted(app.sink)]") == [["ααβ"], ["βαα", "βββ"]]
    assert_table_is(nb)


def test_table_and_network_are_linked(explorer):
    nb, page = explorer, explorer.page
    first = page.locator(".tpt tbody tr").first
    first.hover()
    assert sorted(page.locator(".tpt-node.tpt-lit .tpt-label").all_text_contents()) == sorted(
        table(nb)[0][1].split(" → ")
    )
    node(nb, "αβα").hover()
    assert page.locator("tr.tpt-lit").count() == sum("αβα" in row[1] for row in table(nb)) > 0
    first.click()
    expect(page.get_by_text("Step 4 of 4")).to_be_visible()
    page.get_by_role("button", name="Previous step").click()
    nb.settle()
    assert nb.value("app.selected") == "ααβ"

    rows = table(nb)
    page.get_by_role("button", name="Share").click()
    assert table(nb) == rows[::-1]
    page.get_by_role("button", name="#").click()
    page.get_by_role("radio", name="micro").click()
    nb.settle()
    assert_table_is(nb, "app.flux.pathways()")
    csv = exported(nb, "Pathways as CSV")
    assert csv.decode("utf-8-sig") == nb.value("app.pathways.table().to_csv()")

    page.get_by_role("checkbox", name="Ensemble").check()
    assert exported(nb, "Structures on screen as PDB").count(b"ENDMDL") == 12


def test_dragging_renaming_and_the_timescales_tab(explorer):
    nb, page = explorer, explorer.page
    disc = node(nb, "βββ").locator(".tpt-disc")
    x, y = centre(disc)
    drag(nb, (x, y), (x, y - 50))
    node(nb, "βββ").press("F2")
    expect(page.get_by_role("textbox", name="Name")).to_be_focused()
    page.keyboard.type("<i>open</i>\n")
    press(nb, "Lag time", "ArrowRight")
    assert centre(node(nb, "<i>open</i>").locator(".tpt-disc"))[1] == pytest.approx(y - 50, abs=2)
    assert nb.value("app.source") == ["<i>open</i>"]
    node(nb, "αβα").press("F2")
    expect(page.get_by_role("textbox", name="Name")).to_have_value("αβα")
    page.keyboard.type("between\n")
    nb.settle()
    assert nb.value("[app.source, app.selected]") == [["<i>open</i>"], "between"]

    page.get_by_role("tab", name="Timescales").click()
    expect(page.get_by_text("Click to set the lag")).to_be_visible()
    page.mouse.click(*inside(page.get_by_label("Implied timescales"), 0.55, 0.5))
    nb.settle()
    assert 30 <= nb.value("app.lag") <= 100


def test_the_latest_value_wins(explorer):
    nb = explorer
    nb.run("seen = []; app.observe(lambda change: seen.append(change.new), 'lag')")
    busy = nb.page.get_by_role("slider", name="Lag time").evaluate("""(input) => {
      for (let stop = 0; stop < 20; stop++) { input.value = stop; input.dispatchEvent(new Event("input")); }
      return input.closest(".tpt").ariaBusy;
    }""")
    nb.settle()
    assert busy == "true" and nb.value("seen") == [1, nb.value("app._sliders['lag']['values'][19]")]


def test_a_matrix_with_awkward_names(notebook):
    nb = notebook(f"app = tw.explore(tw.MSM([[.9, .1, 0], [.1, .8, .1], [0, .1, .9]], states={AWKWARD_NAMES}))\napp")
    assert sorted(nb.page.locator(".tpt-node .tpt-label").all_text_contents()) == sorted(AWKWARD_NAMES)
    expect(nb.page.get_by_role("slider", name="Lag time")).to_have_count(0)
    node(nb, "=1+1").click()
    expect(nb.page.get_by_label("Selected macrostate")).to_contain_text("Committor q⁺0.500")
    assert_table_is(nb)


def test_views_alone_link_to_each_other(notebook):
    nb = notebook(
        """
import ipywidgets
data = tw.datasets.triserine()
msm = tw.MSM.estimate(tw.FuzzyPartition.fit(data), 10, "symmetrized")
macro = tw.lump(msm, 5)
flux = msm.flux(macro["B"], macro["A"]).coarse_grain(macro)
views = tw.widgets.NetworkView(flux), tw.widgets.PathwayTable(flux), tw.widgets.StructureView(macro)
scan = tw.widgets.TimescalesView(data, lags=[1, 10, 100], lag=1)
ipywidgets.link((views[0], "selected"), (views[2], "selected"))
ipywidgets.jslink((views[1], "highlighted"), (views[0], "highlighted"))
display(*views, scan)"""
    )
    node(nb, "C").click()
    nb.settle()
    assert nb.value("views[2].selected") == "C"
    molecule(nb)
    assert_table_is(nb, "flux.pathways()")
    nb.page.locator(".tpt tbody tr").first.click()
    expect(nb.page.locator(".tpt-node.tpt-lit")).to_have_count(nb.value("len(flux.pathways()[0].states)"))
    nb.page.get_by_label("Implied timescales").press("ArrowRight")
    nb.settle()
    assert nb.value("scan.lag") == 10


def test_more_settings_fold_away(explorer):
    nb, page = explorer, explorer.page
    threshold = page.get_by_role("slider", name="Least transitions in and out")
    expect(threshold).to_be_hidden()
    page.get_by_role("button", name="More settings").click()
    press(nb, "Least transitions in and out", "ArrowRight", 4)
    page.get_by_role("combobox", name="Counting").select_option("independent")
    nb.settle()
    assert nb.value("[app.min_counts, app.counting]") == [5, "independent"]
    assert_table_is(nb)
    page.get_by_role("button", name="More settings").click()
    expect(threshold).to_be_hidden()


def test_a_visited_lag_is_shown_before_python_answers(explorer):
    nb, slider = explorer, explorer.page.get_by_role("slider", name="Lag time")
    first = table(nb)
    press(nb, "Lag time", "ArrowRight")
    assert table(nb) != first
    nb.run("import time\nact = app._act\napp._act = lambda given: (time.sleep(3), act(given))")
    slider.press("ArrowLeft")
    assert table(nb) == first and nb.widget.get_attribute("aria-busy") == "true"
    nb.settle()
    assert_table_is(nb)
