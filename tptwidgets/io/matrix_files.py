"""Files to matrices."""

from __future__ import annotations

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from .._base import checks
from .._base.labels import Labels, label_array, listing
from .._base.limits import MAX_STATES, require_at_most
from .._base.matrices import entry_rows, off_diagonal, row_sums, scale_rows
from .._base.provenance import Call
from .._base.results import counted
from .._base.types import Array, Floats, Sparse
from ..errors import DataWarning, InputError
from .formats import binary
from .formats.lines import blocks
from .formats.sheet import Sheet
from .formats.sniffing import existing, kind_of, plain_file
from .formats.text import TextOptions, TextTable

_EDGE_ENDS = [
    re.compile(rf"(?:(?:state|node)[ _]?)?(?:{words})(?:[ _]?(?:state|node|id|index))?", re.IGNORECASE)
    for words in (
        "from|source|src|start|origin|initial|i|row",
        "to|target|tgt|dst|dest|destination|end|sink|final|j|col|column",
    )
]
#: A row further than this from 1 is wrong, however few digits it has.
_WORST_ROUNDING = 0.101


class Matrix(sparse.csr_array):  # type: ignore[misc]
    """A sparse array that remembers its file's `states` and `notices`. Models take their labels from it."""

    states: Array | None = None
    notices: tuple[str, ...] = ()
    made_by: Call | None = None


def read_matrix(
    path: Any,
    *,
    edge_list: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Matrix:
    """Read a matrix of probabilities, rates or counts, for `MSM`, `RateModel`, `MSM.from_counts` or `explore`.

    It can be Matrix Market, .npy, SciPy's .npz, or text: a square table with or without state names, or a list of
    edges (from, to, value). Three rows of three numbers are a table unless `edge_list` is True. Rows that sum to 1,
    or to 0, only to the digits typed are mended, with a warning.
    """
    file, options, states = existing(path), TextOptions(delimiter, decimal, encoding), None
    kind, notices = kind_of(file), []
    if kind == ".txt" and next(iter(_first_lines(file, encoding)), "").startswith("%%MatrixMarket"):
        kind = ".mtx"
    if kind == ".mtx":
        found = _matrix_market(file, options)
    elif kind == ".txt":
        table = TextTable(file, options)
        found, states = _from_table(table, edge_list)
        notices = table.notices
        if blanks := sum(not cell and at > 0 for (_, at), cell in table.sheets[0].unreadable.items()):
            notices.append(f"{counted(blanks, 'empty cell')} of {file.name} counted as 0.")
    elif kind in (".npy", ".npz"):
        found = binary.read_npy(file) if kind == ".npy" else _from_npz(binary.read_npz(file), file)
    else:
        raise InputError(f"{file} is not a matrix file. Trajectories are read with tw.read.")
    try:
        matrix = _mended(checks.square_matrix(found, "matrix", negative_diagonal=True), file, notices)
    except InputError as error:
        raise type(error)(f"In {file.name}: {error}") from None
    result = Matrix(matrix)
    result.states, result.notices = (
        None if states is None else Labels.given(states, matrix.shape[0]).values,
        tuple(notices),
    )
    given = {"edge_list": edge_list, **vars(options)}
    result.made_by = Call("tw.read_matrix", (file,), {key: value for key, value in given.items() if value is not None})
    for notice in notices:
        warnings.warn(notice, DataWarning, stacklevel=2)
    return result


def _first_lines(path: Path, encoding: str | None) -> list[str]:
    stream = blocks(path, encoding, [])
    try:
        return next((block.text.split("\n") for block in stream), [])
    finally:
        stream.close()


def _matrix_market(path: Path, options: TextOptions) -> Any:
    """Read here, because SciPy's reader allocates whatever size the file announces."""
    lines = [line for block in blocks(path, options.encoding, []) for line in block.text.split("\n") if line.strip()]
    with binary.damage_reported(path, "Matrix Market"), warnings.catch_warnings():
        warnings.simplefilter("error")
        _, _, layout, field, symmetry = lines[0].lower().split()
        sizes, *body = (line for line in lines if not line.lstrip().startswith("%"))
        n, width, *count = map(int, sizes.split())
        require_at_most(max(n, width), MAX_STATES, f"The number of states in {path}", "Use fewer.")
        if field == "complex" or symmetry not in ("general", "symmetric"):
            raise InputError(
                f"{path} holds a {field}, {symmetry} matrix. Only real, general or symmetric ones make sense here."
            )
        entries = np.loadtxt(body, ndmin=2)
        expected = count[0] if layout == "coordinate" else n * width if symmetry == "general" else n * (n + 1) // 2
        if len(entries) != expected:
            raise InputError(f"{path} announces {expected:,} entries and has {len(entries):,}. It may be cut short.")
        if layout == "coordinate":
            rows, columns = entries[:, :2].astype(np.int64).T - 1
        else:
            columns, rows = np.divmod(np.arange(expected), n) if symmetry == "general" else np.triu_indices(n)
        values = np.ones(len(entries)) if field == "pattern" else entries[:, 2 if layout == "coordinate" else 0]
        matrix = sparse.coo_array((values, (rows, columns)), shape=(n, width)).tocsr()
        return matrix + off_diagonal(matrix).T if symmetry == "symmetric" else matrix


def _from_npz(named: dict[str, Array], path: Path) -> Any:
    if len(named) == 1:
        return next(iter(named.values()))
    if "format" not in named:
        raise InputError(
            f"{path} holds several arrays ({listing(list(named))}). Load it yourself, and pass the matrix."
        )
    with binary.damage_reported(path, "SciPy sparse"):
        require_at_most(named["shape"].max(), MAX_STATES, f"The number of states in {path}", "Use fewer.")
        matrix = sparse.load_npz(plain_file(path))
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        return matrix


def _numbers(sheet: Sheet, columns: list[int], path: Path) -> Floats:
    values = sheet.columns(columns).astype(float)
    for row, at in np.argwhere(~np.isfinite(values)).tolist():
        cell = sheet.unreadable.get((sheet.line(row), columns[at]))
        if cell != "" or len(columns) == 1:
            found = float(values[row, at]) if cell is None else cell
            raise InputError(f"Line {sheet.line(row)} of {path} has {found!r} where a number is needed.")
        values[row, at] = 0
    if text := [at for at in columns if at in sheet.words]:
        raise InputError(
            f"Line {sheet.line(0)} of {path} has {next(iter(sheet.words[text[0]]), '')!r} where a number is needed."
        )
    return values


def _labels(sheet: Sheet, at: int, path: Path) -> list[Any]:
    values = sheet.column(at)
    if not np.isfinite(values).all():
        raise InputError(f"Line {sheet.line(int(np.isfinite(values).argmin()))} of {path} has no state name.")
    if at in sheet.words:
        return list(sheet.text(at).tolist())
    return [int(value) if value == int(value) and abs(value) < 2**53 else value for value in values.tolist()]


def _from_table(table: TextTable, edge_list: bool | None) -> tuple[Any, list[Any] | None]:
    sheet, path = table.sheets[0], table.path
    n, width, names = len(sheet), sheet.width, sheet.names
    if len(table.sheets) > 1:
        raise InputError(f"{path} holds several tables. Put the matrix in a file of its own.")
    blank_corner = width == n and 0 not in sheet.words and sheet.unreadable.get((sheet.line(0), 0)) == "" and n > 2
    if edge_list is None:
        first = sheet.pieces[0][0]
        if not names and n == width + 1 and not sheet.words and np.array_equal(first, np.arange(width)):
            # pandas' header without its index. Three columns of whole numbers are an edge list, though.
            values = _numbers(sheet, list(range(width)), path)
            if width != 3 or (values[:, :2] != np.trunc(values[:, :2])).any():
                return values[1:], None
        ends = _named_ends(names or [])
        titled = None not in ends or (width == 3 and ends[0] == 0)
        edge_list = (titled and (width == 3 or (width == 4 and not sheet.words.keys() & {0}))) or (
            width == 3 and (1 in sheet.words or titled or not (n == 3 or (n == 2 and (0 in sheet.words or names))))
        )
    if edge_list:
        return _from_edges(sheet, path)
    if blank_corner:
        # pandas writes numbered states so: a header of numbers that starts with an empty cell.
        values = _numbers(sheet, list(range(n)), path)
        labels = values[0, 1:]
        if np.array_equal(labels, values[1:, 0]) and (np.diff(labels) > 0).all() and (labels == np.trunc(labels)).all():
            return values[1:, 1:], [int(label) for label in labels]
    if width == n and 0 not in sheet.words:
        return _numbers(sheet, list(range(n)), path), names if table.title_cells else None
    if width != n + 1 or not (0 in sheet.words or names):
        raise InputError(
            f"{path} has {n:,} rows and {width:,} columns. A matrix is square, apart from a column of names "
            "at its left, and an edge list has 3 columns."
        )
    states, values = _labels(sheet, 0, path), _numbers(sheet, list(range(1, width)), path)
    if names and table.title_cells:
        if sorted(names[1:]) != sorted(map(str, states)):
            raise InputError(f"The rows of {path} are named {listing(states)}, but its columns {listing(names[1:])}.")
        values = values[:, [names[1:].index(str(state)) for state in states]]
    return values, states


def _named_ends(names: list[str]) -> list[int | None]:
    """The columns that the header calls "from" and "to"."""
    return [next((at for at, name in enumerate(names) if end.fullmatch(name)), None) for end in _EDGE_ENDS]


def _from_edges(sheet: Sheet, path: Path) -> tuple[Any, list[Any]]:
    names = sheet.names or []
    others = [at for at in range(sheet.width) if at or names[:1] != [""] or sheet.width == 3]
    if len(others) != 3:
        raise InputError(f"An edge list has 3 columns (from, to, value), and {path} has {len(others)}.")
    named = _named_ends(names)
    others = [at for at in others if at not in named]
    start, end = (others.pop(0) if at is None else at for at in named)
    ends = _labels(sheet, start, path) + _labels(sheet, end, path)
    if any(isinstance(label, float) for label in ends):
        raise InputError(f"{path} has {len(sheet)} rows of 3 numbers: not square, and not (from, to, value) either.")
    ends = list(map(str, ends)) if sheet.words else ends
    states = list(dict.fromkeys(ends)) if sheet.words else sorted(set(ends))
    rows = Labels(states).find(label_array(ends)).reshape(2, -1)
    return sparse.coo_array((_numbers(sheet, others, path)[:, 0], tuple(rows)), shape=(len(states),) * 2), states


def _rounding(matrix: Sparse) -> Floats:
    """For each row, how far rounding to the digits that the entries have could have moved its sum."""
    values = np.abs(matrix.data)
    magnitudes = np.floor(np.log10(values))

    def step(scales: Floats) -> Floats:
        with np.errstate(all="ignore"):
            exact = (
                digits
                for digits in range(13)
                if np.allclose(scaled := values / scales * 10**digits, np.round(scaled), 1e-14, 1e-9)
            )
            return scales * 10.0 ** -next(exact, 13)

    fixed, significant = step(np.ones(len(values))), step(10**magnitudes)
    lost_to_zero = fixed.max(initial=0) * (matrix.shape[0] - np.diff(matrix.indptr)) * (fixed.max(initial=0) < 0.005)
    return 0.5001 * (np.bincount(entry_rows(matrix), np.maximum(fixed, significant), matrix.shape[0]) + lost_to_zero)


def _mended(matrix: Sparse, path: Path, notices: list[str]) -> Sparse:
    sums, diagonal = row_sums(matrix), matrix.diagonal()
    if not matrix.nnz or (matrix.data == np.trunc(matrix.data)).all():
        return matrix
    rates = bool((diagonal < 0).all())
    errors = np.abs(sums) / -diagonal if rates else np.abs(sums - 1)
    columns = row_sums(matrix.T)
    transposed = np.abs(columns if rates else columns - 1).max() < 0.5 * np.abs(sums if rates else sums - 1).max()
    if (
        errors.max() <= 1e-10
        or errors.max() > _WORST_ROUNDING
        or (np.abs(sums - (not rates)) > _rounding(matrix)).any()
    ):
        return matrix
    doubt = " Its columns sum better than its rows: check that rows are 'from'." if transposed and not rates else ""
    notices.append(
        f"The rows of {path.name} sum to {int(not rates)} only to the digits typed (off by up to {errors.max():.1g}), "
        f"so {'the diagonal was recomputed' if rates else 'they were renormalized'}.{doubt}"
    )
    return matrix - sparse.diags_array(sums, format="csr") if rates else scale_rows(matrix, 1 / sums)
