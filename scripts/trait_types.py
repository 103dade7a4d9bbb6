"""Writes tptwidgets/widgets/trait_types.py from the declared parameters. `make format` runs it."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from tptwidgets.analysis.choices import ROLES
from tptwidgets.analysis.parameters import Parameter, Switch
from tptwidgets.analysis.steps import PARAMETERS
from tptwidgets.tabs.assembly import TABS
from tptwidgets.tabs.molecule import MOLECULE_PARAMETERS

FILE = Path(__file__).parents[1] / "tptwidgets" / "widgets" / "trait_types.py"
_HEADER = '''"""The Explorer's traits, for editors to complete. Written by scripts/trait_types.py."""

# fmt: off
# ruff: noqa: E501
from typing import Any, Literal, TypedDict
'''


def _choices(values: Iterable[str]) -> str:
    return "Literal" + repr(list(values)).replace("'", '"')


def _annotation(parameter: Parameter) -> str:
    if isinstance(parameter, Switch):
        return "bool | None"
    return f"{_choices(parameter.choices)} | None" if hasattr(parameter, "choices") else "Any"


def source() -> str:
    own = [*MOLECULE_PARAMETERS, *(each for tab in TABS.values() for each in tab.parameters if each.control)]
    steps = {name: _annotation(each) for name, each in PARAMETERS.items()}
    traits = (
        steps | {each.name: _annotation(each) for each in own} | dict.fromkeys(ROLES, "Any") | {"tab": _choices(TABS)}
    )
    keywords = {name: text for name, text in steps.items() if name not in ("lag", "n_macrostates")}
    classes = {"StartingValues(TypedDict, total=False)": keywords, "TraitTypes": traits}
    return _HEADER + "".join(
        f"\n\nclass {head}:\n" + "".join(f"    {name}: {text}\n" for name, text in names.items())
        for head, names in classes.items()
    )


if __name__ == "__main__":
    FILE.write_text(source(), encoding="utf-8")
