"""Transitions as the trajectories made them, cores, the bootstrap, and binding."""

import mdtraj
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import constants, stats

import tptwidgets as tw
from benchmarks.hidden_wells import jumps
from tests import reader_files
from tests.cases import walk
from tptwidgets.markov.counted_transitions import expected_count_time


def by_hand(runs, source, sink):
    time, pieces = 0, []
    for number, run in enumerate(runs):
        colour = last = None
        for frame, state in enumerate(run):
            time += colour == "source"
            if state in sink and colour == "source":
                pieces.append([number, last, frame])
            colour = "source" if state in source else "sink" if state in sink else colour
            last = frame if state in source else last
    return time, pieces


@pytest.mark.parametrize("seed", range(20))
def test_against_counting_by_hand(seed):
    rng = np.random.default_rng(seed)
    runs = [np.arange(6), *(rng.integers(-1, 6, rng.integers(0, 30)) for _ in range(6))]
    seen, (time, pieces) = tw.transitions(tw.Trajectories(states=runs, dt=2), [0, 1], 5), by_hand(runs, [0, 1], [5])
    assert seen.pieces.tolist() == pieces and seen.mean_time == pytest.approx(2 * time / len(pieces))
    assert seen.durations.tolist() == [2 * (stop - start) for _, start, stop in pieces]
    assert seen.n_back == len(by_hand(runs, [5], [0, 1])[1])
    assert_allclose(seen.interval, 4 * time / stats.chi2.ppf([0.975, 0.025], [2 * seen.n + 2, 2 * seen.n]))


def test_none_seen_gives_a_lower_bound():
    seen = tw.transitions([[2, 0, 0, 1, 0]], 0, 2)
    assert (seen.n, seen.mean_time, seen.interval.high) == (0, np.inf, np.inf)
    assert seen.interval.low == pytest.approx(3 / -np.log(0.025)) and "no transition seen" in repr(seen).lower()
    with pytest.raises(tw.InputError, match="overlap"):
        tw.transitions([0, 1, 2], [0, 1], 1)


def test_rules_on_the_long_run_of_ww(request):
    with np.load(request.path.parents[1] / "datasets" / "ww_long_run.npz") as saved:
        rmsd, first, second = (tw.Observable(saved[name], name) for name in saved)
    data = tw.Trajectories(rmsd.values, dt=0.2, unit="ns")
    seen = tw.transitions(
        data, (first == 0) & (second == 0) & (rmsd > 0.7), (first >= 5) & (second >= 3) & (rmsd < 0.25)
    )
    assert (seen.n, round(seen.mean_time, 1)) == (230, 16.8)


def test_the_model_predicts_the_count_in_short_runs():
    runs = list(jumps(walk(9), np.zeros(6000, int), 40, np.random.default_rng(0)))
    msm, seen = tw.MSM.estimate(runs, 1), tw.transitions(runs, 0, 8)
    assert seen.interval.low < expected_count_time(msm, [0], [8]) < seen.interval.high
    assert seen.mean_time > 1.3 / msm.flux(0, 8).rate


def double_well(n=30):
    energies = 4 * (np.linspace(-1.4, 1.4, n) ** 2 - 1) ** 2
    moves = (np.eye(n, k=1) + np.eye(n, k=-1)) * np.minimum(1, np.exp(energies[:, None] - energies)) / 2
    return moves + np.diag(1 - moves.sum(axis=1))


def test_cores_leave_out_recrossings():
    matrix = double_well()
    msm = tw.MSM.estimate(list(jumps(matrix, np.array([5]), 150_000, np.random.default_rng(0))), 1)
    halves, exact = (msm.states[msm.states < 15], msm.states[msm.states >= 15]), 1 / tw.MSM(matrix).flux(4, 25).rate
    source, sink = msm.cores(*halves)
    assert source.min() == msm.states[0] and sink.max() == msm.states[-1]
    assert tw.transitions(msm, *halves).mean_time < exact / 3
    assert tw.transitions(msm, source, sink).mean_time == pytest.approx(exact, rel=0.35)
    coarse = msm.flux(source, sink).coarse_grain(dict(zip("AB", halves, strict=True)), split=False)
    assert coarse.states.tolist() == ["A", "B"] and coarse.net_flux[0, 1] == pytest.approx(coarse.total_flux)


def test_the_bootstrap_has_the_spread_of_repeated_experiments():
    def model(seed):
        return tw.MSM.estimate(list(jumps(walk(4), np.arange(40) % 4, 200, np.random.default_rng(seed))), 3)

    repeated = np.std([model(seed).timescales(1)[0] for seed in range(60)])
    assert model(0).bootstrap(200).timescales(1).samples.std() == pytest.approx(repeated, rel=0.35)
    with pytest.raises(tw.InputError, match="needs trajectories"):
        tw.MSM(walk(3)).bootstrap()


def particle_in_a_box(edge, depth=4.0, reach=0.45):
    """Monte Carlo of a ligand atom around a square well at the middle of a small rigid host."""
    rng, walkers = np.random.default_rng(0), 100
    place, path = rng.uniform(-edge / 2, edge / 2, (walkers, 3)), []
    for step in range(3000):
        trial = (place + rng.normal(0, 0.25, place.shape) + edge / 2) % edge - edge / 2
        inside = [np.linalg.norm(own, axis=1) < reach for own in (place, trial)]
        place = np.where((rng.random(walkers) < np.exp(depth * (1.0 * inside[1] - inside[0])))[:, None], trial, place)
        path += [place] * (step % 3 == 0)
    topology = mdtraj.Topology()
    chain = topology.add_chain()
    for name, count in (("HST", 4), ("LIG", 1)):
        residue = topology.add_residue(name, chain)
        for at in range(count):
            topology.add_atom(f"C{at}", mdtraj.element.carbon, residue)
    host = 0.05 * np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
    runs = []
    for own in np.swapaxes(path, 0, 1):
        xyz = np.concatenate([np.broadcast_to(host, (len(own), 4, 3)), own[:, None]], axis=1) % edge
        runs.append(
            mdtraj.Trajectory(
                xyz, topology, 2.0 * np.arange(len(own)), np.full((len(own), 3), edge), np.full((len(own), 3), 90)
            )
        )
    volume = 4 / 3 * np.pi * reach**3 * np.exp(depth) * 1e-24 * constants.Avogadro
    return runs, -np.log(volume)


@pytest.mark.parametrize("edge", [3.0, 4.2])
def test_binding_gives_the_exact_free_energy(edge):
    runs, exact = particle_in_a_box(edge)
    gap = tw.observe.distance(runs, "resname HST", "resname LIG")
    data = tw.Trajectories(states=[np.digitize(own, [0.45, 0.7, 1, 1.4]) for own in gap.values], structures=runs, dt=2)
    found = tw.binding(tw.MSM.estimate(data, 1), gap < 0.45, gap > 0.45, energy_unit="kT")
    assert found.concentration == pytest.approx(1 / (constants.Avogadro * edge**3 * 1e-24))
    low, high = found.intervals()["free_energy"]
    assert low < exact < high and high - low < 0.3


def test_one_unbinding_gives_no_constant():
    found = tw.binding(tw.MSM.estimate([[0] * 9 + [1] * 30] * 12 + [[1, 1, 0, 0]], 1), 1, 0, concentration=0.01)
    assert "k_off: unknown" in repr(found) and "1 unbinding," in found.notices[0]
    with pytest.raises(tw.InputError, match="Pass concentration="):
        tw.binding(tw.MSM(walk(3)), 0, 2)


def test_files_of_a_ligand_that_comes_and_goes_open_as_its_binding(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    reader_files.complex_with_ligand()
    app = tw.explore(tw.read("binding*.xtc", top="complex.pdb"))
    exact = tw.MSM(reader_files.BINDING, 100, "ps")
    assert app.source == ["unbound"] and app.sink[0].startswith("bound at") and app.verdict.good
    assert app.flux.rate == pytest.approx(exact.flux(0, 2).rate, rel=0.3)
    assert app.binding.k_off == pytest.approx(exact.flux(2, 0).rate, rel=0.3)
    forward = app.binding.k_on
    app.swap()
    assert app.binding.k_on == pytest.approx(forward, rel=0.2) and "constants of binding were: k_on" in app.methods()


def test_a_ligand_that_never_leaves_has_k_on_and_no_k_off(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(reader_files, "BINDING", np.array([[0.98, 0.02, 0], [0, 0.95, 0.05], [0, 0.03, 0.97]]))
    reader_files.complex_with_ligand()
    app = tw.explore(tw.read("binding*.xtc", top="complex.pdb"))
    assert (app.estimator, app.source, app.transitions.n, app.transitions.n_back) == ("one-way", ["unbound"], 8, 0)
    assert 1 / app.flux.rate == pytest.approx(app.transitions.mean_time, rel=0.1)
    assert app.binding.k_on > 0 and np.isnan(app.binding.k_off) and app.binding.texts()["k_off"] == "unknown"
    assert "The ligand never leaves" in tw.explore(app.data, estimator="reversible").verdict
