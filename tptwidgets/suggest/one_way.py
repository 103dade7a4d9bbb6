"""Whether runs are best taken as going one way, and which ends they then have."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from .._base.matrices import off_diagonal, row_sums, submatrix, sum_blocks
from ..diagnostics.thresholds import MIN_COVERAGE
from ..features.binding_sites import Site
from ..lumping.macrostates import Macrostates
from ..markov.arrivals import OneWayStates, going_one_way
from ..markov.counts import crisp_counts
from ..states.microstates import Microstates

#: With fewer arrivals, the final state may be a trap that a few runs fell into; unless half of all runs did.
_ENOUGH_ARRIVALS = 5
_MIN_ARRIVALS = 3
#: Two macrostates are the subject of the runs, and the final state only ends their observation, if each has this share
#: of the frames before it, they exchange this many times for each arrival, and neither is lost this much faster.
_MIN_LIVE_SHARE = 0.1
_MIN_EXCHANGES_PER_ARRIVAL = 2
_MAX_LOSS_FACTOR = 3
#: Parts of one well are left sooner than this.
_MIN_FRAMES_OF_STAY = 15
_MIN_LAGS_OF_STAY = 3


def runs_go_one_way(micro: Microstates) -> bool:
    """They don't if what never returns is only how they start, before something slower that goes both ways."""
    states = going_one_way(micro) if len(micro.data) >= _MIN_ARRIVALS else None
    if states is None:
        return False
    waits = states.arrivals - micro.data.bounds[:-1]
    if states.n_arrivals < min(_ENOUGH_ARRIVALS, max(np.count_nonzero(waits) / 2, _MIN_ARRIVALS)):
        return False
    lengths = micro.data.lengths
    if states.stop_on_arrival and np.median(lengths[(waits > 0) & (waits < lengths)]) == lengths.max():
        return False  # They ran their full length, so their last frames are only odd.
    if waits.sum() > (1 - MIN_COVERAGE) * micro.data.n_frames:
        return True
    return not _has_slower_process(states, waits.sum() / states.n_arrivals)


def would_trim_site(micro: Microstates, site: Site) -> bool:
    """Whether much of it is never left, or never entered, so that only a model of one-way runs keeps it."""
    counts = crisp_counts(micro, 1)
    parts = csgraph.connected_components(counts, connection="strong")[1]
    is_kept = parts == np.bincount(parts, row_sums(counts)).argmax()
    frames = micro.totals(site.occupancy, micro.labels)[0]
    is_whole = frames[is_kept].sum() >= MIN_COVERAGE * frames.sum() and min(site.entries, site.exits) > 0
    return not is_whole and going_one_way(micro) is not None


def _has_slower_process(states: OneWayStates, wait: float) -> bool:
    """Among the final states; `wait` is in frames."""
    lag = int(np.clip(wait / 3, 1, max(states.data.sampling.typical_length // 4, 1)))
    counts = submatrix(crisp_counts(states, lag), np.flatnonzero(states.is_final))
    counts = sparse.csr_array(counts + counts.T)
    parts = csgraph.connected_components(counts)[1]
    counts = submatrix(counts, np.flatnonzero(parts == np.bincount(parts, row_sums(counts)).argmax()))
    if counts.shape[0] < 2:
        return False
    scale = sparse.diags_array(row_sums(counts) ** -0.5)
    matrix = scale @ counts @ scale
    if counts.shape[0] <= 500:
        second = np.linalg.eigvalsh(matrix.toarray())[-2]
    else:
        second = linalg.eigsh(matrix, 2, which="LA", v0=np.linspace(1, 2, counts.shape[0]), tol=1e-6)[0].min()
    return bool(second > np.exp(-lag / wait))


def live_ends(macro: Macrostates) -> tuple[int, int] | None:
    """The two fullest macrostates before the final ones, if runs end from either alike, as by bleaching."""
    model = macro.model
    assert model.one_way is not None and model.raw_counts is not None
    if isinstance(model.micro, OneWayStates) and model.micro.stop_on_arrival:
        return None  # whoever stopped the runs there was after that arrival
    n = len(macro)
    counts = sum_blocks(model.raw_counts, np.where(model.one_way.is_final, n, macro.of_state), n + 1)
    frames, moves = row_sums(counts)[:n], off_diagonal(counts).toarray()
    pair = np.argsort(-frames, kind="stable")[1::-1]
    if frames[pair[0]] < _MIN_LIVE_SHARE * frames.sum():
        return None
    losses = np.append(moves[pair, n] / frames[pair], moves[:, n].sum() / frames.sum())
    exchanges = moves[pair, :n].sum(axis=1)
    are_wells = (frames[pair] * (model.lag or 1) >= _MIN_FRAMES_OF_STAY * exchanges).all() and (
        frames[pair] >= _MIN_LAGS_OF_STAY * exchanges
    ).all()
    are_sampled = 2 * exchanges.min() >= _MIN_EXCHANGES_PER_ARRIVAL * moves[:, n].sum()
    if not are_wells or not are_sampled or losses.max() > _MAX_LOSS_FACTOR * losses.min():
        return None
    return int(pair[0]), int(pair[1])
