"""An option that names a feature or an observable."""

from __future__ import annotations

from typing import Any, TypeVar

from ..analysis.catalogue import CatalogueEntry
from ..data.observables import Observable
from ..workspace.snapshot import Snapshot
from .parameters import OneOf

_T = TypeVar("_T", bound=str | None)


class ObservableMenu(OneOf[_T]):
    prefix = ""

    def offered(self, snapshot: Snapshot) -> dict[str, CatalogueEntry]:
        return snapshot.pipeline.catalogue

    def options(self, snapshot: Snapshot) -> dict[Any, str]:
        return {name: self.prefix + entry.feature.title for name, entry in self.offered(snapshot).items()}

    def check_saved(self, snapshot: Snapshot, value: Any) -> str:
        return str(value)

    def fits(self, snapshot: Snapshot, value: Any) -> bool:
        return value in self.offered(snapshot)

    def observable(self, snapshot: Snapshot) -> Observable:
        name = self.value(snapshot)
        assert name is not None
        return snapshot.pipeline.catalogue[name].get()
