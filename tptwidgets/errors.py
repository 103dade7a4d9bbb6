"""The package's errors, each a ``ValueError`` that names the cause and the way out; and its one warning."""

__all__ = ["ConnectivityError", "DataWarning", "InputError", "LimitError", "StateError"]


class InputError(ValueError):
    """Something passed in can't be used as it is."""


class StateError(InputError):
    """A state label or macrostate name is unknown, trimmed, or used twice."""


class ConnectivityError(InputError):
    """Some states can't be reached from others."""


class LimitError(InputError):
    """The input is past one of the documented limits."""


class DataWarning(UserWarning):
    """The data was used, but something about it needs a look."""
