"""Text files and data frames as trajectories, with the layouts that aren't one row per frame."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from .columns import Content, content_of
from .headers import Header
from .text import Sheet, TextOptions, TextTable


def read_text(path: Path, columns: Any, even: bool, options: TextOptions, advance: Callable[[int], Any]) -> Content:
    table = TextTable(path, options, advance)
    sheets, header = table.sheets, table.header
    if len(sheets) == 1 and sheets[0].width == 3 and list(sheets[0].words) == [2] and header.program == "grace":
        sheets = [_ramachandran(sheets[0], path, table.notices)]
    elif header.program == "grace" and len(sheets) > 1:
        sheets = _joined_sets(sheets, header)
    first = sheets[0]
    plain = len(sheets) == 1 and first.names is None and not first.words and columns is None
    rows = np.concatenate(first.pieces) if plain and first.width > max(len(first), 2) else None
    if (
        rows is not None
        and np.isfinite(rows).all()
        and (rows == np.trunc(rows)).all()
        and rows.min() >= -1
        and rows.max() < 2**53
    ):
        content = Content(states=list(rows.astype(np.int64)))
        content.notices += [f"Each line of {path.name} was taken as one trajectory of state labels."] * (len(rows) > 1)
    else:
        content = content_of(sheets, header, path.name, columns, even)
    content.warnings += table.notices
    return content


def _ramachandran(sheet: Sheet, path: Path, notices: list[str]) -> Sheet:
    """``gmx rama`` writes a row per residue, frame after frame. Chains may repeat a residue's name."""
    values, names = np.concatenate(sheet.pieces), list(sheet.words[2])
    codes = values[:, 2]
    size = next(
        (at for at in np.flatnonzero(codes == codes[0])[1:50].tolist() if (codes[at:] == codes[:-at]).all()), None
    )
    if size is None and (len(names) != len(codes) or np.isnan(codes).any()):
        raise InputError(f"The residues in {path} don't repeat in one order, so its frames can't be told apart.")
    size = size or len(codes)
    if len(codes) % size:
        notices.append(f"The last frame of {path.name} is cut off, and was left out.")
    residues = [names[int(code)] for code in codes[:size]]
    titles = [
        name + f" ({residues[: at + 1].count(name)})" * (residues.count(name) > 1) for at, name in enumerate(residues)
    ]
    n_frames = len(codes) // size
    result = Sheet(["frame", *(f"{angle} {title}" for title in titles for angle in "φψ")], 1 + 2 * size)
    angles = values[: n_frames * size, :2].reshape(n_frames, -1)
    if not np.isfinite(angles).all():
        raise InputError(
            f"Line {sheet.line(int(np.isfinite(values).all(axis=1).argmin()))} of {path} has NaN or text for an angle."
        )
    result.add(np.column_stack([np.arange(n_frames), angles]), np.concatenate(sheet.lines)[::size][:n_frames])
    return result


def _joined_sets(sheets: list[Sheet], header: Header) -> list[Sheet]:
    """Sets at the same times that each have a legend are different quantities. Otherwise each is a trajectory."""
    times = sheets[0].column(0)
    titled = len(set(header.legends.values())) == len(sheets) and set(header.legends) == set(range(len(sheets)))
    if not titled or not all(
        sheet.width == 2 and not sheet.words and np.array_equal(sheet.column(0), times) for sheet in sheets
    ):
        for sheet in sheets:
            sheet.names = header.grace_names(sheet.width, 0)
        return sheets
    result = Sheet(header.grace_names(len(sheets) + 1, 0), len(sheets) + 1)
    result.add(np.column_stack([times, *(sheet.column(1) for sheet in sheets)]), np.concatenate(sheets[0].lines))
    return [result]


def is_frame(given: Any) -> bool:
    return hasattr(given, "columns") and hasattr(given, "iloc")


def frame_content(frame: Any, even: bool) -> Content:
    """A pandas data frame, read like a file whose lines are its rows, counted from 0."""
    if frame.index.name is not None:
        frame = frame.reset_index()
    if not frame.size:
        raise InputError("The data frame is empty.")
    named = not all(isinstance(name, int) for name in frame.columns)
    sheet, columns = Sheet([str(name) for name in frame.columns] if named else None, frame.shape[1]), []
    for at in range(frame.shape[1]):
        column = frame.iloc[:, at]
        if column.dtype.kind in "fiub":
            columns.append(column.to_numpy(dtype=float, na_value=np.nan))
        else:
            codes, words = column.factorize()
            sheet.words[at] = {str(word): code for code, word in enumerate(words)}
            columns.append(np.where(codes < 0, np.nan, codes))
    sheet.add(np.column_stack(columns), range(len(frame)))
    return content_of([sheet], Header(), "the data frame", None, even)
