"""Units of energy."""

from __future__ import annotations

from scipy import constants

from . import checks

ENERGY_UNITS = ("kcal/mol", "kJ/mol", "kT")


def thermal_energy(temperature: float, unit: str = "kcal/mol") -> float:
    kilojoules = constants.R * checks.positive(temperature, "temperature (in K)") / 1000
    return {"kcal/mol": kilojoules / constants.calorie, "kJ/mol": kilojoules, "kT": 1.0}[unit]
