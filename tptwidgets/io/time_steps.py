"""The time between frames, from the times that files give."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.types import Floats
from .._base.units import seconds
from ..errors import InputError


def time_step(times: Floats, name: str, resolution: float) -> float | None:
    """The even spacing of `times`, whose round-off is up to `resolution`; None if they tell nothing."""
    if len(times) < 2 or times[0] == times[-1]:
        return None
    steps = np.diff(times)
    typical = float(np.median(steps))
    uneven = np.abs(steps - typical) > max(0.01 * abs(typical), 2.01 * resolution)
    if uneven.any() or typical <= 0:
        at = int(uneven.argmax())
        raise InputError(
            f"The frames of {name} are not evenly spaced: time goes from {times[at]:g} to {times[at + 1]:g}, where the "
            f"usual step is {typical:g}. Cut the trajectory there, or pass dt= to treat the frames as evenly spaced."
        )
    mean = float(times[-1] - times[0]) / len(steps)
    slack = max(2 * resolution / len(steps), 1e-12 * mean)
    return next(short for digits in range(17) if abs((short := float(f"{mean:.{digits}e}")) - mean) <= slack)


def common_step(steps: list[float | None], names: list[str]) -> float | None:
    known = [(step, name) for step, name in zip(steps, names, strict=True) if step is not None]
    for step, name in known:
        if abs(step - known[0][0]) > 1e-3 * step:
            raise InputError(
                f"The time step is {known[0][0]:g} in {known[0][1]} and {step:g} in {name}. Use one time step, or "
                "pass dt= if the files are wrong about it."
            )
    return known[0][0] if known else None


def chosen_time(found: float | None, found_unit: str | None, dt: float | None, unit: str | None) -> dict[str, Any]:
    """dt and unit, from the files unless the user gave them. A unit alone converts the files' time step."""
    if dt is not None:
        return {"dt": dt, "unit": unit or (found_unit if found_unit and seconds(found_unit) else "ps")}
    if found is None:
        return {"dt": 1.0, "unit": unit or "steps"}
    theirs, wanted = seconds(found_unit or ""), seconds(unit or "")
    return {"dt": found * theirs / wanted if theirs and wanted else found, "unit": unit or found_unit or "steps"}
