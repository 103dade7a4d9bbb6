import numpy as np
from playwright.sync_api import expect

from tests.browser.actions import assert_table_is, drag, exported, inside, molecule, open_tab, press


def test_projection(explorer):
    nb, page = explorer, explorer.page
    open_tab(nb, "Projection")
    plot = page.get_by_role("application", name="Projection").locator("image")
    page.mouse.click(*inside(plot, (180 - 70) / 360, (180 - 145) / 360))
    nb.settle()
    molecule(nb)
    (frame,) = nb.value("app.structure_frames()")
    assert np.allclose(nb.value(f"tw.datasets.triserine().features[{frame[0]}][{frame[1]}, :2]"), [-70, 145], atol=4)

    drag(nb, *(inside(plot, x, y) for x, y in [(0.01, 0.01), (0.5, 0.01), (0.5, 0.3), (0.01, 0.3)]))
    page.get_by_role("button", name="Lasso as source").click()
    nb.settle()
    assert sorted(nb.value("app.source")) == ["βαα", "βαβ", "ββα", "βββ"]
    assert_table_is(nb)

    before = plot.get_attribute("href"), page.locator(".tpt-mark-line path").first.get_attribute("d")
    page.get_by_label("Colour by").select_option("committor")
    press(nb, "Mixture width", "ArrowRight", 3)
    assert (
        plot.get_attribute("href") != before[0]
        and page.locator(".tpt-mark-line path").first.get_attribute("d") != before[1]
    )
    page.get_by_label("Trajectory").select_option("2")
    nb.settle()
    page.get_by_role("application", name="Time series").press("Enter")
    nb.settle()
    assert nb.value("app.structure_frames()") == [[2, 6250]]


def test_hierarchy_validation_and_error_bars(explorer):
    nb, page = explorer, explorer.page
    page.get_by_label("Lumping method").select_option("unify")
    open_tab(nb, "Hierarchy")
    tree = page.get_by_role("application", name="Hierarchy")
    drag(nb, inside(tree, 0.8, 0.02), inside(tree, 0.3, 0.02))
    n = nb.value("app.n_macrostates")
    assert 3 <= n <= 6 and nb.value(
        f"sorted(map(list, app.macrostates.values())) == sorted(map(list, tw.lump(app.msm, {n}, 'unify').values()))"
    )
    page.mouse.click(*inside(page.get_by_role("application", name="Transition matrix").locator("image"), 0.5, 0.99))
    nb.settle()
    assert nb.value("app.selected == list(app.macrostates)[-1]")

    open_tab(nb, "Validation")
    verdict = nb.value("tw.chapman_kolmogorov(app.msm, app.macrostates).verdict")
    expect(page.locator(".tpt-finding").first).to_contain_text(verdict[1:])
    page.get_by_label("Observable to correlate").select_option("ψ2")
    expect(page.get_by_role("img", name="Autocorrelation of ψ2")).to_be_visible()

    open_tab(nb, "Timescales")
    page.get_by_role("checkbox", name="Error bars").check()
    press(nb, "Lag time", "ArrowRight")
    expect(page.locator("td:not(.tpt-seen) .tpt-interval")).to_have_count(nb.value("len(app.pathways)"))
    expect(nb.widget.get_by_role("status")).to_contain_text("–")
    expect(page.get_by_text("95% interval")).to_be_visible()


def test_tabs_alone(notebook):
    nb = notebook(
        "part = tw.FuzzyPartition.fit(tw.datasets.triserine())\nw = tw.widgets\n"
        "views = w.HierarchyView(part, method='bace'), w.ValidationView(part), w.ProjectionView(part, x_feature='ψ2')\n"
        "display(*views)"
    )
    for name in ("Hierarchy", "Staying in βββ", "Projection"):
        nb.page.get_by_role("application", name=name).press("ArrowLeft" if name == "Hierarchy" else "Enter")
        nb.settle()
    assert nb.value("[views[0].n_macrostates, views[1].selected, len(views[2].structure_frames())]") == [8, "βββ", 1]


def test_a_single_view_leaves_no_progress_text(notebook):
    nb = notebook("tw.widgets.HierarchyView(tw.datasets.nine_states())")
    assert "…" not in "".join(nb.page.locator("[data-mime-type='text/plain']").all_inner_texts())


def test_a_slow_process_seeds_and_a_series(notebook):
    nb = notebook(
        "app = tw.explore(tw.datasets.triserine())\napp",
        "models = {f'{t} K': tw.datasets.folding(t) for t in (280, 300, 320)}\n"
        "view = tw.widgets.SeriesView(tw.compare(models, source='U', sink='abc'))\nview",
    )
    page = nb.page
    open_tab(nb, "Timescales")
    lag = nb.value("app.lag")
    page.get_by_label("Implied timescales", exact=True).locator("circle", has_text="t2 = ").nth(5).click(force=True)
    expect(page.get_by_text("Process 2 (")).to_be_visible()
    expect(page.locator(".tpt-molecule-names")).to_contain_text("−")
    assert nb.value("app.lag") == lag
    assert exported(nb, "Seeds for new runs as ZIP").startswith(b"PK")
    press(nb, "Model", "End")
    assert nb.value("view.system") == "320 K"
