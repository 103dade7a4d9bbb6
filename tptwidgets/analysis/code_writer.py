"""Python source for an object, from the calls that made it."""

from __future__ import annotations

import keyword
import math
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._base.provenance import Call, call_of
from .._base.results import Result
from ..data.observables import Observable, Rule
from ..data.structures import Structures
from ..data.trajectories import Trajectories
from ..features.featurizing import Features
from ..markov.estimators import estimator_named
from ..markov.model import Model
from ..markov.msm import MSM
from ..reduction.coordinates import SlowCoordinates
from ..states.microstates import GivenStates, Microstates

_WIDTH = 100
_RESERVED = re.findall(r"\w+", "np tw print study msm picked taken macrostates source sink flux pathways events order")
#: Longer arrays are inputs, rather than written out.
_MOST_ENTRIES = 150


def wrapped(opening: str, items: Iterable[str], closing: str, indent: str = "") -> str:
    """Items between brackets, on one line if they fit."""
    items = list(items)
    if len(indent + (line := opening + ", ".join(items) + closing)) <= _WIDTH - 12 and "\n" not in line:
        return line
    lines, short = [""], all(len(item) < 24 for item in items)
    for item in items:
        if lines[-1] and not (short and len(indent + lines[-1] + item) < _WIDTH - 6):
            lines.append("")
        lines[-1] += f"{item}, "
    body = "".join(f"\n{line.rstrip()}" for line in lines).replace("\n", "\n    ")
    return f"{opening}{body}\n{closing}"


def joined(parts: list[str]) -> str:
    """One list of the items of several."""
    return parts[0] if len(parts) == 1 else wrapped("[", (f"*{part}" for part in parts), "]")


def _entries(value: Any) -> float:
    if isinstance(value, np.ndarray):
        return value.size
    if isinstance(value, list | tuple):
        return math.inf if len(value) > _MOST_ENTRIES else sum(map(_entries, value))
    return 1 if value is None or np.isscalar(value) else math.inf


def _are_names(items: list[Any]) -> bool:
    return all(
        _are_names(item) if isinstance(item, list) else isinstance(item, str | os.PathLike) or callable(item)
        for item in items
    )


def _are_indices(items: list[Any], role: str) -> bool:
    return role in ("atoms", "ligand") and all(isinstance(item, int | np.integer) for item in items)


class Writer:
    """Collects the statements that objects need, and inputs for those that were only in memory."""

    def __init__(self) -> None:
        self.inputs: list[str] = []
        self.statements: list[str] = []
        self._names: dict[int, tuple[str, Any]] = {}

    def literal(self, value: Any, role: str = "values") -> str:
        """`role` names the input, if the value can't be written out."""
        if isinstance(value, os.PathLike):
            return repr(os.fspath(value))
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, float) and not math.isfinite(value):
            return f"float({str(value)!r})"
        if value is None or type(value) in (bool, int, float, str, range):
            return repr(value)
        if isinstance(value, Rule):
            text = self._rule(value)
            return text if value.own_name is None else f"({text}).named({value.own_name!r})"
        if callable(value) and not isinstance(value, Result):
            return self._input(value, "function")
        if isinstance(value, Result | Microstates) or call_of(value):
            return self.variable(value)
        if isinstance(value, Mapping):
            return wrapped(
                "{", (f"{self.literal(key)}: {self.literal(item, role)}" for key, item in value.items()), "}"
            )
        if isinstance(value, np.ndarray) and _entries(value) <= _MOST_ENTRIES:
            return f"np.array({self.literal(value.tolist())})"
        if isinstance(value, list | tuple | set):
            listed = list(value)
            if _entries(listed) <= _MOST_ENTRIES or _are_names(listed) or _are_indices(listed, role):
                items = [self.literal(item) for item in listed]
                return (
                    wrapped("(", items, ")")
                    if isinstance(value, tuple) and len(items) > 1
                    else wrapped("[", items, "]")
                )
        return self._input(value, role)

    def _rule(self, rule: Rule) -> str:
        if isinstance(rule.operands[0], Observable):
            text = f"{self.variable(rule.operands[0])} {rule.sign} {self.literal(rule.operands[1]).removesuffix('.0')}"
        else:
            parts = [
                self._rule(each) if each.sign == rule.sign != "~" else f"({self._rule(each)})" for each in rule.operands
            ]
            text = f"~{parts[0]}" if rule.sign == "~" else f" {rule.sign} ".join(parts)
        return text

    def taken(self) -> list[str]:
        """The statements that have come up since this was last called."""
        found, self.statements = self.statements, []
        return found

    def _name(self, value: Any, wanted: str) -> str:
        taken = {name for name, _ in self._names.values()}
        name = next(name for n in range(1, len(taken) + 2) if (name := f"{wanted}_{n}".removesuffix("_1")) not in taken)
        self._names[id(value)] = (name, value)
        return name

    def _input(self, value: Any, role: str) -> str:
        if id(value) not in self._names:
            what = type(value).__name__
            if isinstance(value, list) and all(hasattr(item, "shape") for item in value):
                what = f"list of arrays, one per trajectory ({len(value)} here, the first of shape {value[0].shape})"
            elif hasattr(value, "shape"):
                what += f" of shape {value.shape}"
            self.inputs.append(f"{self._name(value, role)} = ...  # your {what}")
        return self._names[id(value)][0]

    def variable(self, value: Any, name: str | None = None) -> str:
        if id(value) in self._names:
            return self._names[id(value)][0]
        if isinstance(value, GivenStates):
            return self.variable(value.data)
        if isinstance(value, Observable):
            name = _identifier(value.name)
        kinds = {
            Features: "features",
            SlowCoordinates: "slow",
            Trajectories: "data",
            Microstates: "microstates",
            Structures: "structures",
            Model: "model",
        }
        name = name or next((each for kind, each in kinds.items() if isinstance(value, kind)), "given")
        if (call := _call(value)) is None:
            return self._input(value, name)
        role = "matrix" if isinstance(value, Model) and call.function != "tw.MSM.estimate" else "arrays"
        role = "atoms" if call.function.startswith("tw.observe.") else role
        arguments = [self.literal(argument, role) for argument in call.args]
        arguments += [f"{key}={self.literal(option, key)}" for key, option in call.options.items()]
        function = arguments.pop(0) + call.function if call.function[0] == "." else call.function
        name = self._name(value, name)
        if function == "tw.load" and call.then == ".data":
            self.statements.append("# These are the runs as they were saved. For more runs, put tw.read in its place.")
        self.statements.append(wrapped(f"{name} = {function}(", arguments, f"){call.then}"))
        return name


def _identifier(name: str) -> str:
    """A variable for an observable, unlike any other of a script."""
    word = re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")
    return word if word.isidentifier() and not keyword.iskeyword(word) and word not in _RESERVED else f"observed_{word}"


def _call(value: Any) -> Call | None:
    """The call that made the value, or one that would."""
    call = call_of(value)
    if isinstance(value, MSM) and value.micro is not None and value.estimator is not None:
        data = value.micro.data
        arguments = value.estimator.arguments()
        usual = estimator_named(value.estimator.name).arguments()
        changed = {name: option for name, option in arguments.items() if option != usual[name] or name == "estimator"}
        call = call or Call("tw.MSM.estimate", (value.micro,), {"lag": value.lag, **changed})
        if call.function == "tw.MSM.estimate" and data.retimed:
            return Call(call.function, call.args, call.options | {"dt": data.dt, "unit": data.unit})
    if call is None and isinstance(value, Structures) and len(value.files) == sum(map(len, value.runs)):
        files = [[piece.origin for piece in run] if len(run) > 1 else run[0].origin for run in value.runs]
        return Call("tw.Structures", (files,), {"top": value.top, "stride": value.stride})
    if call is None and isinstance(value, Observable):
        return Call("tw.Observable", (value.values, value.name, value.unit))
    if call is None and isinstance(value, Trajectories):
        options: dict[str, Any] = {
            "features": value.features,
            "states": value.states,
            "dt": value.dt,
            "unit": value.unit,
            "structures": value.structures,
        }
        if value.states is None:
            periods = [period if 0 < period < np.inf else None for period in value.periods.tolist()]
            options["period"] = periods if any(periods) else None
        return Call("tw.Trajectories", (), {key: option for key, option in options.items() if option is not None})
    return call
