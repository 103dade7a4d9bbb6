"""Files to matrices."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from .._base import checks
from .._base.labels import Labels, listing
from .._base.limits import MAX_STATES, require_at_most
from .._base.matrices import entry_rows, off_diagonal, row_sums, scale_rows
from .._base.provenance import Call
from .._base.results import counted
from .._base.types import Array, Floats, Sparse
from ..errors import DataWarning, InputError
from .formats import binary
from .formats.lines import blocks
from .formats.matrix_tables import matrix_of
from .formats.sniffing import existing, kind_of, plain_file
from .formats.text import TextOptions, TextTable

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

    Rows that sum to 1, or to 0, only to the digits typed are mended, with a warning.

    Parameters
    ----------
    path
        Matrix Market, .npy, SciPy's .npz, or text: a square table with or without state names, or a list of edges
        (from, to, value).
    edge_list
        Whether the text is a list of edges. Three rows of three numbers are a table unless this is True.
    delimiter, decimal, encoding
        For text that is ambiguous.

    Returns
    -------
    scipy.sparse.csr_array
        It remembers the file's `states`, which a model then takes as its labels.
    """
    file, options, states = existing(path), TextOptions(delimiter, decimal, encoding), None
    kind, notices = kind_of(file), []
    if kind == ".txt" and next(iter(_first_lines(file, encoding)), "").startswith("%%MatrixMarket"):
        kind = ".mtx"
    if kind == ".mtx":
        found = _matrix_market(file, options)
    elif kind == ".txt":
        table = TextTable(file, options)
        found, states = matrix_of(table, edge_list)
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
