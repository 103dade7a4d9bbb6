"""All the numbers per frame that a view can show, by name. Each is computed when it is first looked at."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from ..data.feature import Feature
from ..data.observables import Observable
from ..data.trajectories import Trajectories
from ..tpt.grouping import unused_name
from .discretization import Discretization
from .store import Key, Store
from .subject import GYRATION, LIGAND_DISTANCE, Subject

#: Of more features than this, a menu offers none.
_MAX_LISTED_FEATURES = 700
#: At least this many slow coordinates are offered, so that the user can see what the microstates leave out.
_MIN_LISTED_COORDINATES = 6


@dataclass(frozen=True)
class CatalogueEntry:
    feature: Feature
    get: Callable[[], Observable]


def catalogue(discretization: Discretization, observables: list[Observable]) -> dict[str, CatalogueEntry]:
    """The coordinates that the microstates are in, the user's observables, some of structure, and the features."""
    store = discretization.subject.store
    coordinates, *sources = discretization.fitted.data.lineage()
    key = discretization.reduction_key
    if discretization.reduction is None:
        entries = _columns(store, key, coordinates, 0)
    else:
        entries = _columns(store, key, discretization.reduction.slow, 0)
        entries = entries[: max(coordinates.n_features, _MIN_LISTED_COORDINATES)]
    entries += [_entry_for(observable) for observable in observables]
    entries += _of_structures(discretization.subject)
    for depth, data in enumerate(sources, start=1):
        if data.n_features <= _MAX_LISTED_FEATURES:
            entries += _columns(store, discretization.features_key, data, depth)

    by_name: dict[str, CatalogueEntry] = {}
    for entry in entries:
        by_name.setdefault(entry.feature.name, entry)
    for observable in observables:
        if by_name[observable.name].get().digest != observable.digest:
            name = unused_name(observable.name, by_name)
            by_name[name] = replace(_entry_for(observable), feature=replace(observable.feature, name=name))
    return by_name


def _entry_for(observable: Observable) -> CatalogueEntry:
    return CatalogueEntry(observable.feature, lambda: observable)


def _columns(store: Store, parent: Key, data: Trajectories, depth: int) -> list[CatalogueEntry]:
    """`depth` is the data's place in the lineage of the microstates' coordinates."""
    key = parent.then("columns", depth)

    def column(name: str) -> Observable:
        return store.get(key.then("column", name), lambda: data.observable(name))

    return list(
        store.get(key, lambda: [CatalogueEntry(each, partial(column, each.name)) for each in data.feature_info])
    )


def _of_structures(subject: Subject) -> list[CatalogueEntry]:
    if subject.inputs.structures is None:
        return []
    entries = [CatalogueEntry(Feature(GYRATION, "nm"), lambda: subject.gyration)]
    if subject.moving_ligand is not None and subject.ligand_distance is not None:
        entries.append(replace(_entry_for(subject.ligand_distance), feature=Feature(LIGAND_DISTANCE, "nm")))
    return entries
