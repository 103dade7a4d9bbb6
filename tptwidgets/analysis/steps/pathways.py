"""From the flux to its strongest pathways."""

from __future__ import annotations

from typing import Any

from ..._base import checks
from ..._base.results import counted, percent
from ...tpt.flux import FluxNetwork
from ...tpt.pathways import Pathways
from ..code_writer import Writer
from ..parameters import Number, OneOf
from ..pipeline import Run
from ..step import Report, Step

MAX_PATHS = 50_000


class Fraction(Number):
    """The share of the flux that the pathways cover."""

    name, title, place, default = "fraction", "Flux covered", "", 0.9

    def check(self, run: Any, value: Any) -> float:
        return checks.share(value, self.name)

    def stops(self, run: Any) -> list[float]:
        return [share / 100 for share in (*range(5, 100, 5), 98, 99, 100)]

    def text(self, run: Any, value: float) -> str:
        return f"{100 * value:g}%"


class Level(OneOf):
    """Whether the pathways join "macro" or "micro" states."""

    name, title, place, default = "level", "Pathways between", "", "macro"
    choices = {"macro": "macro", "micro": "micro"}


class Decompose(Step):
    name, parameters, capacity, per_model = "pathways", (Fraction(), Level()), 4, True

    def input(self, run: Run) -> FluxNetwork:
        return run.shown_flux

    def compute(self, flux: FluxNetwork, report: Report, fraction: float, level: str) -> Pathways:
        report("Finding pathways")
        return flux.pathways(fraction, MAX_PATHS)

    def code(self, run: Run, writer: Writer) -> list[str]:
        on_macro = run["level"] == "macro"
        found = f"flux.coarse_grain(macrostates{', split=False' * (run['core'] < 1)})" if on_macro else "flux"
        found += f".pathways(fraction={run['fraction']!r}, max_paths={MAX_PATHS})"
        for name in run.chosen.through:
            found += f".through([{name!r}])" if on_macro else f".through(macrostates[{name!r}])"
        return [f"pathways = {found}", "", "print(flux)", "print(pathways)"]

    def sentences(self, run: Run) -> list[str]:
        pathways, via = run.pathways, "".join(f" through {name}" for name in run.chosen.through)
        return [
            f"The net flux between {run['level']}states was decomposed by repeatedly removing the dominant pathway "
            f"(Viswanath et al., J. Chem. Phys. 2013); {percent(pathways.covered)} of it is carried by "
            f"{counted(len(pathways), 'pathway')}{via}."
        ]
