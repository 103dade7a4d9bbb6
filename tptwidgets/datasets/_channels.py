"""Diffusion on a potential with two channels, and milestones on it."""

from __future__ import annotations

from itertools import product

import numpy as np
from scipy import sparse

from .._base import checks
from .._base.elimination import Elimination
from .._base.energy import thermal_energy
from .._base.matrices import row_sums, submatrix
from .._base.provenance import recorded
from .._base.types import Floats
from ..markov import Milestoning, RateModel

#: In Å²/ps.
_DIFFUSION = 0.1
_ANCHORS = {
    "A": (-1.0, 0.0),
    "u1": (-0.9, 1.0),
    "u2": (0.0, 1.55),
    "u3": (0.9, 1.0),
    "l1": (-0.35, -0.3),
    "l2": (0.35, -0.3),
    "B": (1.0, 0.0),
}


def _potential(x: Floats, y: Floats) -> Floats:
    """In kcal/mol: twice the three-hole potential of Metzner et al. (J. Chem. Phys. 2006)."""
    bumps = ((3, 0, 1 / 3), (-3, 0, 5 / 3), (-5, 1, 0), (-5, -1, 0))
    total = sum(height * np.exp(-((x - across) ** 2) - (y - up) ** 2) for height, across, up in bumps)
    return 2 * (total + 0.2 * x**4 + 0.2 * (y - 1 / 3) ** 4)


@recorded("tw.datasets.two_channels")
def two_channels(temperature: float = 300, size: int = 25) -> RateModel:
    """Diffusion between two wells, on a grid of `size` by `size` cells.

    The upper channel has the lower barriers but is long; the lower one is short. The upper carries most of the flux
    at 150 K, and the lower at 600 K. `sets` holds the wells "left" and "right", and a gate across each channel,
    "upper" and "lower". Each cell has its `positions` in Å and `energies` in kcal/mol.

    Parameters
    ----------
    temperature
        In K.
    size
        The number of cells along each side.

    Returns
    -------
    RateModel
    """
    size, thermal = checks.whole(size, "size", 9, 300), thermal_energy(temperature)
    across, up = np.linspace(-1.8, 1.8, size), np.linspace(-1.2, 2.4, size)
    x, y = np.tile(across, size), np.repeat(up, size)
    energies, spacing = _potential(x, y), across[1] - across[0]
    line = sparse.diags_array([np.ones(size - 1)] * 2, offsets=[-1, 1])
    links = sparse.kronsum(line, line).tocoo()
    links.eliminate_zeros()
    links.data = _DIFFUSION / spacing**2 * np.exp((energies[links.row] - energies[links.col]) / (2 * thermal))
    model = RateModel(links, "ps")
    model.positions, model.energies = np.column_stack([x, y]), energies - energies.min()
    gate = (x > -spacing / 4) & (x < 3 * spacing / 4)
    regions = {
        "left": np.hypot(x + 1, y) < 0.35,
        "right": np.hypot(x - 1, y) < 0.35,
        "upper": gate & (y > 0.6),
        "lower": gate & (y <= 0.6),
    }
    model.temperature = temperature
    model.named_sets = {name: np.flatnonzero(inside) for name, inside in regions.items()}
    return model


@recorded("tw.datasets.milestones")
def milestones(temperature: float = 400) -> Milestoning:
    """Milestones between seven anchors on the potential of `two_channels`, from "A" to "B".

    The kernel and lifetimes are those of infinitely many short runs. At 400 K the flux takes the lower channel, but
    the local rates point to the upper one: its steps are each quicker, but most of them are undone again.

    Parameters
    ----------
    temperature
        In K.

    Returns
    -------
    Milestoning
    """
    model, names = two_channels(temperature, 40), list(_ANCHORS)
    assert model.positions is not None
    cell = np.linalg.norm(model.positions[:, None] - np.array(list(_ANCHORS.values())), axis=2).argmin(axis=1)
    rates, traffic = model.rates, model.process.traffic
    inside = [(cell == anchor) * 1.0 for anchor in range(len(names))]
    pairs = [(a, b) for a, b in product(range(len(names)), repeat=2) if a != b and inside[a] @ traffic @ inside[b] > 0]
    kernel, lifetimes = np.zeros((len(pairs), len(pairs))), np.zeros(len(pairs))
    for row, (origin, anchor) in enumerate(pairs):
        cells = np.flatnonzero(cell == anchor)
        entry = (inside[origin] @ traffic)[cells]
        entry /= entry.sum()
        system = Elimination(submatrix(rates, cells), row_sums(rates[cells][:, cell != anchor]))
        lifetimes[row] = entry @ system.solve(np.ones(len(cells)))
        for column, (left, target) in enumerate(pairs):
            if left == anchor:
                kernel[row, column] = entry @ system.solve((rates @ inside[target])[cells])
    result = Milestoning(kernel, lifetimes, [(names[a], names[b]) for a, b in pairs], "ps", positions=_ANCHORS)
    result.usual_ends = ("A", "B")
    return result
