"""A pick is a set of states that the user chose, in a form that means the same at any settings."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from .._base.types import Array, Ints
from ..data.observables import Rule
from ..errors import InputError, StateError
from ..features.binding_sites import Site
from ..markov.model import Model
from ..states.microstates import Microstates

MAX_NAME_LENGTH = 200
#: In characters. A longer rule of several comparisons is named by its first, so that the name fits a node.
_SHORT_RULE = 20


@dataclass(frozen=True, eq=False)
class Followed:
    """A macrostate as it was when it was picked. At other settings, it is the macrostate that is most like that."""

    footprint: Array
    #: Whether, as an end, it shrinks to its core. It does if it was suggested, or picked on the screen.
    shrinks: bool = False


@dataclass(frozen=True, eq=False)
class Fixed:
    """Microstates by label or by rule. As an end, they are cut out as the macrostate `name`, unless they are whole."""

    labels: list[Any]
    name: str
    #: The microstates that the labels are of, where other microstates can take their place.
    origin: Microstates | None = None
    rule: Rule | None = None
    shrinks: bool = False
    #: Whether it is cut out even if it is made of whole macrostates, as a binding site is.
    is_one_state: bool = False
    _carried_over: WeakKeyDictionary[Microstates, list[Any]] = field(default_factory=WeakKeyDictionary, repr=False)

    @classmethod
    def of_rule(cls, rule: Rule) -> Fixed:
        first, *others = rule.comparisons()
        if rule.own_name or not others or len(rule.name) < _SHORT_RULE or rule.sign == "~":
            return cls([], rule.name[:MAX_NAME_LENGTH], rule=rule, is_one_state=isinstance(rule, Site))
        return cls([], f"{first.name[: MAX_NAME_LENGTH - 2]} …", rule=rule)

    def labels_in(self, model: Model) -> list[Any]:
        """Among other microstates than its own, they are those that have most of their frames in it."""
        if self.rule is not None:
            try:
                return model.labels.listed(self.rule)
            except StateError:  # no state meets it, as a notice says
                return []
        micro = model.micro
        if self.origin is None or micro is None or micro.kin is self.origin.kin:
            return self.labels
        if micro not in self._carried_over:
            self._carried_over[micro] = _carry_over(self.labels, self.origin, micro)
        return self._carried_over[micro]


def _carry_over(labels: list[Any], origin: Microstates, micro: Microstates) -> list[Any]:
    is_picked = np.isin(origin.labels, labels)[origin.codes]
    frames = np.bincount(micro.codes, minlength=len(micro.labels))
    picked_frames = np.bincount(micro.codes[is_picked], minlength=len(micro.labels))
    shares = picked_frames / np.maximum(frames, 1)
    is_best = (shares == shares.max()) & (picked_frames > 0)
    return list(micro.labels[(shares > 0.5) | is_best].tolist())


Pick = Followed | Fixed
Picks = tuple[Pick, ...]


def shrinking(picks: Picks) -> Picks:
    return tuple(replace(pick, shrinks=True) if isinstance(pick, Followed) else pick for pick in picks)


def rule_of(picks: Picks) -> Rule | None:
    return picks[0].rule if len(picks) == 1 and isinstance(picks[0], Fixed) else None


def rows_in(model: Model, labels: list[Any]) -> Ints:
    """Of those that the model has."""
    index = model.labels.index
    return np.array([index[label] for label in labels if label in index], dtype=int)


def checked_name(name: Any) -> str:
    if not isinstance(name, str) or not name.strip() or len(name) > MAX_NAME_LENGTH or not name.isprintable():
        raise InputError(f"A name must be one line of 1 to {MAX_NAME_LENGTH} characters.")
    return name
