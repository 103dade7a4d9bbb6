"""Users' arrays to lists of checked per-trajectory arrays."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from .._base.results import read_only
from .._base.types import Array
from ..errors import InputError


def _array(given: Any) -> Array:
    try:
        array = np.asarray(given)
        if array.dtype != object:
            return array
        texts = [isinstance(item, str) for item in array.flat]
        return array if any(texts) and not all(texts) else np.array(array.tolist())
    except ValueError:
        raise InputError("A trajectory's frames differ in length. Give each frame the same features.") from None


def split(given: Any) -> tuple[list[Array], bool]:
    """The arrays in `given`, and whether it was a single array."""
    if isinstance(given, str | bytes | PathLike | dict) or not isinstance(given, Iterable):
        advice = " Read files with tw.read or tw.read_matrix." if isinstance(given, str | PathLike) else ""
        raise InputError(f"Expected an array or a list of arrays, not a {type(given).__name__}.{advice}")
    if hasattr(given, "__array__") and getattr(given, "dtype", None) != np.dtype(object):
        return [_array(given)], True
    items = list(given)
    if not items:
        raise InputError("There are no trajectories: the list is empty.")
    if np.isscalar(items[0]):
        return [_array(np.array(items, dtype=object) if isinstance(items[0], str) else items)], True
    # Nested lists of one length read like the 2-D array that they spell.
    lengths = {len(item) if isinstance(item, list | tuple) else 0 for item in items}
    if len(lengths) == 1 and 0 not in lengths and np.isscalar(items[0][0]):
        return [_array(items)], True
    return [_array(item) for item in items], False


def look_like_labels(arrays: list[Array], single: bool) -> bool:
    filled = [array for array in arrays if array.size]
    flat = single or all(array.ndim == 1 or array.shape[1:] == (1,) for array in filled)
    return bool(filled) and flat and all(array.dtype.kind in "iuUSO" and array.ndim <= 2 for array in filled)


class Reading(NamedTuple):
    is_table: bool
    notice: str


def table_or_runs(array: Array, name: str) -> Reading | None:
    """Whether a tall array of integers is one run of features, or a short run of labels per row. None if not tall."""
    if array.ndim != 2 or array.dtype.kind not in "iu" or not 1 < array.shape[1] < len(array) / 4 or len(array) < 50:
        return None
    sample = np.asarray(array[:20_000, :200])
    shuffled, noise = np.random.default_rng(0).permutation(sample), 2 / np.sqrt(len(sample))
    # A system stays where it is for a while, so time runs in the direction in which values repeat more than by chance.
    down = (sample[1:] == sample[:-1]).mean(axis=0) - (sample == shuffled).mean(axis=0)
    across = (sample[:, 1:] == sample[:, :-1]).mean() - (sample[:, 1:] == shuffled[:, :-1]).mean()
    seeded_in_order = down[0] > noise and down[0] > 1.2 * down[1:].mean() and down[0] >= down.max()
    if across > noise and (down.mean() < noise or seeded_in_order):
        is_table = False
    else:
        is_table = down.mean() >= noise or array.shape[1] <= 32
    frames, columns = array.shape
    if is_table:
        advice = "If each row is a run of labels, pass tw.Trajectories(states=array)."
        return Reading(True, f"{name} was taken as one run of {frames:,} frames with {columns} features. {advice}")
    advice = "If its rows are frames, pass tw.Trajectories(array.astype(float))."
    return Reading(False, f"{name} was taken as {frames:,} runs of {columns} state labels. {advice}")


def label_trajectories(given: Any) -> list[Array]:
    arrays, single = split(given)
    if single and arrays[0].ndim == 2 and arrays[0].shape[1] != 1:
        arrays = list(arrays[0])
    result = [_labels(array, index) for index, array in enumerate(arrays)]
    if len({array.dtype.kind == "U" for array in result if len(array)}) > 1:
        raise InputError("Some trajectories are labelled with text and others with numbers. Use one kind.")
    return result


def _labels(array: Array, index: int) -> Array:
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise InputError(f"Trajectory {index} has shape {array.shape}. State labels need one value per frame.")
    if array.dtype.kind in "US":
        return read_only(array.astype(str, copy=False))
    if array.dtype.kind in "fb":
        broken = ~np.isfinite(array) | (array != np.round(array.astype(float)))
        if broken.any():
            frame = int(broken.argmax())
            raise InputError(
                f"Trajectory {index} has {array[frame]} at frame {frame}. State labels are whole numbers or text, "
                "with -1 for an unassigned frame."
            )
        array = array.astype(np.int64)
    if array.dtype == object:
        frame = next((at for at, label in enumerate(array) if not isinstance(label, str)), 0)
        raise InputError(f"Trajectory {index} has {array[frame]!r} among its text labels, at frame {frame}.")
    if array.dtype.kind not in "iu":
        raise InputError(f"Trajectory {index} holds {array.dtype} values. State labels are whole numbers or text.")
    if len(array) and array.min() < -1:
        frame = int(array.argmin())
        raise InputError(
            f"Trajectory {index} has the label {array[frame]} at frame {frame}. The only negative label is -1, "
            "for an unassigned frame. If these are features, pass them as floats."
        )
    return read_only(array)


def feature_trajectories(given: Any) -> list[Array]:
    arrays, single = split(given)
    if single and arrays[0].ndim == 3:
        arrays = list(arrays[0])
    result = [_features(array, index) for index, array in enumerate(arrays)]
    for index, array in enumerate(result):
        if array.shape[1] != result[0].shape[1]:
            raise InputError(
                f"Trajectory {index} has {array.shape[1]} features and trajectory 0 has {result[0].shape[1]}. "
                "Each needs the same columns, with one row per frame."
            )
    return result


def _features(array: Array, index: int) -> Array:
    if array.dtype.kind not in "fiub":
        raise InputError(f"Trajectory {index} holds {array.dtype} values. Features must be real numbers.")
    if array.ndim == 1:
        array = array[:, None]
    if array.ndim != 2 or array.shape[1] == 0:
        raise InputError(f"Trajectory {index} has shape {array.shape}. Features need the shape (frames, features).")
    if array.dtype.kind != "f":
        array = array.astype(float)
    if array.size and not np.isfinite([array.min(), array.max()]).all():
        frame, column = np.argwhere(~np.isfinite(array))[0]
        raise InputError(
            f"Trajectory {index} has {array[frame, column]} at frame {frame}, feature {column}. "
            "Remove that frame's trajectory, or cut it there."
        )
    return read_only(array)
