"""Finding the microstates that runs enter and never leave."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from .._base.matrices import entry_rows, row_sums, sum_blocks
from .._base.types import Array, Ints, Sparse
from ..states.microstates import Microstates

#: Noise can fake a return. One is real if it lasts this many frames, and this share of the mean wait.
_MIN_FIRM_FRAMES = 3
_FIRM_SHARE_OF_WAIT = 0.05
#: Of the frames on either side, the most that noise and recrossings may have put there out of turn.
_MAX_STRAY_SHARE = 0.15
#: So many of the likeliest sets are followed through the runs.
_SETS_TRIED = 12
#: A set lies behind another if at least this share of the runs that reach it took a while from one to the other.
_MIN_DELAYED_SHARE = 0.25
#: Runs were stopped if this many are shorter than the longest, and nearly all of those end where few frames are.
_MIN_SHORT_RUNS = 5
_MIN_SHARE_STOPPED = 0.8
_MAX_FRAME_SHARE_OF_STOPS = 0.15
#: A microstate with this many times the usual frames for each stop only borders on where runs were stopped.
_MAX_FRAMES_PER_STOP_FACTOR = 10
#: A part of a set is not final if this many runs move on from it for good; or, of the second many, this share of them.
_MIN_MOVING_ON = 5
_FEWEST_MOVING_ON = 2
_MIN_SHARE_MOVING_ON = 0.1


@dataclass(frozen=True, eq=False)
class _Candidate:
    is_inside: Array
    arrivals: Ints
    stray_share: float


def _candidate(micro: Microstates, is_inside: Array, frames: Ints) -> _Candidate | None:
    from .arrival_kernels import find_arrivals

    bounds = micro.data.bounds
    outside = int(frames[~is_inside].sum())
    firm = max(_MIN_FIRM_FRAMES, round(_FIRM_SHARE_OF_WAIT * outside / (len(bounds) - 1)))
    arrivals = np.empty(len(bounds) - 1, np.int64)
    n_stray = find_arrivals(micro.codes, bounds, is_inside, firm, arrivals)
    stray_share = n_stray / max(min(outside, frames[is_inside].sum()), 1)
    has_arrivals = n_stray >= 0 and ((arrivals > bounds[:-1]) & (arrivals < bounds[1:])).any()
    return _Candidate(is_inside, arrivals, stray_share) if has_arrivals and stray_share <= _MAX_STRAY_SHARE else None


def _lateness(moves: Sparse) -> Array:
    """The potential that would drive the runs' net moves through resistors. It is highest where they end."""
    both = moves + moves.T
    degrees = row_sums(both)
    gains = moves.sum(axis=0) - moves.sum(axis=1)
    diagonal = degrees * (1 + 1e-9) + 1e-9
    system = sparse.diags_array(diagonal) - both
    return linalg.cg(system, gains, rtol=1e-6, maxiter=2000, M=sparse.diags_array(1 / diagonal))[0]


def _likely_sets(moves: Sparse) -> list[Array]:
    """Sets of the latest microstates that are entered far more often than left, the largest first."""
    n = moves.shape[0]
    rank = np.argsort(np.argsort(-_lateness(moves), kind="stable"))
    tails, heads = rank[entry_rows(moves)], rank[moves.indices]

    def across(inner: Ints, outer: Ints) -> Array:
        """For each size of the set, the moves that have their `inner` state in it and their `outer` one not."""
        values = moves.data * (inner < outer)
        return np.cumsum(np.bincount(inner, values, n) - np.bincount(outer, values, n))[:-1].round()

    entries, exits = across(heads, tails), across(tails, heads)
    purity = (entries - exits) ** 2 / (entries + exits + 1) * (entries > exits)
    best = np.argsort(-purity, kind="stable")[: min(_SETS_TRIED, np.count_nonzero(purity))]
    return [rank <= last for last in sorted(best.tolist(), reverse=True)]


def _frames_in_each(micro: Microstates) -> Ints:
    return np.bincount(micro.codes + 1, minlength=len(micro.labels) + 1)[1:]


def without_gaps(codes: Ints, bounds: Ints) -> Ints:
    """Unassigned frames between two assigned ones of a run stay in the earlier microstate."""
    if codes.min() >= 0:
        return codes
    known, unknown = np.flatnonzero(codes >= 0), np.flatnonzero(codes < 0)
    around, after = np.concatenate([[-1], known, [len(codes)]]), np.searchsorted(known, unknown) + 1
    runs = np.searchsorted(bounds, unknown, side="right") - 1
    is_gap = (around[after - 1] >= bounds[runs]) & (around[after] < bounds[runs + 1])
    filled = codes.copy()
    filled[unknown[is_gap]] = codes[around[after - 1][is_gap]]
    return filled


def _moves(micro: Microstates) -> Sparse:
    """From each microstate to the next, over any unassigned frames."""
    codes, n = without_gaps(micro.codes, micro.data.bounds), len(micro.labels)
    firsts = np.flatnonzero(codes[1:] != codes[:-1]) + 1
    firsts = firsts[(codes[firsts] >= 0) & (codes[firsts - 1] >= 0) & ~np.isin(firsts, micro.data.bounds)]
    return sparse.csr_array((np.ones(len(firsts)), (codes[firsts - 1], codes[firsts])), shape=(n, n))


def stopping_set(micro: Microstates) -> Array | None:
    """Where runs were stopped, if they were. It may reach back over the barrier, and so be left at times."""
    lengths = micro.data.lengths
    lasts = micro.codes[micro.data.bounds[1:][(lengths > 1) & (lengths < lengths.max())] - 1]
    if len(lasts) < _MIN_SHORT_RUNS:
        return None
    stops, frames = np.bincount(lasts + 1, minlength=len(micro.labels) + 1)[1:], _frames_in_each(micro)
    # A run's own end says nothing, since every run ends somewhere.
    is_foreseen = stops > 1
    if stops[is_foreseen].sum() < _MIN_SHARE_STOPPED * len(lasts):
        return None
    if frames[stops > 0].sum() > _MAX_FRAME_SHARE_OF_STOPS * frames.sum():
        return None
    frames_per_stop = frames[is_foreseen].sum() / stops[is_foreseen].sum()
    return is_foreseen | ((stops > 0) & (frames <= _MAX_FRAMES_PER_STOP_FACTOR * frames_per_stop))


def final_set(micro: Microstates) -> Array | None:
    """Those that no run leaves, with any others in which runs were stopped."""
    found = [is_inside for is_inside in (_never_left(micro), stopping_set(micro)) if is_inside is not None]
    return np.any(found, axis=0) if found else None


def _never_left(micro: Microstates) -> Array | None:
    if not (moves := _moves(micro)).nnz:
        return None
    frames, bounds = _frames_in_each(micro), micro.data.bounds
    best = None
    for is_inside in _likely_sets(moves):
        if (smaller := _candidate(micro, is_inside, frames)) is None:
            continue
        if best is None:
            best = smaller
            continue
        arrives = (smaller.arrivals > bounds[:-1]) & (smaller.arrivals < bounds[1:])
        lies_behind = (smaller.arrivals > best.arrivals)[arrives].mean() >= _MIN_DELAYED_SHARE
        if lies_behind or smaller.stray_share < best.stray_share:
            best = smaller
    if best is None:
        return None
    is_final = _refined(micro, best, frames).is_inside
    last_parts = _without_intermediates(moves, is_final)
    return last_parts if (last_parts != is_final).any() and _candidate(micro, last_parts, frames) else is_final


def _without_intermediates(moves: Sparse, is_inside: Array) -> Array:
    """Short runs often end in a slow intermediate. It shows by those that move on from it, and never come back."""
    tails, heads = entry_rows(moves), moves.indices
    is_within = is_inside[tails] & is_inside[heads]
    within = sparse.csr_array((moves.data[is_within], (tails[is_within], heads[is_within])), shape=moves.shape)
    n_parts, part_of = csgraph.connected_components(within, connection="strong")
    onward, all_moves = (sum_blocks(each, part_of, n_parts) for each in (within, moves))
    moving_on = row_sums(onward) - onward.diagonal()
    entering = all_moves.sum(axis=0) - all_moves.diagonal()
    enough = np.clip(_MIN_SHARE_MOVING_ON * entering, _FEWEST_MOVING_ON, _MIN_MOVING_ON)
    return is_inside & (moving_on < enough)[part_of]


def _refined(micro: Microstates, found: _Candidate, frames: Ints) -> _Candidate:
    """A microstate belongs to the final set if most of its frames come after an arrival."""
    late_codes = micro.codes[has_arrived(found.arrivals, micro.data.bounds)]
    is_late = 2 * np.bincount(late_codes + 1, minlength=len(frames) + 1)[1:] > frames
    refined = _candidate(micro, is_late, frames) if (is_late != found.is_inside).any() else None
    return refined or found


def stretches(arrivals: Ints, bounds: Ints) -> Ints:
    """The lengths before and after its arrival, of one run after another."""
    return np.column_stack([arrivals - bounds[:-1], bounds[1:] - arrivals]).ravel()


def has_arrived(arrivals: Ints, bounds: Ints) -> Array:
    return np.repeat(np.tile([False, True], len(arrivals)), stretches(arrivals, bounds))
