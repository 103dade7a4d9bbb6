import re

import pytest
from playwright.sync_api import expect

import tptwidgets as tw
from scripts.lab import Notebook
from tests.browser.actions import downloaded, exported, molecule, node, open_tab, press, table
from tests.cases import AWKWARD_NAMES


def export(nb, menu, item):
    nb.page.get_by_role("button", name=menu).click()
    return downloaded(nb, nb.page.get_by_role("button", name=item, exact=True).click)


def test_the_page_works_offline(lab, partition, tmp_path):
    app = tw.explore(partition)
    names = [*AWKWARD_NAMES, "</script><!--"]
    for old, new in zip(list(app.macrostates)[:4], names, strict=True):
        app.rename(old, new)
    app.to_html(tmp_path / "page.html", lags=[5, 20], title="<i>Title</i>")

    with lab.browser.new_context(offline=True) as context:
        requests = []
        context.on("request", lambda request: requests.append(request.url))
        nb = Notebook(context.new_page())
        nb.page.goto((tmp_path / "page.html").as_uri())
        expect(nb.page.get_by_role("heading")).to_have_text("<i>Title</i>")
        first = molecule(nb)
        for key, lag in (("End", 20), ("Home", 5)):
            press(nb, "Lag time", key)
            app.lag = lag
            assert [row[1:3] for row in table(nb)] == [
                [" → ".join(p.states), f"{p.fraction:.1%}"] for p in app.pathways
            ]
        for name in names:
            node(nb, name).click()
            expect(nb.page.locator(".tpt-state .tpt-caption")).to_have_text(name)
        assert (molecule(nb) != first).any()
        assert nb.errors == []
        assert [url for url in requests if not url.startswith(("file:", "blob:", "data:"))] == []


def shown(nb):
    """What the live Explorer and the page must agree on."""
    nb.settle()
    stage = nb.page.get_by_role("img", name="Molecule")
    expect(stage).to_have_attribute("data-structures", nb.page.locator(".tpt-origin").inner_text())
    parts = [".tpt-figures", ".tpt-notice", ".tpt-table .tpt-caption", ".tpt-facts", ".tpt-origin", ".tpt-molecule-key"]
    parts.append(".tpt-seen")
    found = {part: nb.widget.locator(part).all_text_contents() for part in parts}
    tones = [verdict.get_attribute("data-tone") for verdict in nb.widget.locator(".tpt-verdict").all()]
    return found | {"table": table(nb), "verdicts": tones}


def charts(nb):
    pictures = nb.widget.locator(".tpt-charts image").evaluate_all("(all) => all.map((el) => el.getAttribute('href'))")
    return pictures, nb.widget.locator(".tpt-charts .tpt-canvas").last.locator(".tpt-tick").all_text_contents()


def test_the_page_equals_the_live_explorer_at_each_lag(lab, notebook, tmp_path):
    live = notebook(
        "app = tw.explore(tw.datasets.ww_domain(), error_bars=True)",
        "app.switched_off, app.molecule_color = ['hairpin 2'], 'difference'\napp",
    )
    live.run(f"app.to_html({str(tmp_path / 'page.html')!r}, lags=[1, 5])")
    with lab.browser.new_context(offline=True) as context:
        page = Notebook(context.new_page())
        page.page.goto((tmp_path / "page.html").as_uri())
        contact_maps = set()
        for key, lag in (("End", 5), ("ArrowLeft", 2), ("Home", 1)):
            press(page, "Lag time", key)
            live.run(f"app.lag = {lag}\napp._scheduler.join()")
            assert page.page.locator("#methods").text_content() == live.value("app.methods()")
            for name in live.value("list(app.macrostates)")[-3:]:
                for each in (live, page):
                    open_tab_of(each, "Network")
                    node(each, name).press("Enter")
                    open_tab_of(each, "States")
                assert shown(page) == shown(live) and charts(page) == charts(live)
                contact_maps.add(charts(page)[0][0])
        numbers = shown(page)[".tpt-figures"][0]
        assert "without hairpin 2" in numbers and re.search(r"rate [^(]+\(\S+–\S+\) ?mean time", numbers)
        assert len(contact_maps) > 3 and page.errors == []


def open_tab_of(nb, name):
    nb.page.get_by_role("tab", name=name).click()
    nb.settle()


def test_the_explorer_downloads(explorer):
    nb = explorer
    assert exported(nb, "Network tab as SVG").decode() == nb.value("app.figure().to_bytes('svg').decode()")
    assert exported(nb, "Flux network as GEXF").decode() == nb.value("app.macro_flux.to_gexf()")
    assert exported(nb, "Pathways as LaTeX").decode() == nb.value("app.pathways.to_latex()")
    assert exported(nb, "Methods paragraph as Text").decode() == nb.value("app.methods()")
    assert b"<image" not in exported(nb, "Network with molecules as SVG")
    molecule(nb)
    nb.run("app.take_snapshots()")
    expect(nb.page.get_by_role("img", name="Molecule")).to_have_attribute("data-snapshots", "9", timeout=60_000)
    nb.settle()
    assert exported(nb, "Network with molecules as SVG").count(b"<image") == 9
    molecule(nb)
    open_tab(nb, "Timescales")
    assert exported(nb, "Timescales tab as PDF").startswith(b"%PDF")


@pytest.mark.parametrize(
    ("view", "menu"),
    [("NetworkView(flux)", "Export the network"), ("MilestoningView(tw.datasets.milestones())", "Export the figure")],
)
def test_single_views_download(notebook, view, menu):
    nb = notebook(f"m = tw.datasets.folding()\nflux = m.flux(*m.sets.values())\ntw.widgets.{view}")
    assert export(nb, menu, "PNG").startswith(b"\x89PNG")
