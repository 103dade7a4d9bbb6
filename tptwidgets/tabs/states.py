from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .._base import checks
from .._base.types import Floats, Ints
from ..analysis.catalogue import GYRATION, LIGAND_GAP, Entry
from ..analysis.choices import rule_of
from ..analysis.inputs import Inputs
from ..analysis.parameters import OneOf
from ..analysis.pipeline import Run
from ..data.angles import angle_pairs
from ..data.observables import Rule
from ..errors import InputError
from ..lumping.rankings import between_rows, committor_correlations
from ..scenes.binning import Projector
from ..scenes.chart import Chart, Mark
from ..scenes.chart_grid import ChartGrid, Panel
from ..scenes.distribution import distribution_scene
from ..scenes.state_charts import (
    Sample,
    contact_map,
    ligand_profile,
    ramachandran_scene,
    ranking_chart,
    secondary_profile,
    side_keys,
    structure_scene,
)
from ..scenes.style import colour
from ..workspace.snapshot import Snapshot
from .observable_menu import ObservableMenu, entries
from .tab import Size, Tab

_ROLES = {"source": "source", "sink": "sink", "event_a": "event A", "event_b": "event B"}


def _has_chain(now: Snapshot) -> bool:
    survey = now.basis.survey
    return survey is not None and survey.sites.per_residue and not now.basis.points.conformation_names


def _angles(now: Snapshot) -> tuple[Ints, list[tuple[str, list[int], Floats]]] | None:
    """Sampled frames, and each residue's φ and ψ in them: from the structures, or else from the features."""
    survey = now.basis.survey

    def measure() -> tuple[Ints, list[tuple[str, list[int], Floats]]] | None:
        if survey is not None and survey.composition.names_fit and survey.ramachandran:
            return survey.frames, survey.ramachandran
        if not (pairs := angle_pairs(data := now.inputs.trajectories)):
            return None
        values = data.features_at(frames := data.spread_frames(4000))
        degrees = (values * 360 / np.where(data.periods > 0, data.periods, 1) + 180) % 360 - 180
        return frames, [(" and ".join(data.feature_names[at] for at in pair), [], degrees[:, pair]) for pair in pairs]

    return now.cache("angles", 1).get(None, measure)


def _has_angles(now: Snapshot) -> bool:
    return bool(angle_pairs(now.inputs.trajectories))


def _has_features(now: Snapshot) -> bool:
    return now.fitted.data.n_features > 0


class StateView(OneOf):
    """What the States tab shows: "structure", "torsions", "differences", "committor" or "distribution"."""

    name, title, follows = "state_view", "What to show", True

    def options(self, run: Snapshot) -> dict[str, str]:
        possible = {
            "structure": ("Contacts", _has_chain(run)),
            "torsions": ("Ramachandran", _has_angles(run)),
            "differences": ("Differences", _has_features(run)),
            "committor": ("Committor", _has_features(run)),
            "distribution": ("Distribution", True),
        }
        return {name: text for name, (text, found) in possible.items() if found}

    def check(self, run: Run, value: Any) -> str:
        return checks.choice(value, self.name, ("structure", "torsions", "differences", "committor", "distribution"))

    def fits(self, run: Snapshot, value: str) -> bool:
        return value in self.options(run)

    def suggested_from(self, run: Snapshot) -> str:
        return self.suggest(run)

    def suggest(self, run: Snapshot) -> str:
        asked = run.is_set("state_observable") or run.is_set("threshold_sets")
        return next(
            name
            for name in self.options(run)
            if name == "distribution" or (name in ("structure", "torsions") and not asked)
        )


class Distributed(ObservableMenu):
    """The name of the observable or feature whose distribution the States tab shows."""

    name, title = "state_observable", "Observable to show"

    def hidden(self, run: Run) -> bool:
        return run["state_view"] != "distribution"

    def suggest(self, run: Run) -> str:
        names = self.offered(run)
        structural = (LIGAND_GAP, GYRATION) if run.fitted.data.origin else ()
        return next(name for name in (*(each.name for each in run.observables), *structural, *names) if name in names)


class Threshold(OneOf):
    """What dragging on that distribution sets, and on which side: such as "source >" or "event_a <"."""

    name, title, default = "threshold_sets", "Dragging sets", "nothing"
    choices = {"nothing": "Drag to set…"} | {
        f"{role} {sign}": f"{text}: {side}"
        for role, text in _ROLES.items()
        for sign, side in (("<", "below"), (">", "above"))
    }

    def hidden(self, run: Run) -> bool:
        return run["state_view"] != "distribution"

    def unused(self, run: Run) -> bool:
        """The mean of an angle says little."""
        entry: Entry = entries(run)[run["state_observable"]]
        return entry.feature.period is not None


def _compared(now: Snapshot) -> tuple[str, str | None]:
    first, second = now.selected or now.ends["sink"][0], now.trait("versus")
    return first, None if second == first else second


def _samples(now: Snapshot, frames: Ints, with_rest: bool) -> list[Sample]:
    named, micro, (first, second) = now.named, now.microstates, _compared(now)
    assert micro is not None
    groups = np.append(named.macro.of_labels(micro.labels), -1)[micro.codes[frames]]
    found = [
        Sample(name, colour(named.colours[at]), np.flatnonzero(groups == at))
        for name in filter(None, (first, second))
        for at in [named.macro.position(name)]
    ]
    if second is None and with_rest:
        found.append(Sample("the rest", "#A9AFB7", np.setdiff1d(np.arange(len(frames)), found[0].rows)))
    for each in found:
        if not len(each.rows):
            raise InputError(
                f"{each.name!r} is too rare to be among the {len(frames):,} sampled frames. Choose another."
            )
    return found


def _differences(now: Snapshot, most: int) -> tuple[Chart, list[Mark]]:
    macro, (first, second) = now.named.macro, _compared(now)
    own = macro.rows([first])
    others = np.setdiff1d(np.arange(now.model.n_states), own) if second is None else macro.rows([second])
    tints = {name: colour(tint) for name, tint in zip(macro, now.named.colours, strict=True)}
    sides = [Sample(second or "the rest", tints.get(second, "#A9AFB7"), others), Sample(first, tints[first], own)]
    ranking = now.cache("differences", 8, per_model=True).get(
        (others.tobytes(), own.tobytes()), lambda: between_rows(now.model, (others, own), [each.name for each in sides])
    )
    return ranking_chart(ranking, "Differences", sides, _kept(now), most), side_keys(sides)


def _kept(now: Snapshot) -> Ints | None:
    return None if now.inputs.structures is None else now.inputs.structures.composition.kept


def _structure(now: Snapshot) -> ChartGrid:
    survey = now.basis.survey
    assert survey is not None
    samples, touching = _samples(now, survey.frames, False), now.basis.describer(now).touching
    main, bar = contact_map(survey, samples) if touching is None else (ligand_profile(survey, touching, samples), None)
    ranked, keys = _differences(now, 12) if _has_features(now) else (None, [])
    return structure_scene(main, bar, secondary_profile(survey, samples), ranked, keys)


def _torsions(now: Snapshot) -> ChartGrid:
    if (found := _angles(now)) is None:
        raise InputError("No residue has both φ and ψ.")
    return replace(ramachandran_scene(found[1], _samples(now, found[0], True)), findings=_merges(now))


def _merges(now: Snapshot) -> list[tuple[str, str]]:
    macro, data = now.named.macro, now.inputs.trajectories
    # The states of a longer chain can differ in their contacts, and yet hardly in any one residue's angles.
    telling = _has_angles(now) and bool(now.named.points.conformation_names)
    merges = now.cache("merges", 2).get(now.named, lambda: macro.suggested_merges(features=data) if telling else [])
    pairs = "; ".join(f"{first} and {second} ({overlap:.0%})" for first, second, overlap in merges[:3])
    return [("", f"These overlap in every residue, and could be merged: {pairs}.")] if merges else []


def _ranked(now: Snapshot) -> ChartGrid:
    if now["state_view"] == "differences":
        chart, keys = _differences(now, 16)
        return ChartGrid([Panel("Differences", chart)], "±1 tells them apart in every frame.", legend=keys)
    ranking = now.cache("followers", 2, per_model=True).get(now.flux, lambda: committor_correlations(now.flux))
    sides = [Sample("", tint, np.empty(0, int)) for tint in ("muted", "accent")]
    return ChartGrid(
        [
            Panel(
                "What follows the committor",
                ranking_chart(ranking, "What follows the committor", sides, _kept(now), 16),
            )
        ]
    )


class StatesTab(Tab):
    name, title, parameters = "states", "States", (StateView(), Distributed(), Threshold())
    role_menus = ("versus",)

    def lacks(self, inputs: Inputs) -> str | None:
        data = inputs.data
        shown = data is not None and (data.n_features or inputs.observables or inputs.structures is not None)
        return None if shown else "trajectories with features or structures"

    def depends_on(self, now: Snapshot) -> Any:
        return now.named, now.selected, now.picks, now.choices.events, now["state_view"] == "committor" and now.flux

    def scene(self, now: Snapshot, size: Size) -> ChartGrid:
        views = {"structure": _structure, "torsions": _torsions, "distribution": self._distribution}
        try:
            return views.get(now["state_view"], _ranked)(now)
        except InputError as error:
            return ChartGrid([], findings=[("", str(error))])

    def _distribution(self, now: Snapshot) -> ChartGrid:
        observable, (role, _, sign) = Distributed().observable(now), (now["threshold_sets"] or "").partition(" ")
        rules = {text: rule_of(now.picks.get(own, ())) for own, text in _ROLES.items()}
        rules |= {name: rule_of(picks) for name, picks in now.choices.events.items()}
        thresholds = [
            (text, each)
            for text, rule in rules.items()
            for each in (() if rule is None else rule.comparisons())
            if each.operands[0] is observable
        ]
        projector = now.cache("projector", 1).get(None, lambda: Projector(now.inputs.trajectories.n_frames))
        return distribution_scene(projector, now.named, observable, now.selected, thresholds, _ROLES.get(role), sign)

    def threshold(self, now: Snapshot, value: float) -> tuple[str, Rule]:
        if " " not in (now["threshold_sets"] or ""):
            return super().threshold(now, value)
        (role, sign), observable = now["threshold_sets"].split(), Distributed().observable(now)
        return role, observable < value if sign == "<" else observable > value
