"""The Explorer's tabs as widgets of their own.

Each takes anything that `explore` takes, and its starting values by name. Its traits are the Explorer's, so they link
to it and to ordinary controls.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..errors import InputError
from ..pipeline.inputs import inputs_of
from ..tabs.barriers import BarriersTab
from ..tabs.hierarchy import HierarchyTab
from ..tabs.mechanism import MechanismTab
from ..tabs.projection import ProjectionTab
from ..tabs.tab import Tab
from ..tabs.timescales import TimescalesTab
from ..tabs.validation import ValidationTab
from ..workspace.choices import ROLES
from ..workspace.workspace import SETTINGS, Workspace
from .hosts.progress_line import progress_line
from .workspace_view import WorkspaceView


class _TabView(WorkspaceView):
    _kind: type[Tab]
    #: Whether a click in it picks a structure, which it then needs a viewer for.
    _with_molecule = False

    def __init__(self, data: Any, structures: Any = None, **values: Any) -> None:
        given = {name: values.pop(name) for name in (*SETTINGS, *ROLES) if name in values}
        dt, unit = values.pop("dt", None), values.pop("unit", None)
        with progress_line() as report:
            analysis = Workspace(inputs_of(data, structures, dt, unit, report), report, given)
        if lack := self._kind.lacks(analysis):
            raise InputError(f"{type(self).__name__} needs {lack}.")
        tab = self._tab(analysis)
        if unknown := [name for name in values if name not in tab.options]:
            raise InputError(f"{type(self).__name__} has no parameter {unknown[0]!r}.")
        if not self._with_molecule:
            analysis.representatives = None
        super().__init__("projection" if self._with_molecule else "charts", analysis, [tab], **values)

    def _tab(self, analysis: Workspace) -> Tab:
        return self._kind(analysis)


class TimescalesView(_TabView):
    """Implied timescales against `lags`, filled in as they are computed. A click sets the trait `lag`, in frames.

    Of a given model, it shows the timescales in order. `error_bars=True` adds posterior intervals.
    """

    _kind = TimescalesTab

    def __init__(self, data: Any, lags: Iterable[int | str] | None = None, **values: Any) -> None:
        self._lags = lags
        super().__init__(data, **values)

    def _tab(self, analysis: Workspace) -> Tab:
        tab = TimescalesTab(analysis)
        tab.scan(self._lags)
        return tab


class ProjectionView(_TabView):
    """Free energy over two features. A click selects the nearest frame, and a lasso sets `source` or `sink`.

    Its own traits are `x_feature`, `y_feature`, `run`, and `color_by`: "energy", "macrostate" or "committor".
    """

    _kind, _with_molecule = ProjectionTab, True


class HierarchyView(_TabView):
    """The levels of the lumping `method`, with their scores. Dragging the cut sets `n_macrostates`."""

    _kind = HierarchyTab


class ValidationView(_TabView):
    """The Chapman–Kolmogorov test of the macrostates, and the correlation test of the feature named `observable`."""

    _kind = ValidationTab


class MechanismView(_TabView):
    """The cumulative flux, the traps, and the order of `event_a` and `event_b`, each a list of macrostates."""

    _kind = MechanismTab


class BarriersView(_TabView):
    """The barriers between macrostates. Clicking a pair sets `source` and `sink`.

    Its own traits are `temperature`, `energy_unit`, `cutoff`, and `barrier_view`: "graph" or "tree".
    """

    _kind = BarriersTab
