"""Writes the types of the settings and traits, for editors, from their declarations. `make format` runs it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from tptwidgets.analysis.choices import ROLES
from tptwidgets.analysis.settings import DECLARATIONS
from tptwidgets.tabs.assembly import TABS
from tptwidgets.tabs.molecule import MoleculeOptions
from tptwidgets.tabs.parameters import Parameter, Switch
from tptwidgets.tabs.setting_controls import SettingControls

_PACKAGE = Path(__file__).parents[1] / "tptwidgets"
#: `analyze` and `explore` name these in their own signatures.
_POSITIONAL = ("lag", "n_macrostates")


def _choices(values: Iterable[str]) -> str:
    return "Literal" + repr(list(values)).replace("'", '"')


def _annotation(parameter: Parameter[Any]) -> str:
    if isinstance(parameter, Switch):
        return "bool | None"
    return f"{_choices(parameter.choices)} | None" if hasattr(parameter, "choices") else "Any"


def _module(subject: str, imports: str, head: str, annotations: Mapping[str, str]) -> str:
    lines = [
        f'"""{subject}, for editors to complete. Written by scripts/trait_types.py."""',
        "",
        "# fmt: off",
        "# ruff: noqa: E501, RUF100",
        f"from typing import {imports}",
        "",
        "",
        f"class {head}:",
        *(f"    {name}: {annotation}" for name, annotation in annotations.items()),
    ]
    return "\n".join(lines) + "\n"


def sources() -> dict[Path, str]:
    of_tabs = [option for tab in TABS.values() for option in tab.options.declared() if option.control]
    parameters = [*SettingControls.declared(), *MoleculeOptions.declared(), *of_tabs]
    traits = {parameter.name: _annotation(parameter) for parameter in parameters}
    keywords = {name: traits[name] for name in DECLARATIONS if name not in _POSITIONAL}
    traits |= dict.fromkeys(ROLES, "Any") | {"tab": _choices(TABS)}
    return {
        _PACKAGE / "analysis" / "keyword_types.py": _module(
            "The settings as keywords", "Any, Literal, TypedDict", "SettingKeywords(TypedDict, total=False)", keywords
        ),
        _PACKAGE / "widgets" / "trait_types.py": _module("The Explorer's traits", "Any, Literal", "TraitTypes", traits),
    }


if __name__ == "__main__":
    for file, source in sources().items():
        file.write_text(source, encoding="utf-8")
