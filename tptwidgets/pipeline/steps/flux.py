"""From a model and its ends to the reactive flux between microstates."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.labels import refuse_overlap
from ..._base.units import format_rate
from ...markov.model import Model
from ...tpt.flux import FluxNetwork
from ..code_writer import Writer, joined
from ..run import Run
from ..step import Report, Step


class Flux(Step):
    name, capacity, per_model = "flux", 3, True

    def input(self, run: Run) -> tuple[Any, ...]:
        chosen = run.chosen
        refuse_overlap([name for name in chosen.source if name in chosen.sink])
        return run.model, *(chosen.macro.rows(names).tobytes() for names in (chosen.source, chosen.sink))

    def compute(self, given: tuple[Model, bytes, bytes], report: Report) -> FluxNetwork:
        model, *ends = given
        report("Solving for the committors")
        return model.flux(*(model.states[np.frombuffer(rows, np.intp)] for rows in ends))

    def code(self, run: Run, writer: Writer) -> list[str]:
        source, sink = (
            joined([f"macrostates[{name!r}]" for name in end]) for end in (run.chosen.source, run.chosen.sink)
        )
        return [f"source = {source}", f"sink = {sink}", "flux = msm.flux(source, sink)"]

    def sentences(self, run: Run) -> list[str]:
        source, sink = map(" and ".join, (run.chosen.source, run.chosen.sink))
        return [
            f"Committors and the reactive flux from {source} to {sink} were computed on the microstates by transition "
            "path theory (Metzner, Schütte and Vanden-Eijnden, Multiscale Model. Simul. 2009; Noé et al., PNAS 2009), "
            f"giving a rate of {format_rate(run.flux.rate, run.flux.unit)}."
        ]
