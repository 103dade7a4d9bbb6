"""The slow eigenvalues and eigenvectors of a jump process.

Everything is in terms of decay rates μ, the eigenvalues of -K or (I - T)/τ, because 1 - λ loses its digits
for slow processes.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy.linalg
from scipy import sparse
from scipy.sparse import linalg

from .._base.limits import require_at_most
from .._base.matrices import entry_rows, multiplier, row_sums, scale_rows, with_values
from .._base.threads import single_threaded
from .._base.types import Array, Floats, Sparse

_DENSE = 400


@dataclass(frozen=True)
class Spectrum:
    #: The first is 0.
    decays: Array
    #: Right eigenvectors as columns, of norm 1 under π. Unless the traffic is symmetric, only on request.
    vectors: Array


def block_size(k: int, n: int) -> int:
    """How many eigenpairs to compute for a request of k, so that no answer depends on earlier requests."""
    size = 12
    while size < k:
        size *= 2
    return n if n <= _DENSE or size > n // 3 else size


@single_threaded
def spectrum(
    traffic: Sparse, populations: Floats, k: int, *, symmetric: bool, lag_time: float | None, with_vectors: bool = False
) -> Spectrum:
    """The k slowest processes: by |1 - τμ| if `lag_time` is given, and else by the real part of μ."""
    require_at_most(k * len(populations), 400_000_000, "The number of eigenvector entries", "Ask for fewer processes.")
    n, root = len(populations), np.sqrt(populations)
    leaving = row_sums(traffic) / populations
    similar = scale_rows(with_values(traffic, traffic.data / root[traffic.indices]), 1 / root)
    generator = sparse.diags_array(leaving, format="csr") - similar
    if k < n:
        decays, vectors = _few(generator, k, symmetric, lag_time)
    elif symmetric:
        decays, vectors = np.linalg.eigh(generator.toarray())
    elif with_vectors:
        decays, vectors = np.linalg.eig(generator.toarray())
    else:
        decays, vectors = np.linalg.eigvals(generator.toarray()), np.empty((n, 0))

    if symmetric:
        vectors = vectors / root[:, None]
        _refine(decays, vectors, traffic, populations, slow=np.flatnonzero(decays < 1e-6 * leaving.max()))
    slowness = decays.real if lag_time is None else -np.abs(1 - lag_time * decays)
    slowness = np.where(np.arange(len(decays)) == np.abs(decays).argmin(), -np.inf, slowness)
    order = np.lexsort((decays.imag, decays.real, slowness))
    decays = decays[order]
    decays[0] = 0
    decays = decays if decays.imag.any() else decays.real
    if not (symmetric or with_vectors):
        return Spectrum(decays, np.empty((n, 0)))
    vectors = vectors[:, order] if symmetric else vectors[:, order] / root[:, None]
    largest = vectors[np.abs(vectors).argmax(axis=0), np.arange(len(order))]
    vectors = vectors * (np.abs(largest) / largest)
    vectors[:, 0] = 1
    return Spectrum(decays, vectors if np.iscomplexobj(decays) else vectors.real)


def _few(generator: Sparse, k: int, symmetric: bool, lag_time: float | None) -> tuple[Array, Array]:
    n, fastest = generator.shape[0], float(generator.diagonal().max())
    solve = linalg.eigsh if symmetric else linalg.eigs
    start = np.random.default_rng(0).random(n)
    step, generated = lag_time or 0.5 / fastest, multiplier(generator)
    propagator = linalg.LinearOperator((n, n), lambda x: x - step * generated(x), dtype=float)
    try:
        which = "LM" if lag_time or symmetric else "LR"
        values, vectors = solve(propagator, k, which=which, v0=start, ncv=min(n, 3 * k + 4), maxiter=150, tol=1e-13)
        decays = (1 - values) / step
        # Lanczos can miss one of several eigenvalues that agree to round-off.
        if np.sort(np.abs(decays))[1] > 1e-9 * fastest:
            return decays, vectors
    except linalg.ArpackNoConvergence:
        pass
    decays, vectors = solve(generator.tocsc(), k, sigma=-1e-10 * fastest, v0=start)
    return decays, vectors


def _refine(decays: Floats, vectors: Floats, traffic: Sparse, populations: Floats, slow: Array) -> None:
    """Redo the very slow eigenpairs within their span, from differences, which squares their round-off error."""
    if len(slow) < 2:
        return
    basis = vectors[:, slow] - populations @ vectors[:, slow]
    weights, turn = np.linalg.eigh(basis.T @ (populations[:, None] * basis))
    basis = basis @ (turn[:, 1:] / np.sqrt(weights[1:]))
    rises = (basis[traffic.indices] - basis[entry_rows(traffic)]) * np.sqrt(traffic.data / 2)[:, None]
    _, singular, turn = scipy.linalg.svd(rises, full_matrices=False)
    decays[slow] = np.concatenate([[0], singular**2])
    vectors[:, slow] = np.column_stack([np.ones(len(basis)), basis @ turn.T])
