import io
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import mdtraj
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from pypdf import PdfReader

import tptwidgets as tw
from tests.cases import AWKWARD_NAMES
from tptwidgets.scenes.molecule.sketch import sketch

NAMES = [
    "network",
    "timescales",
    "projection",
    "hierarchy",
    "validation",
    "mechanism",
    "barriers",
    "disconnectivity",
    "pathways",
]
WIDTHS = {"column": 3.37, "page": 7, "slide": 12}


@pytest.fixture(scope="module")
def app(partition):
    app = tw.explore(partition)
    for old, new in zip(list(app.macrostates)[:3], AWKWARD_NAMES, strict=True):
        app.rename(old, new)
    return app


def drawn_texts(figure):
    canvas, found = FigureCanvasAgg(figure), []
    canvas.draw()
    renderer = canvas.get_renderer()
    hidden = {text for axis in (figure.axes[0].xaxis, figure.axes[0].yaxis) for text in axis.findobj(Text)}
    for text in figure.findobj(Text):
        if text.get_visible() and text.get_text() and text not in hidden:
            found.append((text, text.get_window_extent(renderer)))
    return found


def assert_inside(figure, boxes):
    for thing, box in boxes:
        assert min(box.x0, box.y0, figure.bbox.x1 - box.x1, figure.bbox.y1 - box.y1) > -0.5, thing


def svg_texts(figure):
    return [element.text for element in ElementTree.fromstring(figure.to_bytes("svg")).iterfind(".//{*}text")]


@pytest.mark.parametrize("preset", WIDTHS)
@pytest.mark.parametrize("name", NAMES)
def test_real_sizes_and_nothing_clipped(app, name, preset):
    figure = app.figure(name, preset)
    texts = drawn_texts(figure)
    assert figure.get_figwidth() == pytest.approx(WIDTHS[preset])
    assert min(text.get_fontsize() for text, _ in texts) >= 7
    assert_inside(figure, texts)


@pytest.mark.parametrize("molecules", [False, True])
@pytest.mark.parametrize("n", [3, 9, 20, 50])
def test_networks_have_no_overlaps(triserine, n, molecules):
    micro = tw.cluster(triserine, 120, stride=20)
    n_nodes = len(tw.analyze(micro, lag=10, n_macrostates=n, method="bace").pathways.network.states)
    assert n <= n_nodes <= n + 1  # with a waypoint
    for preset in ("column", "page"):
        figure = tw.plots.network(micro, lag=10, n_macrostates=n, method="bace", molecules=molecules, preset=preset)
        nodes = [patch for patch in figure.axes[0].patches if (patch.get_gid() or "").startswith("node-")]
        boxes = drawn_texts(figure) + [(node, node.get_window_extent()) for node in nodes]
        assert len(nodes) == n_nodes
        assert_inside(figure, boxes)
        for (first, a), (second, b) in combinations(boxes, 2):
            assert not a.padded(-0.5).overlaps(b.padded(-0.5)), (preset, first, second)


@pytest.mark.parametrize("name", ["network", "pathways", "barriers", "disconnectivity"])
def test_names_stay_text(app, name):
    figure = app.figure(name)
    assert set(AWKWARD_NAMES) <= set(svg_texts(figure))
    printed = PdfReader(io.BytesIO(figure.to_bytes("pdf"))).pages[0].extract_text()
    assert all(text in printed for text in AWKWARD_NAMES)


@pytest.mark.parametrize("kind", ["svg", "pdf", "png"])
def test_same_input_same_file_and_settings_untouched(eight_states, kind, tmp_path):
    before = dict(matplotlib.rcParams.copy())
    for name in "ab":
        tw.plots.network(eight_states).savefig(tmp_path / f"{name}.{kind}")
    assert (tmp_path / f"a.{kind}").read_bytes() == (tmp_path / f"b.{kind}").read_bytes()
    assert dict(matplotlib.rcParams.copy()) == before


@pytest.mark.parametrize("molecules", [False, True])
def test_dragged_positions_carry_over(partition, molecules):
    app = tw.explore(partition)
    key = app._selection["group"]

    def height(share):
        app._act([("drag", [key, share])])
        (node,) = [p for p in app.figure(molecules=molecules).axes[0].patches if p.get_gid() == f"node-{key}"]
        return node.center[1]

    assert height(0.75) > height(0.2) + 100


def test_traps_are_set_apart(triserine):
    counts = np.array([[50, 3, 0, 1], [3, 9, 3, 0], [0, 3, 50, 0], [1, 0, 0, 40]])
    model = tw.MSM(tw.MSM.from_counts(counts).transition_matrix, states=["U", "I", "N", "misfolded"])
    app = tw.explore(model, triserine.structures.load([(0, 100 * k) for k in range(4)]), source="U", sink="N")
    heights = {text.get_text().split()[0]: text.get_position()[1] for text in app.figure(molecules=True).axes[0].texts}
    traps = set(app.flux.traps(app.macrostates))
    assert traps == {"misfolded"}
    for name in app.macrostates:
        assert (heights[name.split()[0]] > heights["Traps:"]) == (name in traps)


def test_twins_draw_into_given_axes(triserine, eight_states):
    macro = tw.lump(eight_states, 4)
    flux = eight_states.flux(macro["A"], macro["B"])
    peptide = tw.lump(tw.MSM.estimate(tw.cluster(triserine, 20, stride=50)), 3)
    twins = [
        (tw.plots.network, flux), (tw.plots.pathways, flux.pathways()), (tw.plots.hierarchy, eight_states),
        (tw.plots.timescales, tw.implied_timescales(eight_states.micro, [1, 5, 10])), (tw.plots.validation, macro),
        (tw.plots.barriers, macro), (tw.plots.disconnectivity, macro), (tw.plots.mechanism, flux),
        (tw.plots.projection, peptide), (tw.plots.structures, peptide),
        (tw.plots.milestoning, tw.datasets.milestones()),
    ]  # fmt: skip
    for twin, given in twins:
        figure = Figure((10, 4))
        left, right = figure.subplots(1, 2)
        assert twin(given, ax=right) is figure
        assert len(right.findobj()) > len(left.findobj())


def test_a_protein_is_a_cartoon_and_is_not_mirrored():
    topology = mdtraj.Topology()
    chain, turns = topology.add_chain(), np.radians(100) * np.arange(20)
    for _ in turns:
        topology.add_atom("CA", mdtraj.element.carbon, topology.add_residue("ALA", chain))
    helix = np.column_stack([0.23 * np.cos(turns), 0.23 * np.sin(turns), 0.15 * np.arange(20)])
    shown = tw.explore(tw.MSM([[0.5, 0.5]] * 2), mdtraj.Trajectory([helix] * 2, topology))._molecule_panel._shown
    corners, _ = sketch(shown).faces
    assert shown.secondary.all()
    # With its axis upright, the front of a right-handed helix rises to the right.
    axis = np.linalg.eigh(np.cov(corners.mean(axis=1).T))[1][:, -1]
    steps = (corners[:, 3] - corners[:, 0])[-len(corners) // 8 :]
    assert np.mean((steps @ axis) * (steps @ [axis[1], -axis[0]]) > 0) > 0.9


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda app: app.figure("netwrok"), "network"),
        (lambda app: app.figure(preset="poster"), "column"),
        (lambda app: app.figure(molecules="snapshots"), "take_snapshots"),
        (lambda app: app.figure("timescales", molecules=True), "Only the network"),
        (lambda _: tw.plots.network(tw.datasets.folding(), molecules=True), "no structures"),
        (lambda _: tw.plots.projection(tw.datasets.folding()), "needs"),
        (lambda _: tw.plots.barriers(tw.datasets.folding(), heat=3), "heat"),
    ],
)
def test_bad_input(app, call, cause):
    with pytest.raises(tw.InputError, match=cause):
        call(app)
