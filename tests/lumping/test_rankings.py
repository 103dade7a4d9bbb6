"""Features ranked by how they tell states apart, against values that follow from their distributions."""

import numpy as np
import pytest
from scipy.special import erf

import tptwidgets as tw


@pytest.fixture(scope="module")
def system():
    rng = np.random.default_rng(0)
    labels = np.abs(np.cumsum(rng.choice([-1, 0, 0, 1], 60_000)) % 8 - 4)
    noise = rng.normal(size=(len(labels), 4))
    features = np.column_stack([noise[:, 0], 1e-3 * (noise[:, 1] - labels / 4), 20 * labels + noise[:, 2]])
    angle = (170 + 5 * labels + 20 * noise[:, 3] + 180) % 360 - 180
    data = tw.Trajectories(
        np.column_stack([features, angle]), names=["noise", "tiny", "clean", "angle"], period=[None, None, None, 360]
    )
    return tw.MSM.estimate(labels, 1), data


def test_scores_are_those_of_two_gaussians_whatever_the_unit_or_the_period(system):
    msm, data = system
    found = tw.differences(tw.Macrostates(msm, {"a": [0], "b": [4]}), "a", "b", features=data)
    scores = dict(zip(found.names, found.scores, strict=True))
    assert scores == pytest.approx({"clean": 1, "tiny": -erf(0.5), "angle": erf(0.5), "noise": 0}, abs=0.07)
    assert (found[0].name, found[0].second) == ("clean", pytest.approx(80, abs=0.2))


def test_the_feature_that_follows_the_committor_comes_first(system):
    msm, data = system
    found = tw.committor_correlations(msm.flux(0, 4), features=data)
    assert (found.names[0], found.names[-1]) == ("clean", "noise") and found.scores[0] > 0.99


def test_what_is_missing_is_named(system):
    macro = tw.Macrostates(system[0], {"a": [0], "b": [4]})
    with pytest.raises(tw.InputError, match="no features"):
        tw.differences(macro, "a", "b")
    with pytest.raises(tw.InputError, match="twice"):
        tw.differences(macro, "a", "a")
