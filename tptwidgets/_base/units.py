"""Time units: parsing, conversion and display."""

from __future__ import annotations

import math
import re
from typing import Any

from ..errors import InputError
from . import checks

SECONDS = {"fs": 1e-15, "ps": 1e-12, "ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1.0}
_SPELLINGS = {"us": "µs", "μs": "µs"}
_TIME = re.compile(r"\s*((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\W\d]+)\s*")


def checked_unit(unit: Any) -> str:
    if not isinstance(unit, str) or not unit.strip():
        raise InputError(f"unit must be a name such as 'ps' or 'ns', not {unit!r}.")
    return unit.strip()


def seconds(unit: str) -> float | None:
    """The length of a unit, or None if it is not a physical one."""
    return SECONDS.get(_SPELLINGS.get(unit, unit))


def lag_in_frames(lag: Any, dt: float, unit: str, name: str = "lag") -> int:
    """A lag given in frames or as text such as "2 ns"."""
    if not isinstance(lag, str):
        return checks.whole(lag, f"{name} (in frames, or text such as '2 ns')")
    match = _TIME.fullmatch(lag)
    if not match:
        raise InputError(f"Can't read the {name} {lag!r}. Give a number of frames, or a time such as '2 ns'.")
    value, given = float(match[1]), match[2]
    ours, theirs = seconds(unit), seconds(given)
    if given in ("frame", "frames"):
        frames = value
    elif given == unit:
        frames = value / dt
    elif theirs is None:
        raise InputError(f"The {name} {lag!r} has an unknown unit. Use one of {', '.join(SECONDS)}, or frames.")
    elif ours is None:
        raise InputError(f"The {name} is {lag!r}, but the data's time is in {unit}. Pass dt= and unit= as well.")
    else:
        frames = value * theirs / (ours * dt)
    if not 0.5 < frames < 1e18 or abs(frames - round(frames)) > 1e-6 * frames:
        raise InputError(
            f"The {name} {lag!r} is {frames:g} frames of {dt:g} {unit}. Choose a positive multiple of the time step."
        )
    return round(frames)


def time_in(time: Any, unit: str, name: str) -> float:
    """A time given as a number in `unit`, or as text such as "2 ns"."""
    if not isinstance(time, str):
        return checks.positive(time, f"{name} (in {unit}, or text such as '2 ns')", or_zero=True)
    if not (match := _TIME.fullmatch(time)):
        raise InputError(f"Can't read the time {time!r}. Give a number in {unit}, or text such as '2 ns'.")
    ours, theirs = seconds(unit), seconds(match[2])
    if match[2] != unit and not (ours and theirs):
        raise InputError(f"Can't convert {time!r} to {unit}. Give a number in {unit}.")
    return float(match[1]) * (theirs / ours if ours and theirs else 1)


def number(value: float, digits: int = 3) -> str:
    """A number to a few significant digits, written out unless it is very large or small."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if math.isnan(value):
        return "–"
    rounded = float(f"{value:.{digits}g}")
    if rounded == 0 or 1e-3 <= abs(rounded) < 1e6:
        return f"{rounded:,.{digits + 3}f}".rstrip("0").rstrip(".")
    mantissa, exponent = f"{rounded:.{digits - 1}e}".split("e")
    return f"{float(mantissa):g}e{int(exponent)}"


def handy_unit(time: float, unit: str, low: float) -> tuple[float, str]:
    """The largest unit in which `time` is at least `low`, and that unit's length in `unit`."""
    own = seconds(unit)
    if own is None or not 0 < time < math.inf:
        return 1.0, unit
    fitting = [name for name, length in SECONDS.items() if time * own / length >= low * (1 - 1e-9)]
    name = fitting[-1] if fitting else "fs"
    return SECONDS[name] / own, name


def format_time(time: float, unit: str, digits: int = 3, like: float | None = None) -> str:
    """In the unit that suits it, or that suits the time `like`."""
    typical = time if like is None else like
    length, name = handy_unit(typical, unit, 1 if seconds(unit) and typical >= 1 else 0.1)
    text = number(time / length, digits)
    return f"{text} {singular(name) if text == '1' else name}"


def format_rate(rate: float, unit: str, digits: int = 3, like: float | None = None) -> str:
    """In the unit that suits it, or that suits the rate `like`."""
    typical = rate if like is None else like
    length, name = handy_unit(1 / typical if typical > 0 else math.inf, unit, 0.01)
    return f"{number(rate * length, digits)} /{singular(name)}"


def singular(unit: str) -> str:
    return unit[:-1] if unit in ("steps", "frames") else unit
