"""The one place where an analysis is put together: for the Explorer, a single view, a figure or a saved file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..analysis.choices import ROLES
from ..analysis.inputs import Inputs, inputs_of, with_observables
from ..analysis.parameters import OneOf
from ..analysis.pipeline import Pipeline
from ..analysis.step import Report
from ..analysis.steps import PARAMETERS, STEPS
from ..data.observables import Rule
from ..errors import InputError
from ..workspace.workspace import Workspace
from .barriers import BarriersTab
from .features import FeaturesTab
from .hierarchy import HierarchyTab
from .mechanism import MechanismTab
from .molecule import MOLECULE_PARAMETERS
from .network import NetworkTab
from .projection import ProjectionTab
from .states import StatesTab
from .tab import Tab
from .timescales import TimescalesTab
from .transitions import TransitionsTab
from .validation import ValidationTab

_KINDS = (
    NetworkTab,
    TransitionsTab,
    StatesTab,
    MechanismTab,
    BarriersTab,
    FeaturesTab,
    ProjectionTab,
    TimescalesTab,
    HierarchyTab,
    ValidationTab,
)
TABS: dict[str, type[Tab]] = {kind.name: kind for kind in _KINDS}


class OpenTab(OneOf):
    """The name of the tab that is open."""

    name, title = "tab", "View"

    def __init__(self, tabs: list[Tab]) -> None:
        self.default, self.choices = tabs[0].name, {tab.name: tab.title for tab in tabs}


def tab_for(inputs: Inputs, name: str, who: str) -> Tab:
    """`who` needs it, and is named in the error."""
    if lack := (tab := TABS[name]()).lacks(inputs):
        raise InputError(f"{who} needs {lack}.")
    return tab


def pipeline_for(inputs: Inputs, only: Tab | None = None, report: Report = lambda _: None) -> Pipeline:
    """It has the parameters of every tab that applies, since any can be drawn as a figure."""
    tabs = [tab for tab in (kind() for kind in TABS.values()) if not tab.lacks(inputs)]
    own = [each for tab in tabs for each in tab.parameters]
    return Pipeline(inputs, STEPS, [*own, OpenTab([only] if only else tabs), *MOLECULE_PARAMETERS], report)


def open_workspace(
    data: Any, values: dict[str, Any], report: Report = lambda _: None, tab: str | None = None, who: str = ""
) -> Workspace:
    """`values` has the other arguments of `explore`. With a `tab`, they may include its own, and it is the only one."""
    values = dict(values)
    inputs = inputs_of(data, *(values.pop(name, None) for name in ("structures", "dt", "unit")))
    events = values.get("events")
    rules = [
        each
        for each in (*values.values(), *(events.values() if isinstance(events, Mapping) else ()))
        if isinstance(each, Rule)
    ]
    if inputs.data is not None:
        inputs = with_observables(inputs, [each for rule in rules for each in rule.observables])
    inputs = with_observables(inputs, values.pop("observables", None))
    only = None if tab is None else tab_for(inputs, tab, who)
    known = {"events", "ensemble", *PARAMETERS, *ROLES, *(each.name for each in (only.parameters if only else ()))}
    if unknown := [name for name in values if name not in known]:
        raise InputError(f"{who} has no parameter {unknown[0]!r}.")
    return Workspace.start(pipeline_for(inputs, only, report), values)
