import networkx as nx
import numpy as np
import pytest

import tptwidgets as tw
from tests.cases import DIAMOND, RING, brute_force_dominant, random_matrix, staying


@pytest.mark.parametrize(
    ("matrix", "sink", "expected"),
    [
        (DIAMOND, 3, {(0, 1, 3): 3 / 4, (0, 2, 3): 1 / 4}),
        (DIAMOND, [2, 3], {(0, 1, 3): 3 / 5, (0, 2): 2 / 5}),
        (RING, 2, {(0, 1, 2): 16 / 21, (0, 2): 5 / 21}),
    ],
)
def test_known_pathways(matrix, sink, expected):
    paths = tw.MSM(matrix).flux(0, sink).pathways(1)
    assert {path.states: path.fraction for path in paths} == pytest.approx(expected, rel=1e-13)
    assert paths[0].bottleneck == (0, 1) and not paths.notices


@pytest.mark.parametrize("reversible", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_each_pathway_is_dominant_in_what_is_left(seed, reversible):
    flux = tw.MSM(random_matrix(seed, 9, reversible, density=0.6)).flux([0, 1], [7, 8])
    graph, paths = flux.to_networkx(), flux.pathways(1)
    for path in paths:
        weights = [graph.edges[step]["weight"] for step in nx.utils.pairwise(path.states)]
        best = brute_force_dominant(graph, [0, 1], [7, 8])
        widest = min(graph.edges[step]["weight"] for step in nx.utils.pairwise(best))
        assert (min(weights), graph.edges[path.bottleneck]["weight"], widest) == pytest.approx(
            [path.flux] * 3, rel=1e-8
        )
        if path == paths[0]:
            assert list(path.states) == best
        for step in nx.utils.pairwise(path.states):
            graph.edges[step]["weight"] -= path.flux
    assert sum(path.flux for path in paths) == pytest.approx(flux.total_flux, rel=1e-10)


def test_ties_everywhere():
    grid = nx.to_numpy_array(nx.grid_2d_graph(7, 7)) / 5
    paths = tw.MSM(staying(grid)).flux(range(7), range(42, 49)).pathways(1)
    assert sorted(path.states for path in paths) == [tuple(range(start, 49, 7)) for start in range(7)]


def test_fraction_and_limit(peptide):
    runs, lag, source, sink = peptide
    flux = tw.MSM.estimate(runs, lag).flux(source, sink)
    paths = flux.pathways(0.8, 100_000)
    assert len(paths) > 512 and paths.cumulative[-2] < 0.8 <= paths.covered
    assert (np.diff([path.flux for path in paths]) <= 0).all()
    few = flux.pathways(0.8, max_paths=5)
    assert list(few) == paths[:5] and "limit of 5" in few.notices[0]
    assert flux.pathways(1, 10**6).covered == pytest.approx(1, abs=1e-9)
    with pytest.raises(tw.InputError, match="means 90%"):
        flux.pathways(90)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("through", [[4], [3, 7]])
def test_pathways_through_states_are_found_among_all_the_flux(seed, through):
    flux = tw.MSM(random_matrix(seed)).flux(0, 11)
    visiting = [path for path in flux.pathways(1, 10_000) if set(through) & set(path.states)]
    whole = sum(path.fraction for path in visiting)
    for fraction in (0.5, 0.9, 1):
        found = flux.pathways(fraction, 10_000, through=through)
        assert [path.states for path in found] == [path.states for path in visiting[: len(found)]]
        assert found.covered >= fraction * whole - 1e-8
        if len(through) == 1 and len(found) > 1:
            assert found.cumulative[-2] < fraction * whole


def test_a_search_through_a_state_that_is_cut_short_says_so():
    assert "limit of 2 pathways" in tw.datasets.folding().flux("U", "abc").pathways(0.9, 2, through="c").notices[0]
