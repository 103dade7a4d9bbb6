"""Draws the figures of docs/gallery.md, and writes that page: ``make gallery``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import tptwidgets as tw

_DOCS = Path(__file__).parents[1] / "docs"
_SETUP = (
    "import tptwidgets as tw\n\napp = tw.explore(tw.datasets.triserine())\nww = tw.explore(tw.datasets.ww_domain())"
)
_FIGURES = {
    "The folding flux of a protein": 'ww.figure("network", molecules=True)',
    "States": 'ww.figure("states")',
    "Transitions": 'ww.figure("transitions")',
    "Features": 'ww.figure("features")',
    "The flux network with molecules": 'app.figure("network", molecules=True)',
    "Pathways": 'app.figure("pathways")',
    "The flux network": 'app.figure("network")',
    "The flux network in one column": 'app.figure("network", "column")',
    "Timescales": 'app.figure("timescales")',
    "Projection": 'app.figure("projection")',
    "Hierarchy": 'app.figure("hierarchy")',
    "Validation": 'app.figure("validation")',
    "Mechanism": 'ww.figure("mechanism")',
    "Barriers": 'app.figure("barriers")',
    "Disconnectivity": 'app.figure("disconnectivity")',
    "Structures": "tw.plots.structures(app)",
    "Milestoning": "tw.plots.milestoning(tw.datasets.milestones())",
    "A series": (
        'models = {f"{kelvin} K": tw.datasets.folding(kelvin) for kelvin in range(280, 341, 20)}\n'
        'tw.plots.series(tw.compare(models, source="U", sink="abc"))'
    ),
}


def main() -> None:
    names: dict[str, Any] = {"tw": tw}
    exec(_SETUP, names)
    (_DOCS / "gallery").mkdir(exist_ok=True)
    parts = ["# Gallery", "`make gallery` draws these and writes this page. See [Figures and exports](figures.md)."]
    parts.append(f"```python\n{_SETUP}\n```")
    for title, code in _FIGURES.items():
        file = f"gallery/{title.lower().removeprefix('the ').replace(' ', '-')}.png"
        before, _, last = code.rpartition("\n")
        exec(before, names)
        eval(last, names).savefig(_DOCS / file, dpi=120)
        parts += [f"## {title}", f"```python\n{code}\n```", f"![{title}]({file})"]
    (_DOCS / "gallery.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
