"""The public names, by page of the reference, and those pages for Sphinx."""

from __future__ import annotations

import inspect
from functools import cached_property
from importlib import import_module
from typing import Any

import tptwidgets as tw
from tptwidgets.io.tables import Table
from tptwidgets.markov.posterior import Samples

#: The title of each module's page.
TITLES = {
    "data": "Data and files",
    "features": "Features",
    "observe": "Observables",
    "reduction": "Slow coordinates",
    "states": "Microstates",
    "markov": "Models",
    "lumping": "Macrostates",
    "tpt": "Flux and paths",
    "landscape": "Barriers",
    "analysis": "Analysis and verdict",
    "widgets": "Widgets",
    "plots": "Figures",
    "datasets": "Data sets",
    "errors": "Errors",
}
#: Users are handed these, but have no need to import them.
_RETURNED: dict[str, list[Any]] = {"data": [Table], "markov": [Samples], "widgets": [tw.doctor]}


def public_names() -> dict[str, dict[str, Any]]:
    modules = {page: import_module(f"tptwidgets.{page}") for page in TITLES}
    return {
        page: {name: getattr(module, name) for name in module.__all__}
        | {each.__name__: each for each in _RETURNED.get(page, ())}
        for page, module in modules.items()
    }


def public_members(kind: type) -> dict[str, Any]:
    """The methods and properties that the package adds, without those that only its layers share."""
    bases = [base for base in kind.__mro__ if not base.__module__.startswith("tptwidgets")]
    hidden = {*getattr(kind, "_internal", ()), *(name for base in bases for name in dir(base))}
    found = {name: getattr(kind, name, None) for name in dir(kind) if name[0] != "_" and name not in hidden}
    return {
        name: each
        for name, each in found.items()
        if inspect.isfunction(each) or inspect.ismethod(each) or isinstance(each, property | cached_property)
    }


def page(name: str) -> str:
    """In reStructuredText. Each name stands under the shortest path that imports it."""
    parts = [f"{TITLES[name]}\n{'=' * len(TITLES[name])}\n"]
    values = sorted(
        public_names()[name].items(), key=lambda item: (item[0] not in tw.__all__, inspect.isclass(item[1]))
    )
    for own, value in values:
        homes = ("tptwidgets", f"tptwidgets.{name}", value.__module__)
        home = next(home for home in homes if getattr(import_module(home), own, None) is value)
        parts.append(f".. auto{'class' if inspect.isclass(value) else 'function'}:: {home}.{own}")
        if inspect.isclass(value) and (members := public_members(value)):
            parts[-1] += f"\n   :members: {', '.join(members)}"
    return "\n\n".join(parts) + "\n"
