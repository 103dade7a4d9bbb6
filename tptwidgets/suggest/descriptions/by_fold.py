"""Names from the parts of a fold that a state has formed, such as "hairpin 1" or "unfolded"."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..._base.types import Array, Floats, Ints
from ...markov.model import Model
from ...molecules.geometry import between
from ..folding_parts import folding_parts
from ..survey import Survey
from .claims import telling
from .describer import MAX_CHANGES, Describer, Description
from .sampling import MIN_FRAMES, GroupedFrames, flag_changes

# The progress of one part, from 0 (least formed) to 1 (as in the fold).
#: A part is formed in a frame above this progress, which is clearly nearer to the fold than not.
_PART_FORMED = 0.6
#: A part has begun to form from this mean progress, which is half the way to being formed.
_PART_BEGUN = 0.3

# The share of a group's frames in which a part is formed.
#: The group has the part if most of its frames do.
_HAS_PART = 0.5
#: Below this share, the part is too rare to speak against the name "unfolded".
_RARELY_FORMED = 0.25

# The progress of the whole fold. The ranges overlap, so that a state keeps its name after a small change.
#: "folded" allows for frayed ends.
_FOLDED_FROM = 0.75
#: "nearly folded" has at least half of the fold, but not all of it.
_NEARLY_FOLDED = (0.5, 0.9)
#: "partly folded" is clearly away from both extremes.
_PARTLY_FOLDED = (0.25, 0.85)
#: "unfolded" allows for the native contacts that a coil makes by chance.
_UNFOLDED_BELOW = 0.35
#: A single frame has clearly lost the fold below this progress.
_FRAME_UNFOLDED_BELOW = 0.3
#: Names such as "folded" only tell states apart if more than this share of all frames has lost the fold.
_MIN_UNFOLDED_SHARE = 0.01

# Looseness: the standard deviation of a distance across the chain over its mean, as a median over such distances.
#: A fold is less loose than this.
_RIGID_BELOW = 0.12
#: A coil is at least this loose.
_LOOSE_FROM = 0.2
#: Groups are "compact" or "extended" if the sizes of the smallest and the largest differ by this factor.
_MIN_SIZE_FACTOR = 1.15

#: Distances across the chain span at least one in this many of its sites, since short ones vary little in any state.
_CHAIN_DIVISIONS = 6
#: Even in the shortest chain, they span this many.
_MIN_SEPARATION = 3
#: This many distances are enough for a median.
_MAX_DISTANCES = 150
#: In nm. Keeps a divisor above 0 for a group without frames.
_TINY_DISTANCE = 1e-9

#: A contact lasts in a group if its mean is above this, so that it is formed in most frames.
_LASTING_CONTACT = 0.7
#: Even a coil has a few lasting contacts: up to one for this many sites.
_SITES_PER_COIL_CONTACT = 8
#: Even the shortest coil may have this many, in a single bend.
_MIN_COIL_CONTACTS = 2

#: Parts of a fold are easier to picture than other changes, so one more is listed.
_MAX_PART_CHANGES = MAX_CHANGES + 1


@dataclass(frozen=True)
class _GroupShape:
    """The averages over the frames of one group."""

    #: For each part, the share of the frames in which it is formed.
    formed_shares: Floats
    #: For each part, its mean progress.
    part_progress: Floats
    fold_progress: float
    looseness: float
    n_lasting_contacts: int


class ByFold(Describer):
    """Describes each group by how much of the fold it has, or else by its size."""

    def __init__(self, survey: Survey) -> None:
        self._frames = survey.frames
        distances = _distances_across_chain(survey)
        self._distances_and_squares = np.hstack([distances, distances**2])
        self._sizes = distances.mean(axis=1)
        deviations = np.abs(distances / distances[survey.ordered].mean(axis=0) - 1)
        self._has_shape_of_fold = np.median(deviations, axis=1) < _LOOSE_FROM
        self._parts, fold_progress = folding_parts(survey)

        # Any coil has a tangle with more contacts than the rest. It is a fold only if it keeps its shape.
        if (
            fold_progress is None
            or _looseness(self._distances_and_squares[survey.ordered].mean(axis=0)) >= _RIGID_BELOW
        ):
            self._folds_and_unfolds = False
            fold_progress = np.zeros(len(self._frames))
        else:
            unfolded_share = (fold_progress < _FRAME_UNFOLDED_BELOW).mean()
            self._folds_and_unfolds = bool(unfolded_share > _MIN_UNFOLDED_SHARE)

        # Helices and hairpins make the clearest names, so other parts are only used if there are none.
        is_local = np.array([part.local for part in self._parts], bool)
        self._used_in_names = is_local if is_local.any() else np.ones(len(self._parts), bool)

        part_progress = np.array([part.progress for part in self._parts])
        part_progress = part_progress.reshape(len(self._parts), len(self._frames)).T  # also if there are no parts
        self._is_formed = (part_progress > _PART_FORMED).astype(np.float32)
        self._part_progress, self._fold_progress = part_progress, fold_progress
        self._folding_table = np.column_stack([self._is_formed, part_progress, fold_progress])

        self._distant_contacts = survey.contacts[:, survey.are_distant]
        self._max_coil_contacts = max(len(survey.sites) // _SITES_PER_COIL_CONTACT, _MIN_COIL_CONTACTS)

    def describe(self, model: Model, groups: Ints) -> list[Description]:
        grouped = GroupedFrames(model, groups, self._frames)
        sizes = grouped.means(self._sizes[:, None])[:, 0]
        sampled_sizes = sizes[grouped.counts >= MIN_FRAMES]
        descriptions = []
        for group, shape in enumerate(self._shapes(grouped)):
            if grouped.counts[group] < MIN_FRAMES:
                descriptions.append(Description())
                continue
            by_size = self._size_claims(shape, sizes[group], sampled_sizes.min(), sampled_sizes.max())
            names = list(telling(grouped, group, self._claims(shape) | by_size))
            size = (
                f"mean distance across the chain: {sizes[group]:.2f} nm, among states from {sampled_sizes.min():.2f} "
                f"to {sampled_sizes.max():.2f} nm"
            )
            descriptions.append(Description(names, self._detail(shape) or size, dict.fromkeys(by_size, size)))
        return descriptions

    def changes(self, model: Model, source: Ints, sink: Ints) -> dict[str, Array]:
        changes = flag_changes(model, source, sink, self._frames, self._is_formed)
        changes.sort(key=lambda change: change.column)  # the order of the chain
        local = [change for change in changes if self._parts[change.column].local]
        distant = [change for change in changes if not self._parts[change.column].local]

        # It takes two changes to ask which comes first.
        chosen = local if len(local) >= 2 else local + distant
        masks = {}
        for change in chosen[:_MAX_PART_CHANGES]:
            verb = "forms" if change.gained else "breaks"
            masks[f"{self._parts[change.column].name} {verb}"] = change.happened
        return masks

    def _shapes(self, grouped: GroupedFrames) -> list[_GroupShape]:
        n_parts = len(self._parts)
        folding = grouped.means(self._folding_table)

        looseness = _looseness(grouped.means(self._distances_and_squares))

        n_lasting_contacts = (grouped.means(self._distant_contacts) > _LASTING_CONTACT).sum(axis=1)
        return [
            _GroupShape(
                formed_shares=folding[group, :n_parts],
                part_progress=folding[group, n_parts:-1],
                fold_progress=float(folding[group, -1]),
                looseness=float(looseness[group]),
                n_lasting_contacts=int(n_lasting_contacts[group]),
            )
            for group in range(grouped.n_groups)
        ]

    def _claims(self, shape: _GroupShape) -> dict[str, Array]:
        """The names that suit a group's means, the best first, each with the frames that it is true of."""
        has_part = shape.formed_shares >= _HAS_PART
        formed, missing = self._part_names(has_part), self._part_names(~has_part)
        is_loose = shape.looseness >= _LOOSE_FROM
        used, progress = self._used_in_names, self._fold_progress
        has_just_these = (self._is_formed[:, used] == has_part[used]).all(axis=1)

        claims = {}
        if self._folds_and_unfolds:
            if not missing:
                if shape.fold_progress >= _FOLDED_FROM:
                    claims["folded"] = has_just_these & (progress > _PART_FORMED) & self._has_shape_of_fold
                if _in_range(shape.fold_progress, _NEARLY_FOLDED):
                    is_nearly = (progress >= _NEARLY_FOLDED[0]) & (progress < _NEARLY_FOLDED[1])
                    claims["nearly folded"] = is_nearly & self._has_shape_of_fold
            if name := self._name_without_fold(shape):
                claims[name] = has_just_these & (progress < _NEARLY_FOLDED[0])

        if formed:
            claims |= dict.fromkeys(self._names_from_parts(shape, formed, missing), has_just_these)
        elif self._folds_and_unfolds:
            for column in np.flatnonzero((shape.part_progress >= _PART_BEGUN) & used):
                has_begun = self._part_progress[:, column] >= _PART_BEGUN
                claims[f"{self._parts[column].name} begun"] = has_just_these & has_begun

        has_structure = bool(formed) or not is_loose
        if self._folds_and_unfolds and has_structure and _in_range(shape.fold_progress, _PARTLY_FOLDED):
            claims["partly folded"] = (progress >= _PARTLY_FOLDED[0]) & (progress < _PARTLY_FOLDED[1])
        return claims

    def _size_claims(self, shape: _GroupShape, size: float, smallest: float, largest: float) -> dict[str, Array]:
        """For a group that has no part of a fold. The other sizes are the means of the extreme groups."""
        if (shape.formed_shares >= _HAS_PART).any() or largest < _MIN_SIZE_FACTOR * smallest:
            return {}
        level = int(np.clip(3 * (size - smallest) / (largest - smallest), 0, 2))
        middle = (smallest + largest) / 2
        # Beside a few compact frames, the usual size of a coil is not yet extended.
        is_large = self._sizes > max(middle, np.median(self._sizes))
        return [{"compact": self._sizes < middle}, {}, {"extended": is_large}][level]

    def _part_names(self, mask: Array) -> list[str]:
        """The names of the parts in the mask, without those that are not used in names."""
        return [self._parts[column].name for column in np.flatnonzero(mask & self._used_in_names)]

    def _name_without_fold(self, shape: _GroupShape) -> str | None:
        """For a group that has lost the fold. It may have another structure."""
        parts_are_rare = (shape.formed_shares[self._used_in_names] < _RARELY_FORMED).all()
        if not parts_are_rare or shape.fold_progress >= _UNFOLDED_BELOW:
            return None
        if shape.looseness < _RIGID_BELOW:
            return "other fold"
        return "unfolded" if shape.n_lasting_contacts <= self._max_coil_contacts else "partly folded"

    def _names_from_parts(self, shape: _GroupShape, formed: list[str], missing: list[str]) -> list[str]:
        """Such as "helix + hairpin" and "all but helix 2". A group that has the whole fold gets none."""
        if self._folds_and_unfolds and not missing and shape.fold_progress >= _FOLDED_FROM:
            return []
        lacks_one = self._folds_and_unfolds and len(missing) == 1 and len(formed) > 1
        return [" + ".join(formed), *(f"all but {name}" for name in missing if lacks_one)]

    def _detail(self, shape: _GroupShape) -> str:
        entries = []
        for part, share in zip(self._parts, shape.formed_shares, strict=True):
            title = f"{part.name} ({part.span})" if part.local else part.name
            entries.append(f"{title} {share:.0%}")
        return "formed: " + ", ".join(entries) if entries else ""


def _looseness(distances_and_squares: Floats) -> Floats:
    """From the means of the distances across the chain, followed by those of their squares."""
    distances, squares = np.split(distances_and_squares, 2, axis=-1)
    return np.median(np.sqrt((squares - distances**2).clip(0)) / np.maximum(distances, _TINY_DISTANCE), axis=-1)


def _in_range(value: float, bounds: tuple[float, float]) -> bool:
    low, high = bounds
    return low <= value < high


def _distances_across_chain(survey: Survey) -> Floats:
    """For each frame, the distances in nm of some pairs of sites that are far apart in sequence."""
    n_sites = len(survey.sites)
    min_separation = max(n_sites // _CHAIN_DIVISIONS, _MIN_SEPARATION)
    pairs = np.column_stack(np.triu_indices(n_sites, min_separation))
    stride = math.ceil(len(pairs) / _MAX_DISTANCES)
    return between(survey.xyz(survey.sites.atoms), pairs[::stride]).astype(float)
