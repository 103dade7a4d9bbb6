"""The one place where a workspace is put together: for the Explorer, a single view, a figure or a saved file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._base import checks
from .._base.threads import single_threaded
from ..analysis.analysis import pipeline_for
from ..analysis.choices import ROLES
from ..analysis.inputs import Inputs
from ..analysis.opening import INPUT_ARGUMENTS
from ..analysis.pipeline import Pipeline
from ..analysis.settings import DECLARATIONS
from ..errors import InputError
from ..workspace.snapshot import Snapshot
from ..workspace.workspace import Workspace
from .barriers import BarriersTab
from .features import FeaturesTab
from .hierarchy import HierarchyTab
from .mechanism import MechanismTab
from .molecule import MoleculeOptions
from .network import NetworkTab
from .parameters import OneOf, Parameter, Parameters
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


class OpenTab(OneOf[str]):
    """The name of the tab that is open."""

    name = "tab"
    title = "View"

    def __init__(self, tabs: Mapping[str, Tab]) -> None:
        self.choices = {name: tab.title for name, tab in tabs.items()}

    def value(self, snapshot: Snapshot) -> str:
        return snapshot.tab

    def set(self, workspace: Workspace, value: Any) -> None:
        workspace.open_tab(self.check(workspace.snapshot, value))


def tabs_for(inputs: Inputs) -> dict[str, Tab]:
    tabs = (kind() for kind in TABS.values())
    return {tab.name: tab for tab in tabs if not tab.lacks(inputs)}


def tab_for(inputs: Inputs, name: str, who: str) -> Tab:
    """`who` needs it, and is named in the error."""
    tab = TABS[name]()
    if lack := tab.lacks(inputs):
        raise InputError(f"{who} needs {lack}.")
    return tab


@single_threaded
def open_workspace(data: Any, values: Mapping[str, Any], tab: str | None = None, who: str = "") -> Workspace:
    """`values` has the other arguments of `explore`. With a `tab`, they may include its own, and it is the open one."""
    of_analysis = {*DECLARATIONS, *ROLES, *INPUT_ARGUMENTS, "events"}
    parameters: list[Parameter[Any]] = [MoleculeOptions.ensemble, *(TABS[tab].options.declared() if tab else ())]
    options = {parameter.name: parameter for parameter in parameters if not parameter.is_setting}
    for name in values:
        if name not in of_analysis and name not in options:
            raise InputError(f"{who} has no parameter {name!r}.")

    pipeline = pipeline_for(data, {name: value for name, value in values.items() if name in of_analysis})
    if tab is not None:
        tab_for(pipeline.inputs, tab, who)
    workspace = Workspace(Snapshot.first(pipeline, tab or "network"))
    for name, option in options.items():
        if values.get(name) is not None:
            if clashing := [other for other in option.replaces if values.get(other) is not None]:
                raise InputError(f"Give {name} or {clashing[0]}, not both.")
            option.set(workspace, values[name])
    return workspace


def saved_snapshot(pipeline: Pipeline, values: Mapping[str, Any]) -> Snapshot:
    """`values` are by trait. The options of tabs that no longer apply, as when files are gone, are left out."""
    tabs = tabs_for(pipeline.inputs)
    snapshot = Snapshot(pipeline)
    if values.get("tab") is not None and checks.choice(values["tab"], "tab", TABS) in tabs:
        snapshot = replace(snapshot, tab=values["tab"])
    kinds: list[type[Parameters]] = [MoleculeOptions, *(tab.options for tab in tabs.values())]
    for kind in kinds:
        for option in kind.declared():
            if not option.is_setting and values.get(option.name) is not None:
                snapshot = snapshot.with_options(**{option.name: option.check_saved(snapshot, values[option.name])})
    return snapshot
