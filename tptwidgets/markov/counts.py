"""Transition counts, and the connected part of them that a model can use."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from functools import partial, reduce
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._base import checks
from .._base.matrices import entry_rows, off_diagonal, row_sums, submatrix
from .._base.parallel import each
from .._base.results import Result, Summary, counted
from .._base.threads import single_threaded
from .._base.types import Array, Counting, Floats, Ints, Sparse
from .._base.units import format_time, lag_in_frames, number
from ..data.conversion import Data
from ..data.sampling import Sampling
from ..errors import ConnectivityError, InputError
from ..states.microstates import Microstates, ShareJob, as_microstates

COUNTINGS = ("sliding", "independent")
_CHUNK = 1 << 24
#: Gaussians never vanish, so without a floor any two fuzzy states would seem connected.
_SMALLEST_FUZZY_COUNT = 1e-9


class Counts(Result):
    """Transitions seen at one lag, before any trimming. Made by `count_transitions`."""

    def __init__(self, matrix: Sparse, states: Array, lag_time: float, unit: str) -> None:
        self._matrix, self.states, self.lag_time, self.unit = matrix, states, lag_time, unit

    @property
    def matrix(self) -> Sparse:
        """A sparse array whose rows are "from", in the order of `states`."""
        return self._matrix.copy()

    def _summary(self) -> Summary:
        facts = {"transitions": number(self._matrix.sum(), 6), "lag time": format_time(self.lag_time, self.unit)}
        return Summary(f"Counts: {counted(len(self.states), 'state')}", facts)


def count_transitions(
    data: Data | Microstates, lag: int | str = 1, counting: Counting = "sliding", *, executor: Executor | None = None
) -> Counts:
    """Count pairs of frames a lag apart, never across trajectories or from or to an unassigned frame.

    A fuzzy partition counts C_rs = Σ_t P(r|x_t) P(s|x_t+τ) (Schultheis et al., J. Chem. Theory Comput. 2005).

    Parameters
    ----------
    data, lag
        As in `MSM.estimate`.
    counting
        "sliding" starts a pair at every frame, and "independent" at every `lag`-th.
    executor
        Any `concurrent.futures` executor, to work on the trajectories in parallel.

    Returns
    -------
    Counts

    Examples
    --------
    >>> tw.count_transitions([0, 0, 1, 1, 1]).matrix.toarray().tolist() == [[1, 1], [0, 2]]
    True
    """
    micro = as_microstates(data)
    frames = lag_in_frames(lag, micro.data.dt, micro.data.unit)
    return Counts(
        count_matrix(micro, frames, counting, executor), micro.labels, frames * micro.data.dt, micro.data.unit
    )


@single_threaded
def count_matrix(micro: Microstates, lag: int, counting: str, executor: Executor | None = None) -> Sparse:
    step = max(lag, 1) if checks.choice(counting, "counting", COUNTINGS) == "independent" else 1
    longest = int(micro.data.lengths.max())
    if lag >= longest:
        raise InputError(
            f"The lag of {counted(lag, 'frame')} is too long: the longest of the {len(micro.data):,} trajectories has "
            f"{counted(longest, 'frame')}. Choose a shorter lag."
        )
    if jobs := micro.share_jobs(portable=executor is not None):
        work = partial(_count_shares, lag, step, micro.chunk_frames())
        total = sum(each(work, jobs, micro.data.lengths.tolist(), "Counting", executor))
        return sparse.csr_array(np.where(total < _SMALLEST_FUZZY_COUNT, 0, total))

    return crisp_counts(micro, lag, step, executor)


def crisp_counts(micro: Microstates, lag: int, step: int = 1, executor: Executor | None = None) -> Sparse:
    """With each frame in one microstate, even where they overlap."""
    n = len(micro.labels)
    # With an executor, each batch ends with a trajectory, so that the work is spread by file.
    size = _CHUNK if executor is None else min(_CHUNK, int(micro.data.lengths.max()) - lag)
    batches = [
        (micro.codes[starts[0] : stops[-1] + lag], starts - starts[0], stops - starts[0])
        for starts, stops in micro.data.sampling.batches(lag, step, size)
    ]
    sizes = [len(codes) for codes, _, _ in batches]
    return reduce(operator.add, each(partial(_count_batch, lag, step, n), batches, sizes, "Counting", executor))


def counts_in(micro: Microstates, starts: Ints, stops: Ints, lag: int, step: int) -> Sparse:
    """Of the pairs that start in these ranges of all frames."""
    n = len(micro.labels)
    if micro.width is None:
        return _count_batch(lag, step, n, (micro.codes, starts, stops), lambda _: None)
    spans = ((start, stop + lag) for start, stop in zip(starts.tolist(), stops.tolist(), strict=True))
    found = (_count_shares(lag, step, micro.chunk_frames(), (micro.shares, span), lambda _: None) for span in spans)
    return sparse.csr_array(sum(found))


def _count_batch(lag: int, step: int, n: int, batch: tuple[Ints, Ints, Ints], advance: Callable[[int], Any]) -> Sparse:
    from . import count_kernels

    advance(len(batch[0]))
    counts = sparse.csr_array(count_kernels.count(*batch, lag, step, n), shape=(n, n))
    return counts.T.tocsr()


@single_threaded
def _count_shares(lag: int, step: int, size: int, job: ShareJob, advance: Callable[[int], Any]) -> Any:
    shares, span = job
    total: Any = 0
    for before, after in _pairs(shares, Sampling(np.array(span)), lag, step, size):
        total = total + before @ after.T
        advance(before.shape[1] * step)
    return total


def _pairs(
    shares: Callable[[int, int], Floats], sampling: Sampling, lag: int, step: int, size: int
) -> Iterator[tuple[Floats, Floats]]:
    for starts, stops in sampling.batches(lag, step, size):
        for start, stop in zip(starts.tolist(), stops.tolist(), strict=True):
            if lag < stop - start:
                both = shares(start, stop + lag)
                yield both[:, : stop - start : step], both[:, lag::step]
            else:
                yield shares(start, stop)[:, ::step], shares(start + lag, stop + lag)[:, ::step]


def fuzzy_pairs(partition: Microstates, lag: int) -> Iterator[tuple[Floats, Floats]]:
    """In chunks, the memberships of the first and the second frame of each pair."""
    return _pairs(partition.shares, partition.data.sampling, lag, 1, partition.chunk_frames())


def connected_rows(counts: Sparse, min_counts: float) -> Ints:
    """The states to keep: those with `min_counts` transitions both in and out, then the best connected set."""
    rows = np.arange(counts.shape[0])
    if min_counts > 0:
        moves = off_diagonal(counts)
        rows = rows[np.minimum(row_sums(moves), row_sums(moves.T)) >= min_counts]
        counts = submatrix(counts, rows)
    n_sets, sets = connected_components(counts, connection="strong") if len(rows) else (0, rows)
    if n_sets == len(rows):
        advice = "Lower min_counts" if min_counts > 0 else "Try a shorter lag, fewer states or more data"
        raise ConnectivityError(f"No two states are connected in both directions, so there is no model. {advice}.")
    if n_sets == 1:
        return rows
    origins = sets[entry_rows(counts)]
    held = np.bincount(origins, counts.data * (origins == sets[counts.indices]), n_sets)
    held[np.bincount(sets) == 1] = -1  # one state alone has no kinetics
    return rows[sets == sets[held[sets].argmax()]]
