"""The helices, hairpins and other contacts of a chain's most ordered state, and how far each is formed in a frame.

A contact has a value from 0 (apart) to 1 (touching). Arrays called `pair_rows` hold positions in `Survey.pairs`.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from .._base.types import Array, Floats, Ints
from .survey import Survey

#: A pair is native if its mean contact in the fold is above this, so it is clearly more formed than not.
_NATIVE_CONTACT = 0.55
#: Sites of one chain that are at most this far apart in sequence are often close, with or without a fold.
_NEIGHBOUR_SEPARATION = 3
#: A chain has a fold if it has this many native pairs per site. A coil has far fewer.
_MIN_NATIVE_PAIRS_PER_SITE = 0.8

#: In a helix, the mean contact of residue i with i + 3 is above this, since they are only about 0.5 nm apart.
_HELIX_CONTACT_3 = 0.83
#: The same for residue i with i + 4, which are about 0.6 nm apart.
_HELIX_CONTACT_4 = 0.72
#: One turn of a helix reaches from residue i to i + 4.
_TURN_LENGTH = 4
#: A single turn is only a bend.
_MIN_HELIX_TURNS = 2
#: Helices can only be found if more than this share of the sites are followed by the very next residue.
_MIN_CONSECUTIVE_SHARE = 0.5

#: The innermost pair of a hairpin is at most this far apart in sequence. More would be a loop.
_MAX_HAIRPIN_TURN = 6
#: Its outermost pair is at least this much further apart, which is two more residues on each strand.
_MIN_HAIRPIN_GROWTH = 4
#: Paired strands are about 0.5 nm apart, so they have this many pairs with a mean contact above the second. A coil that
#: doubles back is looser.
_MIN_RUNGS = 3
_RUNG_CONTACT = 0.85

#: Fewer native pairs side by side are too small a patch to be named.
_MIN_PATCH_PAIRS = 5
#: A longer list of parts is no longer a summary.
_MAX_PARTS = 12

#: "Not formed" is this quantile over the frames. The minimum would depend on a single frame.
_UNFORMED_QUANTILE = 0.01
#: Contacts come and go only if they can fall below this share of their value in the fold.
_MAX_UNFORMED_SHARE = 0.6


@dataclass(frozen=True, eq=False)
class FoldingPart:
    """A group of native contacts that form and break together."""

    name: str
    #: Its residues, such as "5–22" or "2–6 on 30–34".
    span: str
    #: Whether it is a helix or a hairpin.
    local: bool
    #: For each frame of the survey: about 0 where the part is least formed, and about 1 where it is as in the fold.
    progress: Floats


class _Candidate(NamedTuple):
    """A part, with what is needed to rank it."""

    part: FoldingPart
    n_pairs: int
    first_site: int


def folding_parts(survey: Survey) -> tuple[list[FoldingPart], Floats | None]:
    """The parts that form and break, in the order of the chain, and the progress of the whole fold in each frame.

    The progress is None if the chain has no fold, or never loses it.
    """
    fold_contacts = survey.contacts[survey.ordered].mean(axis=0)
    first, second = survey.pairs.T
    same_chain = _in_same_chain(survey, survey.pairs)
    helices = _helices(survey, np.where(same_chain, fold_contacts, 0))

    are_neighbours = same_chain & (second - first <= _NEIGHBOUR_SEPARATION)
    is_native = (fold_contacts > _NATIVE_CONTACT) & ~are_neighbours
    for pair_rows in helices:
        is_native[pair_rows] = False
    outside_helices = np.flatnonzero(is_native)

    candidates = [_candidate(survey, pair_rows, is_helix=True) for pair_rows in helices]
    candidates += [_candidate(survey, pair_rows, is_helix=False) for pair_rows in _patches(survey, outside_helices)]
    parts = _main_parts([candidate for candidate in candidates if candidate is not None])

    whole_fold = np.concatenate([outside_helices, *helices])
    has_fold = len(whole_fold) >= _MIN_NATIVE_PAIRS_PER_SITE * len(survey.sites)
    fold_progress = _progress(survey, whole_fold) if has_fold else None
    return _with_unique_names(parts), fold_progress


def _in_same_chain(survey: Survey, pairs: Ints) -> Array:
    chains = survey.sites.chains
    return chains[pairs[:, 0]] == chains[pairs[:, 1]]


def _helices(survey: Survey, fold_contacts: Floats) -> list[Ints]:
    """The pair rows of each helix. `fold_contacts` is the mean contact of each pair in the fold."""
    is_consecutive = np.diff(survey.sites.residues) == 1
    if not is_consecutive.mean() > _MIN_CONSECUTIVE_SHARE:
        return []

    first, second = survey.pairs.T
    separation = second - first
    touch_third_next = first[(separation == 3) & (fold_contacts > _HELIX_CONTACT_3)]
    touch_fourth_next = first[(separation == 4) & (fold_contacts > _HELIX_CONTACT_4)]
    turn_starts = np.intersect1d(touch_third_next, touch_fourth_next)

    helices: list[Ints] = []
    gaps = np.flatnonzero(np.diff(turn_starts) > 1)
    for stretch in np.split(turn_starts, gaps + 1):
        if len(stretch) >= _MIN_HELIX_TURNS:
            inside = (first >= stretch[0]) & (second <= stretch[-1] + _TURN_LENGTH)
            helices.append(np.flatnonzero(inside & (separation <= _TURN_LENGTH)))
    return helices


def _patches(survey: Survey, pair_rows: Ints) -> list[Ints]:
    """These pair rows, split into groups that are connected on the contact map. Small groups are left out."""
    if not len(pair_rows):
        return []
    pairs = survey.pairs[pair_rows]
    are_adjacent = np.abs(pairs[:, None] - pairs).max(axis=2) <= 1
    n_patches, patch_of_pair = connected_components(are_adjacent)
    patches = [pair_rows[patch_of_pair == patch] for patch in range(n_patches)]
    return [patch for patch in patches if len(patch) >= _MIN_PATCH_PAIRS]


def _progress(survey: Survey, pair_rows: Ints) -> Floats | None:
    """How far these contacts are formed in each frame, as in `FoldingPart.progress`. None if they hardly change."""
    mean_contact = survey.contacts[:, pair_rows].mean(axis=1)
    unformed = float(np.quantile(mean_contact, _UNFORMED_QUANTILE))
    formed = float(mean_contact[survey.ordered].mean())
    if unformed < _MAX_UNFORMED_SHARE * formed:
        return (mean_contact - unformed) / (formed - unformed)
    return None


def _candidate(survey: Survey, pair_rows: Ints, is_helix: bool) -> _Candidate | None:
    """The part that these contacts make. None if they hardly change."""
    progress = _progress(survey, pair_rows)
    if progress is None:
        return None
    pairs = survey.pairs[pair_rows]
    first, second = pairs.T
    if is_helix:
        part = FoldingPart("helix", _span(survey, pairs), local=True, progress=progress)
    elif _is_hairpin(survey, pairs, survey.contacts[survey.ordered][:, pair_rows].mean(axis=0)):
        part = FoldingPart("hairpin", _span(survey, pairs), local=True, progress=progress)
    else:
        span = f"{_span(survey, first)} on {_span(survey, second)}"
        part = FoldingPart(span, span, local=False, progress=progress)
    return _Candidate(part, n_pairs=len(pairs), first_site=int(first.min()))


def _is_hairpin(survey: Survey, pairs: Ints, fold_contacts: Floats) -> bool:
    first, second = pairs.T
    separation = second - first
    has_tight_turn = separation.min() <= _MAX_HAIRPIN_TURN
    is_long_enough = np.ptp(separation) >= _MIN_HAIRPIN_GROWTH
    # Along antiparallel strands, i + j stays the same while j - i grows.
    is_antiparallel = np.ptp(first + second) < np.ptp(separation)
    is_paired = len(np.unique(first[fold_contacts > _RUNG_CONTACT])) >= _MIN_RUNGS
    is_shaped = has_tight_turn and is_long_enough and is_antiparallel
    return bool(_in_same_chain(survey, pairs).all() and is_shaped and is_paired)


def _span(survey: Survey, sites: Ints) -> str:
    """The range of these sites in the topology's residue numbers, such as "5–22"."""
    residues = survey.sites.residues
    start = survey.composition.number(int(residues[sites.min()]))
    end = survey.composition.number(int(residues[sites.max()]))
    return str(start) if start == end else f"{start}–{end}"


def _main_parts(candidates: list[_Candidate]) -> list[FoldingPart]:
    """In the order of the chain. If there are too many, helices and hairpins are preferred, and then large parts."""
    ranked = sorted(candidates, key=lambda candidate: (not candidate.part.local, -candidate.n_pairs))
    along_chain = sorted(ranked[:_MAX_PARTS], key=lambda candidate: candidate.first_site)
    return [candidate.part for candidate in along_chain]


def _with_unique_names(parts: list[FoldingPart]) -> list[FoldingPart]:
    """Parts that share a name are numbered, as in "hairpin 1" and "hairpin 2"."""
    totals = Counter(part.name for part in parts)
    seen: Counter[str] = Counter()
    renamed = []
    for part in parts:
        seen[part.name] += 1
        name = f"{part.name} {seen[part.name]}" if totals[part.name] > 1 else part.name
        renamed.append(replace(part, name=name))
    return renamed
