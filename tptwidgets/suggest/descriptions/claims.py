"""The test that every name must pass. A name is a claim about frames, and is tried on them."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np

from ..._base.types import Array, Floats, Ints
from .describer import MAX_DESCRIPTION_LENGTH
from .sampling import GroupedFrames

#: A claim is true of a group if it holds in this share of its sampled frames, plus this many standard errors.
_MOST = 0.55
_STANDARD_ERRORS = 2


def least_share(n_frames: Ints | int) -> Floats:
    """Of so many sampled frames, for a claim to be true of most of all the frames."""
    return _MOST + _STANDARD_ERRORS * 0.5 / np.sqrt(np.maximum(n_frames, 1))


def telling(
    grouped: GroupedFrames, group: int, claims: Mapping[str, Array], named_otherwise: Collection[int] = ()
) -> dict[str, bool]:
    """The names that the group may have, each with whether it is true of no other group. A claim is a mask of frames.

    A name must be true of most of the group's frames, and false of at least half of the other groups. If it is true of
    several, only the largest may have it. Those that are `named_otherwise` don't compete for it.
    """
    names = [name for name in claims if len(name) <= MAX_DESCRIPTION_LENGTH]
    if not names:
        return {}
    shares = grouped.means(np.column_stack([claims[name] for name in names]).astype(np.float32))
    is_other = ((np.arange(grouped.n_groups) != group) & (grouped.counts > 0))[:, None]
    rivals = is_other & (shares >= 0.5)
    competing = rivals.copy()
    competing[list(named_otherwise)] = False
    may_have = (
        (shares[group] >= least_share(grouped.counts[group]))
        & ((is_other & ~rivals).sum(axis=0) >= np.maximum(competing.sum(axis=0), 1))
        & ~competing[grouped.counts >= grouped.counts[group]].any(axis=0)
    )
    return {name: not rivals[:, at].any() for at, name in enumerate(names) if may_have[at]}


def unique_first(names: Mapping[str, bool]) -> list[str]:
    return sorted(names, key=lambda name: not names[name])
