"""From the data to microstates: features, slow coordinates, clusters or a mixture, and its width."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._base.cache import lazy
from .._base.parallel import announce
from .._base.provenance import Call
from ..data.streams import chunks_of
from ..data.trajectories import Trajectories
from ..errors import InputError
from ..features.featurizing import MOST_FEATURES, featurize
from ..markov.estimators import Estimator, estimator_named
from ..markov.timescales import LagPoint, lag_point
from ..reduction.coordinates import SlowCoordinates, overfitting_notices, reduced
from ..states.clustering import Clustering, cluster
from ..states.fuzzy import FuzzyPartition
from ..states.microstates import Microstates
from ..suggest.descriptions import Describer, describer_for
from ..suggest.features import most_features, suggest_features
from ..suggest.microstates import suggest_estimator, suggest_n_microstates, suggest_partition
from ..suggest.reduction import needs_reduction, suggest_tica_lag, trial_tica_lag
from .jobs import Job
from .settings import MAX_COMPONENTS, Settings
from .store import Key
from .subject import Subject

N_TIMESCALES = 9
#: Centres are placed on at most this many frames, values or structures. More would take longer and move them little.
_MAX_CLUSTERED_FRAMES = 250_000
_MAX_CLUSTERED_VALUES = 20_000_000
_MAX_CLUSTERED_STRUCTURES = 50_000


@dataclass(frozen=True, eq=False)
class Reduction:
    """More slow coordinates than are likely to be wanted."""

    slow: SlowCoordinates
    #: Finds how many are worth keeping, which takes a while.
    n_worth_keeping: Callable[[], int]


class Discretization:
    """An attribute with a setting's name is its value in effect: the user's, the suggested one, or None if unused.

    Each of these suggestions follows from the result of the step before it.
    """

    def __init__(self, subject: Subject, settings: Settings) -> None:
        self.subject = subject
        self.inputs = subject.inputs
        self.settings = settings
        self._store = subject.store

    @lazy
    def features(self) -> Any:
        if self.inputs.why_features_are_fixed():
            return None
        if self.settings.features is not None:
            return self.settings.features
        return self.suggested_features

    @property
    def suggested_features(self) -> str:
        def suggest() -> str:
            survey, ligand = self.subject.survey, self.subject.moving_ligand
            assert survey is not None
            return suggest_features(self.inputs.trajectories, survey, has_moving_ligand=ligand is not None)

        return self._store.get(self._suggestion_key("features"), suggest)

    @lazy
    def features_key(self) -> Key:
        return self.subject.key.then("features", self.features)

    @lazy
    def featurized(self) -> Trajectories:
        data = self.inputs.trajectories
        if self.features in (None, "rmsd") or (self.features == "torsions" and data.n_features):
            return data

        def compute() -> Trajectories:
            announce("Choosing features")
            return self._with_features_call(featurize(data, self.features, most=most_features(data)))

        return self._store.get(self.features_key, compute)

    @lazy
    def reduces(self) -> bool:
        """Whether the microstates are made in slow coordinates that are found here."""
        if self.inputs.why_coordinates_are_fixed() or self.settings.n_components == 0 or self.features == "rmsd":
            return False
        if not self.featurized.n_features:
            return False
        if self.settings.n_components is not None or self.settings.tica_lag is not None:
            return True
        if self.features == "motions":  # they are of unlike slowness
            return self.featurized.n_features > 1
        return self._store.get(self.features_key.then("needs reduction"), lambda: needs_reduction(self.featurized))

    @lazy
    def tica_lag(self) -> int | None:
        return (self.settings.tica_lag or self.suggested_tica_lag) if self.reduces else None

    @property
    def suggested_tica_lag(self) -> int:
        def suggest() -> int:
            data = self.inputs.trajectories
            trial_lag = trial_tica_lag(data)
            return suggest_tica_lag(data, trial_lag, self._reduction_at(trial_lag).slow.timescales[0] / data.dt)

        return self._store.get(self._suggestion_key("tica_lag"), suggest)

    def _reduction_key(self, lag: int | None) -> Key:
        return self.features_key.then("reduction", lag)

    def _reduction_at(self, lag: int) -> Reduction:
        def compute() -> Reduction:
            data = self.featurized
            announce("Finding slow coordinates")
            projection, n_worth_keeping = reduced(data, "TICA", lag, MAX_COMPONENTS, None)
            slow = SlowCoordinates(data, projection, projection.of(data, None))
            slow.with_notices([*data.notices, *overfitting_notices(data, lag)])
            return Reduction(_with_tica_call(slow), n_worth_keeping)

        return self._store.get(self._reduction_key(lag), compute)

    @property
    def reduction_key(self) -> Key:
        return self._reduction_key(self.tica_lag)

    @lazy
    def reduction(self) -> Reduction | None:
        return None if self.tica_lag is None else self._reduction_at(self.tica_lag)

    @lazy
    def n_components(self) -> int | None:
        if self.settings.n_components == 0:
            return 0
        return (self.settings.n_components or self.suggested_n_components) if self.reduces else None

    @property
    def suggested_n_components(self) -> int:
        """At the suggested lag, so that it stays put while the lag is varied."""
        return self._store.get(
            self._suggestion_key("n_components"), lambda: self._reduction_at(self.suggested_tica_lag).n_worth_keeping()
        )

    @lazy
    def _coordinates_key(self) -> Key:
        return self.reduction_key.then("components", self.n_components or None)

    @lazy
    def coordinates(self) -> Trajectories:
        """The data that are divided into microstates."""
        reduction, n_components = self.reduction, self.n_components
        if reduction is None or not n_components:
            return self.featurized
        return self._store.get(self._coordinates_key, lambda: _with_tica_call(reduction.slow.first(n_components)))

    @lazy
    def partition(self) -> str | None:
        """None also where structures are clustered by their RMSD."""
        if self.inputs.why_microstates_are_fixed() or self.features == "rmsd" or not self.coordinates.n_features:
            return None
        if self.settings.partition is not None:
            return self.settings.partition
        if self.settings.sigma is not None:
            return "mixture"
        return self._store.get(self._suggestion_key("partition"), lambda: suggest_partition(self.featurized))

    @lazy
    def n_microstates(self) -> int | None:
        if self.inputs.why_microstates_are_fixed():
            return None
        return self.settings.n_microstates or self.suggested_n_microstates

    @property
    def suggested_n_microstates(self) -> int:
        return self._store.get(
            self._suggestion_key("n_microstates"), lambda: suggest_n_microstates(self.coordinates, self.partition)
        )

    @lazy
    def fitted_key(self) -> Key:
        if self.inputs.why_microstates_are_fixed():
            return self.features_key.then("microstates")
        return self._coordinates_key.then("microstates", self.partition, self.n_microstates, self.settings.seed)

    @lazy
    def fitted(self) -> Microstates:
        """The microstates, before any width is set. There must be trajectories."""
        if self.inputs.micro is not None:
            return self.inputs.micro

        def compute() -> Microstates:
            if self.partition is not None and _never_change(self.coordinates):
                raise InputError(
                    "The features never change: every frame has the same values. Choose features that vary, such as "
                    "contacts with a longer cutoff."
                )
            announce("Fitting the Gaussian mixture" if self.partition == "mixture" else "Clustering")
            makers: dict[str | None, Any] = {"mixture": FuzzyPartition.fit, "grid": Clustering.from_grid}
            call = self._partition_call()
            return self._with_partition_call(makers.get(self.partition, cluster)(*call.args, **call.options))

        return self._store.get(self.fitted_key, compute)

    @lazy
    def sigma(self) -> float | None:
        if self.inputs.model is not None or self.fitted.width is None:
            return None
        return self.settings.sigma or self.fitted.width

    @lazy
    def key(self) -> Key:
        """That of `microstates`."""
        return self.fitted_key.then("width", self.sigma)

    @lazy
    def microstates(self) -> Microstates:
        """There must be trajectories."""
        sigma = self.sigma
        if sigma is None or sigma == self.fitted.width:
            return self.fitted

        def compute() -> Microstates:
            announce("Refitting the mixture")
            return self.fitted.at_width(sigma)

        return self._store.get(self.key, compute)

    @property
    def n_states(self) -> int:
        """The number of microstates, before a model trims any."""
        return len((self.inputs.model or self.fitted).labels)

    @property
    def suggested_estimator(self) -> str:
        def suggest() -> str:
            return suggest_estimator(self.fitted, next(iter(self.subject.sites or ()), None))

        return self._store.get(self.fitted_key.then("suggested estimator"), suggest)

    @lazy
    def estimator(self) -> Estimator:
        """For inputs without a model."""
        settings = self.settings
        return estimator_named(settings.estimator or self.suggested_estimator, settings.counting, settings.min_counts)

    def timescales_at(self, lag: int) -> Job[LagPoint]:
        """It keeps no model, so that a scan of many lags takes little memory."""
        micro, estimator = self.microstates, self.estimator
        return self._store.get(
            self.key.then("timescales", lag, estimator),
            lambda: Job.in_one_step(lambda: lag_point(micro, lag, N_TIMESCALES, estimator)),
        )

    @lazy
    def unreduced(self) -> Trajectories:
        """The features behind the microstates, before any reduction."""
        return next(data for data in self.fitted.data.lineage() if not isinstance(data, SlowCoordinates))

    @lazy
    def describer(self) -> Describer:
        """What finds words for sets of these microstates."""
        subject = self.subject
        if self.inputs.data is None:
            return Describer()
        if self.inputs.structures_are_gone and self.unreduced.origin is not None:
            return Describer()
        survey = None if subject.footprints.conformation_names else subject.survey
        return self._store.get(
            self.features_key.then("describer"),
            lambda: describer_for(self.unreduced, survey, subject.moving_ligand, subject.sites or ()),
        )

    def remember(self, suggested: dict[str, Any], results: dict[str, Any]) -> None:
        """Take saved suggestions and results as those at these settings, in place of computing them.

        Each key is made of the values before it, so they are kept in the order of the steps.
        """

        def keep_suggestion(name: str) -> None:
            if suggested.get(name) is not None:
                self._store.keep(self._suggestion_key(name), suggested[name])

        keep_suggestion("features")
        if results.get("features") is not None and results["features"] is not self.inputs.data and self.features:
            self._store.keep(self.features_key, self._with_features_call(results["features"]))
        keep_suggestion("tica_lag")
        keep_suggestion("n_components")
        if (reduction := results.get("reduction")) is not None:
            _with_tica_call(reduction.slow)
            self._store.keep(self.reduction_key, reduction)
            self._store.keep(self._coordinates_key, _with_tica_call(results["components"]))
        if self.settings.sigma is None:
            keep_suggestion("partition")
        keep_suggestion("n_microstates")
        self._store.keep(self.fitted_key, self._with_partition_call(results["microstates"]))

    def _suggestion_key(self, name: str) -> Key:
        if name == "features":
            return self.subject.key.then("suggested features")
        if name == "n_microstates":
            return self._coordinates_key.then("suggested n_microstates", self.partition)
        return self.features_key.then(f"suggested {name}")

    # Each result gets the public call that would make it, for the script of another analysis that starts from it.

    def _with_features_call(self, featurized: Trajectories) -> Trajectories:
        data = self.inputs.trajectories
        choice = list(self.features) if isinstance(self.features, tuple) else self.features
        options = {"most": most_features(data)} if most_features(data) < MOST_FEATURES else {}
        featurized.made_by = Call("tw.featurize", (data, choice), options)
        return featurized

    def _with_partition_call(self, micro: Microstates) -> Microstates:
        micro.made_by = self._partition_call()
        return micro

    def _partition_call(self) -> Call:
        data, n_microstates = self.coordinates, self.n_microstates
        assert n_microstates is not None
        options: dict[str, Any] = {"seed": self.settings.seed} if self.settings.seed else {}
        if self.partition == "mixture":
            return Call("tw.FuzzyPartition.fit", (data,), {"n_components": n_microstates} | options)
        if self.partition == "grid":
            return Call("tw.Clustering.from_grid", (data, max(round(n_microstates ** (1 / data.n_features)), 2)))
        if self.partition is None:
            method = {"metric": "rmsd"}
            most_frames = _MAX_CLUSTERED_STRUCTURES
        else:
            method = {"method": "kmeans"}
            most_frames = min(_MAX_CLUSTERED_FRAMES, _MAX_CLUSTERED_VALUES // data.n_features)
        stride = min(math.ceil(data.n_frames / most_frames), data.n_frames // n_microstates)
        if stride > 1:
            options["stride"] = stride
        return Call("tw.cluster", (data, n_microstates), method | options)


def _with_tica_call(slow: SlowCoordinates) -> SlowCoordinates:
    slow.made_by = Call("tw.tica", (slow.origin,), {"lag": slow.lag, "n_components": slow.n_components})
    return slow


def _never_change(data: Trajectories) -> bool:
    sample = data.features_at(data.spread_frames(100))
    chunks = (chunk for run in data.streams for chunk in chunks_of(run))
    return bool((sample == sample[0]).all()) and all((chunk == sample[0]).all() for chunk in chunks)
