from itertools import combinations

import numpy as np
import pytest

import tptwidgets as tw
from tests.cases import DIAMOND, staying
from tptwidgets.scenes.network.arrows import arrows
from tptwidgets.scenes.network.node_styles import plain_styles
from tptwidgets.scenes.network.placement import Memory
from tptwidgets.scenes.network.scene import network_scene, text_boxes


def scene_of(flux, memory=None):
    return network_scene(flux.pathways(), plain_styles(flux), "net", (600, 330), memory or Memory())


def assert_no_overlap(scene):
    boxes = [(n.x - n.r, n.y - n.r, n.x + n.r, n.y + n.r) for n in scene.nodes]
    boxes += [box for node in scene.nodes for box in text_boxes(node)]
    assert all(b[0] >= 0 and b[1] >= 0 and b[2] <= scene.width and b[3] <= scene.ruler.y for b in boxes)
    for a, b in combinations(boxes, 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]


@pytest.mark.parametrize("n", [3, 9, 20, 50])
def test_readable(peptide, n):
    flux = tw.explore(peptide[0], lag=10, n_macrostates=n).macro_flux
    scene = scene_of(flux)
    assert_no_overlap(scene)
    assert scene.width <= 600 * 1.2
    x = np.array([node.x for node in scene.nodes])
    assert (np.diff(x[np.argsort(flux.forward_committor)]) >= 0).all()
    for edge in scene.edges:
        points = np.reshape(edge.points, (-1, 2))
        for node in scene.nodes:
            assert np.hypot(*(points - (node.x, node.y)).T).min() > node.r


def test_many_states_with_one_committor():
    moves = np.zeros((32, 32))
    moves[0, 1:31] = moves[31, 1:31] = 0.02
    assert_no_overlap(scene_of(tw.MSM(staying(moves + moves.T)).flux(0, 31)))


def test_both_sinks_are_marked():
    assert [node.tag for node in scene_of(tw.MSM(DIAMOND).flux(0, [2, 3])).nodes] == ["source", "", "sink", "sink"]


def test_only_the_edges_of_the_pathways_are_drawn():
    paths = tw.MSM(DIAMOND).flux(0, 3).pathways(0.7)

    def shown(quantity):
        found = arrows(paths, quantity)
        return dict(zip(zip(found.tails.tolist(), found.heads.tolist(), strict=True), found.values, strict=True))

    assert shown("net") == pytest.approx({(0, 1): 0.75, (1, 3): 0.75})
    assert shown("probability") == pytest.approx({(0, 1): 0.3, (1, 3): 0.3, (1, 0): 0.3, (3, 1): 0.3})
