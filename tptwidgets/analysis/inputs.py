"""What an analysis starts from, worked out from whatever the user passed."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from .._base import checks
from ..data import arrays
from ..data.continuation import fitted
from ..data.conversion import as_trajectories, is_molecular
from ..data.observables import Observable
from ..data.structures import Structures
from ..data.trajectories import Trajectories
from ..errors import InputError
from ..io.formats.tabular import is_frame
from ..lumping.levels import Hierarchy
from ..lumping.macrostates import Macrostates
from ..markov.bridges import is_deeptime
from ..markov.model import Model
from ..markov.msm import MSM
from ..markov.posterior import Posterior
from ..markov.rate_model import RateModel
from ..reduction.coordinates import SlowCoordinates
from ..states.microstates import GivenStates, Microstates
from ..tpt.flux import FluxNetwork
from ..tpt.pathways import Pathways


@dataclass(frozen=True)
class Inputs:
    #: None for a model that has no trajectories behind it.
    data: Trajectories | None = None
    #: Microstates and a model, where they are given.
    micro: Microstates | None = None
    model: Model | None = None
    #: Per frame if there is `data`, and else one per state.
    structures: Structures | None = None
    observables: tuple[Observable, ...] = ()
    #: Given macrostates, which take the place of lumping.
    sets: dict[str, list[Any]] | None = None
    #: Starting values that came with the object.
    start: dict[str, Any] = field(default_factory=dict)
    #: The ends that the model's author had in mind, as a name and states. Used if the user gives neither.
    usual_ends: dict[str, tuple[str, list[Any]]] = field(default_factory=dict)

    #: Whether the structures were passed beside the data, so that a script must pass them too.
    structures_are_apart: bool = False
    #: Structures of a saved file that are gone, and why.
    lost_structures: Structures | None = None
    notices: tuple[str, ...] = ()

    @property
    def trajectories(self) -> Trajectories:
        """`data`, for a step that only applies where there is any."""
        assert self.data is not None
        return self.data

    @property
    def structures_are_gone(self) -> bool:
        """Whether these come from a saved file whose trajectory files can't be found."""
        lineage = [] if self.data is None else self.data.lineage()
        return self.lost_structures is not None or any(data.lost_structures is not None for data in lineage)

    # Passing a step's result fixes that step and those before it. Each of these gives the reason, or None.

    def why_features_are_fixed(self) -> str | None:
        data = self.data
        if data is not None:
            is_measurable = data.structures is not None and data.structures.stride == 1
            if not is_measurable or (data.n_features and not data.automatic):
                return "the features are given"
        return self.why_coordinates_are_fixed()

    def why_coordinates_are_fixed(self) -> str | None:
        if isinstance(self.data, SlowCoordinates):
            return "the slow coordinates are given"
        return self.why_microstates_are_fixed()

    def why_microstates_are_fixed(self) -> str | None:
        return "the microstates are given" if self.micro is not None else self.why_model_is_fixed()

    def why_model_is_fixed(self) -> str | None:
        return "the model is given" if self.model is not None else None

    def why_macrostates_are_fixed(self) -> str | None:
        return "the macrostates are given" if self.sets is not None else None


def inputs_of(given: Any, structures: Any = None, dt: float | None = None, unit: str | None = None) -> Inputs:
    if is_deeptime(given) or _is_matrix(given):
        given = _model_of(given, 1.0 if dt is None else dt, unit or ("steps" if dt is None else "ps"))
        dt = unit = None
    inputs = _of_result(given)
    if inputs is None:
        inputs = _of_frames(given, structures, dt, unit)
    elif dt is not None or unit is not None:
        raise InputError("A model has its own time unit, so dt= and unit= don't apply. Set them when you make it.")

    if inputs.micro is None and inputs.data is not None and inputs.data.states is not None:
        inputs = replace(inputs, micro=GivenStates(inputs.data))
    return replace(inputs, structures=_fitting(structures, inputs), structures_are_apart=structures is not None)


def _fitting(given: Any, inputs: Inputs) -> Structures | None:
    """The structures that are given, or else the data's own, if they fit the frames or the states."""
    data = inputs.data
    structures = Structures.of(given) if given is not None or data is None else data.structures
    if structures is None:
        return None
    if data is not None:
        return fitted(structures, data.lengths)
    if inputs.model is not None and sum(structures.lengths) != inputs.model.n_states:
        raise InputError(
            f"A model without trajectories needs one structure per state, in the order of its states. "
            f"It has {inputs.model.n_states:,} states, and there are {sum(structures.lengths):,} structures."
        )
    return structures


def with_observables(inputs: Inputs, given: Any) -> Inputs:
    """`given` is an observable or a list of them. They go before those that the inputs have."""
    if given is None:
        return inputs
    observables = list(given) if isinstance(given, list | tuple) else [given]
    for observable in observables:
        if not isinstance(observable, Observable):
            kind = type(observable).__name__
            raise InputError(f"observables must be from tw.observe or tw.Observable, not a {kind}.")
        if inputs.data is None:
            raise InputError("Observables need trajectories, and this model has none.")
        observable.along(inputs.data)
    return replace(inputs, observables=tuple(dict.fromkeys([*observables, *inputs.observables])))


def usual_ends_of(model: Model) -> dict[str, tuple[str, list[Any]]]:
    sets = [(name, labels.tolist()) for name, labels in model.sets.items() if len(labels)]
    return dict(zip(("source", "sink"), sets, strict=False))


def _model_of(given: Any, dt: float, unit: str) -> Model:
    if is_deeptime(given):
        return MSM.from_deeptime(given, dt, unit)
    matrix = checks.square_matrix(given, "matrix", negative_diagonal=True)
    if (matrix.diagonal() < 0).any():
        return RateModel(given, unit)
    whole = (matrix.data == np.trunc(matrix.data)).all() and matrix.data.max(initial=0) > 1
    return MSM.from_counts(given, lag_time=dt, unit=unit) if whole else MSM(given, dt, unit)


def _of_result(given: Any) -> Inputs | None:
    if isinstance(given, Model):
        data = None if given.micro is None else given.micro.data
        return Inputs(data, given.micro, given, usual_ends=usual_ends_of(given))
    if isinstance(given, Macrostates):
        return _with(given.model, sets={str(name): given[name].tolist() for name in given})
    if isinstance(given, Hierarchy):
        return _with(given.model, start={"method": given.method, "n_macrostates": given.suggested_levels[0]})
    if isinstance(given, Posterior):
        return _with(given.model, start={"error_bars": True})
    if isinstance(given, Pathways):
        inputs = _with(given.network)
        return replace(inputs, start={**inputs.start, "fraction": given.fraction})
    if not isinstance(given, FluxNetwork):
        return None
    network, of_state = given.finest()
    start = {"source": network.source.tolist(), "sink": network.sink.tolist()}
    if network is given:
        return _with(network.origin, start=start)
    sets = {str(name): network.states[of_state == row].tolist() for row, name in enumerate(given.states.tolist())}
    return _with(
        network.origin, sets=sets, start={"source": list(map(str, given.source)), "sink": list(map(str, given.sink))}
    )


def _with(result: Any, **changes: Any) -> Inputs:
    inputs = _of_result(result)
    assert inputs is not None
    return replace(inputs, **changes)


def _is_matrix(given: Any) -> bool:
    if sparse.issparse(given):
        return True
    if is_frame(given):
        return list(map(str, given.index)) == list(map(str, given.columns))
    if is_molecular(given) or not (isinstance(given, list | tuple) or hasattr(given, "__array__")):
        return False
    if isinstance(given, list | tuple) and any(map(is_frame, given)):
        return False
    found, single = arrays.split(given)
    array = found[0]
    if not single or array.ndim != 2 or array.shape[0] != array.shape[1] or len(array) < 2:
        return False
    if array.dtype.kind in "iu" and not (array.sum(axis=1) == 1).all():
        raise InputError(
            "A square array of integers could be counts or trajectories. Pass tw.MSM.from_counts(array) for counts, "
            "or a list of arrays for trajectories."
        )
    return array.dtype.kind in "fiu"


def _of_frames(given: Any, structures: Any, dt: float | None, unit: str | None) -> Inputs:
    if isinstance(given, Microstates):
        micro = given.rebased(given.data.changed(dt=dt, unit=unit, structures=structures))
        return Inputs(micro.data, micro)
    if isinstance(given, np.ndarray) and (reading := arrays.table_or_runs(given, "The array")):
        data = as_trajectories(given.astype(np.float32) if reading.is_table else given, dt, unit, structures)
        return Inputs(data.with_notices([reading.notice]))
    data = as_trajectories(given, dt, unit, structures)
    if data.states is None and data.n_features == 1 and not isinstance(given, Trajectories):
        sample = data.features_at(data.spread_frames(10_000))
        if (sample == np.round(sample)).all():  # labels read by numpy.loadtxt are floats
            data = Trajectories(states=data.features, structures=structures, dt=data.dt, unit=data.unit)
    return Inputs(data)
