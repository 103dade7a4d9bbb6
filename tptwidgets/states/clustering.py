"""Microstates by clustering."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from .._base import checks
from .._base.provenance import recorded
from .._base.results import Summary, counted, percent
from .._base.types import Array, Floats, Ints
from .._base.units import number
from ..data.conversion import Data, as_trajectories, is_molecular
from ..data.streams import each_batch
from ..data.trajectories import Trajectories
from ..errors import InputError
from .centres import MAX_CLUSTERS, move_medoids, spread_centres
from .coverage import Assignment, about_coverage, coverage_notices, warn_of_coverage
from .grid import occupied_cells
from .kmeans import mean_centres
from .metrics import FeatureMetric, Metric, RmsdMetric
from .microstates import Microstates

_VALUES_TOGETHER = 1 << 17
METHODS = {
    "hybrid": "hybrid k-centers/k-medoids",
    "kcenters": "k-centers",
    "kmedoids": "k-medoids",
    "kmeans": "k-means",
}


class Clustering(Microstates, internal="core_radii gaps measure method nearest"):
    """Each frame belongs to its nearest centre. Made by `cluster` or `Clustering.from_centers`.

    Attributes
    ----------
    centers
        A row of features for each microstate; for RMSD, the selected atoms' coordinates in nm.
    center_frames
        The (trajectory, frame) of each centre in the data that was clustered, or None for given centres. For k-means,
        it is the frame nearest to the centre.
    radius
        The largest distance from a frame to its centre.
    metric
        "euclidean", "periodic" or "rmsd".
    """

    def __init__(
        self,
        data: Trajectories,
        metric: Metric,
        centers: Array,
        assigned: tuple[Ints, Floats],
        center_frames: Ints | None = None,
        method: str = "given centres",
        core_radii: Floats | None = None,
    ) -> None:
        self.data, self.measure, self.method, self.core_radii = data, metric, method, core_radii
        self.centers, self.center_frames, self.metric = centers, center_frames, metric.name
        self.labels = np.arange(len(centers))
        self.nearest, self.gaps = assigned
        self.radius = float(self.gaps.max())
        codes = self.nearest
        if core_radii is not None:
            inside = self.gaps <= core_radii[codes]
            runs = np.split(np.where(inside, codes, -1), data.bounds[1:-1])
            codes = np.concatenate([_last_assigned(run) for run in runs])
            self._notices = [f"{percent(1 - inside.mean())} of the frames are outside the cores."]
        self.codes = codes

    @classmethod
    @recorded("tw.Clustering.from_centers")
    def from_centers(cls, data: Any, centers: Any, *, executor: Executor | None = None) -> Clustering:
        """Assign frames to the centres of any other clustering.

        Parameters
        ----------
        data
            Trajectories with features, or arrays of features.
        centers
            An array with a row of features for each centre, or a fitted object of scikit-learn, deeptime or PyEMMA.
        executor
            Any `concurrent.futures` executor, to work on the trajectories in parallel.

        Returns
        -------
        Clustering
            If `centers` is a `Clustering` or a `FuzzyPartition`, it has the same notice as the result of `on`.
        """
        data = as_trajectories(data)
        given = centers
        for name in ("cluster_centers_", "cluster_centers", "clustercenters", "centers"):
            centers = getattr(centers, name, centers)
        try:
            rows = np.array(centers, dtype=float)
        except (TypeError, ValueError):
            raise InputError("centers must be an array of numbers with a row for each centre.") from None
        n_features = data.feature_runs("Assigning to centres")[0].shape[1]
        rows = rows[:, None] if rows.ndim == 1 else rows
        if rows.ndim != 2 or rows.shape[1] != n_features or not len(rows) or not np.isfinite(rows).all():
            raise InputError(f"centers must be finite, with the shape (centres, {n_features}), not {rows.shape}.")
        metric = FeatureMetric(data.periods)
        result = cls(data, metric, rows, _assigned(metric, rows, data, executor))
        if isinstance(given, Microstates):
            result.with_notices(coverage_notices(_assignment(given), _assignment(result)))
        return result

    @classmethod
    @recorded("tw.Clustering.from_grid")
    def from_grid(cls, data: Any, bins: int | Sequence[int] = 10) -> Clustering:
        """A regular grid, the baseline of the fuzzy partition (Schultheis et al., J. Chem. Theory Comput. 2005).

        The number of cells grows exponentially with that of the features, and most of them get few frames. Only cells
        that have frames become microstates.

        Parameters
        ----------
        data
            Trajectories with features, or arrays of features.
        bins
            The number of equal bins over each feature's range or period: one number, or one per feature.

        Returns
        -------
        Clustering
            Its `centers` are those of the cells.
        """
        data = as_trajectories(data)
        metric, centers = FeatureMetric(data.periods), occupied_cells(data, bins)
        return cls(data, metric, centers, _assigned(metric, centers, data, None), method="a regular grid")

    @recorded(".on")
    def on(self, other_data: Any, *, executor: Executor | None = None) -> Clustering:
        """Other data in the same microstates, so that the two systems' models can be compared.

        If these microstates are of computed features or slow coordinates, the other data is put through those first.

        Parameters
        ----------
        other_data
            Data with the same features, or with structures to compute them from.
        executor
            Any `concurrent.futures` executor, to work on the trajectories in parallel.

        Returns
        -------
        Clustering
            It has a notice if many frames are where the data of these microstates has few or none. Then cluster the
            runs of both systems together, and put each system on those microstates.
        """
        data = _frames_for(self.measure, self.data.through(as_trajectories(other_data), executor))
        assigned = _assigned(self.measure, self.centers, data, executor)
        moved = Clustering(data, self.measure, self.centers, assigned, self.center_frames, self.method, self.core_radii)
        return moved.with_notices([*moved.notices, *coverage_notices(_assignment(self), _assignment(moved))])

    def assign(self, other_data: Any, *, executor: Executor | None = None) -> list[Ints]:
        """The nearest centre of each frame of other data.

        Parameters
        ----------
        other_data
            As in `on`.
        executor
            Any `concurrent.futures` executor, to work on the trajectories in parallel.

        Returns
        -------
        list of array
            The microstates' labels, for each trajectory.

        Warns
        -----
        DataWarning
            If many frames are where the data of these microstates has few or none.
        """
        moved = self.on(other_data, executor=executor)
        warn_of_coverage(moved.notices)
        return moved.dtrajs

    @recorded(".cores")
    def cores(self, radius: float | None = None, fraction: float = 0.5) -> Clustering:
        """Count a frame as entering a microstate only within its core, so that boundary recrossings don't count.

        A frame outside every core keeps the last core visited, and is unassigned before the first.

        Parameters
        ----------
        radius
            How far from its centre a core reaches, in the unit of the features, or in nm for RMSD.
        fraction
            Without a radius, the share of each cluster's frames that its core holds.

        Returns
        -------
        Clustering
        """
        if radius is None:
            sizes = np.bincount(self.nearest, minlength=len(self.centers))
            ranks = np.cumsum(sizes) - sizes + np.ceil(checks.share(fraction, "fraction") * sizes).astype(int) - 1
            radii = self.gaps[np.lexsort((self.gaps, self.nearest))[ranks]].astype(float)
        else:
            radii = np.full(len(self.centers), checks.positive(radius, "radius"))
        assigned = (self.nearest, self.gaps)
        result = Clustering(self.data, self.measure, self.centers, assigned, self.center_frames, self.method, radii)
        return result.with_notices([*result.notices, *about_coverage(self.notices)])

    def description(self) -> str:
        method = f"{METHODS[self.method]} clustering" if self.method in METHODS else self.method
        cores = "" if self.core_radii is None else ", each frame counting for the last core visited"
        metric = {"rmsd": "RMSD", "euclidean": "Euclidean"}.get(self.metric, self.metric)
        return f"assigned to {len(self.labels):,} microstates by {method} ({metric} distance){cores}"

    def _summary(self) -> Summary:
        facts = {
            "method": f"{self.method}, {self.metric}",
            "radius": f"{number(self.radius)} {self.measure.unit}".strip(),
            "frames per cluster": f"{self.visits.min():,} to {self.visits.max():,}",
        }
        return Summary(f"Clustering: {counted(len(self.centers), 'microstate')}", facts)


def _assignment(micro: Microstates) -> Assignment:
    if isinstance(micro, Clustering):
        return Assignment(micro.data, micro.nearest, micro.gaps, by_features=isinstance(micro.measure, FeatureMetric))
    return Assignment(micro.data, micro.codes)


def _last_assigned(codes: Ints) -> Ints:
    latest = np.maximum.accumulate(np.where(codes >= 0, np.arange(len(codes)), 0))
    return codes[latest]


def _frames_for(metric: Metric, data: Trajectories) -> Trajectories:
    return data.with_structures_only() if isinstance(metric, RmsdMetric) and data.structures is not None else data


def _assigned(metric: Metric, centers: Array, data: Trajectories, executor: Executor | None) -> tuple[Ints, Floats]:
    codes, gaps = np.empty(data.n_frames, np.int32), np.empty(data.n_frames, np.float32)
    work, most = partial(metric.assign, centers), _VALUES_TOGETHER // centers[0].size
    job, threads = metric.runs(data).__getitem__, isinstance(metric, FeatureMetric)
    for own, result in each_batch(work, job, data.lengths.tolist(), most, "Assigning", executor, threads):
        span = slice(data.bounds[own.start], data.bounds[own.stop])
        codes[span], gaps[span] = result
    return codes, gaps


def _by_means(data: Trajectories, metric: Metric, centers: Array, wanted: int, executor: Executor | None) -> Clustering:
    codes, gaps = _assigned(metric, centers, data, executor)
    used = np.bincount(codes, minlength=len(centers)) > 0
    codes, least = (np.cumsum(used, dtype=np.int32) - 1)[codes], np.full(used.sum(), np.inf, np.float32)
    np.minimum.at(least, codes, gaps)
    closest = np.flatnonzero(gaps == least[codes])
    frames = np.column_stack(data.locate(closest[np.unique(codes[closest], return_index=True)[1]]))
    result = Clustering(data, metric, centers[used], (codes, gaps), frames, "kmeans")
    fewer = [f"Only {used.sum():,} clusters have frames, so there are that many."]
    return result.with_notices(fewer if used.sum() < wanted else [])


@recorded("tw.cluster")
def cluster(
    data: Data,
    n_states: int | None = None,
    radius: float | None = None,
    method: Literal["hybrid", "kcenters", "kmedoids", "kmeans"] = "hybrid",
    stride: int = 1,
    seed: int = 0,
    *,
    metric: Literal["periodic", "euclidean", "rmsd"] | None = None,
    atoms: Any = None,
    executor: Executor | None = None,
) -> Clustering:
    """Cluster every `stride`-th frame, then assign all frames to the nearest centre.

    The methods are those of Bowman (in An Introduction to Markov State Models, 2014), and Lloyd's k-means.

    Parameters
    ----------
    data
        Trajectories with features or structures, slow coordinates, or arrays of features.
    n_states, radius
        Stop at this many clusters, or once all clustered frames are this near a centre, whichever comes first.
        With neither, the number of clusters is the square root of the number of frames.
    method
        "kcenters" covers the space evenly. "kmedoids" follows the density. "hybrid" is k-centers, then medoid moves
        that don't raise the radius. "kmeans" has the least summed squared distance; its centres are means, not frames.
    stride
        Only every so many frames are used to place the centres.
    seed
        Of the random numbers.
    metric
        "periodic" uses the data's periods, "euclidean" ignores them, and "rmsd" compares structures, in nm. The
        default is on the features, unless there are none, `data` is an MDTraj trajectory, or `atoms` is given.
    atoms
        For RMSD, an MDTraj selection or atom indices. The default is the backbone.
    executor
        Any `concurrent.futures` executor, to assign the trajectories in parallel.

    Returns
    -------
    Clustering
        Its `dtrajs` have each frame's microstate, and `MSM.estimate` takes it as it is.

    Examples
    --------
    >>> clusters = tw.cluster(tw.datasets.four_states(), 4, method="kmeans")
    >>> np.sort(clusters.centers.ravel()).round().tolist() == [0, 1, 3, 4]
    True
    """
    checks.choice(method, "method", METHODS)
    stride, rng = checks.whole(stride, "stride"), np.random.default_rng(checks.whole(seed, "seed", 0))
    by_structure = (is_molecular(data) and method != "kmeans") or atoms is not None
    data = as_trajectories(data)
    by_structure |= not data.n_features and data.structures is not None
    name = checks.choice(
        metric or ("rmsd" if by_structure else "periodic"), "metric", ("euclidean", "periodic", "rmsd")
    )
    if metric == "periodic" and not data.periods.any():
        raise InputError("The periodic metric needs a period. Pass it with the data: tw.Trajectories(..., period=360).")
    measure = RmsdMetric(atoms) if name == "rmsd" else FeatureMetric(data.periods * (name == "periodic"))
    data = _frames_for(measure, data)
    runs = measure.runs(data)

    sampled = np.concatenate([np.arange(start, stop, stride) for start, stop in pairwise(data.bounds.tolist())])
    if n_states is None and radius is None:
        n_states = min(max(round(data.n_frames**0.5), 2), len(sampled))
    if n_states is not None and (n_states := checks.whole(n_states, "n_states", 1, MAX_CLUSTERS)) > len(sampled):
        raise InputError(f"Can't make {n_states:,} clusters of {len(sampled):,} frames. Lower n_states or the stride.")
    sample = np.concatenate([chunk for run in runs for chunk in measure.chunks(run, stride)])
    if method == "kmeans":
        if not isinstance(measure, FeatureMetric) or radius is not None or n_states is None:
            raise InputError("k-means takes a number of clusters and features. For a radius or RMSD, use 'hybrid'.")
        return _by_means(data, measure, mean_centres(measure, sample, n_states, rng), n_states, executor)
    points, reach = measure.prepare(sample), 0 if radius is None else checks.positive(radius, "radius")
    found = spread_centres(
        measure, points, int(rng.integers(len(sample))), n_states, reach, rng if method == "kmedoids" else None
    )
    if method != "kcenters":
        found = move_medoids(measure, points, found, rng, keep_radius=method == "hybrid" or radius is not None)

    centers, frames = sample[found.rows], np.column_stack(data.locate(sampled[found.rows]))
    assigned = (found.codes, found.distances) if stride == 1 else _assigned(measure, centers, data, executor)
    result = Clustering(data, measure, centers, assigned, frames, method)
    if radius is not None and result.radius > radius * (1 + 1e-6):
        reason = "n_states was reached first" if len(centers) == n_states else "some frames were not in the subsample"
        result.with_notices([f"The radius is {number(result.radius)}, not {number(radius)}: {reason}."])
    elif radius is None and len(centers) != n_states:
        result.with_notices([f"There are only {len(centers):,} different frames, so there are that many clusters."])
    return result
