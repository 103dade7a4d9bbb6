"""Work to save with each release, and the facts that must come back when it is opened."""

import numpy as np

import tptwidgets as tw
from tests.cases import AWKWARD_NAMES, DIAMOND, RING, four_state_signal, nine_counts, simulate, walk


def _peptide():
    whole = tw.datasets.triserine()
    features = [run[::25] for run in whole.features]
    return tw.Trajectories(features, dt=25, names=whole.names, period=360)


def _edited():
    app = tw.explore(_peptide(), lag=2, sigma=21.0, n_macrostates=9, source="βββ", fraction=0.8, error_bars=True)
    app.rename("βαβ", "gone for now")
    app.rename(app.source[0], AWKWARD_NAMES[0])
    app.n_macrostates = 5
    app.merge(["ββα", "Lαα"], "both")
    app.selected, app.through, app.switched_off, app.event_a = "both", "both", ["βαα"], ["both", *app.sink]
    app.tab, app.quantity, app.color_by, app.run, app.x_feature = "projection", "gross", "committor", 2, "ψ3"
    app.observable, app.barrier_view, app.temperature, app.energy_unit, app.cutoff = "φ2", "tree", 310, "kT", 4.5
    return app


def _stand_in():
    """Source and sink have merged, so another macrostate stands in for one."""
    app = tw.explore(tw.MSM.from_counts(nine_counts()), source="0", sink="1")
    app.n_macrostates = 3
    return app


def _with_structures():
    data = tw.datasets.triserine()
    app = tw.explore(walk(3), structures=data.structures.load([(0, 0), (1, 0), (2, 0)]))
    app.ensemble, app.level = True, "micro"
    return app


def _from_files():
    folder = tw.__path__[0] + "/datasets/triserine_data"
    data = tw.Trajectories(structures=tw.Structures(f"{folder}/run1.xtc", f"{folder}/triserine.pdb"), dt=5)
    return tw.explore(tw.cluster(data, 20), lag=2, method="bace", estimator="nonreversible")


def _clustered():
    return tw.MSM.estimate(tw.cluster(four_state_signal(length=900), 8).cores(), 2, counting="independent")


def _nine():
    return tw.Macrostates(tw.MSM.from_counts(nine_counts()), {"a": [0, 1, 2], "b": [3, 4, 5], "c": [6, 7]})


def _protein():
    """Lumped by routes, between suggested ends that shrink to cores."""
    app = tw.explore(tw.Trajectories(structures=tw.datasets.ww_domain().structures, dt=200))
    app.rename("hairpin 1", "first hairpin")
    app.lag, app.versus, app.molecule_style, app.transition = 3, "unfolded", "trace", 2
    return app


def _ruled():
    data = four_state_signal(length=3000)
    x = tw.Trajectories(data).observable("x0")
    ends = {"source": (x < 0.5).named("left"), "sink": x > 3.5}
    app = tw.explore(data, partition="kmeans", n_microstates=16, seed=1, core=0.75, events={"half": x > 2}, **ends)
    app.timescale, app.tab, app.state_observable, app.threshold_sets, app.process = 3, "states", "x0", "sink >", 1
    return app


WORK = {
    "explorer-protein": _protein,
    "explorer-rules": _ruled,
    "slow-coordinates": lambda: tw.tica(_peptide(), 2, 3),
    "explorer-untouched": lambda: tw.explore(_peptide()),
    "explorer-edited": _edited,
    "explorer-stand-in": _stand_in,
    "explorer-structures": _with_structures,
    "explorer-files": _from_files,
    "explorer-labels": lambda: tw.explore(simulate(walk(16), 4000, 0), lag=3, n_macrostates=4, source=0, sink=[14, 15]),
    "explorer-usual-ends": lambda: tw.explore(tw.datasets.two_channels(size=11)),
    "explorer-given-sets": lambda: tw.explore(_nine()),
    "milestoning-view": lambda: tw.widgets.MilestoningView(tw.datasets.milestones(), sink="u2", kind="rate"),
    "milestoning": lambda: tw.Milestoning.from_runs([(0, 1, 1), (1, 0, 2), (1, 2, 3), (2, 1, 1)]),
    "trajectories": lambda: tw.Trajectories([np.arange(8.0).reshape(4, 2)], [list("abba")], dt=2, period=[None, 360]),
    "partition": lambda: tw.FuzzyPartition.fit(four_state_signal(length=900), 6, sigma=0.5),
    "clustering": lambda: tw.cluster(four_state_signal(length=900), 8),
    "msm-labelled": lambda: tw.MSM(RING, 2, "ns", [(0, 1), "b", 7]),
    "msm-estimated": lambda: _clustered().without(3),
    "rate-model": lambda: tw.datasets.two_channels(350, 9),
    "macrostates": _nine,
    "hierarchy": lambda: tw.hierarchy(tw.datasets.nine_states(), "bace", 5),
    "flux": lambda: tw.MSM(DIAMOND).flux(0, 3).coarse_grain({"a": [0], "b": [1, 2], "c": [3]}),
}
TRAITS = (
    "lag sigma estimator counting min_counts n_macrostates method source sink selected fraction level through "
    "switched_off event_a event_b error_bars tab ensemble quantity x_feature y_feature color_by run observable "
    "barrier_view temperature energy_unit cutoff kind features tica_lag n_components partition n_microstates seed core "
    "timescale versus molecule_style transition state_observable threshold_sets process"
)
ATTRIBUTES = (
    "states trimmed unit dt names period features lag lag_time stationary_distribution sets centers sigma dtrajs "
    "populations rate total_flux forward_committor lifetimes levels scores energies"
)


def _plain(value):
    if hasattr(value, "items"):
        return {str(name): _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value[:40]]
    return value.item() if isinstance(value, np.generic) else value


def facts(work):
    names = TRAITS if hasattr(work, "observe") else ATTRIBUTES
    found = {name: getattr(work, name) for name in names.split() if hasattr(work, name)}
    if isinstance(work, tw.Explorer):
        found |= {"macrostates": work.macrostates, "rate": work.flux.rate, "rate_without": work.rate_without}
        found |= {"pathways": [(path.states, path.fraction) for path in work.pathways]}
        try:
            found["structure_frames"] = work.structure_frames()
        except tw.InputError:
            found["structure_frames"] = None
    elif isinstance(work, tw.Macrostates):
        found["members"] = work
    return _plain(found)
