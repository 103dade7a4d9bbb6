"""PCCA+: fuzzy metastable sets from the slow eigenvectors (Röblitz and Weber, Adv. Data Anal. Classif. 2013).

Memberships are χ = XA for the π-orthonormal eigenvectors X, whose first is constant. Given the other rows B of A,
which sum to zero, the first row a is the smallest that keeps χ non-negative, and all is scaled so that χ sums to 1.
The crispness Σ_j ⟨χ_j, χ_j⟩/⟨χ_j, 1⟩ is then 1 + Σ_j (|B_j|²/a_j) / Σ_j a_j.
"""

from __future__ import annotations

import numpy as np

from .._base.parallel import each
from .._base.threads import single_threaded
from .._base.types import Floats, Ints
from ..markov.model import Model

#: Each a_j is a maximum over states. It is smoothed into p-norms with these p, so that gradients can be used.
_SHARPNESS = (32, 256, 4096)
_STEPS = 40
#: With more entries in the eigenvectors than this, the starts are worth a thread each.
_THREADED = 4000


def pcca_plus(model: Model, n: int) -> tuple[Ints, Floats, list[str]]:
    """Each state's set, the memberships, and notices."""
    memberships = fuzzy_sets(model.metastable_spectrum(n).vectors, model.stationary_distribution)
    weak = n - len(np.unique(memberships.argmax(axis=1)))
    notice = (
        f"{weak} of the {n} PCCA+ sets won no microstate outright and got those at their peaks: "
        "another number of macrostates may suit better."
    )
    return crisp_sets(memberships), memberships, [notice] if weak else []


def crisp_sets(memberships: Floats) -> Ints:
    """The crispest solution often has a set that is second everywhere. It still marks a region: that of its peak."""
    scaled = memberships.copy()
    weak = np.setdiff1d(np.arange(scaled.shape[1]), scaled.argmax(axis=1))
    scaled[:, weak] /= scaled[:, weak].max(axis=0)
    return scaled.argmax(axis=1)


@single_threaded
def fuzzy_sets(vectors: Floats, populations: Floats) -> Floats:
    """Crispness has many local maxima, so two starts are tried and the more promising one is followed."""
    slow = np.ascontiguousarray(vectors[:, 1:].T)
    simplex = np.linalg.inv(vectors[_simplex_corners(slow)])[1:].T
    if len(slow) == 1:
        return _memberships(simplex, slow)

    def best_of(candidates: list[Floats]) -> Floats:
        return max(candidates, key=lambda rows: _crispness(rows, slow))

    starts = [simplex, *_clustered(_memberships(simplex, slow).argmax(axis=1), slow, populations)]
    climbed = each(
        lambda start, _: _climb(start, slow, _SHARPNESS[0]), starts, None, "Lumping", None, slow.size > _THREADED
    )
    found = [best_of(list(climbed))]
    for power in _SHARPNESS[1:]:
        found.append(_climb(found[-1], slow, power))
    return _memberships(best_of(starts + found), slow)


def _clustered(groups: Ints, slow: Floats, populations: Floats) -> list[Floats]:
    """A start from k-means weighted by population, which outlying rare states don't mislead. None if a set empties."""
    n = len(slow) + 1
    for _ in range(20):
        weights = (groups == np.arange(n)[:, None]) * populations
        if not weights.any(axis=1).all():
            return []
        rows = weights @ slow.T
        centres = rows / weights.sum(axis=1, keepdims=True)
        previous, groups = groups, (centres @ slow - (centres**2).sum(axis=1, keepdims=True) / 2).argmax(axis=0)
        if np.array_equal(previous, groups):
            break
    return [rows]


def _climb(rows: Floats, slow: Floats, power: int) -> Floats:
    from .pcca_kernels import climb

    # Rare sets have small rows. Equal scales make the search far quicker.
    scales = np.linalg.norm(rows, axis=1)
    return climb((rows / scales[:, None]).ravel(), scales, slow, power, _STEPS)


def _memberships(rows: Floats, slow: Floats) -> Floats:
    shifted = rows @ slow
    shifted -= shifted.min(axis=1, keepdims=True)
    return np.asarray((shifted / shifted.sum(axis=0)).T)


def _simplex_corners(slow: Floats) -> list[int]:
    """The states that span the largest simplex, greedily."""
    corners = [int((slow**2).sum(axis=0).argmax())]
    rest = slow - slow[:, corners]
    for _ in range(len(slow)):
        lengths = (rest**2).sum(axis=0)
        corners.append(int(lengths.argmax()))
        direction = rest[:, corners[-1]] / np.sqrt(lengths.max())
        rest = rest - np.outer(direction, direction @ rest)
    return corners


def _crispness(rows: Floats, slow: Floats) -> float:
    offsets = -(rows @ slow).min(axis=1)
    return round(float(1 + ((rows**2).sum(axis=1) / offsets).sum() / offsets.sum()), 11)
