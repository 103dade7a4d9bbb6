"""Notices on what the picture can't resolve."""

import numpy as np

import tptwidgets as tw
from tests.cases import hopping, walk
from tptwidgets.diagnostics import resolution


def test_flux_that_leaps_between_basins_is_remarked_on():
    basins = np.kron([[1, 0.001], [0.001, 1]], np.ones((10, 10)))
    assert resolution.why_unresolved(tw.MSM.from_counts(basins).flux([0], [19]), None)
    assert resolution.why_unresolved(tw.MSM(walk(20)).flux([0], [19]), None) is None


def test_a_lag_that_skips_an_intermediate_is_remarked_on():
    runs = hopping([[0, 0.01, 0], [0.2, 0, 0.2], [0, 0.01, 0]], 4, 20_000, 0)

    def remark(lag):
        model = tw.MSM.estimate(runs, lag)
        return resolution.what_the_lag_may_hide(model, model.flux(0, 2), count_is_suggested=True)

    assert remark(1) is None and remark(20)
