"""What one kind of molecule does in the runs, and whether the solute does anything itself."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.types import Ints
from ..molecules.geometry import between
from ..molecules.sites import Sites
from .frames import SystemFrames, read_at, spread_starts, typical_length
from .places import MIN_RESIDENCE, find_places, stays_in
from .tracking import Follower, track

#: A copy that is in contact in this share of the frames has never left.
_ALWAYS = 0.997
_PAIRS_OF_FRAMES = 150
_MAX_DISTANCES = 400
#: A motion of the solute changes a distance with at least this standard deviation in nm, and is slow if that keeps
#: this much of its correlation.
_MIN_AMPLITUDE = 0.05
_SLOW_CORRELATION = 0.6


@dataclass(frozen=True)
class Behaviour:
    #: Whether some copy is in contact in any frame, and whether every copy is in all frames.
    ever_touches: bool
    always_touches: bool
    #: Whether its stays anywhere on the solute are longer than passing takes.
    clings: bool
    #: The residue that it touches most in its best site, if it has one.
    site: str | None = None
    #: How often that site fills or empties.
    n_changes: int = 0
    #: The mean stay there, in steps; and the time in which the site forgets whether it was filled, in structures.
    residence: float = 0
    relaxation: float = 0
    evidence: float = 0


def behaviour_of(system: SystemFrames, host: Sites, copies: list[Ints]) -> Behaviour:
    followed = track(system, Follower(host.atoms, copies))
    frames, n = followed.patterns.frames, len(followed.sample.runs)
    n_touches = int(((np.diff(frames, prepend=-2) != 1) | followed.sample.is_first[frames]).sum())
    in_contact = len(frames) > 0, len(frames) >= _ALWAYS * n * len(copies), len(frames) > 2 * MIN_RESIDENCE * n_touches
    places = find_places(followed)
    if not places:
        return Behaviour(*in_contact)
    stays = stays_in(places, followed)[0]
    is_filled = stays.holds(n)
    n_changes = np.count_nonzero(np.diff(is_filled) & (np.diff(followed.sample.runs) == 0))
    return Behaviour(
        *in_contact,
        site=host.titles[int(places[0][0].argmax())],
        n_changes=int(n_changes),
        residence=float(stays.lengths.mean()),
        relaxation=float(2 * n * followed.sample.step * is_filled.var() / max(n_changes, 1)),
        evidence=stays.evidence * followed.sample.step,
    )


def moves_slowly(system: SystemFrames, host: Sites, frames: float) -> bool:
    """Whether some distance within the solute remembers its value over so many structures."""
    lag = int(np.clip(frames, 1, max(typical_length(system) // 3, 1)))
    starts, pairs = spread_starts(system, _PAIRS_OF_FRAMES, lag), host.pairs()
    if len(starts) < 3 or not len(pairs):
        return False
    pairs = np.random.default_rng(0).permutation(pairs)[:_MAX_DISTANCES]
    now, later = (between(read_at(system, numbers, host.atoms), pairs) for numbers in (starts, starts + lag))
    variances = np.vstack([now, later]).var(axis=0)
    covariances = variances - np.square(later - now).mean(axis=0) / 2
    return bool(((covariances > _SLOW_CORRELATION * variances) & (variances > _MIN_AMPLITUDE**2)).any())
