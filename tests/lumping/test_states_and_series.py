"""Series of models, suggested merges, average conformations, the grid, and unification's own numbers."""

import numpy as np
import pytest

import tptwidgets as tw
from benchmarks.hidden_wells import jumps


def test_a_series_has_each_models_own_flux_and_shares():
    def diamond(up):
        return tw.RateModel([[0, up, 1, 0], [up, 0, 0, up], [1, 0, 0, 1], [0, up, 1, 0]], "ns", list("AudB"))

    ups = np.array([0.5, 1.5, 9])
    found = tw.compare({f"{up}": diamond(up) for up in ups}, source="A", sink="B")
    assert found.total_fluxes == pytest.approx((ups + 1) / 8)
    assert found.pathway_shares()["A", "u", "B"] == pytest.approx(ups / (ups + 1))
    view = tw.widgets.SeriesView(found, "1.5")
    view._receive(None, {"id": "a", "actions": [["set", ["place", 2]]]}, [])
    assert (view.system, view.pathways[0].fraction) == ("9.0", pytest.approx(0.9))
    assert tw.plots.series(found).panels == ("Rates and flux", "Pathway shares")
    with pytest.raises(tw.InputError, match="need ends"):
        tw.plots.series(tw.compare({"a": diamond(1), "b": diamond(2)}))


@pytest.fixture(scope="module")
def rotamers():
    """States 0 and 1 have the same backbone. The mean of state 2's ψ lies on the seam."""
    rng = np.random.default_rng(0)
    run = jumps(np.full((3, 3), 0.01) + 0.97 * np.eye(3), np.zeros(1, int), 30_000, rng)[0]
    means = np.array([[-60, -45, -70, 140], [-60, -45, -70, 140], [-60, -45, -70, 180]]) + np.outer(
        [0, 0, 1], [0, 0, 130, 0]
    )
    angles = (means[run] + 15 * rng.normal(size=(len(run), 4)) + 180) % 360 - 180
    data = tw.Trajectories([angles], [run], names=["phi1", "psi1", "phi2", "psi2"], period=360)
    return tw.Macrostates(tw.MSM.estimate(data, 1), {"a": 0, "b": 1, "c": 2}), means, angles


def test_only_states_that_overlap_in_every_residue_are_to_merge(rotamers):
    ((first, second, overlap),) = rotamers[0].suggested_merges()
    assert (first, second) == ("a", "b") and overlap > 0.9
    app = tw.explore(rotamers[0])
    app.tab = "states"
    assert "a and b" in app.figure().caption


def test_average_conformations_are_circular_means(rotamers):
    macro, means, angles = rotamers
    assert np.abs((macro.mean_features() - means + 180) % 360 - 180).max() < 1
    assert np.abs((angles[macro.average_frame("c")[1]] - means[2] + 180) % 360 - 180).max() < 6


def test_the_grid_is_a_histogram():
    points = np.random.default_rng(0).normal(size=(3000, 2)) * [1, 50] + [0, 900]
    grid, counts = tw.Clustering.from_grid(points, (5, 7)), np.histogramdd(points, (5, 7))[0]
    assert np.bincount(grid.dtrajs[0]).tolist() == counts[counts > 0].tolist()
    angles = tw.Trajectories(np.array([-170.0, -10, 10, 170, 190, 350]), period=360)
    assert tw.Clustering.from_grid(angles, 2).dtrajs[0].tolist() == [0, 0, 1, 1, 0, 0]


def test_mixing_and_eigenvalues_at_each_level():
    counts = np.array([[800, 170, 0, 0], [170, 800, 30, 0], [0, 30, 700, 200], [0, 0, 200, 900.0]])
    tree = tw.hierarchy(tw.MSM.from_counts(counts))
    for level in (4, 3, 2):
        member = np.array([np.isin(range(4), states) for states in tree[level].values()]) * 1.0
        lumped = member @ counts @ member.T
        matrix, shares = lumped / lumped.sum(axis=1, keepdims=True), lumped.sum(axis=1) / counts.sum()
        np.testing.assert_allclose(tree.mixing(level), matrix / shares)
        np.testing.assert_allclose(tree.eigenvalues(level), np.sort(np.linalg.eigvals(matrix))[::-1])
    a, b = np.unravel_index((tree.mixing(4) * (1 - np.eye(4))).argmax(), (4, 4))
    assert sorted(np.concatenate([list(tree[4].values())[at] for at in (a, b)])) in [
        own.tolist() for own in tree[3].values()
    ]


def test_a_long_chain_gets_lis_caution():
    """In an even chain, the flux between two states falls with their distance, and the least cut doesn't."""
    model = tw.RateModel(np.eye(12, k=1) + np.eye(12, k=-1), "ns")
    macro = {at: [at] for at in range(12)}
    tree, barriers = tw.disconnectivity(model, macro, unit="kT"), tw.barriers(model, macro, unit="kT")
    expected = [
        np.log(max(gaps) / min(gaps)) for a, b, _ in tree.joins for gaps in [[abs(x - y) for x in a for y in b]]
    ]
    found = tree.cautions(barriers)
    assert found and [span for *_, span in found] == pytest.approx([span for span in expected if span > 1.6774])
    with pytest.raises(tw.InputError, match="the barriers for 900 K"):
        tree.cautions(tw.barriers(model, macro, temperature=900, unit=tree.unit))
    assert "one height hides" in tw.plots.disconnectivity(tw.Macrostates(model, macro)).caption
