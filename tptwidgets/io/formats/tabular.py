"""Text files and data frames as trajectories, with the layouts that aren't one row per frame."""

from __future__ import annotations

from collections.abc import Callable
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from .columns import content_of
from .content import Content
from .headers import Header
from .sheet import Sheet
from .text import TextOptions, TextTable


def read_text(path: Path, columns: Any, even: bool, options: TextOptions, advance: Callable[[int], Any]) -> Content:
    table = TextTable(path, options, advance)
    sheets, header = table.sheets, table.header
    if len(sheets) == 1 and sheets[0].width == 3 and list(sheets[0].words) == [2] and header.program == "grace":
        sheets = [_ramachandran(sheets[0], path, table.notices)]
    elif header.program == "grace" and len(sheets) > 1:
        sheets = _joined_sets(sheets, header, path)
    first = sheets[0]
    remarks = (
        _take_numbered_header(first, path)
        if (table.dialect.delimiter or first.width > 2) and not header.program
        else []
    )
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
    content.notices += remarks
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


def _take_numbered_header(sheet: Sheet, path: Path) -> list[str]:
    """pandas heads unnamed columns 0, 1, 2, …, after an empty cell if it writes its index too."""
    if sheet.names is not None or sheet.width < 2 or len(sheet) < 2:
        return []
    first = sheet.pieces[0][0].copy()
    for at, words in sheet.words.items():
        word = next(iter(words), "")
        first[at] = int(word) if word.isdecimal() else np.nan
    indexed = len(list(takewhile(lambda at: sheet.unreadable.get((sheet.line(0), at)) == "", range(sheet.width - 1))))
    if not np.array_equal(first[indexed:], np.arange(sheet.width - indexed)):
        return []
    if not indexed:
        rest = np.concatenate(sheet.pieces)[1:]
        whole = bool((rest == np.trunc(rest)).all())
        goes_on = np.ptp(steps := np.diff(sheet.column(0)[:10])) < 0.02 * steps[0]
        if (goes_on and (whole or sheet.width == 2)) or (
            whole and (sheet.width == 2 or len(rest) <= sheet.width or (rest == first).all(axis=1).any())
        ):
            return []
    sheet.names = [""] * indexed + [str(at) for at in range(sheet.width - indexed)]
    sheet.keep_rows(slice(1, None))
    return [f"The first line of {path.name} only numbers the columns, and was taken as a header."] * (not indexed)


def _joined_sets(sheets: list[Sheet], header: Header, path: Path) -> list[Sheet]:
    """Sets with a legend or a graph of their own are different quantities. Otherwise each is a trajectory."""
    legends = [header.legends.get(sheet.place) for sheet in sheets]
    graphs = [sheet.place[0] for sheet in sheets]
    by_legend = None not in legends and len(set(legends)) == len(sheets)
    quantities: dict[Any, list[Sheet]] = {}
    for sheet, key in zip(sheets, legends if by_legend else graphs, strict=True):
        quantities.setdefault(key, []).append(sheet)
    runs = list(zip(*quantities.values(), strict=False))
    aligned = len(runs) * len(quantities) == len(sheets) and all(
        sheet.width == 2 + header.has_errors and not sheet.words and np.array_equal(sheet.column(0), run[0].column(0))
        for run in runs
        for sheet in run
    )
    if not aligned and len(set(graphs)) > 1:
        raise InputError(f"The graphs in {path} don't have the same times. It may be cut short.")
    if not aligned or len(quantities) == 1:
        for sheet in sheets:
            sheet.names = header.grace_names(sheet.width)
        return sheets
    names = [key if by_legend else header.quantities.get(key, "y") for key in quantities]
    names = names if len(set(names)) == len(names) else [f"{name} {at}" for at, name in enumerate(names, 1)]
    joined = [Sheet([header.grace_names(2)[0], *names], len(names) + 1) for _ in runs]
    for result, run in zip(joined, runs, strict=True):
        result.add(
            np.column_stack([run[0].column(0), *(sheet.column(1) for sheet in run)]), np.concatenate(run[0].lines)
        )
    return joined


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
