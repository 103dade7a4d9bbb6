"""The slowest linear combinations of features, and how they hold up on frames that were left out."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import linalg

from .._base.parallel import each
from .._base.types import Floats
from ..errors import InputError
from .moments import Moments, total

#: Directions with less variance than this, of features scaled to unit variance, are dropped.
_LEAST_VARIANCE = 1e-9
#: With more features than this, the folds are worth a thread each.
_THREADED = 150


@dataclass(frozen=True)
class Solution:
    """A column of `left` gives a combination of unit variance. `right` gives its partner a lag later."""

    values: Floats
    left: Floats
    right: Floats


def _whitening(covariance: Floats, squares: Floats, noise: float) -> Floats:
    """`squares` are the mean squares that the variances were found from, and so set their round-off."""
    variances = covariance.diagonal()
    varying = np.flatnonzero(variances > 100 * noise * squares + 1e-300)
    if not len(varying):
        raise InputError("The features never change: every frame has the same values. Choose features that vary.")
    scales = 1 / np.sqrt(variances[varying])
    scaled = covariance[np.ix_(varying, varying)] * scales * scales[:, None]
    # A pivoted Cholesky factor drops what the other features determine, at a fraction of an eigenproblem's cost.
    factor, pivots, rank, _ = linalg.lapack.dpstrf(scaled, tol=max(_LEAST_VARIANCE, 30 * noise))
    kept, whitening = pivots[:rank] - 1, np.zeros((len(variances), rank))
    whitening[varying[kept]] = np.triu(linalg.lapack.dtrtri(factor[:rank, :rank])[0]) * scales[kept, None]
    return whitening


def solve(moments: Moments, n: int) -> Solution:
    """The `n` slowest, or as many as there are. Symmetrized moments give TICA, and others VAMP."""
    first, across, last = moments.covariances()
    left = _whitening(first, moments.xx.diagonal() / moments.n, moments.noise)
    if last is first:
        rank = left.shape[1]
        values, vectors = linalg.eigh(left.T @ across @ left, subset_by_index=(max(rank - n, 0), rank - 1))
        return Solution(values[::-1], left @ vectors[:, ::-1], left @ vectors[:, ::-1])
    right = _whitening(last, moments.yy.diagonal() / moments.n, moments.noise)
    whitened = left.T @ across @ right
    rank, n = len(whitened), min(n, *whitened.shape)
    vectors = linalg.eigh(whitened @ whitened.T, subset_by_index=(rank - n, rank - 1))[1][:, ::-1]
    partners = whitened.T @ vectors
    values = np.linalg.norm(partners, axis=0)
    return Solution(values, left @ vectors, right @ (partners / np.maximum(values, 1e-300)))


def held_out_scores(folds: list[Moments], n: int) -> Floats:
    """For each fold (rows), the VAMP-2 score on it of the 1 to `n` slowest combinations that the other folds give.

    The constant function adds 1 (Wu and Noé, J. Nonlinear Sci. 2020).
    """
    work = partial(_held_out, folds, n)
    return np.array(list(each(work, range(len(folds)), None, "Scoring", None, threads=len(folds[0].x) > _THREADED)))


def _held_out(folds: list[Moments], n: int, at: int, _advance: object) -> Floats:
    try:
        found = solve(total(folds[:at] + folds[at + 1 :]), n)
    except InputError:
        return np.ones(n)
    first, across, last = folds[at].covariances()
    left, right = found.left, found.right
    first, across, last = left.T @ first @ left, left.T @ across @ right, right.T @ last @ right
    # A matrix for each count of combinations, with zeros for the rest.
    within = np.arange(len(across)) < np.arange(1, n + 1)[:, None]
    masks = within[:, :, None] & within[:, None]
    return np.asarray(1 + np.einsum("cij,ij->c", _inverses(first * masks) @ across @ _inverses(last * masks), across))


def _inverses(matrices: Floats) -> Floats:
    values, vectors = np.linalg.eigh(matrices)
    return np.asarray(vectors / np.where(np.abs(values) > 1e-8, values, np.inf)[:, None] @ vectors.transpose(0, 2, 1))
