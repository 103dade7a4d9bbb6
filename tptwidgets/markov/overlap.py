"""What the overlap of a fuzzy partition fakes: mixing, and connections."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from .._base.labels import listing
from .._base.results import percent
from .._base.threads import single_threaded
from .._base.types import Array, Floats, Ints
from ..states.microstates import Microstates
from .counts import fuzzy_pairs

#: Components that frames only enter or only leave stay in the model, with a notice, up to this share of the frames.
_TOLERATED = 0.05
#: Parts with no more than this many moves between any two of their components may be joined by noise alone. A visit
#: of up to this many frames may be noise.
_FEW_MOVES, _STRAY_FRAMES = 30, 2
#: The runs have drifted if they did so by this many standard errors.
_DRIFT, _MOST_RUNS = 2.5, 3000


def _pencil(partition: Microstates, lag: int, symmetrized: bool) -> tuple[Floats, Floats]:
    """A basis in which C(0) is the identity, and C(τ) in it."""
    lagged, instant = np.zeros((2, len(partition.labels), len(partition.labels)))
    for before, after in fuzzy_pairs(partition, lag):
        lagged += before @ after.T
        instant += before @ before.T + (after @ after.T if symmetrized else 0)
    scale = 1 / np.sqrt(np.maximum(instant.diagonal(), 1e-200))
    weights, axes = np.linalg.eigh(instant * scale * scale[:, None])
    # Components that coincide at a large width add no direction.
    keep = weights > 1e-9 * weights[-1]
    basis = scale[:, None] * axes[:, keep] / np.sqrt(weights[keep])
    return basis, basis.T @ (lagged + lagged.T if symmetrized else lagged) @ basis


@single_threaded
def corrected_timescales(partition: Microstates, lag: int, k: int, symmetrized: bool) -> Floats:
    """From C(τ)v = λC(0)v. Both matrices are symmetrized over the same pairs of frames, or else neither."""
    reduced = _pencil(partition, lag, symmetrized)[1]
    values = np.sort(np.abs(np.linalg.eigvalsh(reduced) if symmetrized else np.linalg.eigvals(reduced)))[-2::-1][:k]
    with np.errstate(divide="ignore"):
        return lag * partition.data.dt / np.abs(np.log(np.minimum(values, 1)))


@single_threaded
def has_drifted(partition: Microstates) -> bool:
    """Whether the runs end elsewhere than they start, along any of the slowest processes, by more than chance."""
    bounds = partition.data.bounds
    starts, stops = bounds[:-1][long := np.diff(bounds) > 1], bounds[1:][long] - 1
    if len(starts) <= _DRIFT**2:
        return False
    basis, reduced = _pencil(partition, 1, True)
    slow = basis @ np.linalg.eigh(reduced)[1][:, -2:-6:-1]
    ends = list(zip(starts.tolist(), stops.tolist(), strict=True))[:: -(-len(starts) // _MOST_RUNS)]
    moves = np.hstack([partition.shares(last, last + 1) - partition.shares(at, at + 1) for at, last in ends]).T @ slow
    return bool((np.abs(moves.sum(axis=0)) > _DRIFT * np.linalg.norm(moves, axis=0)).any())


def _moves(partition: Microstates, lag: int) -> Ints:
    """Between components, with each frame counting for its own alone."""
    n = len(partition.labels)
    starts_pair = partition.data.sampling.starts_pair(lag)
    moves = np.zeros(n * n, np.int64)
    for start, stop in partition.stretches():
        codes = partition.codes[start : stop + lag]
        pairs = codes[:-lag] * np.int64(n) + codes[lag:]
        pairs[~starts_pair[start : start + len(pairs)]] = n * n
        moves += np.bincount(pairs, minlength=n * n + 1)[:-1]
    return moves.reshape(n, n)


def _only_strayed_into(partition: Microstates, moves: Ints, frames: Floats) -> Array:
    """A mask of the components of large parts that the largest reaches only by stray frames, and by no stay."""
    n_parts, parts = connected_components(moves + moves.T > _FEW_MOVES, directed=False)
    held, bounds = np.bincount(parts, frames), partition.data.bounds
    if (held > _TOLERATED).sum() < 2:
        return np.zeros(len(frames), bool)
    visited = parts.astype(np.int16)[partition.codes]
    starts = np.union1d(np.flatnonzero(visited[1:] != visited[:-1]) + 1, bounds[:-1][np.diff(bounds) > 0])
    stays, part, run = np.diff(starts, append=bounds[-1]), visited[starts], partition.data.locate(starts)[0]
    # Where stays are brief anyway, as in very short runs, a brief one is no stray.
    typical = np.bincount(part, stays**2.0, n_parts) / np.maximum(np.bincount(part, stays, n_parts), 1)
    firm = stays > np.minimum(typical[part] // 20, _STRAY_FRAMES)
    links, within = np.zeros((n_parts, n_parts), bool), np.diff(run[firm]) == 0
    links[part[firm][:-1][within], part[firm][1:][within]] = True
    joined = connected_components(links, directed=False)[1]
    together = np.bincount(joined, held)
    return np.asarray(((joined != together.argmax()) & (together[joined] > _TOLERATED))[parts])


@dataclass(frozen=True)
class Connection:
    rows: Ints
    notices: tuple[str, ...] = ()
    #: Whether a well was left out because only stray frames join it to the rest.
    lacks_touched_well: bool = False


def really_connected(partition: Microstates, lag: int) -> Connection:
    """The components that frames went to and from, each frame counting for its own component alone."""
    if partition.width is None:
        return Connection(np.arange(len(partition.labels)))
    n, codes, moves = len(partition.labels), partition.codes, _moves(partition, lag)
    frames = np.sum([np.bincount(codes[slice(*own)], minlength=n) for own in partition.stretches()], 0) / len(codes)
    remote = _only_strayed_into(partition, moves, frames)
    strays = moves[remote != remote[:, None]].any()
    moves[remote != remote[:, None]] = 0
    sets = connected_components(moves, connection="strong")[1]
    held = np.bincount(sets, frames) * (np.bincount(sets) > 1)
    main = sets == held.argmax()
    # One that is no frame's own is only a blend of its neighbours.
    apart = ~main & (frames > 0)
    if not apart.any() or not held.any():
        return Connection(np.arange(n))
    entered, left = moves[main][:, apart].any(), moves[apart][:, main].any()
    how = {
        (True, False): "Frames enter them but never leave",
        (False, True): "Frames leave them but never enter",
        (False, False): f"{'Only stray frames go' if strays else 'No frame goes'} between them and the rest",
    }.get((bool(entered), bool(left)), "Frames enter or leave each of them, but never do both")
    share, several = percent(float(frames[apart].sum())), apart.sum() > 1
    which = listing(partition.labels[apart])
    these = (f"Components {which} hold" if several else f"Component {which} holds") + f" {share} of the frames."
    how = how if several else how.replace("them", "it")
    if frames[apart].sum() <= _TOLERATED and (entered or left):
        notice = f"{these} {how}, so any rate the other way is only the Gaussians' overlap."
        return Connection(np.arange(n), (notice,))
    notice = f"{these} {how}, so {'they were' if several else 'it was'} left out of the model."
    return Connection(np.flatnonzero(~apart), (notice,), lacks_touched_well=bool(strays and not entered and not left))
