"""`explore`: from whatever users have to the widget that suits it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Unpack, overload

from .._base.progress_line import progress_line
from .._base.types import States
from ..analysis.keyword_types import SettingKeywords
from ..analysis.settings import document_settings, require_settings
from ..data.conversion import StructuresLike
from ..data.observables import Observable
from ..errors import InputError
from ..markov.milestoning import Milestoning
from ..tabs.assembly import open_workspace
from .explorer import Explorer
from .milestoning_view import MilestoningView


@overload
def explore(data: Milestoning, *, source: States = ..., sink: States = ...) -> MilestoningView | Explorer: ...
@overload
def explore(
    data: object,
    structures: StructuresLike | None = ...,
    dt: float | None = ...,
    unit: str | None = ...,
    lag: int | str | None = ...,
    n_macrostates: int | None = ...,
    source: States = ...,
    sink: States = ...,
    *,
    events: Mapping[str, States] | None = ...,
    observables: Observable | Sequence[Observable] | None = ...,
    **values: Unpack[SettingKeywords],
) -> Explorer: ...
@document_settings
def explore(
    data: object,
    structures: StructuresLike | None = None,
    dt: float | None = None,
    unit: str | None = None,
    lag: int | str | None = None,
    n_macrostates: int | None = None,
    source: States = None,
    sink: States = None,
    *,
    events: Mapping[str, States] | None = None,
    observables: Observable | Sequence[Observable] | None = None,
    **values: Any,
) -> Explorer | MilestoningView:
    """Open the Explorer. Whatever is left open is suggested from the data.

    Parameters
    ----------
    data
        Trajectories; arrays of state labels or of features; microstates; a transition matrix; a model; its
        macrostates, hierarchy or posterior; a flux network; or an `Analysis`.
    structures
        `Structures` with one entry per trajectory. For a model without trajectories, one structure per state.
    dt, unit
        The time between frames, or the lag time of a bare matrix.
    source, sink
        Names of macrostates, labels of microstates, or a rule such as ``rmsd < 0.25``.
    events
        A rule or states for each name. The Mechanism tab shows in which order they happen.
    observables
        To show in the Projection, States and Validation tabs, besides those that the rules use.
    **values
        The starting values of the Explorer's traits.

    Returns
    -------
    Explorer
        Display it to see it. A milestoning model with anchors gives a `MilestoningView` instead.

    See Also
    --------
    analyze : The same, without a widget.

    Examples
    --------
    >>> app = tw.explore(tw.datasets.ww_domain())
    >>> app.source, app.sink, app.verdict.good
    (['unfolded'], ['folded'], True)
    """
    require_settings(values, "explore")
    values |= {"structures": structures, "dt": dt, "unit": unit, "lag": lag, "n_macrostates": n_macrostates}
    values |= {"events": events, "observables": observables}
    if isinstance(data, Milestoning) and data.anchors is not None:
        if any(value is not None for value in values.values()):
            raise InputError("Only source and sink apply to anchors. For the rest, explore stones.to_rate_model().")
        return MilestoningView(data, source, sink)
    with progress_line():
        return Explorer(open_workspace(data, values | {"source": source, "sink": sink}))
