"""Names from what moves in a protein that stays folded, such as "open", "loop 9–13 out" or "χ1 PHE30 ≈ 180°"."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from ..._base.types import Array, Floats, Ints
from ...markov.model import Model
from ...molecules.rigid_parts import fitted_on, rigid_core, shifts, steady_sites
from ...molecules.torsions import backbone_torsions, period_of, side_chain_torsions, torsion_angles
from ..survey import Survey
from .by_features import angle_claim
from .claims import telling, unique_first
from .describer import Describer, Description
from .sampling import MIN_FRAMES, GroupedFrames, flag_changes, most_distinct

#: In nm. A part has moved if it is displaced by this much; and a name needs a distance that changes by the second.
_MIN_SHIFT = 0.12
_MIN_CHANGE = 0.08
#: A part's ends are where the displacement falls below this share of its largest.
_EDGE = 0.35
_MAX_PARTS_PER_PAIR = 3
#: A domain has this share of the sites, and at least so many. It is rigid if its shape changes by less than the third
#: share of how far it moves.
_MIN_DOMAIN_SHARE = 0.25
_MIN_DOMAIN_SITES = 10
#: So many are a domain in a protein of any size.
_ENOUGH_DOMAIN_SITES = 25
_MAX_DEFORMATION = 0.3
#: A part moves "in" or "out" if that is this share of its motion. Otherwise its name says where to.
_MIN_RADIAL_SHARE = 0.4
#: A part is a helix or a strand if this share of it is. Otherwise it is a loop, up to so many residues.
_MIN_SECONDARY_SHARE = 0.6
_MAX_LOOP_LENGTH = 20
_FRAMES_FOR_DSSP = 30
#: Torsions are tried that differ from other groups by this much, as the chord on a unit circle; and only so many.
_MIN_TURN = 0.6
_MAX_TORSIONS = 3
#: Claims that hold in this share of a group's frames go before those that hold in fewer.
_CLEAR = 0.85


@dataclass(frozen=True, eq=False)
class _Motion:
    """A distance in each sampled frame, with words for its low, middle and high values."""

    #: What moves, such as "9–13"; and its sort, such as "loop".
    span: str
    sort: str
    words: tuple[str, str, str]
    #: The distance, in words.
    title: str
    distances: Floats
    sites: Array


@dataclass(frozen=True, eq=False)
class _Claim:
    name: str
    #: Its name as one of two.
    short: str
    holds: Array
    measured: str


class ByMotion(Describer):
    """Describes each group by the hinge, the loops and the torsions in which it differs from the others."""

    def __init__(self, survey: Survey) -> None:
        self._survey, self._frames, self._sites = survey, survey.frames, survey.sites
        xyz = survey.xyz(self._sites.atoms)
        self._xyz = fitted_on(xyz, steady_sites(xyz)).astype(np.float32)

        composition = survey.composition
        torsions = backbone_torsions(composition) + side_chain_torsions(composition)
        self._torsions = [each for each in torsions if each.name[:2] not in ("χ3", "χ4")]
        atoms = np.array([each.atoms for each in self._torsions], int).reshape(-1, 4)
        self._angles = torsion_angles(survey.xyz(np.unique(atoms)), np.searchsorted(np.unique(atoms), atoms))
        self._periods = np.array([period_of(each, composition) for each in self._torsions], np.float32)
        self._turns = np.exp(2j * np.pi * self._angles / self._periods).astype(np.complex64)

    def describe(self, model: Model, groups: Ints) -> list[Description]:
        grouped = GroupedFrames(model, groups, self._frames)
        descriptions = [Description()] * grouped.n_groups
        for group, claims in self._claims(grouped).items():
            shares = grouped.means(np.column_stack([claim.holds for claim in claims]).astype(np.float32))[group]
            claims = [claims[at] for at in np.argsort(shares < _CLEAR, kind="stable")]
            claims += [
                _Claim(f"{one.short}, {other.short}", "", one.holds & other.holds, f"{one.measured}; {other.measured}")
                for one, other in combinations(claims, 2)
            ]
            names = unique_first(telling(grouped, group, {claim.name: claim.holds for claim in claims}))
            measured = {claim.name: claim.measured for claim in claims}
            descriptions[group] = Description(names, measured[names[0]] if names else "", measured)
        return descriptions

    def changes(self, model: Model, source: Ints, sink: Ints) -> dict[str, Array]:
        claims = self._claims(GroupedFrames.by_end(model, source, sink, self._frames)).get(1, [])
        if not claims:
            return {}
        flags = np.column_stack([claim.holds for claim in claims]).astype(np.float32)
        changes = flag_changes(model, source, sink, self._frames, flags)
        return most_distinct([(claims[change.column].name, change.happened) for change in changes if change.gained])

    def _claims(self, grouped: GroupedFrames) -> dict[int, list[_Claim]]:
        """For each group that has any: what might be said of it, the best first."""
        sampled = [
            group
            for group in np.argsort(-grouped.counts, kind="stable").tolist()
            if grouped.counts[group] >= MIN_FRAMES
        ]
        if len(sampled) < 2:
            return {}
        shapes = grouped.means(self._xyz.reshape(len(self._xyz), -1)).reshape(grouped.n_groups, -1, 3)
        motions: list[_Motion] = []
        for other in sampled[1:]:
            found = self._motions(shapes[sampled[0]], shapes[other])
            motions += [each for each in found if not any(_is_same(each, earlier) for earlier in motions)]
        motions.sort(key=lambda motion: bool(motion.span))
        means = [grouped.means(motion.distances[:, None])[:, 0] for motion in motions]
        turns = grouped.means(self._turns)
        claims = {
            group: [
                *filter(
                    None, (_of_motion(motion, own, group, sampled) for motion, own in zip(motions, means, strict=True))
                ),
                *self._of_torsions(turns, grouped.counts, group),
            ]
            for group in sampled
        }
        return {group: own for group, own in claims.items() if own}

    def _motions(self, first: Floats, second: Floats) -> list[_Motion]:
        """Between two mean structures."""
        core = rigid_core(first, second)
        moves = shifts(first, second, core)
        if (hinge := self._hinge(first, second, core, moves)) is not None:
            return [hinge]
        motions = []
        for _ in range(_MAX_PARTS_PER_PAIR):
            if moves.max() < _MIN_SHIFT:
                break
            part = self._stretch(moves >= _EDGE * moves.max(), int(moves.argmax()))
            motions.append(self._of_part(first, second, core & ~part, part, moves[part].mean()))
            moves = moves * ~self._stretch(part | (moves >= _MIN_SHIFT), int(moves.argmax()))
        return motions

    def _stretch(self, mask: Array, site: int) -> Array:
        """The sites of the mask that are joined to this one along their chain."""
        numbers = np.cumsum(np.append(True, np.diff(mask) | (np.diff(self._sites.chains) != 0)))
        return numbers == numbers[site]

    def _hinge(self, first: Floats, second: Floats, core: Array, moves: Floats) -> _Motion | None:
        rest = np.flatnonzero(~core)
        least = np.clip(_MIN_DOMAIN_SHARE * len(core), _MIN_DOMAIN_SITES, _ENOUGH_DOMAIN_SITES)
        if len(rest) < least:
            return None
        deformations = shifts(first, second, rest[rigid_core(first[rest], second[rest])])
        domain = ~core & (deformations < _MAX_DEFORMATION * np.median(moves[rest]))
        change = abs(_gap(first, core, domain) - _gap(second, core, domain)) if domain.sum() >= least else 0
        if change < _MIN_CHANGE:
            return None
        title = f"the domain around {self._span(self._stretch(domain, int((moves * domain).argmax())))} to the other"
        return _Motion("", "", ("closed", "half open", "open"), title, _gap(self._xyz, core, domain), domain)

    def _of_part(self, first: Floats, second: Floats, core: Array, part: Array, move: float) -> _Motion:
        span, words, anchor, target = self._span(part), ("in", "half out", "out"), core, "the centre of the rigid core"
        if not core.any() or abs(_gap(first, core, part) - _gap(second, core, part)) < _MIN_RADIAL_SHARE * move:
            gaps = [np.linalg.norm(shape - shape[part].mean(axis=0), axis=1) for shape in (first, second)]
            site = int((np.abs(gaps[0] - gaps[1]) / np.sqrt(np.minimum(*gaps) + 0.1) * core).argmax())
            number, target = self._span(anchor := np.arange(len(part)) == site), self._sites.titles[site]
            words = f"toward {number}", "", f"away from {number}"
        return _Motion(span, self._sort(part), words, f"{span} to {target}", _gap(self._xyz, anchor, part), part)

    def _span(self, part: Array) -> str:
        """Such as "9–13", with its chain where the numbers alone aren't enough."""
        first, last = np.flatnonzero(part)[[0, -1]]
        chain = self._sites.titles[first].rpartition(":")[0]
        numbers = dict.fromkeys(
            str(self._survey.composition.number(int(self._sites.residues[at]))) for at in (first, last)
        )
        return f"{chain}:" * bool(chain) + "–".join(numbers)

    @cached_property
    def _secondary(self) -> Floats | None:
        return self._survey.secondary_shares(np.arange(0, len(self._frames), -(-len(self._frames) // _FRAMES_FOR_DSSP)))

    def _sort(self, part: Array) -> str:
        """Empty if it can't be told."""
        if self._secondary is None or part.sum() < 2:
            return ""
        shares = self._secondary[:, part].mean(axis=1)
        if shares.max() >= _MIN_SECONDARY_SHARE:
            return ("helix", "strand")[shares.argmax()]
        if shares.sum() >= 0.5 or np.ptp(self._sites.residues[part]) >= _MAX_LOOP_LENGTH:
            return ""
        in_chain = np.flatnonzero(self._sites.chains == self._sites.chains[part][0])
        return "tail" if part[in_chain[[0, -1]]].any() else "loop"

    def _of_torsions(self, turns: Array, counts: Ints, group: int) -> list[_Claim]:
        """`turns` has each group's mean of each torsion, on the unit circle."""
        weights = np.sqrt(counts) * (np.arange(len(counts)) != group)
        differences = np.abs(turns[group]) * (weights @ np.abs(turns - turns[group])) / weights.sum()
        largest = np.abs(turns - turns[group])[weights > 0].max(axis=0)
        claims = []
        for at in np.argsort(-differences, kind="stable")[:_MAX_TORSIONS].tolist():
            if largest[at] >= _MIN_TURN:
                torsion, period, composition = self._torsions[at], float(self._periods[at]), self._survey.composition
                sort = torsion.name[:2] if torsion.name[0] == "χ" else torsion.name[0]
                title, mean = (
                    f"{sort} {composition.title(torsion.residue)}",
                    np.angle(turns[group, at]) * period / 2 / np.pi,
                )
                name, holds = angle_claim(title, self._angles[:, at], float(mean), period)
                claims.append(_Claim(name, name, holds, f"{title} has a mean of {mean:.0f}°".replace(" -", " −")))
        return claims


def _gap(xyz: Array, first: Array, second: Array) -> Floats:
    """Between the centres of two sets of sites, in one structure or in each of many."""
    return np.linalg.norm(xyz[..., first, :].mean(axis=-2) - xyz[..., second, :].mean(axis=-2), axis=-1)


def _is_same(one: _Motion, other: _Motion) -> bool:
    if not one.span or not other.span:
        return one.span == other.span
    return bool((one.sites & other.sites).any()) and (one.words == other.words or one.span == other.span)


def _of_motion(motion: _Motion, means: Floats, group: int, sampled: list[int]) -> _Claim | None:
    low, high = means[sampled].min(), means[sampled].max()
    if high - low < _MIN_CHANGE:
        return None
    level = int(np.clip(3 * (means[group] - low) / (high - low), 0, 2))
    if not (word := motion.words[level]):
        return None
    places = (motion.distances - low) / (high - low)
    holds = (places < 0.5, np.abs(places - 0.5) < 0.25, places > 0.5)[level]
    short = f"{motion.span} {word}".strip()
    name = f"{motion.sort} {short}".strip() if word in ("in", "out") else short
    measured = f"from {motion.title}: {means[group]:.2f} nm, among states from {low:.2f} to {high:.2f} nm"
    return _Claim(name, short, holds, measured)
