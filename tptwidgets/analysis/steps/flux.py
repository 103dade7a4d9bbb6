"""From a model and its ends to the reactive flux between microstates."""

from __future__ import annotations

from typing import Any

from ..._base import checks
from ..._base.labels import refuse_overlap
from ..._base.steps import Steps
from ..._base.units import format_rate
from ...data.observables import Rule
from ...markov.cores import SHARES, Cores
from ...markov.counted_transitions import Transitions, between_states
from ...tpt.flux import FluxNetwork
from ..code_writer import Writer, joined
from ..jobs import Job
from ..parameters import Number
from ..pipeline import Run
from ..step import Report, Step

_COUNTED_AT_ONCE = 2_000_000


class Core(Number):
    """The share of each end's population that the rate is taken between, deepest states first. 1 is all of it.

    While it is left open, an end that was passed or set from Python stays whole.
    """

    name, title, follows = "core", "Core of the ends", True

    def check(self, run: Run, value: Any) -> float:
        return checks.share(value, self.name)

    def suggested_from(self, run: Run) -> float:
        return self.suggest(run)

    def suggest(self, run: Run) -> float:
        return run.chosen.usual_core if any(run.chosen.shrinking) else 1.0

    def shown(self, run: Run) -> float | None:
        return None if run.model.micro is None and not run.is_set(self.name) else run[self.name]

    def stops(self, run: Run) -> tuple[float, ...]:
        return SHARES

    def text(self, run: Run, value: float) -> str:
        return "whole" if value == 1 else f"{100 * value:g}%"


def cores_of(run: Run) -> Cores:
    chosen = run.chosen
    refuse_overlap([name for name in chosen.source if name in chosen.sink])
    source, sink = chosen.macro.rows(chosen.source), chosen.macro.rows(chosen.sink)
    return run.cache("cores", 3, per_model=True).get(
        (source.tobytes(), sink.tobytes()), lambda: Cores(run.model, source, sink)
    )


def shares_of(run: Run) -> tuple[float, float]:
    source, sink = (run["core"] if shrinks or run.is_set("core") else 1.0 for shrinks in run.chosen.shrinking)
    return source, sink


def counting(run: Run) -> Job[Transitions] | None:
    """Of the transitions between the ends of the flux. It is done at once unless there are very many frames."""
    if (micro := run.model.micro) is None:
        return None
    ends = run.flux.source, run.flux.sink

    def steps() -> Steps[Transitions]:
        yield
        return between_states(micro, *ends)

    job = run.cache("counted", 8).get((micro, *(tuple(end.tolist()) for end in ends)), lambda: Job(steps()))
    if micro.data.n_frames <= _COUNTED_AT_ONCE:
        job.finish()
    return job


def seen_in(run: Run) -> Transitions | None:
    return job.finish() if (job := counting(run)) else None


class Flux(Step):
    name, parameters, capacity, per_model = "flux", (Core(),), 3, True

    def input(self, run: Run) -> tuple[Cores, tuple[float, float]]:
        return cores_of(run), shares_of(run)

    def compute(self, given: tuple[Cores, tuple[float, float]], report: Report, core: float) -> FluxNetwork:
        cores, shares = given
        report("Solving for the committors")
        return cores.model.flux(*cores.labels(shares))

    def code(self, run: Run, writer: Writer) -> list[str]:
        chosen, lines = run.chosen, []
        for end, names in (("source", chosen.source), ("sink", chosen.sink)):
            rule = chosen.end_rules.get(end)
            own = joined([f"macrostates[{name!r}]" for name in names]) if rule is None else writer.literal(rule)
            lines.append(f"{end} = {own}")
        if (shares := shares_of(run)) != (1, 1):
            lines.append(f"source, sink = msm.cores(source, sink, {shares[0] if shares[0] == shares[1] else shares!r})")
        lines.append("flux = msm.flux(source, sink)")
        if chosen.events:
            lines += [
                f"events = {writer.literal(chosen.events, 'atoms')}",
                "order = flux.event_order(events, recrossings=True)",
            ]
        for observable in run.inputs.observables:
            writer.variable(observable)
        return [*writer.taken(), *lines]

    def sentences(self, run: Run) -> list[str]:
        chosen = run.chosen
        source, sink = map(" and ".join, (chosen.source, chosen.sink))
        ruled = {f"the {end}": rule for end, rule in chosen.end_rules.items()}
        ruled |= {f"the event {name}": rule for name, rule in chosen.events.items() if isinstance(rule, Rule)}
        rules = "; ".join(f"{what}, {rule.text}" for what, rule in ruled.items())
        shrunk = " and the ".join(
            end for end, share in zip(("source", "sink"), shares_of(run), strict=True) if share < 1
        )
        core = (
            f"Of the {shrunk}, only the microstates with the longest passage times to the other end were used, up to "
            f"{100 * run['core']:g}% of the population."
        )
        counts = [f"In the trajectories themselves: {seen.text()}."] if (seen := seen_in(run)) else []
        return [
            *[core] * bool(shrunk),
            *[f"Microstates were chosen by their mean values: for {rules}."] * bool(ruled),
            f"Committors and the reactive flux from {source} to {sink} were computed on the microstates by transition "
            "path theory (Metzner, Schütte and Vanden-Eijnden, Multiscale Model. Simul. 2009; Noé et al., PNAS 2009), "
            f"giving a rate of {format_rate(run.flux.rate, run.flux.unit)}.",
            *counts,
        ]
