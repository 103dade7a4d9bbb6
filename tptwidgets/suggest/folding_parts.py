"""The helices, hairpins and other contacts of a chain's most ordered state, and how far each is formed in a frame."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from .._base.types import Array, Floats, Ints
from .survey import Survey

#: Mean contacts, from 0 to 1: of a pair that belongs to the fold, and of residues 3 and 4 apart in a helix.
_NATIVE, _HELICAL = 0.55, (0.83, 0.72)
_FEWEST_PAIRS, _MOST_PARTS = 5, 12


@dataclass(frozen=True, eq=False)
class FoldingPart:
    name: str
    #: Its residues, in words.
    span: str
    #: Whether it is a helix or a hairpin.
    local: bool
    #: For each frame of the survey: 0 as in the frames that have least of it, and 1 as in the fold.
    progress: Floats


def _progress(contacts: Array, ordered: Ints) -> Floats | None:
    """None if it hardly changes."""
    formed = contacts.mean(axis=1)
    low, high = float(np.quantile(formed, 0.01)), float(formed[ordered].mean())
    return (formed - low) / (high - low) if low < 0.6 * high else None


def _helices(survey: Survey, means: Floats) -> list[Ints]:
    """The rows of each one's pairs."""
    first, second = survey.pairs.T
    turns = np.zeros((2, len(survey.sites) + 1), bool)
    for row, (apart, least) in enumerate(zip((3, 4), _HELICAL, strict=True)):
        turns[row, first[(second - first == apart) & (means > least)]] = True
    edges = np.flatnonzero(np.diff(np.concatenate([[False], turns.all(axis=0)]))).reshape(-1, 2)
    return [
        np.flatnonzero((first >= start) & (second < stop + 4) & (second - first <= 4))
        for start, stop in edges.tolist()
        if stop - start >= 2
    ]


def folding_parts(survey: Survey) -> tuple[list[FoldingPart], Floats | None]:
    """Those that come and go, in the order of the chain; and the progress of the whole fold, if that does too."""
    sites, pairs, ordered = survey.sites, survey.pairs, survey.ordered
    means, (first, second) = survey.contacts[ordered].mean(axis=0), pairs.T
    one_chain = sites.chains[first] == sites.chains[second]
    helices = _helices(survey, means * one_chain) if (np.diff(sites.residues) == 1).mean() > 0.5 else []
    native = (means > _NATIVE) & ((second - first > 3) | ~one_chain)
    for rows in helices:
        native[rows] = False
    rows = np.flatnonzero(native)
    groups = connected_components(np.abs(pairs[rows, None] - pairs[rows]).max(axis=2) <= 1)[1] if len(rows) else rows
    patches = [own for group in np.unique(groups) if len(own := rows[groups == group]) >= _FEWEST_PAIRS]

    def span(positions: Ints) -> str:
        low, high = (survey.composition.number(int(sites.residues[at])) for at in (positions.min(), positions.max()))
        return f"{low}–{high}" if low != high else str(low)

    found = []
    for own in (*helices, *patches):
        if (progress := _progress(survey.contacts[:, own], ordered)) is None:
            continue
        i, j = pairs[own].T
        turns_back = (
            one_chain[own].all() and (j - i).min() <= 6 and np.ptp(j - i) >= 4 and np.ptp(i + j) < np.ptp(j - i)
        )
        kind = "helix" if any(own is each for each in helices) else "hairpin" if turns_back else ""
        where = span(pairs[own]) if kind else f"{span(i)} on {span(j)}"
        found.append((len(own), int(i.min()), FoldingPart(kind or where, where, bool(kind), progress)))
    largest = sorted(found, key=lambda each: (not each[2].local, -each[0]))[:_MOST_PARTS]
    parts = [part for *_, part in sorted(largest, key=lambda each: each[1])]
    totals, seen = Counter(part.name for part in parts), Counter[str]()
    for at, part in enumerate(parts):
        seen[part.name] += 1
        if totals[part.name] > 1:
            parts[at] = replace(part, name=f"{part.name} {seen[part.name]}")
    whole = np.concatenate([rows, *helices]).astype(int)
    is_a_fold = len(whole) >= 0.8 * len(sites)
    return parts, _progress(survey.contacts[:, whole], ordered) if is_a_fold else None
