"""Several files of features or labels as one data set."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from hashlib import sha256
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from .._base.labels import listing
from .._base.types import Array, Floats, Ints
from .._base.units import seconds
from ..errors import InputError
from ..io.formats.content import Content
from ..io.joining import Chain, Stretch, joined
from ..io.time_steps import Clock, TimeStep, chosen_time, common_step
from .trajectories import Trajectories


def _matched_features(contents: list[Content], titles: list[str]) -> list[Array]:
    """Named features are matched by name."""
    first = contents[0]
    features: list[Array] = []
    for content, title in zip(contents, titles, strict=True):
        kinds = [(each.features is None, each.states is None) for each in (first, content)]
        if kinds[0] != kinds[1]:
            raise InputError(
                f"{titles[0]} and {title} don't both hold features, or both state labels. Read them apart."
            )
        if first.names and content.names and content.names != first.names:
            if sorted(content.names) != sorted(first.names):
                raise InputError(
                    f"{titles[0]} has the columns {listing(first.names)}, and {title} has {listing(content.names)}. "
                    "Choose those that they share with columns=."
                )
            features += [run[:, [content.names.index(name) for name in first.names]] for run in content.features or ()]
        else:
            features += content.features or []
    return features


def _look(run: Array, periods: Floats, rows: Ints) -> Floats:
    """Angles go on a circle, so that passing their seam is no jump."""
    values, radii = run[rows].astype(float), np.where(periods > 0, periods, 1) / (2 * np.pi)
    across = np.where(periods > 0, radii * np.cos(values / radii), values)
    return np.hstack([across, (radii * np.sin(values / radii))[:, periods > 0]])


def _look_at_labels(run: Array, rows: Ints) -> Floats:
    """Points that are all about as far from one another, for different labels."""
    return np.array([np.frombuffer(sha256(str(label).encode()).digest(), np.uint8) for label in run[rows]], dtype=float)


def _chains(
    data: Trajectories, contents: list[Content], scales: list[float], origins: Sequence[Path | str], groups: Any
) -> tuple[list[Chain], list[str]]:
    """Only a file of one run continues another."""
    counts = [len(content.features or content.states or ()) for content in contents]
    stretches: list[Stretch] = []
    features, states = data.features, data.states or []
    for content, count, scale, origin in zip(contents, counts, scales, origins, strict=True):
        path = origin if isinstance(origin, Path) and count == 1 else None
        clock = content.clock and Clock(content.clock.times * scale, content.clock.rounding * scale)
        for run in range(len(stretches), len(stretches) + count):
            look = None
            if clock:
                look = (
                    partial(_look, features[run], data.periods) if features else partial(_look_at_labels, states[run])
                )
            stretches.append(Stretch(getattr(origin, "name", str(origin)), path, int(data.lengths[run]), clock, look))
    if groups is None:
        return joined(stretches, None)
    sizes: list[int] = []
    for start, stop in pairwise(np.cumsum([0, *groups]).tolist()):
        if stop - start > 1 and max(counts[start:stop]) > 1:
            several = origins[start + int(np.argmax(counts[start:stop]))]
            raise InputError(f"{several} holds several runs, so it can't be a part of one. List it on its own.")
        sizes += [stop - start] if stop - start > 1 else [1] * counts[start]
    return joined(stretches, sizes)


def from_contents(
    contents: list[Content],
    origins: Sequence[Path | str],
    dt: float | None,
    unit: str | None,
    period: Any,
    groups: list[int] | None,
) -> Trajectories:
    """`groups` has the number of files in each run. Without it, files that continue one another are found."""
    first, titles = contents[0], [getattr(origin, "name", str(origin)) for origin in origins]
    own = seconds(first.unit or "")
    scales = [(seconds(content.unit or "") or own) / own if own else 1.0 for content in contents]
    steps = [
        content.step and TimeStep(content.step.value * scale, content.step.slack * scale)
        for content, scale in zip(contents, scales, strict=True)
    ]
    step = common_step(steps, titles) if dt is None else None
    features = _matched_features(contents, titles) or None
    states = [run for content in contents for run in content.states or ()] or None
    period = (first.periods if period is None else period) if features else None
    described = {"names": first.names, "period": period, **chosen_time(step, first.unit, dt, unit)}
    data = Trajectories(features, states, **described)

    notices = [notice for content in contents for notice in (*content.warnings, *content.notices)]
    if step is not None and (untimed := [title for title, own in zip(titles, steps, strict=True) if own is None]):
        notices.append(f"There is no time step in {listing(untimed, 3)}, so that of the other files was taken.")
    chains, found = _chains(data, contents, scales, origins, groups) if len(contents) > 1 else ([], [])
    if 0 < len(chains) < len(data):
        features, states = (
            runs and [np.concatenate([runs[at][rows] for at, rows in chain]) for chain in chains]
            for runs in (data.features, data.states)
        )
        data = Trajectories(features, states, **described)
    notices = [each for each in dict.fromkeys(notices + found) if not (unit and "what unit its time" in each)]
    data.biases = tuple(dict.fromkeys(name for content in contents for name in content.biases))
    return data.with_notices(notices)
