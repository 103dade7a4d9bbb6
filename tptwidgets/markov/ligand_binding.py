"""Rate constants and the standard free energy of binding."""

from __future__ import annotations

import math

import numpy as np
from scipy import constants

from .._base import checks
from .._base.energy import ENERGY_UNITS, thermal_energy
from .._base.results import Result, Summary, counted
from .._base.types import Array, EnergyUnit, States
from .._base.units import format_rate, number, seconds
from ..data.structures import Structures
from ..errors import InputError
from ..features.ligands import ligand_in
from ..molecules.bonding import has_box
from .counted_transitions import MIN_TRANSITIONS, Bounds, between_states, digits_for, lost_states
from .model import Model
from .msm import MSM


def box_concentration(structures: Structures | None) -> float:
    """In mol/l, of all the copies of the ligand that are followed."""
    boxes = None if structures is None else structures.spread(200, structures.chemistry.kept[:1]).boxes
    if structures is None or boxes is None or not has_box(boxes).all():
        raise InputError("There is no box to take the ligand's concentration from. Pass concentration=, in mol/l.")
    copies = 1 if (ligand := ligand_in(structures)) is None else len(ligand.copies)
    return copies / (constants.Avogadro * float(np.abs(np.linalg.det(boxes.astype(float))).mean()) * 1e-24)


class Binding(Result, internal="texts"):
    """Made by `binding`.

    Attributes
    ----------
    k_on
        Per mol/l and per `unit` of time.
    k_off
        Per `unit`.
    free_energy
        ΔG° at 1 mol/l, in `energy_unit`. Negative if the ligand binds.
    dissociation_constant, concentration
        k_off/k_on, and the ligand's concentration in the simulation, in mol/l.
    n_on, n_off
        How many bindings and unbindings the trajectories made; None for a model without any.
    """

    def __init__(
        self, model: Model, ends: tuple[Array, Array], concentration: float, temperature: float, energy_unit: str
    ) -> None:
        self._model, self._ends = model, ends
        self.unit, self.energy_unit = model.unit, energy_unit
        self.concentration, self.temperature = concentration, temperature
        self.k_on, self.k_off, self.free_energy = self._constants(model)
        self.dissociation_constant = self.k_off / self.k_on
        seen = None if model.micro is None else between_states(model.micro, *ends)
        self.n_on = None if seen is None else seen.n
        self.n_off = None if seen is None else seen.n_back
        self._notices = [
            f"The trajectories hold {counted(n, event) if n else f'no {event}'}, so {name} and the free energy are "
            f"{'rough' if n > 2 else 'not worth quoting'}."
            for n, event, name in ((self.n_on, "binding", "k_on"), (self.n_off, "unbinding", "k_off"))
            if n is not None and n < MIN_TRANSITIONS
        ]

    def _constants(self, model: Model) -> tuple[float, float, float]:
        on, off = _rate(model, *self._ends) / self.concentration, _rate(model, *self._ends[::-1])
        return on, off, thermal_energy(self.temperature, self.energy_unit) * math.log(off / on)

    def intervals(self, n: int = 100, level: float = 0.95, seed: int = 0) -> dict[str, Bounds]:
        """Error bars, from `MSM.sample`.

        Parameters
        ----------
        n, seed
            As in `MSM.sample`.
        level
            The share of the samples that an interval holds.

        Returns
        -------
        dict
            (low, high) for each of "k_on", "k_off" and "free_energy", in the units of those attributes. So the rate
            constants are per `unit` of time, and not per second. What `notices` doubts is no surer here.
        """
        if not isinstance(self._model, MSM):
            raise InputError("Error bars need counts, and this is a model of rates.")
        found = self._model.sample(n, seed).interval(self._constants, level)
        return dict(
            zip(("k_on", "k_off", "free_energy"), map(Bounds, found.low.tolist(), found.high.tolist()), strict=True)
        )

    def texts(self) -> dict[str, str]:
        """With no more digits than the transitions support."""
        on, off = (math.inf if n is None else n for n in (self.n_on, self.n_off))
        length = seconds(self.unit)
        per = "/(M s)" if length else f"/(M {self.unit})"
        found = {
            "k_on": f"{number(self.k_on / (length or 1), min(digits_for(on), 2))} {per}",
            "k_off": format_rate(self.k_off, self.unit, min(digits_for(off), 2)),
            "ΔG°": f"{self.free_energy:.{int(min(on, off) >= MIN_TRANSITIONS)}f} {self.energy_unit}".replace("-", "−"),
        }
        on, off = (0 if math.isnan(value) else n for value, n in ((self.k_on, on), (self.k_off, off)))
        support = {"k_on": on, "k_off": off, "ΔG°": min(on, off)}
        return {name: text if support[name] > 2 else "unknown" for name, text in found.items()}

    def _summary(self) -> Summary:
        facts = self.texts() | {"concentration": f"{number(1000 * self.concentration)} mM"}
        return Summary(f"Binding at {self.temperature:g} K", facts)


def _rate(model: Model, source: Array, sink: Array) -> float:
    """NaN against the direction of runs that go one way, even if some of them leave a part of the source."""
    is_blocked = np.isin(source, lost_states(model, sink)).any()
    return math.nan if is_blocked else model.flux(source, sink).rate


def binding(
    msm: Model,
    bound: States,
    unbound: States,
    concentration: float | None = None,
    temperature: float = 300,
    energy_unit: EnergyUnit = "kcal/mol",
) -> Binding:
    """k_on = k(unbound → bound)/c, k_off = k(bound → unbound), and ΔG° = kT ln(k_off/(k_on · 1 M)).

    Both rates are those of transition path theory. No correction is made for the volume that the protein excludes.

    Parameters
    ----------
    msm
        A model of the ligand's binding.
    bound, unbound
        Labels of microstates, or rules. Unbound should mean out of contact with the protein.
    concentration
        The ligand's in the simulation, in mol/l. By default, its number of copies over the mean volume of the box.
    temperature
        In K.
    energy_unit
        "kcal/mol", "kJ/mol" or "kT".

    Returns
    -------
    Binding

    Examples
    --------
    >>> model = tw.RateModel([[0, 2.0], [0.5, 0]], "ns", ["free", "held"])
    >>> found = tw.binding(model, "held", "free", concentration=0.01)
    >>> round(found.k_on), round(found.free_energy, 2)
    (200, -3.57)
    """
    if not isinstance(msm, Model):
        raise InputError(f"Expected a model such as tw.MSM, not a {type(msm).__name__}.")
    ends = msm.select(unbound), msm.select(bound)
    if concentration is None:
        concentration = box_concentration(None if msm.micro is None else msm.micro.data.structures)
    thermal_energy(temperature, checks.choice(energy_unit, "energy_unit", ENERGY_UNITS))
    return Binding(msm, ends, checks.positive(concentration, "concentration (in mol/l)"), temperature, energy_unit)
