"""Expectation maximization for a mixture of equal weights and one width.

Points and centres are columns of an `Embedding`. On a circle, a Gaussian in the embedding is a von Mises density.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import i0e, i1e

from .._base.threads import single_threaded
from .._base.types import Floats, Ints
from .embedding import Embedding

_BLOCK = 2048
#: A component is isolated if its frames would lose this much log-likelihood each without it.
_ISOLATED = 5.0


@dataclass(frozen=True)
class Mixture:
    centres: Floats
    sigma: float
    log_likelihood: float = -np.inf
    converged: bool = False


def _log_weights(points: Floats, mixture: Mixture) -> tuple[Floats, Floats]:
    """In two terms: one for each component (rows) and point, and one for each component."""
    scaled = mixture.centres.T / mixture.sigma**2
    return np.ascontiguousarray(scaled @ points), -0.5 * (scaled * mixture.centres.T).sum(axis=1)


def _largest(weights: Floats, offsets: Floats) -> tuple[Floats, Ints]:
    from .mixture_kernels import find_largest

    top, nearest = np.full(weights.shape[1], -np.inf), np.zeros(weights.shape[1], np.int64)
    find_largest(weights, offsets, top, nearest)
    return top, nearest


def _weights(points: Floats, mixture: Mixture) -> tuple[Floats, Floats]:
    """exp(-|x - w_r|²/2σ²) for each component (rows) and point, over that of the point's nearest component.

    Then the logarithm of that divisor, less a term that depends on the point alone.
    """
    from .mixture_kernels import exponentiate

    weights, offsets = _log_weights(points, mixture)
    exponentiate(weights, offsets, top := _largest(weights, offsets)[0])
    return weights, top


@single_threaded
def nearest_components(points: Floats, mixture: Mixture) -> Ints:
    blocks = (points[:, start : start + _BLOCK] for start in range(0, max(points.shape[1], 1), _BLOCK))
    return np.concatenate([_largest(*_log_weights(block, mixture))[1] for block in blocks], dtype=np.int32)


@single_threaded
def memberships(points: Floats, mixture: Mixture) -> Floats:
    """P(r|x): a row per component and a column per point."""
    result = np.empty((mixture.centres.shape[1], points.shape[1]))
    for start in range(0, points.shape[1], _BLOCK):
        weights, _ = _weights(points[:, start : start + _BLOCK], mixture)
        np.multiply(weights, 1 / weights.sum(axis=0), out=result[:, start : start + _BLOCK])
    return result


class MixtureFit:
    """Maximum-likelihood fits to one set of points."""

    def __init__(self, points: Floats, space: Embedding) -> None:
        self._points, self._space = points, space
        self._blocks = [points[:, start : start + _BLOCK].copy() for start in range(0, points.shape[1], _BLOCK)]
        self._mean_square = float((points**2).sum() / points.shape[1])
        self.spread = float(np.sqrt(points.var(axis=1).sum() / len(space.periods)))

    def _start(self, n_components: int, seed: int) -> Mixture:
        """Spread-out data points and a small width. A start from a large width loses rare states."""
        points = self._points
        chosen = [int(np.random.default_rng(seed).integers(points.shape[1]))]
        nearest = np.full(points.shape[1], np.inf)
        while True:
            nearest = np.minimum(nearest, ((points - points[:, chosen[-1:]]) ** 2).sum(axis=0))
            if len(chosen) == n_components:
                break
            chosen.append(int(nearest.argmax()))
        sigma = 0.5 * np.sqrt(nearest.mean() / len(self._space.periods))
        return Mixture(points[:, chosen], max(float(sigma), 1e-4 * self.spread))

    def _likeliest_width(self, mean_square: float) -> float:
        """The σ at which the model's mean squared distance from a centre is `mean_square`."""
        n_plain, radii = len(self._space.plain), self._space.radii
        variance = max(mean_square / len(self._space.periods), (1e-4 * self.spread) ** 2)
        for _ in range(30 if len(radii) and variance > 1e-6 * radii.min() ** 2 else 0):
            kappa = radii**2 / variance
            ratio = mean_square / (n_plain * variance + float((2 * radii**2 * (1 - i1e(kappa) / i0e(kappa))).sum()))
            variance *= ratio
            if abs(ratio - 1) < 1e-10:
                break
        return float(np.sqrt(variance))

    def _step(self, mixture: Mixture, free_width: bool) -> tuple[Mixture, float]:
        """One EM step, and the mean log-likelihood before it."""
        sums, loads, total = np.zeros(mixture.centres.shape), np.zeros(mixture.centres.shape[1]), 0.0
        for block in self._blocks:
            weights, top = _weights(block, mixture)
            norms = weights.sum(axis=0)
            total += float(np.log(norms).sum() + top.sum())
            inverse = 1 / norms
            sums += (block * inverse) @ weights.T
            loads += weights @ inverse
        n, sigma, radii = self._points.shape[1], mixture.sigma, self._space.radii
        log_volume = len(self._space.plain) * np.log(sigma * np.sqrt(2 * np.pi))
        log_volume += np.log(2 * np.pi * radii * i0e(radii**2 / sigma**2)).sum()
        likelihood = total / n - self._mean_square / (2 * sigma**2) - log_volume - np.log(len(loads))
        centres = np.where(loads > 1e-20, self._space.project(sums / loads), mixture.centres)
        if free_width:
            sigma = self._likeliest_width(self._mean_square + float((centres * (loads * centres - 2 * sums)).sum()) / n)
        return Mixture(centres, sigma), float(likelihood)

    def likeliest(self, n_components: int, seed: int) -> Mixture:
        """EM can't carry a centre from one basin to another, so spare centres are moved while that helps."""
        best = self.run(self._start(n_components, seed), free_width=True, tolerance=1e-3)
        rng, n_moved = np.random.default_rng(seed), max(n_components // 5, 1)
        for _ in range(16):
            trial = self.run(self._rebalanced(best, n_moved, rng), free_width=True, tolerance=1e-3)
            if trial.log_likelihood > best.log_likelihood + 1e-3:
                best = trial
            elif not (n_moved := n_moved // 2):
                break
        return self.run(best, free_width=True, tolerance=1e-6)

    def _rebalanced(self, mixture: Mixture, n_moved: int, rng: np.random.Generator) -> Mixture:
        shares, centres = memberships(self._points, mixture), mixture.centres.copy()
        loads = shares.sum(axis=1)
        spare: list[int] = []
        left = np.ones(shares.shape[1])
        for _ in range(n_moved):
            loss = -np.log(np.maximum(1 - shares / left, 1e-16)).sum(axis=1)
            # The only component of a rare state stays: it costs some likelihood, but may be the slowest process.
            loss[(loss > _ISOLATED * loads) & (loads > 1e-3 * len(left))] = np.inf
            loss[spare] = np.inf
            if np.isinf(loss.min()):
                break
            spare.append(int(loss.argmin()))
            left = np.maximum(left - shares[spare[-1]], 1e-16)
        loads[spare] = 0
        for component in spare:
            crowded = int(loads.argmax())
            member = rng.choice(shares.shape[1], p=shares[crowded] / shares[crowded].sum())
            centres[:, component] = (mixture.centres[:, crowded] + self._points[:, member]) / 2
            loads[crowded] *= 0.6
        return Mixture(self._space.project(centres), mixture.sigma)

    @single_threaded
    def run(self, mixture: Mixture, *, free_width: bool, tolerance: float, most: int = 400) -> Mixture:
        """EM, extrapolated as in Varadhan and Roland (Scand. J. Stat. 2008), until a round gains under `tolerance`."""
        reach = 2.0
        first, likelihood = self._step(mixture, free_width)
        for _ in range(most):
            second, _ = self._step(first, free_width)
            move = first.centres - mixture.centres
            bend = second.centres - first.centres - move
            length = float(np.clip(np.linalg.norm(move) / max(float(np.linalg.norm(bend)), 1e-300), 1, reach))
            leap = Mixture(self._space.project(mixture.centres + 2 * length * move + length**2 * bend), second.sigma)
            mixture, _ = self._step(leap, free_width)
            first, reached = self._step(mixture, free_width)
            if reached < likelihood:
                mixture, reach = second, max(reach / 4, 1)
                first, reached = self._step(mixture, free_width)
            elif length == reach:
                reach *= 2
            gain, likelihood = reached - likelihood, reached
            if gain < tolerance:
                return Mixture(mixture.centres, mixture.sigma, likelihood, converged=True)
        return Mixture(mixture.centres, mixture.sigma, likelihood)
