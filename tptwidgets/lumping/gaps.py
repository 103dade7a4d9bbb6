"""How many macrostates a model's timescales call for."""

from __future__ import annotations

import numpy as np

from .._base.types import Floats
from ..markov.model import Model

_MOST_SUGGESTED = 20


def _rates(model: Model, k: int) -> Floats:
    """1/t for the k slowest processes that don't oscillate."""
    decays, lag_time = model.metastable_spectrum(k + 1).decays[1:], model.process.lag_time
    return decays if lag_time is None else -np.log1p(-np.minimum(decays * lag_time, 0.99)) / lag_time


def slow_timescales(model: Model, k: int) -> Floats:
    return 1 / np.maximum(_rates(model, k), 1e-300)


def spectral_gaps(model: Model, top: int) -> Floats:
    """For 2 to `top` macrostates: the fastest timescale kept over the slowest lost, or 1 if the lag hides both."""
    rates = _rates(model, top)
    gaps = np.where(rates[:-1] * (model.process.lag_time or 0) > 1, 1, rates[1:] / np.maximum(rates[:-1], 1e-200))
    return np.concatenate([gaps, np.ones(top - 1 - len(gaps))])


def suggest_count(model: Model, least: int = 2) -> int:
    gaps = spectral_gaps(model, _MOST_SUGGESTED)[least - 2 :]
    return min(int(gaps.argmax()) + least, model.n_states)


def count_slower_than(model: Model, timescale: float, most: float = np.inf) -> int:
    k = 11
    while (count := int((_rates(model, k) * timescale < 1).sum())) == k < most:
        k = 2 * k + 1
    return int(min(count, most))
