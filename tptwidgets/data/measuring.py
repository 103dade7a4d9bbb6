"""A row of numbers for every structure. Short runs are read together, since a call costs as much as a small file."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from functools import partial
from typing import Any

from .._base.results import counted
from .._base.types import Array, Ints
from ..errors import InputError
from ..io.frames.source import Frames
from .streams import by_run, each_batch, gathered
from .structures import Structures

_FRAMES_TOGETHER = 4000


class BadFrameError(InputError):
    """A measure can't be taken of this row of the frames that it was given."""

    def __init__(self, text: str, row: int = 0) -> None:
        super().__init__(text)
        self.row = row


@contextmanager
def placed_errors(structures: Structures, run: int, indices: Sequence[int] | Ints) -> Iterator[None]:
    """An error in measuring these structures of a run says where in the files it came."""
    try:
        yield
    except BadFrameError as error:
        name, frame = structures.origin(run, indices[error.row])
        raise InputError(f"{error} That was at frame {frame} of {name}, counting from 0.") from None
    except Exception as error:
        name, frame = structures.origin(run, indices[0])
        error.add_note(
            f"That was among {counted(len(indices), 'frame')} from frame {frame} of {name}, counting from 0."
        )
        raise


def measured_chunks(
    structures: Structures,
    run: int,
    atoms: Ints,
    measure: Callable[[Frames], Array],
    with_partners: bool,
    indices: range,
) -> Iterator[Array]:
    for frames in structures.chunks(run, atoms, with_partners, indices):
        with placed_errors(structures, run, indices[: len(frames.xyz)]):
            values = measure(frames)
        indices = indices[len(values) :]
        yield values


def _measure_run(
    atoms: Ints, measure: Callable[[Frames], Array], with_partners: bool, run: Structures, advance: Callable[[int], Any]
) -> Array:
    length = run.lengths[0]
    return gathered(measured_chunks(run, 0, atoms, measure, with_partners, range(length)), length, advance)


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
    work, lengths = partial(_measure_run, atoms, measure, with_partners), structures.lengths
    most = 0 if run_by_run else _FRAMES_TOGETHER
    found = each_batch(work, lambda own: structures.strung(structures.runs[own]), lengths, most, title, executor)
    return by_run(found, lengths)
