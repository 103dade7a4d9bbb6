"""The Explorer's tabs as widgets of their own.

Each takes anything that `explore` takes, and its starting values by name. Its traits are the Explorer's, so they link
to it and to ordinary controls.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .._base.progress_line import progress_line
from ..tabs.assembly import TABS, open_workspace
from ..tabs.screen import Screen
from .workspace_view import WorkspaceView


class _TabView(WorkspaceView):
    _tab: str
    _script = "charts"

    def __init__(self, data: Any, structures: Any = None, **values: Any) -> None:
        with progress_line():
            workspace = open_workspace(data, values | {"structures": structures}, self._tab, type(self).__name__)
        super().__init__(self._script, workspace, Screen({self._tab: TABS[self._tab]()}, with_table=False))


class TimescalesView(_TabView):
    """Implied timescales against `lags`, filled in as they are computed. A click sets the trait `lag`, in frames.

    Of a given model, it shows the timescales in order. `error_bars=True` adds posterior intervals.

    Parameters
    ----------
    data
        Anything that `tw.explore` takes.
    lags
        In frames, or as times. By default, round ones up to a quarter of the longest trajectory.
    **values
        The starting values of its traits, which are the Explorer's.
    """

    _tab = "timescales"

    def __init__(self, data: Any, lags: Iterable[int | str] | None = None, **values: Any) -> None:
        super().__init__(data, lags=lags, **values)


class ProjectionView(_TabView):
    """Free energy over two features. A click selects the nearest frame, and a lasso sets `source` or `sink`.

    Its own traits are `x_feature`, `y_feature`, `run`, and `color_by`: "energy", "macrostate" or "committor".

    Parameters
    ----------
    data, structures
        As in `tw.explore`.
    **values
        The starting values of its traits, which are the Explorer's.
    """

    _tab = _script = "projection"


class HierarchyView(_TabView):
    """The levels of the lumping `method`, with their scores. Dragging the cut sets `n_macrostates`.

    Parameters
    ----------
    data, structures
        As in `tw.explore`.
    **values
        The starting values of its traits, which are the Explorer's.
    """

    _tab = "hierarchy"


class ValidationView(_TabView):
    """The Chapman–Kolmogorov test of the macrostates, and the correlation test of the feature named `observable`.

    Parameters
    ----------
    data, structures
        As in `tw.explore`.
    **values
        The starting values of its traits, which are the Explorer's.
    """

    _tab = "validation"


class MechanismView(_TabView):
    """The cumulative flux, the traps, and the order of `event_a` and `event_b`, each a list of macrostates.

    Parameters
    ----------
    data, structures
        As in `tw.explore`.
    **values
        The starting values of its traits, which are the Explorer's.
    """

    _tab = "mechanism"


class BarriersView(_TabView):
    """The barriers between macrostates. Clicking a pair sets `source` and `sink`.

    Its own traits are `temperature`, `energy_unit`, `cutoff`, and `barrier_view`: "graph" or "tree".

    Parameters
    ----------
    data, structures
        As in `tw.explore`.
    **values
        The starting values of its traits, which are the Explorer's.
    """

    _tab = "barriers"
