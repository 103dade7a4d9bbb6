import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from tptwidgets._base.matrices import is_large, multiplier, row_sums, sum_blocks


@pytest.mark.parametrize(("n", "empty_rows"), [(40, 2), (400, 0), (400, 2)])
def test_sparse_operations_agree_with_dense_ones_at_every_size(n, empty_rows):
    rng = np.random.default_rng(n)
    dense, vector, groups = rng.random((n, n)) * (rng.random((n, n)) < 0.3), rng.normal(size=n), rng.integers(-1, 5, n)
    dense[n - empty_rows :] = 0
    matrix, member = sparse.csr_array(dense), np.arange(5)[:, None] == groups
    assert is_large(matrix) == (n == 400)
    assert_allclose(multiplier(matrix)(vector), dense @ vector, atol=1e-12)
    assert_allclose(row_sums(matrix), dense.sum(axis=1), rtol=1e-13)
    assert_allclose(sum_blocks(matrix, groups, 5).toarray(), member @ dense @ member.T, rtol=1e-12)


def test_columns_beyond_two_bytes():
    matrix = sparse.eye_array(70_000, format="csr")[::-1]
    assert (multiplier(matrix)(np.arange(70_000.0)) == np.arange(70_000)[::-1]).all()
