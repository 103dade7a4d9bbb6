"""A named number per frame, and rules on such numbers."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import cached_property
from hashlib import blake2b
from numbers import Real
from typing import Any, NoReturn

import numpy as np

from .._base.labels import Labels
from .._base.results import Result, Summary, counted, read_only
from .._base.types import Array, Floats, Ints
from .._base.units import number
from ..errors import InputError, StateError
from ..io.archive import Saveable
from . import arrays
from .feature import Feature
from .fingerprints import Fingerprint, FrameData, fingerprint_of

_SIGNS = {"<": "<", "<=": "≤", ">": ">", ">=": "≥", "==": "=", "!=": "≠"}
_TESTS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


class Observable(Result, Saveable, internal="along digest feature fingerprint flat key of_lengths whole_numbers"):
    """A named number for each frame. Comparing it with a number gives a `Rule`, as in ``rmsd < 0.25``.

    `tw.observe` measures the usual ones on structures. Those, and the ones from `Trajectories.observable`, are
    refused for other frames than they were measured on. One that you make goes with any runs of its lengths.

    Parameters
    ----------
    arrays
        One array of values, or a list with one for each trajectory. NaN marks a frame that has no value.
    name
        What it is called in rules, menus and figures.
    unit
        Such as "nm".

    Attributes
    ----------
    values
        An array for each trajectory.

    Examples
    --------
    >>> gap = tw.Observable([0.2, 0.9, 1.1, 0.3], "gap", "nm")
    >>> (gap > 0.5).values[0].tolist()
    [False, True, True, False]
    """

    # NumPy's numbers would otherwise try to compare with it as an array.
    __array_ufunc__ = None
    #: Of the data that it was measured on, if that is known.
    fingerprint: Fingerprint | None = None

    def __init__(self, arrays: Any, name: str, unit: str | None = None) -> None:
        if not isinstance(name, str) or not name.strip() or not isinstance(unit, str | None):
            raise InputError("An observable needs a name, and its unit must be text or None.")
        runs = _checked_runs(arrays, name)
        self.name, self.unit = name, unit
        self.flat = read_only(np.concatenate(runs, dtype=np.result_type(np.float32, *{run.dtype for run in runs})))
        self._lengths = np.array([len(run) for run in runs])
        if np.isinf(self.flat).any() or np.isnan(self.flat).all():
            raise InputError(f"The values of {name!r} must be finite numbers, with NaN only where a frame has none.")
        self.whole_numbers = not (np.abs(self.flat - np.round(self.flat)) > 0).any()
        self.feature = Feature(name, unit)

    @property
    def values(self) -> list[Floats]:
        return np.split(self.flat, np.cumsum(self._lengths)[:-1])

    @cached_property
    def digest(self) -> bytes:
        """The same for observables that have the same values."""
        return blake2b(self.flat.tobytes() + self._lengths.tobytes(), digest_size=16).digest()

    @property
    def key(self) -> tuple[Feature, bytes]:
        """To remember results by."""
        return self.feature, self.digest

    def along(self, data: FrameData) -> Floats:
        """The values of all frames in one array, if they belong to this data."""
        values = self.of_lengths(data.lengths)
        if self.fingerprint is not None and self.fingerprint.is_of_other_frames(fingerprint_of(data)):
            raise InputError(
                f"{self.name!r} was measured on other frames than these: on other runs of the same lengths, or on "
                "these runs in another order. Measure it again on this data, and make any rules from that. If the "
                f"frames are the same after all, use tw.Observable(observable.values, {self.name!r})."
            )
        return values

    def of_lengths(self, lengths: Ints) -> Floats:
        """The values of all frames in one array, if they belong to trajectories of these lengths."""
        if not np.array_equal(self._lengths, lengths):
            raise InputError(
                f"{self.name!r} has {len(self.flat):,} values in {counted(len(self._lengths), 'run')}, and the data "
                f"{lengths.sum():,} frames in {len(lengths):,}. It needs a value for each frame of each run."
            )
        return self.flat

    def _compared(self, sign: str, threshold: Any) -> Any:
        if not isinstance(threshold, Real):
            if sign in ("==", "!="):
                return NotImplemented
            raise InputError(f"Compare {self.name!r} with a number, not with a {type(threshold).__name__}.")
        if math.isnan(threshold):
            raise InputError(f"{self.name!r} can't be compared with NaN.")
        return Rule(sign, (self, float(threshold)))

    def __lt__(self, threshold: float) -> Rule:
        return self._compared("<", threshold)

    def __le__(self, threshold: float) -> Rule:
        return self._compared("<=", threshold)

    def __gt__(self, threshold: float) -> Rule:
        return self._compared(">", threshold)

    def __ge__(self, threshold: float) -> Rule:
        return self._compared(">=", threshold)

    def __eq__(self, value: object) -> Any:
        return self._compared("==", value)

    def __ne__(self, value: object) -> Any:
        return self._compared("!=", value)

    def __and__(self, other: object) -> NoReturn:
        raise InputError("& and | bind more tightly than < and >. Put each comparison in brackets: (a < 1) & (b > 2).")

    __rand__ = __or__ = __ror__ = __and__
    __hash__ = object.__hash__

    def _summary(self) -> Summary:
        low, middle, high = (number(float(each)) for each in np.nanquantile(self.flat, [0, 0.5, 1]))
        facts = {
            "frames": f"{len(self.flat):,} in {counted(len(self._lengths), 'run')}",
            "range": f"{low} to {high} {self.unit or ''}".strip(),
            "median": middle,
        }
        return Summary(f"Observable: {self.name}", facts)


def _checked_runs(given: Any, name: str) -> list[Array]:
    runs = [run[:, 0] if run.shape[1:] == (1,) else run for run in arrays.split(given)[0]]
    for run in runs:
        if run.ndim != 1 or run.dtype.kind not in "fiub":
            raise InputError(
                f"{name!r} needs one number per frame, not {run.dtype} values of shape {run.shape}. "
                "For several trajectories, give a list of arrays."
            )
    return runs


class Rule(
    Result,
    Saveable,
    internal="comparisons holds key observables on_frames operands own_name sign states_among text with_comparison",
):
    """A condition on observables. Made by comparing an `Observable`; rules combine with ``&``, ``|`` and ``~``.

    A rule goes wherever states do, and there takes the states whose mean values meet it. For ``==`` and ``!=``, the
    mean of whole numbers is rounded. `tw.transitions` applies a rule frame by frame.

    Attributes
    ----------
    name
        The condition in words, or what `named` was given.
    values
        For each trajectory, which frames meet it. Frames without a value don't.
    """

    __array_ufunc__ = None

    def __init__(self, sign: str, operands: tuple[Any, ...], own_name: str | None = None) -> None:
        self.sign, self.operands, self.own_name = sign, operands, own_name
        self.text = self._text()
        self.name = own_name or self.text

    def _text(self) -> str:
        if self.sign in _SIGNS:
            observable, threshold = self.operands
            return f"{observable.name} {_SIGNS[self.sign]} {threshold:g} {observable.unit or ''}".strip()
        parts = [
            f"({each.name})" if each.sign in "&|" and each.sign != self.sign and not each.own_name else each.name
            for each in self.operands
        ]
        return f"not {parts[0]}" if self.sign == "~" else (" and " if self.sign == "&" else " or ").join(parts)

    def named(self, name: str) -> Rule:
        """The same rule under a name of yours, such as "folded", for the Explorer and figures to show.

        Parameters
        ----------
        name
            One line of text.

        Returns
        -------
        Rule
        """
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise InputError("A rule's name must be one line of text.")
        return Rule(self.sign, self.operands, name)

    def _joined(self, sign: str, other: Any) -> Rule:
        if not isinstance(other, Rule):
            raise InputError("Rules combine only with rules. Put each comparison in brackets: (a < 1) & (b > 2).")
        return Rule(sign, (self, other))

    def __and__(self, other: Rule) -> Rule:
        return self._joined("&", other)

    def __or__(self, other: Rule) -> Rule:
        return self._joined("|", other)

    def __invert__(self) -> Rule:
        return Rule("~", (self,))

    def __bool__(self) -> bool:
        raise InputError("A rule is not true or false. Write (a < 1) & (a > 0), with &, | and ~ for and, or and not.")

    @property
    def observables(self) -> list[Observable]:
        return list({id(each.operands[0]): each.operands[0] for each in self.comparisons()}.values())

    @property
    def key(self) -> tuple[Any, ...]:
        """The same for rules that make the same comparisons, whatever they are named."""
        return self.sign, *(getattr(operand, "key", operand) for operand in self.operands)

    def holds(self, values_of: Callable[[Observable], Floats], means: bool) -> Array:
        if self.sign in _SIGNS:
            observable, threshold = self.operands
            values = values_of(observable)
            if means and observable.whole_numbers:
                values = np.round(values, 0 if self.sign in ("==", "!=") else 9)
            return _TESTS[self.sign](values, threshold) & ~np.isnan(values)
        parts = [each.holds(values_of, means) for each in self.operands]
        if self.sign == "~":
            return ~parts[0] & ~np.isnan([values_of(each) for each in self.observables]).any(axis=0)
        return parts[0] & parts[1] if self.sign == "&" else parts[0] | parts[1]

    def with_comparison(self, new: Rule) -> Rule | None:
        """With `new` in place of its one comparison of the same observable, or None if it has no such one."""
        if self.sign in _SIGNS:
            return Rule(new.sign, new.operands, self.own_name) if self.operands[0] is new.operands[0] else None
        changed = [each.with_comparison(new) for each in self.operands]
        if self.sign == "~" or sum(each is not None for each in changed) != 1:
            return None
        operands = (old if own is None else own for old, own in zip(self.operands, changed, strict=True))
        return Rule(self.sign, tuple(operands), self.own_name)

    def comparisons(self) -> list[Rule]:
        return [self] if self.sign in _SIGNS else [each for rule in self.operands for each in rule.comparisons()]

    def on_frames(self, data: FrameData) -> Array:
        return self.holds(lambda observable: observable.along(data), means=False)

    @property
    def values(self) -> list[Array]:
        lengths = np.array([len(run) for run in self.observables[0].values])
        met = self.holds(lambda observable: observable.of_lengths(lengths), means=False)
        return np.split(met, np.cumsum(lengths)[:-1])

    def states_among(self, labels: Labels) -> Array:
        if labels.frames is None:
            raise StateError(f"The rule {self.name!r} needs trajectories, and this model has none. Give state labels.")

        def means(observable: Observable, states: Array = labels.values) -> Floats:
            sums, counts = labels.frames.totals(observable, states)
            return np.divide(sums, counts, out=np.full(len(sums), np.nan), where=counts > 0)

        if not (met := self.holds(means, means=True)).any():
            if len(labels.trimmed) and self.holds(lambda each: means(each, labels.trimmed), means=True).any():
                raise StateError(
                    f"The states that meet {self.text!r} were trimmed from the model: no run both enters and leaves "
                    "them, or they were removed. tw.transitions counts one-way transitions without a model."
                )
            spans = (
                f"{each.name} from {number(float(np.nanmin(means(each))))} to {number(float(np.nanmax(means(each))))} "
                f"{each.unit or ''}".strip()
                for each in self.observables
            )
            raise StateError(
                f"No state meets {self.text!r} with its mean values. The means span {', and '.join(spans)}. "
                "Loosen the rule, or use more microstates."
            )
        return labels.values[met]

    def _summary(self) -> Summary:
        met = np.concatenate(self.values)
        return Summary(f"Rule: {self.name}", {"met by": f"{int(met.sum()):,} of {counted(len(met), 'frame')}"})
