"""From a model to macrostates."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from ..._base import checks
from ..._base.types import Array, Ints
from ..._base.units import format_time, time_in
from ...errors import InputError
from ...lumping.gaps import count_slower_than, slow_timescales, suggest_count
from ...lumping.levels import Hierarchy
from ...lumping.macrostates import Macrostates
from ...lumping.methods import METHODS
from ...lumping.routes import RouteLumping
from ..code_writer import Writer, joined, wrapped
from ..inputs import Inputs
from ..parameters import Number, OneOf
from ..pipeline import Chosen, Run
from ..step import Report, Step

#: A model of up to this many labelled states is shown whole.
FEW_STATES = 12
_MOST_STOPS = 50
_LUMPING = {
    "pcca+": "PCCA+ (Röblitz and Weber, Adv. Data Anal. Classif. 2013)",
    "pcca": "PCCA (Deuflhard et al., Linear Algebra Appl. 2000)",
    "bace": "BACE (Bowman, J. Chem. Phys. 2012)",
    "shc": "super-level-set hierarchical clustering (Huang et al., Pac. Symp. Biocomput. 2010)",
    "routes": "their committor and their channel (after Meng et al., J. Chem. Phys. 2017)",
    "unify": "successive unification (Schultheis et al., J. Chem. Theory Comput. 2005)",
}


def n_microstates(run: Run) -> int:
    """Before any are trimmed."""
    return len((run.inputs.model or run.fitted).labels)


def hierarchy_of(run: Run) -> Hierarchy:
    """It keeps every lumping of the present model by the present method, or by PCCA+ in place of routes."""
    model = run.model
    method: Any = run["method"] if run["method"] in METHODS else "pcca+"
    return run.cache("hierarchy", len(METHODS), per_model=True).get(method, lambda: Hierarchy(model, method, 2))


def routes_of(run: Run, ends: tuple[Ints, Ints]) -> RouteLumping:
    model = run.model
    return run.cache("routes", 3, per_model=True).get(
        (ends[0].tobytes(), ends[1].tobytes()),
        lambda: RouteLumping(model, model.flux(*(model.states[end] for end in ends))),
    )


class Count(Number):
    """The number of macrostates to lump into."""

    name, title, place = "n_macrostates", "Macrostates", "top"
    replaces = ("timescale",)

    def check(self, run: Run, value: Any) -> int:
        return checks.whole(value, self.name, 2, n_microstates(run))

    def suggest(self, run: Run) -> int:
        model = run.model
        if model.n_states <= FEW_STATES and (model.micro is None or model.micro.width is None):
            return model.n_states
        # Two leave no pathways to compare, but a third would be made up if the lag hides every other process.
        lag_time = model.process.lag_time
        return suggest_count(model, least=3) if lag_time is None or count_slower_than(model, lag_time, 2) > 1 else 2

    def adapted(self, run: Run, suggestion: int) -> int:
        if run.is_set("timescale"):
            return max(count_slower_than(run.model, run["timescale"], _MOST_STOPS - 1) + 1, 2)
        if run is run.base or run["method"] != "routes":
            return suggestion
        with suppress(InputError):
            return max(routes_of(run.base, run.base_route_ends).natural_count, 2)
        return suggestion

    def stops(self, run: Run) -> range:
        return range(2, min(n_microstates(run), _MOST_STOPS) + 1)


class Timescale(Number):
    """A time of interest, in the model's unit or as "2 ns", or None. It sets a macrostate for each slower process."""

    name, title, follows, replaces = "timescale", "Keep slower than", True, ("n_macrostates",)

    def check(self, run: Run, value: Any) -> float:
        return checks.positive(time_in(value, (run.inputs.model or run.inputs.trajectories).unit, self.name), self.name)

    def suggested_from(self, run: Run) -> None:
        return None

    def stops(self, run: Run) -> list[float]:
        """One in each gap between timescales, from that of two macrostates on."""
        times = slow_timescales(run.model, 11)
        times = np.append(times, times[-1] / 2)
        return [float(f"{time:.3g}") for time in np.sqrt(times[:-1] * times[1:])]

    def shown(self, run: Run) -> float | None:
        if run.why_absent(self.name) or not np.isfinite(stops := self.stops(run)).all():
            return None
        return run[self.name] or stops[min(run["n_macrostates"] - 2, len(stops) - 1)]

    def text(self, run: Run, value: float) -> str:
        return format_time(value, run.model.unit)


class Method(OneOf):
    """One of "pcca+", "pcca", "shc", "bace", "unify" and "routes", as in `lump`."""

    name, title, place, choices = "method", "Lumping method", "top", METHODS | {"routes": "Routes"}

    def suggest(self, run: Run) -> str:
        return "routes" if run.pipeline.hides_routes(run) else "pcca+"

    def adapted(self, run: Run, suggestion: str) -> str:
        return "pcca+" if run.is_set("timescale") else suggestion


class Lumping(Step):
    name, parameters, per_model = "lumping", (Count(), Method(), Timescale()), True
    when_given = "the macrostates are given"

    def given(self, inputs: Inputs) -> Any:
        return inputs.sets

    def input(self, run: Run) -> Hierarchy | RouteLumping:
        return routes_of(run, run.route_ends) if run["method"] == "routes" else hierarchy_of(run)

    def compute(self, levels: Hierarchy | RouteLumping, report: Report, n_macrostates: int, **_: Any) -> Macrostates:
        report("Finding macrostates")
        return levels[min(n_macrostates, levels.model.n_states)]

    def code(self, run: Run, writer: Writer) -> list[str]:
        statements, entries = _sets(run.chosen, run.lumping, writer)
        if run.lumping is not None:
            n, flux = min(run["n_macrostates"], run.model.n_states), ""
            ends = [_listed(run.model.states[end]) for end in run.route_ends] if run["method"] == "routes" else []
            if ends:
                flux = ", flux=between"
            lumped = f"lumped = tw.lump(msm, {n}, method={run['method']!r}{flux})"
            statements[:0] = [*[wrapped("between = msm.flux(", ends, ")")] * bool(ends), lumped]
        return [*writer.taken(), *statements, wrapped("macrostates = tw.Macrostates(msm, {", entries, "})"), ""]

    def sentences(self, run: Run) -> list[str]:
        n, own = len(run.chosen.macro), run.chosen.by_hand
        if run.lumping is None:
            return [f"The states were grouped into {n} given macrostates."]
        how = "by rule" if set(own) <= set(run.chosen.rules) else "by hand"
        edits = f" Defining {' and '.join(own)} {how} then gave {n} macrostates." if own else ""
        kept = (
            f", to keep the processes slower than {Timescale().text(run, time)}," if (time := run["timescale"]) else ""
        )
        return [
            f"The states were lumped{kept} into {len(run.lumping)} macrostates by {_LUMPING[run['method']]}.{edits}"
        ]


def _listed(labels: Array) -> str:
    return wrapped("[", map(repr, labels.tolist()), "]", "    ")


def _sets(chosen: Chosen, lumped: Macrostates | None, writer: Writer) -> tuple[list[str], list[str]]:
    """Statements, and each macrostate's entry: in terms of the lumped ones, wherever that is possible."""
    macro, by_hand, rules = chosen.macro, chosen.by_hand, chosen.rules
    if lumped is None:
        return [], [f"{name!r}: {_listed(macro[name])}" for name in macro]
    names, entries, picked = list(lumped), [], []
    for position, name in enumerate(macro):
        inside = macro.of_state == position
        groups = np.unique(lumped.of_state[inside])
        value = joined([f"lumped[{names[group]!r}]" for group in groups])
        if np.isin(lumped.of_state, groups).sum() > inside.sum():
            if name in by_hand:
                exact = name in rules and np.array_equal(macro.model.select(rules[name]), macro[name])
                own = f"msm.select({writer.literal(rules[name])})" if exact else _listed(macro[name])
                picked.append(f"{name!r}: {own}")
                value = f"picked[{name!r}]"
            else:
                value = f"[state for state in {value} if state not in taken]"
        entries.append(f"{name!r}: {value}")
    if not picked:
        return [], entries
    taken = "taken = {state for states in picked.values() for state in states}"
    return ["# Microstates that were picked by hand or by a rule.", wrapped("picked = {", picked, "}"), taken], entries
