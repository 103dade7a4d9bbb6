"""Finds text that overlaps other text or is cut off, on every tab of an Explorer in JupyterLab.

Run it as: python -m scripts.legibility "tw.explore(tw.datasets.triserine())" [folder for screenshots]
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Locator, expect

from .lab import Notebook, chromium, server

_FAULTS = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_UNITS = ("kT", "kJ/mol", "kcal/mol")
#: For each tab, the values of its traits that give another picture.
VIEWS: dict[str, list[dict[str, object]]] = {
    "network": [{}],
    "transitions": [{}],
    "states": [
        {"state_view": view}
        for view in ("sites", "motion", "structure", "torsions", "differences", "committor", "distribution")
    ],
    "mechanism": [{}],
    "barriers": [{"barrier_view": view, "energy_unit": unit} for view in ("graph", "tree") for unit in _UNITS],
    "features": [{}],
    "projection": [{"color_by": "energy"}, {"color_by": "macrostate"}, {"projection_view": "series"}],
    "timescales": [{}, {"process": 1}, {"relaxing": "share in the sink"}],
    "hierarchy": [{"hierarchy_view": view} for view in ("transitions", "mixing", "eigenvalues")],
    "validation": [{}, {"overlay": "lags"}],
}


def text_faults(widget: Locator) -> list[str]:
    faults: list[str] = widget.evaluate(_FAULTS)
    return faults


def every_view(notebook: Notebook) -> Iterator[str]:
    """Shows each view of the Explorer `app` in turn, and gives its name."""
    for tab in notebook.value("list(app._screen.tabs)"):
        for values in VIEWS[tab]:
            notebook.run(f"app.tab = {tab!r}\n" + "\n".join(f"app.{name} = {to!r}" for name, to in values.items()))
            expect(notebook.widget.get_by_role("tabpanel")).to_have_attribute("aria-busy", "false")
            notebook.settle()
            notebook.settle()  # for the answer to the chart's size
            yield " ".join([tab, *map(str, values.values())])


def main(expression: str, folder: str | None = None) -> int:
    n_faults = 0
    code = f"import tptwidgets as tw\napp = {expression}\napp"
    with chromium() as browser, server(browser) as lab, lab.notebook(code, column=700) as notebook:
        for view in every_view(notebook):
            for fault in text_faults(notebook.widget):
                n_faults += 1
                print(f"{view}: {fault}")
            if folder is not None:
                notebook.widget.screenshot(path=Path(folder, f"{view.replace('/', ' per ')}.png"))
    print(f"{n_faults} faults")
    return int(n_faults > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
