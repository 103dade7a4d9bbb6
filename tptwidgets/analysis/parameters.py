"""How a parameter is declared. Its trait, control, keyword and saved field follow from that."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from .._base import checks


class Parameter:
    """A subclass's docstring is the parameter's help. Its methods are given the `Run` to answer for."""

    name: str
    title = ""
    default: Any = None
    #: Its kind of control. Without one, it has no trait either.
    control = ""
    #: Where a step's control goes: "steps", "top", "status", behind "more", or "" if a view places it itself.
    place = "more"
    #: Whether its control goes before the others there.
    leads = False
    #: Parameters that its control sets to None as well.
    clears: tuple[str, ...] = ()
    #: Parameters that say the same in another way. Setting this one leaves them open, from Python too.
    replaces: tuple[str, ...] = ()
    #: Whether a change takes long, so that a control's is worked out in the background.
    slow = False
    #: Whether its suggestion follows the present values. None then leaves it open again.
    follows = False

    def why_absent(self, run: Any) -> str | None:
        """Why it doesn't apply to these inputs."""
        return None

    def check(self, run: Any, value: Any) -> Any:
        """The value as it is kept, or an `InputError`. That may depend on the inputs, but on no other value."""
        return value

    def unused(self, run: Any) -> bool:
        """Whether the other values leave it without effect. Its value is then None."""
        return False

    def fits(self, run: Any, value: Any) -> bool:
        """Whether a value that was set means anything at the other values. If not, the suggestion stands in."""
        return True

    def suggest(self, run: Any) -> Any:
        """The value if the user leaves it open. Unless it `follows`, the user has left all others open in this run."""
        return self.default

    def adapted(self, run: Any, suggestion: Any) -> Any:
        """The base run's suggestion, as it applies at other values."""
        return suggestion

    def suggested_from(self, run: Any) -> Hashable:
        """If it `follows`, all that its suggestion depends on."""
        return run


class Switch(Parameter):
    control, default = "checkbox", False

    def check(self, run: Any, value: Any) -> bool:
        return bool(value)


class OneOf(Parameter):
    control = "menu"
    #: The text of each value.
    choices: Mapping[Any, str]

    def options(self, run: Any) -> Mapping[Any, str]:
        return self.choices

    def check(self, run: Any, value: Any) -> Any:
        return checks.choice(value, self.name, self.options(run))

    def hidden(self, run: Any) -> bool:
        """Whether the menu is of no use in the present view."""
        return False

    def shown(self, run: Any) -> Any:
        """The option that the menu stands at."""
        return run[self.name]


class Number(Parameter):
    control = "slider"

    def stops(self, run: Any) -> Iterable[Any]:
        raise NotImplementedError

    def text(self, run: Any, value: Any) -> str:
        return f"{value:g}"

    def shown(self, run: Any) -> Any:
        """Where the slider stands, or None to hide it."""
        return run[self.name]

    def mark(self, run: Any) -> Any:
        """The stop that is marked as suggested."""
        if self.follows:
            return run.suggestion(self.name)
        return (known := run.base.suggested.get(self.name)) and self.adapted(run, known)
