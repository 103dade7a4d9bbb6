"""From microstates to a Markov state model."""

from __future__ import annotations

from typing import Any

from ..._base import checks
from ..._base.cache import Cache
from ..._base.results import counted, percent
from ..._base.types import Floats
from ..._base.units import format_time, lag_in_frames
from ...errors import InputError
from ...markov.counts import COUNTINGS
from ...markov.estimators import ESTIMATORS, estimator_named
from ...markov.model import Model
from ...markov.msm import MSM
from ...markov.overlap import has_drifted
from ...markov.timescales import lag_ladder
from ...states.microstates import Microstates
from ..code_writer import Writer
from ..inputs import Inputs
from ..lag_scan import scan_point, suggest_lag
from ..parameters import Number, OneOf
from ..pipeline import Run
from ..step import Kept, Report, Step

_MEMORY, _BYTES_PER_TRANSITION = 400e6, 150
_ESTIMATORS = {
    "reversible": "by maximum likelihood under detailed balance",
    "symmetrized": "by symmetrizing the counts",
    "nonreversible": "by maximum likelihood without detailed balance",
}


class Lag(Number):
    """In frames. It can be set as a time, such as "2 ns"."""

    name, title, place, leads = "lag", "Lag time", "top", True

    def check(self, run: Run, value: Any) -> int:
        data = run.inputs.trajectories
        lag, longest = lag_in_frames(value, data.dt, data.unit), int(data.lengths.max())
        if lag >= longest:
            raise InputError(
                f"The lag of {counted(lag, 'frame')} is too long: the longest trajectory has {longest:,}. "
                "Choose a shorter lag."
            )
        return lag

    def suggest(self, run: Run) -> int:
        def timescales(lag: int) -> Floats:
            point = scan_point(run, lag).finish()
            assert point is not None
            return point.timescales

        run.pipeline.report("Choosing a lag time")
        plateau = suggest_lag(lag_ladder(run.inputs.trajectories, (1, 2, 5)), timescales, run.inputs.trajectories.dt)
        return run.pipeline.confirm_lag(run, plateau)

    def stops(self, run: Run) -> list[int]:
        return lag_ladder(run.inputs.trajectories, (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9))

    def text(self, run: Run, value: int) -> str:
        data = run.inputs.trajectories
        return format_time(value * data.dt, data.unit, 6)


class Estimator(OneOf):
    """One of "reversible", "symmetrized" and "nonreversible", as in `MSM.estimate`."""

    name, title, place, follows = "estimator", "Estimator", "status", True
    choices = {name: f"{name} estimate" for name in ESTIMATORS}

    def suggest(self, run: Run) -> str:
        # Overlap hides from trimming a fuzzy state that is never left, and its likeliest population is then enormous.
        # But symmetrized counts are right only at equilibrium.
        micro = run.fitted
        return "reversible" if micro.width is None or has_drifted(micro) else "symmetrized"

    def suggested_from(self, run: Run) -> Microstates:
        return run.fitted


class Counting(OneOf):
    """Whether a pair of frames is counted from every frame ("sliding"), or from every `lag`-th ("independent")."""

    name, title, default = "counting", "Counting", "sliding"
    choices = {name: f"{name} counts" for name in COUNTINGS}


class MinCounts(Number):
    """Microstates with fewer transitions than this to others, or from them, are dropped."""

    name, title, default = "min_counts", "Least transitions in and out", 0

    def check(self, run: Run, value: Any) -> float:
        least = checks.positive(value, self.name, or_zero=True)
        return int(least) if least.is_integer() else least

    def stops(self, run: Run) -> list[int]:
        return [0, 1, 2, 3, 5, 10, 20, 50, 100]


class Estimate(Step):
    name, parameters, capacity = "model", (Lag(), Estimator(), Counting(), MinCounts()), 2

    def given(self, inputs: Inputs) -> Model | None:
        return inputs.model

    def input(self, run: Run) -> Microstates | None:
        return run.microstates

    def compute(self, micro: Microstates, report: Report, lag: int, **recipe: Any) -> MSM:
        report("Estimating the model")
        return MSM.from_microstates(micro, lag, estimator_named(**recipe))

    def save_memory(self, cache: Cache[Kept], latest: MSM) -> None:
        cache.capacity = int(min(max(_MEMORY // (latest.process.traffic.nnz * _BYTES_PER_TRANSITION), 2), 100))

    def code(self, run: Run, writer: Writer) -> list[str]:
        writer.variable(run.model, "msm")
        return [*writer.taken(), ""]

    def sentences(self, run: Run) -> list[str]:
        model = run.model
        if not isinstance(model, MSM):
            return [f"The kinetics were described by a rate matrix on {model.n_states:,} states."]
        size = f"A Markov state model of {model.n_states:,} states"
        lag, recipe = f"a lag time of {format_time(model.lag_time, model.unit, 6)}", model.estimator
        if recipe is None:
            return [f"{size} with {lag} was used."]
        window = "sliding-window" if recipe.counting == "sliding" else "independent"
        how = f"{f' from {window} counts' * (model.micro is not None)}, {recipe.description}"
        sentences = [f"{size} was estimated at {lag}{how} (Prinz et al., J. Chem. Phys. 2011)."]
        if recipe.min_counts:
            sentences.append(f"States with fewer than {recipe.min_counts:g} transitions in or out were dropped.")
        if model.coverage is not None and model.coverage < 1:
            sentences.append(f"Its connected states hold {percent(model.coverage)} of the frames.")
        if model.whole is not None:
            sentences.append(f"{counted(model.whole.n_states - model.n_states, 'state')} had been removed by hand.")
        return sentences
