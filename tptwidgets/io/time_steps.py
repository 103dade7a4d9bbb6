"""The time between frames, from the times that files give."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._base.types import Array, Floats
from .._base.units import seconds
from ..errors import InputError


class TimeStep(NamedTuple):
    value: float
    #: How far the rounding of the times leaves it open.
    slack: float


def single_precision(times: Floats) -> Floats:
    """The unit of the last place of each time, as a 32-bit number."""
    return np.spacing(np.abs(times).clip(max=1e38).astype(np.float32)).astype(float)


def printed_precision(times: Floats) -> Floats:
    """The unit that each time may have been rounded to on its way to text, judged by the digits that all have."""

    def multiples_of(unit: Any) -> bool:
        return bool(np.allclose(scaled := times / unit, np.round(scaled), 1e-13, 1e-6))

    decimals = next((10.0**-digits for digits in range(10) if multiples_of(10.0**-digits)), 0.0)
    # Whole numbers may well be exact, and a step that is off by a whole unit is not rounding.
    rounding = np.full(len(times), 0.98 * decimals if decimals < 1 else 0.0)
    if decimals > 5.5 * np.ptp(times) / len(times):
        rounding[:] = 0
    if multiples_of(sixth_digit := 10 ** (np.floor(np.log10(np.abs(times).clip(min=1e-30))) - 5)):
        rounding = np.maximum(rounding, sixth_digit)
    if np.allclose(times.clip(-1e38, 1e38).astype(np.float32), times, 0, 0.51 * decimals):
        rounding = np.maximum(rounding, single_precision(times))
    return rounding


class Clock:
    """The times of a run's frames, each of which was rounded to its own `rounding`."""

    def __init__(self, times: Floats, rounding: Floats) -> None:
        self.times, self.rounding, self.steps = times, rounding, np.diff(times)
        forward, coarsest = self.steps[self.steps > 0], float(rounding.max(initial=0))
        #: The usual step, or 0 if time never advances.
        self.usual = float(np.median(forward)) if len(forward) else 0.0
        if 0 < self.usual < 100 * coarsest:
            span = int(np.clip(len(times) // 4, 1, 200 * coarsest / self.usual + 1))
            over_span = (times[span:] - times[:-span]) / span
            self.usual = float(np.mean(over_span[np.abs(over_span - np.median(over_span)) <= 1.01 * coarsest / span]))
            self.usual = self.usual if self.usual > 0 else float(np.median(forward))
        #: How far each step may be from the usual one.
        self.allowed = np.maximum(
            1.01 * np.maximum(rounding[1:], rounding[:-1]), max(0.01 * self.usual, min(2 * coarsest, 0.4 * self.usual))
        )

    def __getitem__(self, frames: Any) -> Clock:
        return Clock(self.times[frames], self.rounding[frames])

    @property
    def repeats(self) -> Array:
        """Which steps stand still where rounding can't be the cause."""
        return (self.steps == 0) & (self.allowed < self.usual)

    @property
    def gaps(self) -> Array:
        return self.steps > self.usual + np.maximum(0.5 * self.usual, self.allowed)

    def step(self, name: str, jitter: float = 0) -> TimeStep | None:
        """The even spacing, or None if the times tell nothing. Steps may differ by `jitter` times the usual one."""
        times = self.times
        if len(times) < 2 or not self.steps.any():
            return None
        uneven = np.abs(self.steps - self.usual) > np.maximum(self.allowed, jitter * self.usual)
        if uneven.any() or times[-1] <= times[0]:
            at = int(uneven.argmax())
            raise InputError(
                f"The frames of {name} are not evenly spaced: time goes from {times[at]:.10g} to {times[at + 1]:.10g}, "
                f"where the usual step is {self.usual:g}. Cut the trajectory there, or pass dt= to treat the frames as "
                "evenly spaced."
            )
        mean, unevenness = float(times[-1] - times[0]) / len(self.steps), float(np.ptp(self.steps))
        coarsest = float(self.rounding.max())
        doubt = max(unevenness, coarsest if coarsest < 0.05 * mean else 0)
        slack = max(1.01 * doubt / len(self.steps), 1e-12 * mean)
        shortest = (float(f"{mean:.{digits}e}") for digits in range(17))
        return TimeStep(next(short for short in shortest if abs(short - mean) <= slack), slack)


def same_step(first: TimeStep, second: TimeStep) -> bool:
    return abs(first.value - second.value) <= 1e-3 * first.value + 2 * (first.slack + second.slack)


def common_step(steps: list[TimeStep | None], names: list[str]) -> TimeStep | None:
    """The best known of the steps, which must agree."""
    known = [(step, name) for step, name in zip(steps, names, strict=True) if step is not None]
    if not known:
        return None
    best = min(range(len(known)), key=lambda at: max(known[at][0].slack, 1e-4 * known[0][0].value))
    for at, (step, _) in enumerate(known):
        if not same_step(step, known[best][0]):
            (one, one_name), (other, other_name) = known[min(at, best)], known[max(at, best)]
            raise InputError(
                f"The time step is {one.value:g} in {one_name} and {other.value:g} in {other_name}. Use one time "
                "step, or pass dt= if the files are wrong about it."
            )
    return known[best][0]


def chosen_time(step: TimeStep | None, found_unit: str | None, dt: float | None, unit: str | None) -> dict[str, Any]:
    """dt and unit, from the files unless the user gave them. A unit alone converts the files' time step."""
    if dt is not None:
        return {"dt": dt, "unit": unit or (found_unit if found_unit and seconds(found_unit) else "ps")}
    if step is None:
        return {"dt": 1.0, "unit": unit or "steps"}
    found, theirs, wanted = step.value, seconds(found_unit or ""), seconds(unit or "")
    return {
        "dt": float(f"{found * theirs / wanted:.14g}") if theirs and wanted else found,
        "unit": unit or found_unit or "steps",
    }
