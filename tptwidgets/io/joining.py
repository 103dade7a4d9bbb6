"""Which files continue one another, and where they overlap."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np

from .._base.labels import listing
from .._base.results import counted
from .._base.types import Floats, Ints
from ..errors import InputError
from .formats.sniffing import natural
from .time_steps import Clock, TimeStep, same_step

_PART = re.compile(r"\.part(\d{4,})(?=\.|$)")
#: How many frames on each side of a junction show how much one frame differs from the next.
_NEAR = 40


@dataclass(eq=False)
class Stretch:
    """The frames of one file."""

    name: str
    path: Path | None
    length: int
    clock: Clock | None
    #: For some frames, a row of numbers each that changes as the system does.
    look: Callable[[Ints], Floats] | None

    @cached_property
    def step(self) -> TimeStep | None:
        with suppress(InputError):
            return self.clock.step(self.name, 0.2) if self.clock else None
        return None

    @cached_property
    def part(self) -> tuple[str, int]:
        """The name that it shares with the other parts of a GROMACS run, and its number among them."""
        name = str(self.path or id(self))
        match = _PART.search(self.path.name) if self.path else None
        return (_PART.sub("", name), int(match[1])) if match else (name, 1)


#: A run: positions among the stretches, each with the frames that it gives.
Chain = list[tuple[int, slice]]
#: Where the first of two stretches stops, and the second starts.
_Junction = tuple[int, int]


def _identical(first: Stretch, row: int, second: Stretch, other: int, timed: bool = False) -> bool:
    """Where times don't say that it is the same moment, a system that stands still proves nothing."""
    if first.look is None or second.look is None:
        return False
    here, beside = first.look(np.array([row, row - 1 if row else min(1, first.length - 1)]))
    gap, change = np.abs(second.look(np.array([other]))[0] - here).max(), np.abs(beside - here).max()
    return bool(gap < 0.05 * change or (timed and gap == 0))


def _plausible(first: Stretch, second: Stretch) -> bool:
    """Whether the system changes across the junction no more than it does from frame to frame."""
    if first.look is None or second.look is None:
        return True
    before, after = first.look(np.arange(first.length)[-_NEAR:]), second.look(np.arange(second.length)[:_NEAR])
    changes = np.linalg.norm(np.concatenate([np.diff(before, axis=0), np.diff(after, axis=0)]), axis=1)
    return len(changes) < 4 or bool(np.linalg.norm(after[0] - before[-1]) <= 1.5 * changes.max())


def _by_time(first: Stretch, second: Stretch, trusted: bool) -> _Junction | None:
    """`trusted` if the user or the files' names say that they belong together."""
    assert first.clock is not None and second.clock is not None
    step, times, start = first.step or second.step, first.clock.times, second.clock.times[0]
    if step is None or (second.step is not None and not same_step(step, second.step)):
        return None
    if start <= times[0] < times[-1]:
        redone = trusted and start == times[0] and (start > 0 or _identical(first, 0, second, 0))
        return (0, 0) if redone and _identical(first, 0, second, 0, timed=True) else None
    rounding = 1.01 * max(first.clock.rounding[-1], second.clock.rounding[0])
    allowed, gap = max(0.2 * step.value, min(rounding, 50 * step.value)), start - times[-1]
    exact = allowed < step.value
    if abs(gap) <= allowed and ((trusted and exact) or _identical(first, first.length - 1, second, 0, exact)):
        return first.length, 1
    if abs(gap - step.value) <= allowed:
        return first.length, 0
    row = int(np.abs(times - start).argmin())
    shared = first.length - row
    if gap > 0 or abs(times[row] - start) > allowed or shared > second.length:
        return None
    # A run that goes on from a checkpoint replaces what came after it. One that branches off is a run of its own.
    same = trusted or (_identical(first, row, second, 0) and _identical(first, first.length - 1, second, shared - 1))
    return (row, 0) if same else None


def _by_frames(first: Stretch, second: Stretch) -> _Junction:
    return first.length, int(_identical(first, first.length - 1, second, 0))


def _name_distance(first: Stretch, second: Stretch) -> int:
    """In how many numbers and words the paths differ."""
    words = [natural(each.path) for each in (first, second)]
    return sum(one != other for one, other in zip(*words, strict=False)) + abs(len(words[0]) - len(words[1]))


def _candidates(stretches: list[Stretch]) -> list[tuple[int, int]]:
    """The pairs whose times let the second follow the first, and neighbours where there are no times."""
    spans = np.array([each.clock.times[[0, -1]] if each.clock else [np.nan] * 2 for each in stretches])
    reach = spans[:, 1] + [2 * each.clock.usual + each.clock.rounding[-1] if each.clock else 0 for each in stretches]
    pairs = [
        (int(first), second)
        for second, (start, end) in enumerate(spans)
        for first in np.flatnonzero((spans[:, 0] < start) & (start <= reach) & (spans[:, 1] <= end))
    ]
    started = spans[:, 0]
    return pairs + [(one, other) for one, other in pairwise(range(len(spans))) if not started[one] < started[other]]


def _links(stretches: list[Stretch], notices: list[str]) -> dict[int, tuple[int, _Junction]]:
    """For each stretch that is continued: by which, and how."""
    links: dict[int, tuple[int, _Junction]] = {}
    parts = sorted(range(len(stretches)), key=lambda at: stretches[at].part)
    for one, other in pairwise(parts):
        first, second = stretches[one], stretches[other]
        if first.part[0] == second.part[0] and first.part != second.part:
            junction = _by_time(first, second, True) if first.clock and second.clock else None
            untold = not (first.clock and second.clock) or first.clock.times[0] == second.clock.times[0]
            if junction or (untold and second.part[1] == first.part[1] + 1):
                links[one] = other, junction or _by_frames(first, second)
            else:
                notices.append(f"{second.name} doesn't start where {first.name} ends, so it starts a new run.")

    continuing, doubted, offers = {other for other, _ in links.values()}, {}, []
    for one, other in _candidates(stretches):
        first, second = stretches[one], stretches[other]
        if one in links or other in continuing or first.part[0] == second.part[0]:
            continue
        if first.clock and second.clock and first.clock.times[0] < second.clock.times[0]:
            junction = _by_time(first, second, False)
        else:
            junction = (first.length, 1) if _identical(first, first.length - 1, second, 0) else None
        if junction:
            offers.append((junction == (first.length, 0), _name_distance(first, second), other, one, junction))
    # A shared frame shows what belongs together. Without one, names that differ in one place must.
    rivals = Counter((distance, end) for _, distance, other, one, _ in offers for end in (other, ~one))
    for unproven, distance, other, one, junction in sorted(
        offers, key=lambda offer: (*offer[:2], abs(offer[2] - offer[3]))
    ):
        first, second = stretches[one], stretches[other]
        if one in links or other in continuing:
            continue
        unclear = rivals[distance, other] > 1 or rivals[distance, ~one] > 1
        elsewhere = distance > 1 and first.path and second.path and first.path.parent != second.path.parent
        if unproven and (unclear or elsewhere or not _plausible(first, second)):
            doubted[other] = f"{first.name} and {second.name}"
            continue
        if one not in _following(links, other):
            links[one] = other, junction
            continuing.add(other)
    if apart := [names for other, names in doubted.items() if other not in continuing]:
        notices.append(
            f"The times go on from one file to the next, but the system jumps or the names leave it open, "
            f"between {listing(apart, 3)}. "
            "They stay separate runs. To join files, put them in a list within the list."
        )
    return links


def _following(links: dict[int, tuple[int, _Junction]], at: int) -> list[int]:
    order = [at]
    while order[-1] in links:
        order.append(links[order[-1]][0])
    return order


def _chain(order: list[int], junctions: list[_Junction], stretches: list[Stretch]) -> Chain:
    starts = [0, *(start for _, start in junctions)]
    stops = [*(stop for stop, _ in junctions), stretches[order[-1]].length]
    for at, stop in enumerate(stops[:-1]):
        if not stop:  # it was done again from its start, so the next takes its place
            starts[at + 1] = starts[at]
    return [(at, slice(start, max(start, stop))) for at, start, stop in zip(order, starts, stops, strict=True)]


def joined(stretches: list[Stretch], groups: list[int] | None) -> tuple[list[Chain], list[str]]:
    """The runs, and notices. `groups` has the number of files in each run, if the user has said."""
    notices: list[str] = []
    chains = []
    if groups is None:
        links = _links(stretches, notices)
        continuing = {other for other, _ in links.values()}
        for order in (_following(links, at) for at in range(len(stretches)) if at not in continuing):
            chains.append(_chain(order, [links[at][1] for at in order[:-1]], stretches))
        chains.sort(key=lambda chain: min(at for at, _ in chain))
        if several := [chain for chain in chains if len(chain) > 1]:
            example = " + ".join(stretches[at].name for at, _ in several[0][:3]) + " + …" * (len(several[0]) > 3)
            notices.append(
                f"{sum(map(len, several))} files continue one another, and were joined into "
                f"{counted(len(several), 'run')} ({example}). To keep them apart, pass join=False."
            )
    else:
        for start, stop in pairwise(np.cumsum([0, *groups]).tolist()):
            junctions = [_told(first, second, notices) for first, second in pairwise(stretches[start:stop])]
            chains.append(_chain(list(range(start, stop)), junctions, stretches))
    if twice := sum(stretches[at].length - (kept.stop - kept.start) for chain in chains for at, kept in chain):
        notices.append(f"Left out where files overlap: {counted(twice, 'repeated frame')}.")
    return chains, notices


def _told(first: Stretch, second: Stretch, notices: list[str]) -> _Junction:
    if first.clock and second.clock:
        if junction := _by_time(first, second, True):
            return junction
        if first.clock.usual and second.clock.times[0] > first.clock.times[0]:
            notices.append(
                f"{first.name} ends at the time {first.clock.times[-1]:g} and {second.name} starts at "
                f"{second.clock.times[0]:g}. They were joined whole, as you listed them."
            )
    return _by_frames(first, second)
