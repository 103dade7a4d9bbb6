import json

import pytest
from playwright.sync_api import expect

from tests.browser.actions import assert_table_is, downloaded, molecule, press

STEPPER = "import tptwidgets as tw\nview = tw.widgets.PathwayStepper()\nview"


def test_without_a_kernel_there_is_a_still_picture(lab):
    with lab.notebook("import tptwidgets as tw\napp = tw.explore(tw.datasets.folding())\napp") as nb:
        page, still = nb.page, nb.page.locator(".tpt-still")
        expect(still).to_be_attached()
        expect(still).to_be_hidden()
        page.get_by_role("button", name="Swap source and sink").click()
        expect(still).to_contain_text("abc → ab → a → U")
        nb.command("docmanager:save")
        name = page.evaluate("jupyterapp.shell.currentWidget.context.path")
        assert "data:image/png" in json.dumps(json.loads((lab.folder / name).read_text())["cells"][0]["outputs"])
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
        page.reload()
        expect(still.locator("img")).to_be_visible()
        expect(page.get_by_text("Error displaying widget")).to_be_attached()
        expect(page.get_by_text("Error displaying widget")).to_be_hidden()


def test_after_a_reload_the_saved_notebook_shows_the_latest_picture(lab):
    with lab.notebook("import tptwidgets as tw\napp = tw.explore(tw.datasets.ww_domain())\napp") as nb:
        page, still = nb.page, nb.page.locator(".tpt-still")
        nb.command("docmanager:save")
        page.reload()
        nb.wait_for_kernel()
        page.get_by_role("textbox", name="Name").fill("my $native$ <b>")
        page.keyboard.press("Enter")
        press(nb, "Lag time", "ArrowRight")
        verdict = page.get_by_role("note", name="Verdict")
        expect(verdict).to_have_attribute("data-tone", "good")
        live = [*page.locator(".tpt-figures > *").all_text_contents(), verdict.locator("span").text_content()]
        for text in (*live, "my $native$ <b>", "lag time 600 ps"):
            expect(still).to_contain_text(text)
        nb.command("docmanager:save")
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
        page.reload()
        expect(still.locator("img")).to_be_visible()
        for text in (*live, "my $native$ <b>", "lag time 600 ps"):
            expect(still).to_contain_text(text)


@pytest.mark.parametrize(
    "ending",
    ["session.kernel.restart()", "shutdown()", "session.kernel.requestExecute({code: 'import os; os._exit(1)'})"],
)
def test_a_widget_says_that_its_kernel_is_gone(lab, ending):
    with lab.notebook("import tptwidgets as tw\napp = tw.explore(tw.datasets.folding())\napp") as nb:
        nb.page.evaluate(f"void jupyterapp.shell.currentWidget.sessionContext.{ending}")
        expect(nb.widget.locator("[role=alert]")).to_contain_text("The kernel is gone")
        expect(nb.widget).to_have_attribute("aria-busy", "false")
        assert nb.widget.locator("input:not([inert] *), button:not([inert] *)").count() == 0


def test_two_explorers_a_reload_and_twenty_runs(notebook):
    nb = notebook(
        "data = tw.FuzzyPartition.fit(tw.datasets.triserine())\nfirst = tw.explore(data)\nfirst",
        "app = tw.explore(data)\napp",
        reuse=False,
    )
    page = nb.page
    for _ in range(20):
        page.evaluate("jupyterapp.shell.currentWidget.content.activeCellIndex = 2")
        nb.command("notebook:run-cell")
        page.locator(".tpt").nth(1).scroll_into_view_if_needed()
        expect(page.locator("[data-structures]")).to_have_count(2)
    molecule(nb)  # The first viewer still has its WebGL context.
    nb.command("docmanager:save")
    page.reload()
    nb.wait_for_kernel()
    page.get_by_role("slider", name="Lag time").nth(1).press("ArrowRight")
    nb.settle()
    assert nb.value("[first.lag, app.lag > 10]") == [10, True]
    assert_table_is(nb, "first.pathways")
    molecule(nb)


def test_by_keyboard_alone(explorer):
    nb, keys = explorer, explorer.page.keyboard
    nb.page.get_by_role("button", name="Change").focus()

    def tab_to(selector):
        for _ in range(40):
            if nb.page.evaluate("(selector) => document.activeElement.matches(selector)", selector):
                return
            keys.press("Tab")
        raise AssertionError(f"Tab never reached {selector}")

    tab_to("[aria-label='Export']")
    keys.press("Enter")
    assert b"<svg" in downloaded(nb, lambda: keys.press("Enter"))
    tab_to("[aria-label='Lag time']")
    keys.press("ArrowRight")
    tab_to("[aria-label='Swap source and sink']")
    keys.press("Enter")
    nb.settle()
    tab_to(".tpt-node")
    keys.press("ArrowRight")
    keys.press("Enter")
    tab_to("tr[data-position]")
    assert nb.value("[app.lag > 10, app.source, app.selected != 'ααα']") == [True, ["ααα"], True]
    keys.press("Enter")
    expect(nb.page.locator("tr[aria-current]")).to_have_count(1)


def test_an_error_that_the_kernel_logs_fails_a_test(lab):
    with pytest.raises(RuntimeError, match="ZeroDivisionError"), lab.notebook(STEPPER) as nb:
        nb.run("view._draw = lambda: 1 / 0\nview.step = 1")
