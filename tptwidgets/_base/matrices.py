"""Small operations on canonical CSR arrays that skip SciPy's conversions."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from .types import Array, Floats, Ints, Sparse


def entry_rows(matrix: Sparse) -> Ints:
    """The row of each stored entry."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def is_large(matrix: Sparse) -> bool:
    """Whether it is worth more than SciPy's own operations."""
    return bool(matrix.nnz >= 20_000 and matrix.format == "csr" and matrix.dtype == float)


def short_columns(matrix: Sparse) -> Ints:
    """Unsigned and narrow, since a sparse product waits mostly on memory."""
    return matrix.indices.astype(np.uint16 if matrix.shape[1] <= 1 << 16 else np.uint32)


def multiplier(matrix: Sparse) -> Callable[[Floats], Floats]:
    """``matrix @ vector`` for many real vectors."""
    if not is_large(matrix):
        return lambda vector: np.asarray(matrix @ vector)
    from .matrix_kernels import product

    values, columns, indptr = matrix.data, short_columns(matrix), matrix.indptr
    return lambda vector: product(values, columns, indptr, np.ascontiguousarray(vector, float))


def row_sums(matrix: Sparse) -> Floats:
    if is_large(matrix) and np.diff(matrix.indptr).all():
        return np.add.reduceat(matrix.data[: matrix.nnz], matrix.indptr[:-1])
    return np.asarray(matrix @ np.ones(matrix.shape[1]))


def group_sums(groups: Ints, values: Floats, n_groups: int) -> Floats:
    return np.bincount(groups, values, n_groups).astype(float, copy=False)


def with_values(matrix: Sparse, values: Array) -> Sparse:
    """Other values on the same pattern, which is shared: don't change the result in place."""
    return sparse.csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def pruned(matrix: Sparse, values: Array) -> Sparse:
    """Other values on the same pattern, without the zeros."""
    result = with_values(matrix, values).copy()
    result.eliminate_zeros()
    return result


def off_diagonal(matrix: Sparse) -> Sparse:
    return pruned(matrix, np.where(entry_rows(matrix) == matrix.indices, 0.0, matrix.data))


def scale_rows(matrix: Sparse, factors: Floats) -> Sparse:
    return with_values(matrix, matrix.data * np.repeat(factors, np.diff(matrix.indptr)))


def transposed(matrix: Sparse) -> Sparse:
    return matrix.T.tocsr()


def submatrix(matrix: Sparse, rows: Ints) -> Sparse:
    """The rows and columns `rows`, which must ascend."""
    return matrix if len(rows) == matrix.shape[0] else matrix[rows][:, rows]


def reached_from(graph: Sparse, starts: Ints) -> Array:
    """A mask of the rows that its entries lead to from any of these, in any number of steps or none."""
    if not len(starts):
        return np.zeros(graph.shape[0], bool)
    return np.isfinite(dijkstra(graph, indices=starts, unweighted=True, min_only=True))


def paired(matrix: Sparse) -> tuple[Sparse, Floats]:
    """The matrix on its symmetrized pattern, and the transposed entry that goes with each entry."""
    back = transposed(matrix)
    if np.array_equal(matrix.indptr, back.indptr) and np.array_equal(matrix.indices, back.indices):
        return matrix, back.data
    both = matrix + 1j * back
    return with_values(both, both.data.real.copy()), both.data.imag.copy()


def sum_blocks(matrix: Sparse, groups: Ints, n_groups: int) -> Sparse:
    """Add up the rows, and the columns, that are in the same group. Group -1 is left out."""
    if n_groups <= 64 and matrix.format == "csr":
        size, shifted = n_groups + 1, groups.astype(np.intp) + 1
        if is_large(matrix):
            from .matrix_kernels import add_blocks

            sums: Floats = np.zeros((size, size))
            add_blocks(matrix.data, short_columns(matrix), matrix.indptr, shifted.astype(np.uint8), sums)
        else:
            cells = np.repeat(shifted * size, np.diff(matrix.indptr)) + shifted.take(matrix.indices)
            sums = group_sums(cells, matrix.data, size * size).reshape(size, size)
        return sparse.csr_array(sums[1:, 1:])
    inside = np.flatnonzero(groups >= 0)
    member = sparse.csr_array((np.ones(len(inside)), (inside, groups[inside])), shape=(len(groups), n_groups))
    result = transposed(member) @ (matrix @ member)
    result.sort_indices()
    return result
