"""What sets of microstates are, in words, and what changes between two of them. All from a sample of frames."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from itertools import permutations

import numpy as np
from scipy import sparse

from .._base.cache import Cache
from .._base.types import Array, Floats, Ints
from .._base.units import number
from ..data.feature import Feature
from ..data.trajectories import Trajectories
from ..features.ligands import Ligand
from ..markov.model import Model
from ..molecules.geometry import ATOM_CONTACT, between, nearest
from .folding_parts import folding_parts
from .survey import Survey

#: In nm, from the nearest α carbon: beyond the reach of side chains.
OUT_OF_CONTACT = 0.9
#: A part is formed in a frame from this far on.
_FORMED = 0.6
#: By how much of itself a distance within the chain usually varies: a fold is under the second, a coil over the first.
_RIGID, _LOOSE = 0.12, 0.2
_FEWEST_FRAMES, _FEWEST_RESIDUES, _MOST_CHANGES, _LONGEST = 5, 7, 4, 22


@dataclass(frozen=True)
class Description:
    #: All that would be fair, the best first.
    names: list[str] = field(default_factory=list)
    #: The measurements behind them.
    detail: str = ""


def _means(groups: Ints, n: int, values: Array) -> tuple[Floats, Ints]:
    """For each group of frames (rows) and each column of `values`; and the number of frames. -1 is no group."""
    member = sparse.csr_array(
        (np.ones(len(groups), np.float32), (groups + 1, np.arange(len(groups)))), (n + 1, len(groups))
    )
    frames = np.bincount(groups + 1, minlength=n + 1)[1:]
    return (member @ values)[1:] / np.maximum(frames, 1)[:, None], frames


class Describer:
    """Has nothing to say. `groups` numbers the model's rows from 0."""

    #: For each frame of the survey and each site, whether a ligand that comes and goes touches it.
    touching: Array | None = None

    def describe(self, model: Model, groups: Ints) -> list[Description]:
        return [Description()] * (int(groups.max()) + 1)

    def changes(self, model: Model, source: Ints, sink: Ints) -> dict[str, Array]:
        """For a few things that differ between these rows, a mask of the rows in which each is as in the sink."""
        return {}


class _Sampled(Describer):
    """Subclasses have a table of measurements, with a row for each sampled frame."""

    frames: Ints

    def __init__(self) -> None:
        self._codes: Cache[Ints] = Cache(8)

    def _by(self, model: Model, groups: Ints, values: Array) -> tuple[Floats, Ints]:
        micro = model.micro
        assert micro is not None
        codes = self._codes.get(micro, lambda: micro.codes_at(self.frames))
        of_code = np.append(np.append(groups, -1)[model.labels.find(micro.labels)], -1)
        return _means(of_code[codes], int(groups.max()) + 1, values)

    def _flipping(self, model: Model, source: Ints, sink: Ints, flags: Array) -> list[tuple[int, bool, Array]]:
        """For the columns that most frames of one end have and few of the other: whether it is gained, and where."""
        sides = np.full(model.n_states, -1)
        sides[source], sides[sink] = 0, 1
        before, after = self._by(model, sides, flags)[0]
        shares, frames = self._by(model, np.arange(model.n_states), flags)
        found = []
        for at in np.argsort(-np.abs(after - before), kind="stable").tolist():
            if abs(after[at] - before[at]) > 0.5:
                done = (np.abs(shares[:, at] - after[at]) < np.abs(shares[:, at] - before[at])) & (frames > 0)
                done[source], done[sink] = False, True
                found.append((at, bool(after[at] > before[at]), done))
        return found

    @staticmethod
    def _unlike(changes: list[tuple[str, Array]]) -> dict[str, Array]:
        """Each next one is the least like those before it, among the ten largest."""
        left, chosen = changes[1:10], changes[:1]
        while left and len(chosen) < _MOST_CHANGES:
            gaps = [min(int((done != other).sum()) for _, other in chosen) for _, done in left]
            if not max(gaps):
                break
            chosen.append(left.pop(int(np.argmax(gaps))))
        return dict(chosen)


class ByFeatures(_Sampled):
    def __init__(self, data: Trajectories) -> None:
        super().__init__()
        self._data, self.frames = data, data.spread_frames(min(3000, max(3_000_000 // data.n_features, 300)))

    @cached_property
    def _values(self) -> tuple[Floats, Floats]:
        """Two columns for each feature, whose means give its mean and spread; and the features' origins."""
        values, periods = self._data.features_at(self.frames), self._data.periods
        origins = np.where(periods > 0, 0, values.mean(axis=0))
        values, turns = values - origins, 2 * np.pi * values / np.where(periods > 0, periods, np.inf)
        first, second = np.where(periods > 0, np.cos(turns), values), np.where(periods > 0, np.sin(turns), values**2)
        return np.hstack([first, second]), origins

    def _moments(self, model: Model, groups: Ints) -> tuple[Floats, Floats, Ints]:
        sums, frames = self._by(model, groups, self._values[0])
        (first, second), periods = np.split(sums, 2, axis=1), self._data.periods
        length = np.clip(np.hypot(first, second), 1e-9, 1)
        means = np.where(periods > 0, np.arctan2(second, first) * periods / (2 * np.pi), first + self._values[1])
        variances = np.where(periods > 0, -2 * np.log(length) * (periods / (2 * np.pi)) ** 2, second - first**2)
        return means, np.maximum(variances, 1e-300), frames

    def _gaps(self, one: Floats, others: Floats) -> Floats:
        gaps, periods = np.abs(one - others), self._data.periods
        return np.where(periods > 0, np.minimum(gaps, np.abs(periods - gaps)), gaps)

    @staticmethod
    def _level(feature: Feature, mean: float, place: float) -> str:
        if feature.period:
            step = feature.period / 12
            return f"{feature.name} ≈ {number(round(mean / step) * step, 2 + (step > 5))}".replace("-", "−") + "°" * (
                step == 30
            )
        if feature.atoms and feature.unit is None:
            return f"{feature.name.removeprefix('contact ')} {'close' if mean > 0.5 else 'apart'}"
        return f"{'low' if place < 0.3 else 'high' if place > 0.7 else 'mid'} {feature.name}"

    def describe(self, model: Model, groups: Ints) -> list[Description]:
        means, variances, frames = self._moments(model, groups)
        known, info, found = frames >= _FEWEST_FRAMES, self._data.feature_info, []
        if known.sum() < 2:
            return super().describe(model, groups)
        low, span = means[known].min(axis=0), np.ptp(means[known], axis=0) + 1e-300
        for at, (mean, variance) in enumerate(zip(means, variances, strict=True)):
            gaps = (self._gaps(mean, means) / np.sqrt(variance + variances))[known]
            sharp = np.sqrt(variance) < np.where(self._data.periods > 0, self._data.periods / 7, 0.4 * span)
            apart = (gaps > 1.2) & sharp & known[at]
            ranked = np.lexsort((-np.minimum(gaps, 4).sum(axis=0), -apart.sum(axis=0)))
            if not len(ranked := ranked[apart[:, ranked].any(axis=0)]):
                found.append(Description())
                continue
            rest = (apart[:, ranked] & ~apart[:, ranked[:1]]).sum(axis=0)
            best = list(dict.fromkeys([ranked[0], ranked[rest.argmax()], *ranked[:4]]))
            levels = [self._level(info[each], mean[each], (mean[each] - low[each]) / span[each]) for each in best]
            twos = [name for pair in permutations(levels, 2) if len(name := ", ".join(pair)) <= _LONGEST]
            detail = ", ".join(f"{info[each].title} {number(mean[each], 2)}" for each in best[:3])
            needs_two = rest.any() and ", ".join(levels[:2]) in twos
            found.append(Description([*twos[:1] * int(needs_two), *levels, *twos], f"means: {detail}"))
        return found

    def changes(self, model: Model, source: Ints, sink: Ints) -> dict[str, Array]:
        sides = np.full(model.n_states, -1)
        sides[source], sides[sink] = 0, 1
        (before, after), variances, _ = self._moments(model, sides)
        sizes = self._gaps(before, after) / np.sqrt(variances.sum(axis=0))
        means, _, frames = self._moments(model, np.arange(model.n_states))
        done = (self._gaps(after, means) < self._gaps(before, means)) & (frames > 0)[:, None]
        done[source], done[sink] = False, True
        info = self._data.feature_info
        return self._unlike(
            [
                (f"{info[at].title} {'turns' if info[at].period else 'rises' if after[at] > before[at] else 'falls'}",
                 done[:, at])
                for at in np.argsort(-sizes, kind="stable")[:10].tolist()
                if sizes[at] > 1.2
            ]
        )  # fmt: skip


class ByFold(_Sampled):
    def __init__(self, survey: Survey, otherwise: Describer) -> None:
        super().__init__()
        self.frames, self._otherwise = survey.frames, otherwise
        self.parts, whole = folding_parts(survey)
        self._folds = whole is not None and (whole < 0.3).mean() > 0.01
        progress = np.array([part.progress for part in self.parts]).reshape(len(self.parts), len(self.frames)).T
        self._flags = (progress > _FORMED).astype(np.float32)
        self._table = np.column_stack([self._flags, progress, np.zeros(len(self.frames)) if whole is None else whole])
        pairs = np.column_stack(np.triu_indices(len(survey.sites), max(len(survey.sites) // 6, 3)))
        spans = between(survey.xyz(survey.sites.atoms), pairs[:: -(-len(pairs) // 150)]).astype(float)
        self._spans = np.hstack([spans, spans**2])
        self._contacts = survey.contacts[:, np.ptp(survey.pairs, axis=1) > 3]
        self._most_lasting = max(len(survey.sites) // 8, 2)

    def _names(self, formed: Floats, progress: Floats, whole: float, looseness: float, lasting: int) -> list[str]:
        """The bounds overlap, so that a name outlasts a small change."""
        local = np.array([part.local for part in self.parts], bool)
        telling = local if local.any() else ~local
        own, lacking, begun = (
            [part.name for part, flag in zip(self.parts, flags & telling, strict=True) if flag]
            for flags in (formed >= 0.5, formed < 0.5, (formed < 0.6) & (progress >= 0.3))
        )
        names = []
        if self._folds and not lacking and looseness < _LOOSE:
            names += ["folded"] * (whole >= 0.75) + ["nearly folded"] * (0.5 <= whole < 0.9)
        if self._folds and whole < 0.35 and (formed[telling] < 0.25).all():
            names.append(
                "other fold" if looseness < _RIGID else "unfolded" if lasting <= self._most_lasting else "partly folded"
            )
        if own and (lacking or not self._folds or whole < 0.75):
            names += [name for name in [" + ".join(own)] if len(name) <= _LONGEST]
            names += [f"all but {lacking[0]}"] * (self._folds and len(lacking) == 1 and len(own) > 1) if lacking else []
        names += [f"{name} begun" for name in begun] if not own else []
        return names + ["partly folded"] * (self._folds and 0.25 <= whole < 0.85 and (bool(own) or looseness < _LOOSE))

    def describe(self, model: Model, groups: Ints) -> list[Description]:
        (table, frames), n, found = self._by(model, groups, self._table), len(self.parts), []
        spans, squares = np.split(self._by(model, groups, self._spans)[0], 2, axis=1)
        looseness = np.median(np.sqrt((squares - spans**2).clip(0)) / np.maximum(spans, 1e-9), axis=1)
        sizes = spans.mean(axis=1) / spans.mean(axis=1).max()
        lasting = (self._by(model, groups, self._contacts)[0] > 0.7).sum(axis=1).tolist()
        for row, count, loose, size, held in zip(table, frames, looseness.tolist(), sizes, lasting, strict=True):
            shares = [
                f"{part.name}{f' ({part.span})' * part.local} {share:.0%}"
                for part, share in zip(self.parts, row, strict=False)
            ]
            names = self._names(row[:n], row[n:-1], float(row[-1]), loose, held)
            names += ["collapsed"] * int(loose >= _LOOSE and size < 0.8 and (row[:n] < 0.5).all())
            found.append(
                Description(names, "formed: " + ", ".join(shares)) if count >= _FEWEST_FRAMES else Description()
            )
        if all(each.names for each in found) and self._folds:
            return found
        others = self._otherwise.describe(model, groups)
        return [own if own.names else other for own, other in zip(found, others, strict=True)]

    def changes(self, model: Model, source: Ints, sink: Ints) -> dict[str, Array]:
        found = sorted(
            self._flipping(model, source, sink, self._flags), key=lambda each: (not self.parts[each[0]].local, each[0])
        )
        local = [each for each in found if self.parts[each[0]].local]
        chosen = (local if len(local) > 1 else found)[: _MOST_CHANGES + 1]
        own = {f"{self.parts[at].name} {'forms' if gained else 'breaks'}": done for at, gained, done in chosen}
        return own if len(own) > 1 else self._otherwise.changes(model, source, sink)


class ByLigand(_Sampled):
    def __init__(self, survey: Survey, ligand: Ligand) -> None:
        super().__init__()
        self.frames, composition = survey.frames, survey.composition
        atoms = np.setdiff1d(np.intersect1d(survey.atoms, composition.solute), ligand.atoms)
        residues, starts = np.unique(composition.residue_of[atoms], return_index=True)
        xyz = survey.xyz(np.concatenate([atoms, ligand.atoms]))
        gaps = nearest(xyz, np.arange(len(atoms)), np.arange(len(atoms), xyz.shape[1]))
        # Without side chains, a residue reaches further than its atoms.
        reach = ATOM_CONTACT if len(atoms) > 6 * len(residues) else 0.7
        self._flags = (np.minimum.reduceat(gaps, starts, axis=1) < reach).astype(np.float32)
        self._table = np.column_stack([self._flags, self._flags.any(axis=1)])
        own = np.searchsorted(residues, survey.sites.residues).clip(max=len(residues) - 1)
        self.touching = self._flags[:, own] * (residues[own] == survey.sites.residues)
        self._titles = [composition.title(at) for at in residues.tolist()]

    def describe(self, model: Model, groups: Ints) -> list[Description]:
        table, frames = self._by(model, groups, self._table)
        touched, found = table[:, :-1], []
        for at, (shares, touching) in enumerate(zip(touched, table[:, -1], strict=True)):
            # Those that it touches most, and the others least.
            telling = shares - 0.5 * np.delete(touched, at, axis=0).max(axis=0, initial=0)
            own = [each for each in np.argsort(-telling, kind="stable").tolist() if shares[each] >= 0.5]
            held = [self._titles[each] for each in own if shares[each] >= 0.8]
            names = ["unbound"] * int(touching < 0.25)
            if len(held) >= 3:
                names += [f"bound at {one}, {other}" for one, other in permutations(held[:4], 2)]
                names += [f"bound at {one}" for one in held]
            names += [f"near {self._titles[each]}" for each in own]
            names += ["on the surface"] * int(touching >= 0.5)
            brushed = [each for each in np.argsort(-shares, kind="stable").tolist() if 0.2 <= shares[each] < 0.6]
            names += [f"brushing {self._titles[each]}" for each in brushed]
            names += ["in and out of touch"] * int(0.15 <= touching < 0.7)
            listed = ", ".join(
                f"{self._titles[each]} {shares[each]:.0%}" for each in np.argsort(-shares)[:6] if shares[each] >= 0.2
            )
            detail = f"touches {listed}" if listed else f"touches the solute in {touching:.0%} of its frames"
            fitting = [name for name in names if len(name) <= _LONGEST]
            found.append(Description(fitting, detail) if frames[at] >= _FEWEST_FRAMES else Description())
        return found

    def changes(self, model: Model, source: Ints, sink: Ints) -> dict[str, Array]:
        found = self._flipping(model, source, sink, self._flags)
        return self._unlike(
            [(f"{'touches' if gained else 'leaves'} {self._titles[at]}", done) for at, gained, done in found]
        )


def describer_for(data: Trajectories | None, survey: Survey | None, ligand: Ligand | None) -> Describer:
    """`data` has the features before any reduction."""
    if data is None:
        return Describer()
    if survey is not None and ligand is not None:
        return ByLigand(survey, ligand)
    plain = ByFeatures(data) if data.n_features else Describer()
    is_chain = survey is not None and survey.sites.per_residue and len(survey.sites) >= _FEWEST_RESIDUES
    return ByFold(survey, plain) if survey is not None and is_chain and survey.composition.names_fit else plain
