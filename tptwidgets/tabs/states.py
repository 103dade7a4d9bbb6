from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._base import checks
from .._base.types import Floats, Ints
from ..analysis.displacement import displacement
from ..analysis.inputs import Inputs
from ..analysis.picks import rule_of
from ..analysis.subject import GYRATION, LIGAND_DISTANCE
from ..data.angles import angle_pairs
from ..data.observables import Rule
from ..errors import InputError
from ..lumping.rankings import between_rows, committor_correlations
from ..scenes.chart import Chart, Mark
from ..scenes.chart_grid import ChartGrid, Panel
from ..scenes.distribution import distribution_scene
from ..scenes.motion import motion_scene
from ..scenes.site_list import sites_scene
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
from .observable_menu import ObservableMenu
from .parameters import OneOf, Parameters
from .projection import projector_of
from .site_choice import SinkSite
from .tab import Size, Tab

_VIEWS = ("sites", "motion", "structure", "torsions", "differences", "committor", "distribution")
_ROLES = {"source": "source", "sink": "sink", "event_a": "event A", "event_b": "event B"}


def _angles(snapshot: Snapshot) -> tuple[Ints, list[tuple[str, list[int], Floats]]] | None:
    """Sampled frames, and each residue's φ and ψ in them: from the structures, or else from the features."""
    pipeline = snapshot.pipeline
    survey = pipeline.subject.survey

    def measure() -> tuple[Ints, list[tuple[str, list[int], Floats]]] | None:
        if survey is not None and survey.composition.names_fit and survey.ramachandran:
            return survey.frames, survey.ramachandran
        if not (pairs := angle_pairs(data := pipeline.inputs.trajectories)):
            return None
        values = data.features_at(frames := data.spread_frames(4000))
        degrees = (values * 360 / np.where(data.periods > 0, data.periods, 1) + 180) % 360 - 180
        return frames, [(" and ".join(data.feature_names[at] for at in pair), [], degrees[:, pair]) for pair in pairs]

    return pipeline.subject.store.get(pipeline.subject.key.then("angles"), measure)


def _has_angles(snapshot: Snapshot) -> bool:
    return bool(angle_pairs(snapshot.pipeline.inputs.trajectories))


def _has_features(snapshot: Snapshot) -> bool:
    return snapshot.pipeline.discretization.fitted.data.n_features > 0


class StateView(OneOf[str]):
    """What the States tab shows: "sites", "motion", "structure", "torsions", "differences", "committor" or
    "distribution".
    """

    title = "What to show"

    def options(self, snapshot: Snapshot) -> dict[str, str]:
        subject = snapshot.pipeline.subject
        possible = {
            "sites": ("Sites", bool(subject.sites) and subject.is_chain),
            "motion": ("Motion", subject.stays_folded),
            "structure": ("Contacts", snapshot.pipeline.subject.is_chain),
            "torsions": ("Ramachandran", _has_angles(snapshot)),
            "differences": ("Differences", _has_features(snapshot)),
            "committor": ("Committor", _has_features(snapshot)),
            "distribution": ("Distribution", True),
        }
        return {name: text for name, (text, found) in possible.items() if found}

    def check(self, snapshot: Snapshot, value: Any) -> str:
        return checks.choice(value, self.name, _VIEWS)

    def fits(self, snapshot: Snapshot, value: str) -> bool:
        return value in self.options(snapshot)

    def suggest(self, snapshot: Snapshot) -> str:
        if StateOptions.state_observable.is_set(snapshot) or StateOptions.threshold_sets.is_set(snapshot):
            return "distribution"
        return next(name for name in self.options(snapshot) if name not in ("differences", "committor"))


class Distributed(ObservableMenu[str]):
    """The name of the observable or feature whose distribution the States tab shows."""

    title = "Observable to show"

    def hidden(self, snapshot: Snapshot) -> bool:
        return StateOptions(snapshot).state_view != "distribution"

    def suggest(self, snapshot: Snapshot) -> str:
        offered = self.offered(snapshot)
        of_user = [observable.name for observable in snapshot.pipeline.observables]
        structural = (LIGAND_DISTANCE, GYRATION) if snapshot.pipeline.discretization.fitted.data.origin else ()
        return next(name for name in (*of_user, *structural, *offered) if name in offered)


class Threshold(OneOf[str | None]):
    """What dragging on that distribution sets, and on which side: such as "source >" or "event_a <"."""

    title = "Dragging sets"
    default = "nothing"
    choices = {"nothing": "Drag to set…"} | {
        f"{role} {sign}": f"{text}: {side}"
        for role, text in _ROLES.items()
        for sign, side in (("<", "below"), (">", "above"))
    }

    def hidden(self, snapshot: Snapshot) -> bool:
        return StateOptions(snapshot).state_view != "distribution" or self.value(snapshot) is None

    def value(self, snapshot: Snapshot) -> str | None:
        """None for an angle, whose mean says little."""
        feature = snapshot.pipeline.catalogue[StateOptions(snapshot).state_observable].feature
        return None if feature.period is not None else super().value(snapshot)


class StateOptions(Parameters):
    state_view = StateView()
    state_observable = Distributed()
    threshold_sets = Threshold()
    site = SinkSite()


def _compared(snapshot: Snapshot) -> tuple[str, str | None]:
    first = snapshot.selected or snapshot.pipeline.ends["sink"][0]
    second = snapshot.versus
    return first, None if second == first else second


def moved_between(snapshot: Snapshot) -> tuple[str, str]:
    """The selected macrostate; and the one that it is compared with, or else the far end."""
    first, second = _compared(snapshot)
    ends = snapshot.pipeline.ends
    return first, second or ends["sink" if first in ends["source"] else "source"][0]


def _motion(snapshot: Snapshot) -> ChartGrid:
    survey, (first, second) = snapshot.pipeline.subject.survey, moved_between(snapshot)
    assert survey is not None
    return motion_scene(displacement(snapshot.pipeline, [first], [second]), survey.composition)


def _sites(snapshot: Snapshot, width: float) -> ChartGrid:
    subject, touching = snapshot.pipeline.subject, snapshot.pipeline.discretization.describer.touching
    assert subject.survey is not None and subject.sites is not None and touching is not None
    touches = ligand_profile(subject.survey, touching, _samples(snapshot, subject.survey.frames, False))
    return sites_scene(subject.sites, StateOptions(snapshot).site, touches, width)


def _samples(snapshot: Snapshot, frames: Ints, with_rest: bool) -> list[Sample]:
    named = snapshot.pipeline.named
    micro = snapshot.pipeline.discretization.microstates
    first, second = _compared(snapshot)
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


def _differences(snapshot: Snapshot, most: int) -> tuple[Chart, list[Mark]]:
    pipeline = snapshot.pipeline
    macro, (first, second) = pipeline.named.macro, _compared(snapshot)
    own = macro.rows([first])
    others = np.setdiff1d(np.arange(pipeline.model.n_states), own) if second is None else macro.rows([second])
    tints = {name: colour(tint) for name, tint in zip(macro, pipeline.named.colours, strict=True)}
    sides = [Sample(second or "the rest", tints.get(second, "#A9AFB7"), others), Sample(first, tints[first], own)]
    names = [side.name for side in sides]
    key = pipeline.kinetics.key.then("differences", others.tobytes(), own.tobytes(), *names)
    ranking = pipeline.subject.store.get(key, lambda: between_rows(pipeline.model, (others, own), names))
    return ranking_chart(ranking, "Differences", sides, _kept(snapshot), most), side_keys(sides)


def _kept(snapshot: Snapshot) -> Ints | None:
    return None if snapshot.pipeline.inputs.structures is None else snapshot.pipeline.inputs.structures.composition.kept


def _structure(snapshot: Snapshot) -> ChartGrid:
    survey = snapshot.pipeline.subject.survey
    assert survey is not None
    samples = _samples(snapshot, survey.frames, False)
    touching = snapshot.pipeline.discretization.describer.touching
    main, bar = contact_map(survey, samples) if touching is None else (ligand_profile(survey, touching, samples), None)
    ranked, keys = _differences(snapshot, 12) if _has_features(snapshot) else (None, [])
    return structure_scene(main, bar, secondary_profile(survey, samples), ranked, keys)


def _torsions(snapshot: Snapshot) -> ChartGrid:
    if (found := _angles(snapshot)) is None:
        raise InputError("No residue has both φ and ψ.")
    return replace(ramachandran_scene(found[1], _samples(snapshot, found[0], True)), findings=_merges(snapshot))


def _merges(snapshot: Snapshot) -> list[tuple[str, str]]:
    # The states of a longer chain can differ in their contacts, and yet hardly in any one residue's angles.
    if not _has_angles(snapshot) or not snapshot.pipeline.named.points.conformation_names:
        return []
    pipeline, macro = snapshot.pipeline, snapshot.pipeline.named.macro
    merges = pipeline.subject.store.get(
        pipeline.kinetics.key.then("merges", macro.of_state.tobytes(), *macro),
        lambda: macro.suggested_merges(features=pipeline.inputs.trajectories),
    )
    pairs = "; ".join(f"{first} and {second} ({overlap:.0%})" for first, second, overlap in merges[:3])
    return [("", f"These overlap in every residue, and could be merged: {pairs}.")] if merges else []


def _ranked(snapshot: Snapshot) -> ChartGrid:
    pipeline = snapshot.pipeline
    if StateOptions(snapshot).state_view == "differences":
        chart, keys = _differences(snapshot, 16)
        return ChartGrid([Panel("Differences", chart)], "±1 tells them apart in every frame.", legend=keys)
    key = pipeline.flux_key.then("committor correlations")
    ranking = pipeline.subject.store.get(key, lambda: committor_correlations(pipeline.flux))
    sides = [Sample("", tint, np.empty(0, int)) for tint in ("muted", "accent")]
    return ChartGrid(
        [
            Panel(
                "What follows the committor",
                ranking_chart(ranking, "What follows the committor", sides, _kept(snapshot), 16),
            )
        ]
    )


class StatesTab(Tab):
    name = "states"
    title = "States"
    options = StateOptions
    role_menus = ("versus",)

    def lacks(self, inputs: Inputs) -> str | None:
        data = inputs.data
        shown = data is not None and (data.n_features or inputs.observables or inputs.structures is not None)
        return None if shown else "trajectories with features or structures"

    def depends_on(self, snapshot: Snapshot) -> Any:
        pipeline = snapshot.pipeline
        flux = pipeline.flux if StateOptions(snapshot).state_view == "committor" else None
        return pipeline.named, snapshot.selected, pipeline.picks, pipeline.choices.events, flux

    def scene(self, snapshot: Snapshot, size: Size) -> ChartGrid:
        views: dict[str, Callable[[Snapshot], ChartGrid]] = {
            "sites": partial(_sites, width=size[0]),
            "motion": _motion,
            "structure": _structure,
            "torsions": _torsions,
            "distribution": self._distribution,
        }
        try:
            return views.get(StateOptions(snapshot).state_view, _ranked)(snapshot)
        except InputError as error:
            return ChartGrid([], findings=[("", str(error))])

    def _distribution(self, snapshot: Snapshot) -> ChartGrid:
        pipeline = snapshot.pipeline
        observable = StateOptions.state_observable.observable(snapshot)
        role, _, sign = (StateOptions(snapshot).threshold_sets or "").partition(" ")
        rules = {text: rule_of(pipeline.picks.get(own, ())) for own, text in _ROLES.items()}
        rules |= {name: rule_of(picks) for name, picks in pipeline.choices.events.items()}
        thresholds = [
            (text, each)
            for text, rule in rules.items()
            for each in (() if rule is None else rule.comparisons())
            if each.operands[0] is observable
        ]
        projector = projector_of(pipeline)
        return distribution_scene(
            projector, pipeline.named, observable, snapshot.selected, thresholds, _ROLES.get(role), sign
        )

    def threshold(self, snapshot: Snapshot, value: float) -> tuple[str, Rule]:
        role, _, sign = (StateOptions(snapshot).threshold_sets or "").partition(" ")
        if not sign:
            return super().threshold(snapshot, value)
        observable = StateOptions.state_observable.observable(snapshot)
        return role, observable < value if sign == "<" else observable > value
