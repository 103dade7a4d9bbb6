"""The sliders and menus of the analysis's settings."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.units import format_time
from ..analysis.methods_text import features_title
from ..analysis.settings import FEATURE_TITLES, LEVELS, LUMPING_METHODS, MAX_COMPONENTS, PARTITIONS
from ..lumping.gaps import slow_timescales
from ..markov.cores import SHARES
from ..markov.counts import COUNTINGS
from ..markov.estimators import ESTIMATORS
from ..markov.timescales import lag_ladder
from ..suggest.lag import offered_lags
from ..suggest.lumping import MAX_OFFERED_MACROSTATES
from ..workspace.snapshot import Snapshot
from .parameters import Number, OneOf, Parameter, Parameters, Switch

FRACTIONS = [share / 100 for share in (*range(5, 100, 5), 98, 99, 100)]
_MICROSTATE_COUNTS = (5, 10, 15, 20, 25, 30, 40, 50, 75, 100, 150, 200, 300, 500, 750, 1000, 2000)
#: The slider stops where a microstate would have fewer frames than this, or a mixture would take minutes to fit.
_MIN_FRAMES_PER_MICROSTATE = 5
_MAX_GAUSSIANS = 200
#: The width goes from half the likeliest to four times it, in this many steps for each doubling.
_WIDTHS_PER_DOUBLING = 12
_N_TIMESCALE_STOPS = 11


def percent_text(share: float) -> str:
    return f"{100 * share:g}%"


class _OfMicrostates(Parameter[Any]):
    place = "steps"
    slow = True
    #: A width is in the unit of the coordinates, so it doesn't outlast them.
    clears: tuple[str, ...] = ("sigma",)


class LigandChoice(_OfMicrostates, OneOf[Any]):
    title = "Ligand"

    def options(self, snapshot: Snapshot) -> dict[Any, str]:
        structures = snapshot.pipeline.inputs.structures
        assert structures is not None
        names: dict[Any, str] = {False: "none", **structures.roles.ligand_options}
        names.setdefault(self.shown(snapshot), self.text(snapshot, self.value(snapshot)))
        return {selection: f"ligand: {name}" if selection else "no ligand" for selection, name in names.items()}

    def text(self, snapshot: Snapshot, value: Any) -> str:
        structures = snapshot.pipeline.inputs.structures
        ligand = None if structures is None else structures.composition.ligand
        return "none" if ligand is None else ligand.name

    def shown(self, snapshot: Snapshot) -> Any:
        value = self.value(snapshot)
        return f"index {' '.join(map(str, value))}" if isinstance(value, tuple) else value or False

    def hidden(self, snapshot: Snapshot) -> bool:
        return len(self.options(snapshot)) < 2


class FeatureKind(_OfMicrostates, OneOf[Any]):
    title = "Features"

    def options(self, snapshot: Snapshot) -> dict[str, str]:
        kinds = {kind: FEATURE_TITLES[kind] for kind in (*snapshot.pipeline.subject.feature_kinds, "rmsd")}
        return kinds | {self.shown(snapshot): features_title(self.value(snapshot))}

    def text(self, snapshot: Snapshot, value: Any) -> str:
        return features_title(value)

    def shown(self, snapshot: Snapshot) -> str:
        choice = self.value(snapshot)
        return choice if isinstance(choice, str) else f"own: {features_title(choice)}"


class _InFrames(Number[Any]):
    def text(self, snapshot: Snapshot, value: int) -> str:
        data = snapshot.pipeline.inputs.trajectories
        return format_time(value * data.dt, data.unit, 6)


class TicaLag(_OfMicrostates, _InFrames):
    title = "TICA lag"

    def stops(self, snapshot: Snapshot) -> list[int]:
        return lag_ladder(snapshot.pipeline.inputs.trajectories)

    def mark(self, snapshot: Snapshot) -> int:
        return snapshot.pipeline.discretization.suggested_tica_lag


class Components(_OfMicrostates, Number[Any]):
    title = "Slow coordinates"

    def stops(self, snapshot: Snapshot) -> range:
        data = snapshot.pipeline.discretization.featurized
        n_directions = data.n_features + int(np.count_nonzero(data.periods))
        return range(min(n_directions, MAX_COMPONENTS) + 1)

    def shown(self, snapshot: Snapshot) -> int | None:
        discretization = snapshot.pipeline.discretization
        if discretization.features == "rmsd":
            return None
        return min(discretization.n_components or 0, self.stops(snapshot)[-1])

    def mark(self, snapshot: Snapshot) -> int | None:
        discretization = snapshot.pipeline.discretization
        if discretization.reduces:
            return discretization.suggested_n_components
        return None if self.is_set(snapshot) else 0

    def text(self, snapshot: Snapshot, value: int) -> str:
        return str(value or "none")


class Partition(_OfMicrostates, OneOf[Any]):
    title = "Microstates by"
    choices = PARTITIONS

    def hidden(self, snapshot: Snapshot) -> bool:
        return self.value(snapshot) is None


class MicrostateCount(_OfMicrostates, Number[Any]):
    title = "Microstates"
    clears = ()

    def stops(self, snapshot: Snapshot) -> list[int]:
        most = snapshot.pipeline.inputs.trajectories.n_frames // _MIN_FRAMES_PER_MICROSTATE
        if snapshot.pipeline.discretization.partition == "mixture":
            most = min(most, _MAX_GAUSSIANS)
        return [count for count in _MICROSTATE_COUNTS if count <= most]

    def mark(self, snapshot: Snapshot) -> int:
        return snapshot.pipeline.discretization.suggested_n_microstates

    def text(self, snapshot: Snapshot, value: int) -> str:
        return f"{value:,}"


class Seed(_OfMicrostates):
    title = "Seed"
    clears = ()


class Width(Number[Any]):
    title = "Mixture width"
    place = "top"

    def mark(self, snapshot: Snapshot) -> float:
        likeliest = snapshot.pipeline.discretization.fitted.likeliest_width
        assert likeliest is not None
        return likeliest

    def stops(self, snapshot: Snapshot) -> list[float]:
        likeliest = self.mark(snapshot)
        steps = [step for step in range(-_WIDTHS_PER_DOUBLING, 2 * _WIDTHS_PER_DOUBLING + 1) if step]
        return [float(f"{likeliest * 2 ** (step / _WIDTHS_PER_DOUBLING):.3g}") for step in steps]

    def text(self, snapshot: Snapshot, value: float) -> str:
        return snapshot.pipeline.discretization.fitted.data.width_text(value)


class Lag(_InFrames):
    title = "Lag time"
    place = "top"
    leads = True

    def stops(self, snapshot: Snapshot) -> list[int]:
        return offered_lags(snapshot.pipeline.inputs.trajectories)

    def mark(self, snapshot: Snapshot) -> int | None:
        return snapshot.pipeline.plan.lag if snapshot.pipeline.has_plan else None


class EstimatorKind(OneOf[Any]):
    title = "Estimator"
    place = "status"
    choices = {name: f"{name} estimate" for name in ESTIMATORS}


class CountingKind(OneOf[Any]):
    title = "Counting"
    choices = {name: f"{name} counts" for name in COUNTINGS}


class MinCounts(Number[Any]):
    title = "Least transitions in and out"

    def stops(self, snapshot: Snapshot) -> list[int]:
        return [0, 1, 2, 3, 5, 10, 20, 50, 100]


class MacrostateCount(Number[Any]):
    title = "Macrostates"
    place = "top"

    def stops(self, snapshot: Snapshot) -> range:
        return range(2, min(snapshot.pipeline.discretization.n_states, MAX_OFFERED_MACROSTATES) + 1)

    def mark(self, snapshot: Snapshot) -> int | None:
        return snapshot.pipeline.suggested_n_macrostates if snapshot.pipeline.has_plan else None


class LumpingMethod(OneOf[Any]):
    title = "Lumping method"
    place = "top"
    choices = LUMPING_METHODS


class Timescale(Number[Any]):
    title = "Keep slower than"

    def stops(self, snapshot: Snapshot) -> list[float]:
        """One in each gap between timescales, from that of two macrostates on."""
        times = slow_timescales(snapshot.pipeline.model, _N_TIMESCALE_STOPS)
        times = np.append(times, times[-1] / 2)
        return [float(f"{time:.3g}") for time in np.sqrt(times[:-1] * times[1:])]

    def shown(self, snapshot: Snapshot) -> float | None:
        pipeline, stops = snapshot.pipeline, self.stops(snapshot)
        if pipeline.n_macrostates is None or not np.isfinite(stops).all():
            return None
        return pipeline.timescale or stops[min(pipeline.n_macrostates - 2, len(stops) - 1)]

    def text(self, snapshot: Snapshot, value: float) -> str:
        return format_time(value, snapshot.pipeline.model.unit)


class Core(Number[Any]):
    title = "Core of the ends"

    def stops(self, snapshot: Snapshot) -> tuple[float, ...]:
        return SHARES

    def shown(self, snapshot: Snapshot) -> float | None:
        pipeline = snapshot.pipeline
        return None if pipeline.model.micro is None and not self.is_set(snapshot) else pipeline.core

    def mark(self, snapshot: Snapshot) -> float:
        return snapshot.pipeline.suggested_core

    def text(self, snapshot: Snapshot, value: float) -> str:
        return "whole" if value == 1 else percent_text(value)


class FluxSource(OneOf[Any]):
    title = "Routes from"
    place = ""
    choices = {"model": "from the model", "frames": "from the frames"}


class Fraction(Number[Any]):
    title = "Flux covered"
    place = ""

    def stops(self, snapshot: Snapshot) -> list[float]:
        return FRACTIONS

    def text(self, snapshot: Snapshot, value: float) -> str:
        return percent_text(value)


class Level(OneOf[Any]):
    title = "Pathways between"
    place = ""
    choices = {level: level for level in LEVELS}


class ErrorBars(Switch):
    title = "Error bars"
    place = "status"
    leads = True


class SettingControls(Parameters):
    """Those that every view of an analysis has. The Barriers tab has the temperature and the unit of energy."""

    ligand = LigandChoice()
    features = FeatureKind()
    tica_lag = TicaLag()
    n_components = Components()
    partition = Partition()
    n_microstates = MicrostateCount()
    seed = Seed()
    sigma = Width()
    lag = Lag()
    estimator = EstimatorKind()
    counting = CountingKind()
    min_counts = MinCounts()
    n_macrostates = MacrostateCount()
    method = LumpingMethod()
    timescale = Timescale()
    core = Core()
    flux_from = FluxSource()
    fraction = Fraction()
    level = Level()
    error_bars = ErrorBars()
