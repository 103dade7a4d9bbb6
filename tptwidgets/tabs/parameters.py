"""A parameter is a trait of a widget, with its control. It is a setting of the analysis, or an option of a view."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Generic, Self, TypeVar, overload

from .._base import checks
from ..analysis.settings import DECLARATIONS, values_set
from ..workspace.snapshot import Snapshot
from ..workspace.workspace import Workspace

_T = TypeVar("_T")


class Parameter(Generic[_T]):
    """It gets its name from its place in a `Parameters` class.

    If that is a setting's name, its help, check and value are the setting's. Otherwise it is an option: its docstring
    is its help, and the methods here decide its value.
    """

    name: str
    title = ""
    #: "slider", "menu", "checkbox" or "list". An option without a control has no trait either.
    control = ""
    #: Where a setting's control goes: "steps", "top", "status", behind "more", or "" if a view places it itself.
    place = "more"
    #: Whether its control goes before the others there.
    leads = False
    #: Parameters that its control leaves open again.
    clears: tuple[str, ...] = ()
    #: Whether a change takes long, so that its control's is worked out in the background.
    slow = False
    #: For an option: its value while it is open, and the options that are left open when this one is set.
    default: Any = None
    replaces: tuple[str, ...] = ()

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, parameters: None, owner: type) -> Self: ...
    @overload
    def __get__(self, parameters: Parameters, owner: type) -> _T: ...
    def __get__(self, parameters: Parameters | None, owner: type) -> Self | _T:
        return self if parameters is None else self.value(parameters.snapshot)

    @property
    def is_setting(self) -> bool:
        return self.name in DECLARATIONS

    @property
    def help(self) -> str | None:
        return DECLARATIONS[self.name].help if self.is_setting else self.__doc__

    def applies(self, snapshot: Snapshot) -> bool:
        """To these inputs."""
        return not self.is_setting or DECLARATIONS[self.name].why_absent(snapshot.pipeline.inputs) is None

    def is_set(self, snapshot: Snapshot) -> bool:
        return self.name in (values_set(snapshot.pipeline.settings) if self.is_setting else snapshot.options)

    def value(self, snapshot: Snapshot) -> _T:
        """The one in effect."""
        if self.is_setting:
            return snapshot.pipeline.value(self.name)
        value = snapshot.options.get(self.name)
        return value if value is not None and self.fits(snapshot, value) else self.suggest(snapshot)

    def set(self, workspace: Workspace, value: Any) -> None:
        """None leaves it open. A wrong value raises an `InputError`."""
        if self.is_setting:
            workspace.set_settings({self.name: value})
        else:
            checked = None if value is None else self.check(workspace.snapshot, value)
            workspace.set_option(self.name, checked, self.replaces)

    def set_along(self, snapshot: Snapshot, value: Any) -> dict[str, Any]:
        """The values that other parameters get when its control is moved to this one."""
        return dict.fromkeys(self.clears)

    def check(self, snapshot: Snapshot, value: Any) -> Any:
        """An option's value as it is kept, or an `InputError`."""
        return value

    def check_saved(self, snapshot: Snapshot, value: Any) -> Any:
        """Likewise for a value from a file, which may have stopped fitting before it was saved."""
        return self.check(snapshot, value)

    def fits(self, snapshot: Snapshot, value: Any) -> bool:
        """Whether an option's value means anything at the present settings. If not, the suggestion stands in."""
        return True

    def suggest(self, snapshot: Snapshot) -> _T:
        return self.default

    def text(self, snapshot: Snapshot, value: Any) -> str:
        return str(value)


class Switch(Parameter[bool]):
    control = "checkbox"
    default = False

    def check(self, snapshot: Snapshot, value: Any) -> bool:
        return bool(value)


class OneOf(Parameter[_T]):
    control = "menu"
    #: The text of each value.
    choices: Mapping[Any, str]

    def options(self, snapshot: Snapshot) -> Mapping[Any, str]:
        return self.choices

    def check(self, snapshot: Snapshot, value: Any) -> Any:
        return checks.choice(value, self.name, self.options(snapshot))

    def text(self, snapshot: Snapshot, value: Any) -> str:
        return self.options(snapshot)[value]

    def hidden(self, snapshot: Snapshot) -> bool:
        """Whether the menu is of no use in the present view."""
        return False

    def shown(self, snapshot: Snapshot) -> Any:
        """The option that the menu stands at."""
        return self.value(snapshot)


class Number(Parameter[_T]):
    control = "slider"

    def stops(self, snapshot: Snapshot) -> Iterable[Any]:
        raise NotImplementedError

    def text(self, snapshot: Snapshot, value: Any) -> str:
        return f"{value:g}"

    def shown(self, snapshot: Snapshot) -> Any:
        """Where the slider stands, or None to hide it."""
        return self.value(snapshot)

    def mark(self, snapshot: Snapshot) -> Any:
        """The stop that is marked as suggested, if any."""
        return None


class Parameters:
    """A subclass declares parameters as its attributes. On an instance, those are their values in a snapshot."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot

    @classmethod
    def declared(cls) -> list[Parameter[Any]]:
        return [attribute for attribute in vars(cls).values() if isinstance(attribute, Parameter)]
