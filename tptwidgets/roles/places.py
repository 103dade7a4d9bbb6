"""The places where a molecule rests on the solute, and the evidence for each.

A *pose* is a mean pattern of contacts. A *place* is a few poses that touch mostly the same residues. A *stay* is the
time that one copy spends in a place without leaving.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.types import Array, Floats, Ints
from ..molecules.symmetry import in_any_chain
from .tracking import Patterns, Track

# Two patterns are alike by Tanimoto's measure: 1 if they are the same, and about 0.5 for a shift of 0.5 nm.
#: Patterns this alike are in one pose.
_SAME_POSE = 0.75
#: Poses this alike are in one place, and places this alike in another chain are equivalent.
_SAME_PLACE = 0.5
#: A stay starts when a copy is this like a pose of the place, and stops when it is less like than the second.
_ENTERS, _LEAVES = 0.7, 0.35
#: A stay of fewer steps than this is only a touch, unless the copy is this like a pose.
_MIN_STEPS_OF_STAY = 3
_SNUG = 0.9
#: A place is a site if stays in it last this many steps on average. Passing by takes one to three.
MIN_RESIDENCE = 6
_MAX_PATTERNS = 1500
_MAX_POSES = 40
#: A pose has at least this many of the patterns, and this share of them.
_MIN_PATTERNS = 3
_MIN_SHARE = 0.004
#: Stays in one run may be a single event, so no more than this many count as independent.
_MAX_FINDS_PER_RUN = 3


def likeness(first: Array, second: Array) -> Array:
    """Between each row of the first and each row of the second."""
    products = first @ second.T
    return products / (np.square(first).sum(axis=1)[:, None] + np.square(second).sum(axis=1) - products + 1e-12)


@dataclass(frozen=True, eq=False)
class Stays:
    """An entry for each. It lasts from its first frame to before its `stop`."""

    starts: Ints
    stops: Ints
    runs: Ints
    #: Whether its start, and its end, was seen.
    was_entered: Array
    was_left: Array

    @classmethod
    def of(cls, match: Array, copies: Ints, is_first: Array, runs: Ints, step: int = 1) -> Stays:
        """From how like the place the best of the `copies` is in each frame. A `step` is so many frames."""
        is_near = match >= _LEAVES
        is_break = is_first | (np.diff(copies, prepend=-1) != 0) | (is_near != np.roll(is_near, 1))
        firsts = np.flatnonzero(is_break)
        stops = np.append(firsts[1:], len(match))
        starts = np.minimum.reduceat(np.where(match >= _ENTERS, np.arange(len(match)), len(match)), firsts)
        is_snug = np.maximum.reduceat(match, firsts) >= _SNUG
        counts = (stops - starts >= _MIN_STEPS_OF_STAY * step) | (is_snug & (stops - starts >= step))
        starts, stops, firsts = starts[counts], stops[counts], firsts[counts]
        return cls(starts, stops, runs[starts], ~is_first[firsts], ~np.append(is_first, True)[stops])

    @classmethod
    def together(cls, parts: list[Stays]) -> Stays:
        return cls(*(np.concatenate(field) for field in zip(*(vars(part).values() for part in parts), strict=True)))

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def lengths(self) -> Ints:
        return self.stops - self.starts

    def holds(self, n_frames: int) -> Array:
        """A mask of the frames that are in any."""
        changes = np.bincount(self.starts, minlength=n_frames + 1) - np.bincount(self.stops, minlength=n_frames + 1)
        return np.cumsum(changes)[:-1] > 0

    @property
    def evidence(self) -> float:
        """How often the place was found, times how long it holds, with unfinished stays counted.

        The longest stay counts as the second longest, since one run that stuck is one observation.
        """
        if not len(self):
            return 0
        lengths = np.sort(self.lengths)
        lengths[-1] = lengths[-2] if len(self) > 1 else np.log(1 + lengths[0])
        finds = np.minimum(np.bincount(self.runs), _MAX_FINDS_PER_RUN).sum()
        return float(finds * lengths.sum() / (self.was_left.sum() + 1))


def matches(patterns: Patterns, places: list[Floats], n_frames: int) -> tuple[Array, Ints]:
    """For each frame and place: how like it the best copy is, and which that is. A copy is in its best place only."""
    match, copies = np.zeros((n_frames, len(places)), np.float32), np.zeros((n_frames, len(places)), int)
    if places and len(patterns.frames):
        by_place = np.column_stack([likeness(patterns.values, poses).max(axis=1) for poses in places])
        best, values = by_place.argmax(axis=1), by_place.max(axis=1)
        rising = np.argsort(values, kind="stable")
        match[patterns.frames[rising], best[rising]] = values[rising]
        copies[patterns.frames[rising], best[rising]] = patterns.copies[rising]
    return match, copies


def stays_in(places: list[Floats], track: Track) -> list[Stays]:
    match, copies = matches(track.patterns, places, len(track.sample.runs))
    return [
        Stays.of(match[:, at], copies[:, at], track.sample.is_first, track.sample.runs) for at in range(len(places))
    ]


def find_places(track: Track) -> list[Floats]:
    """The poses of each place that is a site, the one with most evidence first."""
    poses = _poses(_resting(track))
    alone = [stays_in([pose[None]], track)[0] for pose in poses]
    places: list[Floats] = []
    for at in np.argsort([-stays.evidence for stays in alone], kind="stable").tolist():
        if not _is_site(alone[at]):
            continue
        links = [likeness(poses[[at]], place).max() for place in places]
        if max(links, default=0) >= _SAME_PLACE:
            nearest = int(np.argmax(links))
            places[nearest] = np.vstack([places[nearest], poses[at]])
        else:
            places.append(poses[[at]])
    places = _joined_by_exchange(places, track)
    found = [
        (stays.evidence, place) for place, stays in zip(places, stays_in(places, track), strict=True) if _is_site(stays)
    ]
    return [place for _, place in sorted(found, key=lambda each: -each[0])]


def _is_site(stays: Stays) -> bool:
    return len(stays) > 0 and stays.lengths.mean() >= MIN_RESIDENCE


def _resting(track: Track) -> Array:
    """The patterns that are still there a few steps later."""
    patterns, lag = track.patterns, _MIN_STEPS_OF_STAY
    stretch = np.cumsum(track.sample.is_first)[patterns.frames]
    goes_on = (patterns.frames[lag:] == patterns.frames[:-lag] + lag) & (stretch[lag:] == stretch[:-lag])
    rows = np.flatnonzero(goes_on & (patterns.copies[lag:] == patterns.copies[:-lag]))
    now, later = patterns.values[rows], patterns.values[rows + lag]
    products = (now * later).sum(axis=1)
    resting = now[products >= _ENTERS * ((now**2 + later**2).sum(axis=1) - products)]
    return resting[:: -(-len(resting) // _MAX_PATTERNS) or 1]


def _poses(patterns: Array) -> Floats:
    """The densest cluster, then the densest of the rest, and so on (Daura et al., Angew. Chem. 1999)."""
    are_alike, is_left = likeness(patterns, patterns) >= _SAME_POSE, np.ones(len(patterns), bool)
    poses: list[Floats] = []
    while is_left.any() and len(poses) < _MAX_POSES:
        members = are_alike[(are_alike[:, is_left].sum(axis=1) * is_left).argmax()] & is_left
        if members.sum() < max(_MIN_PATTERNS, _MIN_SHARE * len(patterns)):
            break
        poses.append(patterns[members].mean(axis=0))
        is_left &= ~members & (likeness(patterns, poses[-1][None])[:, 0] < _SAME_POSE)
    return np.reshape(poses, (len(poses), patterns.shape[1]))


def _joined_by_exchange(places: list[Floats], track: Track) -> list[Floats]:
    """Two places are one if most stays in each end by going straight to the other."""
    while len(places) > 1:
        stays = stays_in(places, track)
        hops = np.array([[np.isin(one.stops[one.was_left], other.starts).sum() for other in stays] for one in stays])
        shares = hops * (hops >= _MIN_PATTERNS) / np.maximum([[one.was_left.sum()] for one in stays], 1)
        both_ways = np.triu(np.minimum(shares, shares.T), 1)
        if both_ways.max() <= 0.5:
            break
        first, second = np.unravel_index(both_ways.argmax(), both_ways.shape)
        places[first] = np.vstack([places[first], places.pop(second)])
    return places


def equivalent_places(places: list[Floats], equivalent: Ints) -> list[list[int]]:
    """Their positions, in groups that differ only in their chains. `equivalent` has a residue for each column."""
    folded = [in_any_chain(poses, equivalent) for poses in places]
    groups: list[list[int]] = []
    for at in range(len(places)):
        twins = (
            group
            for group in groups
            if likeness(folded[at], folded[group[0]]).max()
            >= _SAME_PLACE
            > likeness(places[at], places[group[0]]).max()
        )
        if (group := next(twins, None)) is None:
            groups.append([at])
        else:
            group.append(at)
    return groups


def multiplicity(pose: Floats, equivalent: Ints) -> int:
    """How many such places the solute has: one for each like chain, unless they lie on its axis and coincide."""
    closest = int(pose.argmax())
    of_chains = pose[equivalent == equivalent[closest]]
    return max(len(of_chains) // int((of_chains >= _SAME_POSE * pose[closest]).sum()), 1)
