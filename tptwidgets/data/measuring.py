"""A row of numbers for every structure. Short runs are read together, since a call costs as much as a small file."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import Any

from .._base.parallel import batches, each
from .._base.types import Array, Ints
from ..io.frames.source import Frames
from .streams import by_run, gathered
from .structures import Structures

_FRAMES_TOGETHER = 4000


def _measure_run(
    atoms: Ints, measure: Callable[[Frames], Array], with_partners: bool, run: Structures, advance: Callable[[int], Any]
) -> Array:
    return gathered(map(measure, run.chunks(0, atoms, with_partners)), run.lengths[0], advance)


def measured(
    structures: Structures,
    atoms: Ints,
    measure: Callable[[Frames], Array],
    title: str,
    executor: Executor | None,
    with_partners: bool = True,
    run_by_run: bool = False,
) -> list[Array]:
    """An array for each run. `measure` takes frames of the atoms: those of several runs, unless `run_by_run`."""
    lengths = structures.lengths
    groups = batches(lengths, 0 if run_by_run else _FRAMES_TOGETHER)
    jobs = [structures.strung(structures.runs[own]) for own in groups]
    work, sizes = partial(_measure_run, atoms, measure, with_partners), [sum(lengths[own]) for own in groups]
    return by_run(groups, each(work, jobs, sizes, title, executor, threads=True), lengths)
