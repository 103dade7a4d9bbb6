"""A few states with energies, and barriers between them."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from .._base.energy import thermal_energy
from ..analysis.picks import checked_name
from ..errors import InputError
from ..markov import RateModel

Energies = dict[str, float]
Tops = dict[tuple[str, str], float]
ENERGIES: Energies = {"A": 0.0, "I": 2.0, "J": 1.0, "K": 2.5, "B": -1.0}
TOPS: Tops = {("A", "I"): 4.0, ("A", "J"): 5.0, ("I", "J"): 4.2, ("J", "K"): 4.5, ("I", "B"): 5.5, ("K", "B"): 4.0}
_HIGHEST = 30


def _energy(value: Any, of: object) -> float:
    if not isinstance(value, Real) or not abs(float(value)) <= _HIGHEST:
        raise InputError(f"The energy of {of!r} must be a number within ±{_HIGHEST} kcal/mol, not {value!r}.")
    return float(value)


def checked_energies(given: Any) -> Energies:
    if not isinstance(given, Mapping) or not 3 <= len(given) <= 12:
        raise InputError('energies must map 3 to 12 names to kcal/mol, such as {"A": 0, "I": 2, "B": -1}.')
    return {checked_name(name): _energy(value, name) for name, value in given.items()}


def checked_tops(given: Any) -> Tops:
    if not isinstance(given, Mapping) or not all(
        isinstance(pair, tuple) and len(set(pair)) == len(pair) == 2 for pair in given
    ):
        raise InputError('barriers must map pairs of states to the energy of the top, such as {("A", "I"): 4}.')
    for a, b in given:
        if (b, a) in given:
            raise InputError(f"The barrier between {a!r} and {b!r} is given twice. One serves both directions.")
    return {pair: _energy(value, pair) for pair, value in given.items()}


def usual_top(energies: Energies, a: str, b: str) -> float:
    return min(max(energies[a], energies[b]) + 2.5, _HIGHEST)


def chain_model(energies: Energies, tops: Tops, temperature: float) -> RateModel:
    """Arrhenius rates, with one attempt per picosecond."""
    names, rates = list(energies), np.zeros((len(energies), len(energies)))
    for pair, top in tops.items():
        for here, there in (pair, pair[::-1]):
            if here not in energies or there not in energies:
                raise InputError(f"The barrier {pair!r} joins a state that has no energy.")
            if top < energies[here]:
                raise InputError(f"The top of the barrier {pair!r} is below {here!r}. Give its energy, not its height.")
            rates[names.index(here), names.index(there)] = np.exp((energies[here] - top) / thermal_energy(temperature))
    return RateModel(rates, "ps", names)
