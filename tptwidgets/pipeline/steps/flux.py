"""From a model and its ends to the reactive flux between microstates."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.labels import refuse_overlap
from ..._base.units import format_rate
from ...data.observables import Rule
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
        chosen, lines = run.chosen, []
        for end, names in (("source", chosen.source), ("sink", chosen.sink)):
            rule = chosen.end_rules.get(end)
            own = joined([f"macrostates[{name!r}]" for name in names]) if rule is None else writer.literal(rule)
            lines.append(f"{end} = {own}")
        lines.append("flux = msm.flux(source, sink)")
        if chosen.events:
            lines += [f"events = {writer.literal(chosen.events, 'atoms')}", "order = flux.event_order(events)"]
        for observable in run.inputs.observables:
            writer.variable(observable)
        return [*writer.taken(), *lines]

    def sentences(self, run: Run) -> list[str]:
        chosen = run.chosen
        source, sink = map(" and ".join, (chosen.source, chosen.sink))
        ruled = {f"the {end}": rule for end, rule in chosen.end_rules.items()}
        ruled |= {f"the event {name}": rule for name, rule in chosen.events.items() if isinstance(rule, Rule)}
        rules = "; ".join(f"{what}, {rule.text}" for what, rule in ruled.items())
        return [
            *[f"Microstates were chosen by their mean values: for {rules}."] * bool(ruled),
            f"Committors and the reactive flux from {source} to {sink} were computed on the microstates by transition "
            "path theory (Metzner, Schütte and Vanden-Eijnden, Multiscale Model. Simul. 2009; Noé et al., PNAS 2009), "
            f"giving a rate of {format_rate(run.flux.rate, run.flux.unit)}.",
        ]
