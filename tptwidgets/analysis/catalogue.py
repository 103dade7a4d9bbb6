"""All the numbers per frame that a view can show, by name. Each is computed when it is first looked at."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..data.feature import Feature
from ..data.observables import Observable
from ..data.trajectories import Trajectories
from ..features.ligands import host_sites
from ..features.shapes import distance, gyration
from ..tpt.grouping import unused_name
from .pipeline import Run
from .steps.features import moving_ligand

#: Of more features than this, a menu offers none.
_MOST_LISTED = 700
_SLOW_LISTED = 6
LIGAND_GAP, GYRATION = "ligand distance", "radius of gyration"


@dataclass(frozen=True)
class Entry:
    feature: Feature
    get: Callable[[], Observable]


def ligand_gap(run: Run) -> Observable | None:
    """From the ligand that moves to the nearest α carbon."""
    if (ligand := moving_ligand(run)) is None or (structures := run.inputs.structures) is None:
        return None

    def measure() -> Observable:
        groups = ligand.atoms.tolist(), host_sites(structures, ligand.atoms).atoms.tolist()
        return distance(_with_structures(run), *groups, closest=True, name=LIGAND_GAP)

    return run.cache("structural", 4).get(LIGAND_GAP, measure)


def _with_structures(run: Run) -> Trajectories:
    data = run.inputs.trajectories
    return data if data.structures is run.inputs.structures else data.changed(structures=run.inputs.structures)


def _of_features(run: Run, data: Trajectories, most: int) -> list[Entry]:
    columns = run.cache("columns", 12)

    def entries() -> list[Entry]:
        return [
            Entry(each, partial(columns.get, (data, each.name), partial(data.observable, each.name)))
            for each in data.feature_info[:most]
        ]

    return list(run.cache("entries", 4).get((data, most), entries))


def catalogue(run: Run) -> dict[str, Entry]:
    """The coordinates that the microstates are in, the user's observables, some of structure, and the features."""
    own, *sources = run.fitted.data.lineage()
    if (found := run.result("reduction")) is not None:
        entries = _of_features(run, found.slow, max(own.n_features, _SLOW_LISTED))
    else:
        entries = _of_features(run, own, own.n_features)
    entries += [Entry(each.feature, partial(lambda same: same, each)) for each in run.observables]
    if run.inputs.structures is not None:
        measured = partial(run.cache("structural", 4).get, GYRATION, lambda: gyration(_with_structures(run)))
        entries.append(Entry(Feature(GYRATION, "nm"), measured))
        if moving_ligand(run):
            entries.append(Entry(Feature(LIGAND_GAP, "nm"), partial(ligand_gap, run)))  # type: ignore[arg-type]
    for data in sources:
        entries += _of_features(run, data, data.n_features if data.n_features <= _MOST_LISTED else 0)
    named: dict[str, Entry] = {}
    for entry in entries:
        named.setdefault(entry.feature.name, entry)
    for each in run.observables:
        if named[each.name].get() is not each and not np.array_equal(named[each.name].get().flat, each.flat, True):
            name = unused_name(each.name, named)
            named[name] = Entry(replace(each.feature, name=name), partial(lambda same: same, each))
    return named
