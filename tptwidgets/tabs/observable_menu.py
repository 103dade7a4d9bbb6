"""A parameter that names a feature or an observable."""

from __future__ import annotations

from typing import Any

from ..analysis.catalogue import Entry, catalogue
from ..analysis.parameters import OneOf
from ..analysis.pipeline import Run
from ..data.observables import Observable


def entries(run: Run) -> dict[str, Entry]:
    key = (run.fitted, run.result("reduction"), *map(id, run.observables))
    return run.cache("catalogue", 2).get(key, lambda: catalogue(run))


class ObservableMenu(OneOf):
    follows = names_observable = True
    prefix = ""

    def offered(self, run: Run) -> dict[str, Entry]:
        return entries(run)

    def options(self, run: Run) -> dict[Any, str]:
        return {name: self.prefix + entry.feature.title for name, entry in self.offered(run).items()}

    def fits(self, run: Run, value: Any) -> bool:
        return value in self.offered(run)

    def suggested_from(self, run: Run) -> Any:
        return tuple(self.offered(run))[:40]

    def observable(self, run: Run) -> Observable:
        return entries(run)[run[self.name]].get()
