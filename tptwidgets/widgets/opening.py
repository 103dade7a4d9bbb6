"""`explore`: from whatever users have to the widget that suits it."""

from __future__ import annotations

import inspect
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, Unpack, overload

from .._base.progress_line import progress_line
from .._base.types import States
from ..analysis.steps import PARAMETERS
from ..data.conversion import StructuresLike
from ..data.observables import Observable
from ..errors import InputError
from ..markov.milestoning import Milestoning
from ..tabs.assembly import open_workspace
from .explorer import Explorer
from .milestoning_view import MilestoningView
from .trait_types import StartingValues
from .view import listed_helps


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
    **values: Unpack[StartingValues],
) -> Explorer: ...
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
        macrostates, hierarchy or posterior; or a flux network.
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

    Examples
    --------
    >>> app = tw.explore(tw.datasets.ww_domain())
    >>> app.source, app.sink, app.verdict.good
    (['unfolded'], ['folded'], True)
    """
    if unknown := [name for name in values if name not in PARAMETERS]:
        raise TypeError(f"explore() got an unexpected keyword argument {unknown[0]!r}")
    values |= {"structures": structures, "dt": dt, "unit": unit, "lag": lag, "n_macrostates": n_macrostates}
    values |= {"events": events, "observables": observables}
    if isinstance(data, str | os.PathLike):
        raise InputError(
            f"To explore a file, read it first: tw.explore(tw.read({str(data)!r})), or tw.read_matrix or tw.load."
        )
    if isinstance(data, Milestoning):
        if data.anchors is not None:
            if any(value is not None for value in values.values()):
                raise InputError("Only source and sink apply to anchors. For the rest, explore stones.to_rate_model().")
            return MilestoningView(data, source, sink)
        data = data.to_rate_model()
    with progress_line() as report:
        return Explorer(open_workspace(data, values | {"source": source, "sink": sink}, report))


def _document_parameters() -> None:
    """Help and completion list every declared parameter."""
    signature = inspect.signature(explore)
    named = list(signature.parameters.values())[:-1]
    keyword = inspect.Parameter("keyword", inspect.Parameter.KEYWORD_ONLY, default=None)
    more = [keyword.replace(name=name) for name in PARAMETERS if name not in signature.parameters]
    explore.__signature__ = signature.replace(parameters=[*named, *more])  # type: ignore[attr-defined]
    listed = listed_helps({name: each.__doc__ for name, each in PARAMETERS.items()})
    explore.__doc__ = re.sub(r"\*\*values\n.*\n", lambda _: listed, inspect.cleandoc(explore.__doc__ or ""))


_document_parameters()
