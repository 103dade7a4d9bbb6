"""The Explorer on a protein: its steps, verdict, states and movies."""

import io
import re

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from tests.browser.actions import assert_table_is, drag, exported, inside, node, open_tab, press

WW = "app = tw.explore(tw.datasets.ww_domain())\napp"


def picture(page, attribute, value):
    stage = page.get_by_role("img", name="Molecule").first
    expect(stage).to_have_attribute(attribute, value)
    page.wait_for_timeout(400)
    return np.asarray(Image.open(io.BytesIO(stage.screenshot())).convert("RGB")).astype(int)


def differ(first, second):
    return (np.abs(first - second).sum(axis=2) > 60).sum() > 300


def test_steps_verdict_and_threshold(notebook):
    nb = notebook(WW)
    page, verdict = nb.page, nb.page.get_by_role("note", name="Verdict")
    expect(verdict).to_have_attribute("data-tone", "good")
    page.get_by_role("button", name="Change").click()
    press(nb, "Microstates", "ArrowLeft", 2)
    expect(page.locator(".tpt-recipe")).to_contain_text("75 microstates")
    assert nb.value("[app.n_microstates, app.sink]") == [75, ["folded"]]
    assert_table_is(nb)

    press(nb, "Lag time", "End")
    expect(verdict).to_have_attribute("data-tone", "bad")
    before = nb.value("app.lag")
    verdict.get_by_role("button").click()
    nb.settle()
    assert nb.value("app.lag") < before

    open_tab(nb, "States")
    page.get_by_role("combobox", name="What to show").select_option("distribution")
    page.get_by_role("combobox", name="Dragging sets").select_option("source >")
    nb.settle()
    chart = page.get_by_role("application").first
    drag(nb, inside(chart, 0.4, 0.5), inside(chart, 0.5, 0.5))
    page.mouse.move(*inside(chart, 0.5, 0.4))  # a change of the legend resizes the chart, which clears its label
    (threshold,) = re.findall(r"> ([\d.]+) nm", chart.text_content())
    chosen, meeting = nb.value(f"[app.flux.source, app.msm.select(tw.observe.gyration(app.data) > {threshold})]")
    assert chosen == meeting


def test_styles_lights_and_two_states(notebook):
    nb = notebook(WW)
    page = nb.page
    cartoon = picture(page, "data-look", re.compile("^cartoon"))
    page.get_by_role("button", name="Style of the molecule").click()
    page.get_by_role("combobox", name="Draw as").select_option("sticks")
    page.get_by_role("combobox", name="Colour by").select_option("flexibility")
    page.keyboard.press("Escape")
    sticks = picture(page, "data-look", "sticks flexibility false")
    assert differ(cartoon, sticks) and nb.value("app.molecule_style") == "sticks"

    open_tab(nb, "States")
    page.mouse.move(*inside(page.get_by_role("application").first, 0.4, 0.4))
    assert (picture(page, "data-lit", re.compile(r"\d+,\d+")) != sticks).any()
    page.mouse.move(0, 0)
    page.get_by_role("combobox", name="Compare with").select_option("unfolded")
    expect(page.locator(".tpt-molecule-names")).to_have_text("foldedunfolded")


def test_a_transition_plays_without_python(notebook):
    nb = notebook(WW)
    page, stage = nb.page, nb.page.get_by_role("img", name="Molecule")
    page.get_by_role("button", name="Play a transition along this pathway").first.click()
    scrubber, marker = page.get_by_role("slider", name="Movie frame"), page.locator(".tpt-marker[data-at]")
    expect(scrubber).to_be_visible()
    revision = nb.widget.get_attribute("data-revision")
    expect(marker).to_have_attribute("data-at", "folded")
    run, frames = nb.value("app.structure_frames()[0][0]"), nb.value("[at for _, at in app.structure_frames()]")
    scrubber.press("End")
    last = picture(page, "data-frame", f"run {run + 1}, frame {frames[-1]}")
    scrubber.press("Home")
    assert differ(last, picture(page, "data-frame", f"run {run + 1}, frame {frames[0]}"))
    assert nb.widget.get_attribute("data-revision") == revision
    expect(page.locator(".tpt-origin")).to_have_text(f"run {run + 1}, frame {frames[0]}")
    assert exported(nb, "Structures on screen as PDB").count(b"ENDMDL") == len(frames)

    open_tab(nb, "Transitions")
    page.get_by_role("table", name="Transitions").locator("tbody tr").nth(5).click()
    nb.settle()
    assert nb.value("app.transition") == 5
    open_tab(nb, "Projection")
    expect(page.locator(".tpt-charts .tpt-marker").first).to_be_visible()
    open_tab(nb, "Network")
    node(nb, "unfolded").click()
    expect(scrubber).to_be_hidden()
    nb.run("app.transition = 2")
    page.get_by_role("button", name="Close the movie").click()
    expect(scrubber).to_be_hidden()
    assert nb.value("[app.transition, app.selected]") == [None, "unfolded"]
    expect(stage).to_have_attribute("data-viewer", "nglview")


def test_the_offline_page_has_the_states_and_a_movie(lab, ww, tmp_path):
    import tptwidgets as tw

    tw.explore(ww).to_html(tmp_path / "page.html", lags=[])
    page = lab.browser.new_page()
    page.goto((tmp_path / "page.html").as_uri())
    page.get_by_role("tab", name="States").click()
    expect(page.get_by_role("application").first).to_be_visible()
    page.get_by_role("tab", name="Network").click()
    page.get_by_role("button", name="Play a transition").click()
    expect(page.locator(".tpt-marker[data-at]")).to_have_attribute("data-at", "folded")
    page.close()
