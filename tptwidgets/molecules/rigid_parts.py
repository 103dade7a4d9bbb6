"""What stays rigid between two shapes of a molecule."""

from __future__ import annotations

import numpy as np

from .._base.types import Array, Floats
from .superposition import mean_structure, superposed

#: The core is grown from this share of the sites, so that it can be one of two like domains.
_SEED_SHARE = 0.35
_N_SEEDS = 10
_N_ROUNDS = 3
#: A site is in the core if it moves by less than this many times what the seed's sites do, or by less than the
#: second, in nm.
_CORE_FACTOR = 3
_STILL = 0.03
#: Frames are fitted on this share of the sites: those that fluctuate least.
_STEADY_SHARE = 0.6


def shifts(first: Floats, second: Floats, fitted: Array) -> Floats:
    """How far each site moves between two structures that are superposed on the `fitted` sites."""
    return np.linalg.norm(superposed(second[None], first[fitted], fitted)[0] - first, axis=1)


def rigid_core(first: Floats, second: Floats) -> Array:
    """A mask of the largest set of sites that has the same shape in both structures."""
    size = min(max(round(_SEED_SHARE * len(first)), 3), len(first))
    best = np.ones(len(first), bool)
    best_score = -np.inf
    for centre in first[np.linspace(0, len(first) - 1, _N_SEEDS).astype(int)]:
        moves = np.linalg.norm(first - centre, axis=1)
        for _ in range(_N_ROUNDS):
            moves = shifts(first, second, np.argsort(moves, kind="stable")[:size])
        usual = np.sqrt(np.mean(np.sort(moves)[:size] ** 2))
        score = np.count_nonzero(moves <= _STILL) - usual
        if score > best_score:
            best, best_score = moves <= max(_CORE_FACTOR * usual, _STILL, np.sort(moves)[size - 1]), score
    return best


def steady_sites(xyz: Array) -> Array:
    """The positions of those to fit these frames on, so that a floppy part doesn't blur the rest."""
    sample = xyz[:: -(-len(xyz) // 200)]
    spreads = superposed(sample, mean_structure(sample)).var(axis=0).sum(axis=1)
    return np.argsort(spreads, kind="stable")[: max(round(_STEADY_SHARE * len(spreads)), 3)]


def fitted_on(xyz: Array, sites: Array) -> Floats:
    """All atoms of these frames, superposed on the mean positions of those at `sites`."""
    return superposed(xyz, mean_structure(xyz[:: -(-len(xyz) // 200), sites]), sites)
