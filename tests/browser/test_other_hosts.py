"""marimo, Firefox, and a JupyterLab in which nglview doesn't work."""

import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import tptwidgets as tw
from scripts.ensure_browser import firefox_on_path
from scripts.firefox import firefox
from scripts.marimo_app import marimo
from tests.browser.actions import molecule

TRISERINE = "app = tw.explore(tw.datasets.triserine())\napp"
WITHOUT_NGLVIEW = {
    "missing": "import sys; sys.modules['nglview'] = None",
    "no front end": """from tptwidgets.widgets.hosts import ngl
for name in ('_model_module', '_view_module'):
    ngl._viewer_class()._static_immutable_initial_values[name] = 'not-installed'""",
}


def assert_a_molecule_is_drawn(take_picture):
    for _ in range(60):
        pixels = np.asarray(Image.open(io.BytesIO(take_picture())).convert("RGB")).astype(int)
        if (np.ptp(pixels[: -len(pixels) // 8], axis=2) > 60).sum() > 300:  # the legend is below
            return
    raise AssertionError("No molecule was drawn")


@pytest.mark.parametrize("prelude", WITHOUT_NGLVIEW.values(), ids=WITHOUT_NGLVIEW)
def test_the_own_viewer_stands_in_and_is_sent_once(lab, prelude):
    counting = """sent, send = [], tw.Explorer._on_send_viewer
tw.Explorer._on_send_viewer = lambda *given: (sent.append(1), send(*given))"""
    with lab.notebook(f"import tptwidgets as tw\n{prelude}", counting, TRISERINE, TRISERINE) as nb:
        nb.page.locator(".tpt").nth(1).scroll_into_view_if_needed()
        expect(nb.page.locator("[data-viewer='own'][data-structures]")).to_have_count(2)
        molecule(nb)
        assert nb.value("sent") == [1]


def test_in_marimo_other_cells_follow(lab):
    cells = (
        "import marimo as mo, tptwidgets as tw",
        "app = mo.ui.anywidget(tw.explore(tw.datasets.ww_domain()))\napp",
        "mo.md(f'Now {app.lag} frames, {app.n_microstates} states, {app.selected}')",
    )
    with marimo(*cells) as address, lab.browser.new_page(viewport={"width": 760, "height": 1000}) as page:
        page.goto(address)
        assert_a_molecule_is_drawn(page.wait_for_selector("[data-structures]", timeout=90_000).screenshot)
        expect(page.get_by_role("note", name="Verdict")).to_have_attribute("data-tone", "good")
        for tab in page.get_by_role("tab").all():
            expect(tab).to_be_in_viewport(ratio=1)
        page.get_by_role("slider", name="Lag time").press("ArrowRight")
        expect(page.get_by_text("Now 3 frames, 110 states, folded")).to_be_visible()
        page.get_by_role("button", name="Macrostate unfolded,").click()
        page.get_by_role("button", name="Change").click()
        page.get_by_role("slider", name="Microstates").press("ArrowLeft")
        expect(page.get_by_text("Now 3 frames, 100 states, unfolded")).to_be_visible()
        page.get_by_role("button", name="Export", exact=True).click()
        with page.expect_download() as download:
            page.get_by_role("button", name="Pathways as CSV").click()
        assert "hairpin 1" in download.value.path().read_text(encoding="utf-8")


@pytest.fixture
def fox():
    if firefox_on_path() is None:
        pytest.skip("Firefox is not installed")
    with firefox() as tab:
        yield tab


def follows_the_lag(fox, app):
    fox.wait_for("!!document.querySelector('[data-structures]')")
    assert_a_molecule_is_drawn(lambda: fox.picture(".tpt-stage"))
    shares = "[...document.querySelectorAll('.tpt-table tr[data-position]')].map((row) => row.cells[2].textContent)"
    assert fox.value(shares) == [f"{path.fraction:.1%}" for path in app.pathways]
    before = fox.value(shares)
    fox.press("[aria-label='Lag time']", "ArrowRight")
    app.lag = int(fox.value("parseInt(document.querySelector('.tpt-slider-lag .tpt-value').textContent)"))
    after = [f"{path.fraction:.1%}" for path in app.pathways]
    assert after != before
    fox.wait_for(f"`${{{shares}}}` === {','.join(after)!r}", 20)


def test_the_explorer_in_firefox(lab, fox, triserine):
    name = lab.write("import tptwidgets as tw", TRISERINE)
    fox.open(f"{lab.address}/lab/workspaces/firefox/tree/{name}?token={lab.token}")
    fox.wait_for("window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'")
    fox.value("jupyterapp.commands.execute('notebook:run-all-cells')")
    follows_the_lag(fox, tw.explore(triserine))
    fox.value("jupyterapp.shell.currentWidget.sessionContext.shutdown()")


def test_the_offline_page_in_firefox(fox, triserine, tmp_path):
    (app := tw.explore(triserine)).to_html(tmp_path / "page.html", lags=[10, 40])
    fox.open((tmp_path / "page.html").as_uri())
    follows_the_lag(fox, app)
