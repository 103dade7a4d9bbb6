from __future__ import annotations

from typing import Any

from ..data.observables import Rule
from ..pipeline.catalogue import GYRATION, LIGAND_GAP, Entry
from ..pipeline.inputs import Inputs
from ..pipeline.parameters import OneOf
from ..pipeline.run import Run
from ..scenes.binning import Projector
from ..scenes.chart_grid import ChartGrid
from ..scenes.distribution import distribution_scene
from ..workspace.choices import rule_of
from ..workspace.snapshot import Snapshot
from .observable_menu import ObservableMenu, entries
from .tab import Size, Tab

_ROLES = {"source": "source", "sink": "sink", "event_a": "event A", "event_b": "event B"}


class Distributed(ObservableMenu):
    """The name of the observable or feature whose distribution the States tab shows."""

    name, title = "state_observable", "Observable to show"

    def suggest(self, run: Run) -> str:
        names = self.offered(run)
        structural = (LIGAND_GAP, GYRATION) if run.result("microstates").data.origin else ()
        return next(name for name in (*(each.name for each in run.observables), *structural, *names) if name in names)


class Threshold(OneOf):
    """What dragging on that distribution sets, and on which side: such as "source >" or "event_a <"."""

    name, title, default = "threshold_sets", "Dragging sets", "nothing"
    choices = {"nothing": "Drag to set…"} | {
        f"{role} {sign}": f"{text}: {side}"
        for role, text in _ROLES.items()
        for sign, side in (("<", "below"), (">", "above"))
    }

    def unused(self, run: Run) -> bool:
        """The mean of an angle says little."""
        entry: Entry = entries(run)[run["state_observable"]]
        return entry.feature.period is not None


class StatesTab(Tab):
    name, title, parameters = "states", "States", (Distributed(), Threshold())

    def lacks(self, inputs: Inputs) -> str | None:
        data = inputs.data
        shown = data is not None and (data.n_features or inputs.observables or inputs.structures is not None)
        return None if shown else "trajectories with features or structures"

    def depends_on(self, now: Snapshot) -> Any:
        return now.named, now.selected, now.picks, now.choices.events

    def scene(self, now: Snapshot, size: Size) -> ChartGrid:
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
