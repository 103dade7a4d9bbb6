import numpy as np
from numpy.testing import assert_allclose

from tptwidgets.states.mixture_kernels import exponentiate, find_largest


def test_weights_are_those_of_numpy_relative_to_the_largest():
    rng = np.random.default_rng(0)
    logs, offsets = rng.uniform(-1000, -920, (7, 501)), rng.normal(size=7)
    whole, top, nearest = logs + offsets[:, None], np.full(501, -np.inf), np.zeros(501, np.int32)
    find_largest(logs, offsets, top, nearest)
    exponentiate(logs, offsets, top)
    assert (top == whole.max(axis=0)).all() and (nearest == whole.argmax(axis=0)).all()
    assert_allclose(logs, np.exp(whole - top), rtol=1e-12)
