"""Checks of an analysis's parameters, and the values that its sliders stop at."""

from __future__ import annotations

from typing import Any

from .._base import checks
from .._base.results import counted
from .._base.units import lag_in_frames
from ..errors import InputError
from ..lumping.methods import METHODS
from ..markov.estimators import ESTIMATORS
from ..markov.timescales import lag_ladder
from ..states.fuzzy import FuzzyPartition
from .inputs import Inputs

LEVELS = ("macro", "micro")
FRACTIONS = tuple(share / 100 for share in (*range(5, 100, 5), 98, 99, 100))
_SLIDER_MACROSTATES = 50


def applies(inputs: Inputs, name: str) -> bool:
    if name in ("lag", "estimator"):
        return inputs.model is None
    if name in ("n_macrostates", "method"):
        return inputs.sets is None
    if name == "error_bars":
        return inputs.model is None or inputs.model.raw_counts is not None
    return name != "sigma" or inputs.has_width


def default_estimator(inputs: Inputs) -> str:
    """Overlap hides from trimming a fuzzy state that is never left, and its likeliest population is then enormous."""
    return "symmetrized" if isinstance(inputs.micro, FuzzyPartition) else "reversible"


def checked(inputs: Inputs, name: str, value: Any) -> Any:
    """The value in the form that `Settings` holds."""
    if not applies(inputs, name):
        if value is None or (value is False and name == "error_bars"):
            return None
        reason = "the macrostates are given" if name in ("n_macrostates", "method") else "the model is given"
        if name == "sigma" and inputs.model is None:
            reason = "the microstates are not a Gaussian mixture"
        raise InputError(f"{name} doesn't apply here, because {reason}. Explore the data itself to vary it.")
    if name == "lag":
        data = inputs.data
        assert data is not None
        lag, longest = lag_in_frames(value, data.dt, data.unit), int(data.lengths.max())
        if lag >= longest:
            raise InputError(
                f"The lag of {counted(lag, 'frame')} is too long: the longest trajectory has {longest:,}. "
                "Choose a shorter lag."
            )
        return lag
    if name == "error_bars":
        return bool(value)
    if name == "n_macrostates":
        return checks.whole(value, name, 2, inputs.n_microstates)
    if name in ("sigma", "fraction"):
        return (checks.positive if name == "sigma" else checks.share)(value, name)
    return checks.choice(value, name, {"method": tuple(METHODS), "estimator": ESTIMATORS, "level": LEVELS}[name])


def stops(inputs: Inputs, name: str) -> list[Any]:
    if name == "lag":
        assert inputs.data is not None
        return lag_ladder(inputs.data, (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9))
    if name == "sigma":
        assert isinstance(inputs.micro, FuzzyPartition)
        likeliest = inputs.micro.likeliest_sigma
        return [float(f"{likeliest * 2 ** (step / 12):.3g}") if step else likeliest for step in range(-12, 25)]
    return list(range(2, min(inputs.n_microstates, _SLIDER_MACROSTATES) + 1))
