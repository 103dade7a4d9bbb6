"""Makes every picture in docs/pictures: ``make pictures``. Names given as arguments make only those."""

from __future__ import annotations

import io
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect

from .lab import Notebook, chromium, server

FOLDER = Path(__file__).parents[1] / "docs" / "pictures"

_SET_UP = """
from pathlib import Path
import tptwidgets as tw
data, ww = tw.datasets.triserine(), tw.datasets.ww_domain()
part = tw.FuzzyPartition.fit(data)
Path("counts.csv").write_text(",open,bent,closed\\nopen,900,40,2\\nbent,40,300,25\\nclosed,2,25,1500\\n")

def reopened():
    app = tw.explore(part, n_macrostates=5)
    app.rename(app.source[0], "start")
    app.rename(app.sink[0], "helix")
    app.ensemble = True
    app.save("triserine.tpt")
    app.close()
    return tw.load("triserine.tpt")

def walkers():
    model = tw.datasets.two_channels(400)
    view = tw.widgets.Walkers(model.flux(model.sets["left"], model.sets["right"]))
    view.playing, view.speed = True, 100_000
    return view

def explorer(subject, **traits):
    app = tw.explore(subject)
    for name, value in traits.items():
        setattr(app, name, value)
    return app
"""
#: The widget in each picture.
_WIDGETS = {
    "explorer": "explorer(ww)",
    "states": "explorer(ww, tab='states')",
    "transitions": "explorer(ww, tab='transitions')",
    "own-data": "tw.explore(tw.read_matrix('counts.csv'), dt=2, unit='ns', source='open', sink='closed')",
    "timescales": "tw.widgets.TimescalesView(part)",
    "validation": "tw.widgets.ValidationView(part, observable='ψ2')",
    "hierarchy": "tw.widgets.HierarchyView(part, method='unify')",
    "projection": "tw.widgets.ProjectionView(part, color_by='macrostate')",
    "mechanism": "explorer(ww, tab='mechanism')",
    "barriers": "tw.widgets.BarriersView(part)",
    "disconnectivity": "tw.widgets.BarriersView(part, barrier_view='tree')",
    "milestoning": "tw.explore(tw.datasets.milestones())",
    "saved": "reopened()",
    "chain": "tw.widgets.ChainEditor(circuit=True)",
    "walkers": "walkers()",
    "stepper": "tw.widgets.PathwayStepper(step=5)",
}


def screenshot(notebook: Notebook, name: str) -> None:
    widget = notebook.widget
    expect(widget.locator("[aria-busy='true']")).to_have_count(0, timeout=90_000)
    if widget.get_by_role("img", name="Molecule").count():
        widget.locator("[data-structures]").wait_for()
    notebook.page.mouse.move(0, 0)
    notebook.page.wait_for_timeout(8000 if name == "walkers" else 1500)
    picture = Image.open(io.BytesIO(widget.screenshot())).convert("RGB")
    picture.save(FOLDER / f"{name}.png", optimize=True)


def main(names: list[str]) -> None:
    if unknown := set(names) - set(_WIDGETS):
        sys.exit(f"There is no picture {unknown.pop()!r}. They are: {', '.join(_WIDGETS)}.")
    first, *others = names or _WIDGETS
    # One kernel serves all the pictures: its cell shows whichever widget comes next.
    cell = f"if 'shown' not in globals():\n    exec({_SET_UP!r})\n    shown = {_WIDGETS[first]}\nshown"
    with chromium() as browser, server(browser) as lab, lab.notebook(cell, scale=1.5) as notebook:
        screenshot(notebook, first)
        for name in others:
            notebook.run(f"shown.close()\nshown = {_WIDGETS[name]}")
            notebook.command("notebook:clear-all-cell-outputs")
            notebook.run_all()
            screenshot(notebook, name)


if __name__ == "__main__":
    main(sys.argv[1:])
