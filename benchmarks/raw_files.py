"""From a protein's files to microstates, beside MDTraj, deeptime and scikit-learn: WW's runs, repeated 20 times."""

from __future__ import annotations

import shutil
import tempfile
import time
from pathlib import Path
from typing import Any

import mdtraj
import numpy as np
from scipy.spatial import KDTree

import tptwidgets as tw

from .report import Row
from .timing import apart, peak_bytes, timed

WW = Path(tw.__file__).parent / "datasets" / "ww_domain_data"
_TOP, _LAG, _DIMENSIONS, _CLUSTERS = WW / "ww.pdb", 5, 5, 200


def _copies(folder: Path, times: int) -> list[str]:
    folder.mkdir()
    runs = sorted(WW.glob("*.xtc"))
    return [str(shutil.copy(run, folder / f"copy{copy}_{run.name}")) for copy in range(times) for run in runs]


def _steps(*steps: Any) -> tuple[list[float], list[Any]]:
    """The seconds and the result of each, which is given the result of the one before."""
    times, results = [], [None]
    for step in steps:
        start = time.perf_counter()
        results.append(step(results[-1]))
        times.append(time.perf_counter() - start)
    return times, results[1:]


def _ours(files: list[str], top: Path = _TOP) -> tuple[list[float], list[Any]]:
    def contacts(data: Any) -> Any:
        features = tw.featurize(data)
        features.feature_runs("")
        return features

    return _steps(
        lambda _: tw.read(files, top=top),
        contacts,
        lambda features: tw.tica(features, _LAG, _DIMENSIONS),
        lambda slow: tw.cluster(slow, _CLUSTERS, method="kmeans"),
    )


def _k_means(points: Any) -> Any:
    from sklearn.cluster import KMeans

    return KMeans(_CLUSTERS, n_init=1, random_state=0).fit(points)


def _by_hand(files: list[str], pairs: list[tuple[int, ...]]) -> tuple[list[float], list[Any]]:
    from deeptime.decomposition import TICA

    top = mdtraj.load_topology(_TOP)

    def slow(runs: list[Any]) -> tuple[Any, list[Any]]:
        model = TICA(_LAG, dim=_DIMENSIONS).fit_fetch(runs)
        return model, [model.transform(run) for run in runs]

    return _steps(
        lambda _: [mdtraj.load_xtc(file, top) for file in files],
        lambda runs: [1 / (1 + (mdtraj.compute_distances(run, pairs, periodic=False) / 0.8) ** 6) for run in runs],
        slow,
        lambda found: _k_means(np.concatenate(found[1])),
    )


def _side_by_side(files: list[str]) -> list[Row]:
    _, features, slow, clusters = _ours(files)[1]
    pairs = [feature.atoms for feature in features.feature_info]
    _by_hand(files[:100], pairs)
    ours = np.median([_ours(files)[0] for _ in range(3)], axis=0)
    theirs, found = _by_hand(files, pairs)
    # deeptime ranks by magnitude, so some of its faster coordinates have negative eigenvalues.
    np.testing.assert_allclose(slow.eigenvalues[:2], found[2][0].singular_values[:2], rtol=1e-5)
    points = np.concatenate(slow.coordinates)
    excess = 100 * ((KDTree(clusters.centers).query(points)[0] ** 2).sum() / _k_means(points).inertia_ - 1)

    def faster(name: str, peer: str, target: float, own: float, other: float) -> Row:
        return Row(name, other / own, "×", target, f"{own:.2f} s; {peer} {other:.1f} s")

    return [
        faster("files to 200 microstates", "by hand", 4, ours.sum(), sum(theirs)),
        faster("TICA, with the projection", "deeptime", 5, ours[2], theirs[2]),
        faster("k-means", "scikit-learn", 4, ours[3], theirs[3]),
        Row("k-means: summed squared distance over scikit-learn's", excess, "%", 3),
        Row(f"`tw.read` of {len(files):,} files", ours[0], "s", 2.5, f"MDTraj {theirs[0]:.1f} s"),
        Row("contacts", ours[1], "s", None, f"MDTraj {theirs[1]:.1f} s"),
    ]


def _cost(files: list[str], top: Path) -> tuple[float, int]:
    _ours(files[:1], top)
    return timed(lambda _: _ours(files, top))[0], peak_bytes()


def long_chain(folder: Path, n_residues: int, n_runs: int, length: int) -> tuple[list[str], Path]:
    """The files and topology of a chain of α carbons whose ten loops each open and close by themselves."""
    rng, topology = np.random.default_rng(0), mdtraj.Topology()
    chain = topology.add_chain()
    for number in range(n_residues):
        topology.add_atom("CA", mdtraj.element.carbon, topology.add_residue("ALA", chain, number + 1))
    place = np.arange(n_residues)
    coil = np.column_stack([np.cos(place * 0.42), np.sin(place * 0.42), place / 25]) * 0.9
    loops = np.maximum(1 - np.abs(place - np.linspace(15, n_residues - 15, 10)[:, None]) / 6, 0)
    folder.mkdir()
    for run in range(n_runs):
        opened = (rng.random((length, 10)) < np.geomspace(1e-3, 3e-2, 10)).cumsum(axis=0) % 2
        xyz = coil + (opened @ loops)[..., None] * coil * (0.6, 0.6, 0) + rng.normal(0, 0.03, (length, n_residues, 3))
        frames = mdtraj.Trajectory(xyz, topology, time=10.0 * np.arange(length))
        frames.save_xtc(str(folder / f"run{run}.xtc"))
    frames[0].save_pdb(str(folder / "chain.pdb"))
    return sorted(map(str, folder.glob("*.xtc"))), folder / "chain.pdb"


def run() -> list[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rows = apart(_side_by_side, _copies(folder / "ww", 20))
        files, top = long_chain(folder / "chain", 300, 100, 10_000)
        (small, _), (large, peak) = (apart(_cost, own, top) for own in (files[:10], files))
    detail = f"{small:.1f} s to {large:.1f} s"
    return [
        *rows,
        Row("300 residues, files to microstates: a million frames over 100,000", large / small, "", 11, detail),
        Row("the same million frames: peak memory of the process", peak / 1e9, "GB", 2),
    ]
