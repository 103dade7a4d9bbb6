"""The order in which the lag, the lumping and the ends are suggested. Each of them needs the others."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from .._base.parallel import announce
from ..diagnostics.thresholds import FEW_STATES
from ..errors import InputError
from ..lumping.methods import METHODS
from ..lumping.routes import RouteLumping
from ..markov.counted_transitions import seen_by_model
from ..markov.msm import MSM
from ..suggest import lag as lags
from ..suggest import lumping as lumpings
from .choices import ENDS, NO_ENDS, Choices
from .coarse_graining import CoarseGraining
from .discretization import Discretization
from .ends import route_ends
from .kinetics import Kinetics
from .picks import Fixed, Followed, Picks
from .subject import Subject
from .suggested_ends import suggest_ends
from .tracking import Tracker


@dataclass(frozen=True, eq=False)
class Plan:
    #: In frames; None if the model is given.
    lag: int | None = None
    #: Whether the search found no lag that the trajectories bear out, so that `lag` is only the nearest miss.
    no_lag_agrees: bool = False
    #: None if there is no model at that lag.
    n_macrostates: int | None = None
    method: str = "pcca+"
    #: They are empty if none could be found.
    ends: dict[str, Picks] = field(default_factory=lambda: NO_ENDS)
    #: Whether a slower process than that between the ends was passed over, because the runs don't sample it.
    skips_slowest: bool = False
    #: The share of the ends at which the count levels off: in metastable macrostates, and in those by routes.
    core: float = 1.0
    route_core: float = 1.0
    #: False for work that was saved when routes came from the model alone, at its own lag.
    follows_frames: bool = True


def make_plan(discretization: Discretization) -> Plan:
    """Plateau lag, trial lumping, ends, cores, confirmed lag; and at that lag, lumping, ends, cores and method.

    A lag, a method or a number of macrostates that `discretization` has among its settings is taken as it is.
    """
    lag = discretization.settings.lag
    is_confirmed = True
    if lag is None and discretization.inputs.model is None:
        _ = discretization.microstates  # so that their steps are announced first
        announce("Choosing a lag time")
        lag = _plateau_lag(discretization)
        with suppress(InputError):
            lag, is_confirmed = _confirmed_lag(_with_suggested_ends(Kinetics(discretization, lag))[0])

    kinetics = Kinetics(discretization, lag)
    plan = Plan(lag, no_lag_agrees=not is_confirmed)
    # Where a step has no result, the plan is as far as it got. Other settings may have one.
    with suppress(InputError):
        plan = replace(plan, n_macrostates=_n_metastable(kinetics))
        if len(kinetics.subject.usual_ends) == len(ENDS):
            plan = replace(plan, ends=kinetics.subject.usual_ends)
        metastable, skips_slowest = _with_suggested_ends(kinetics)
        plan = replace(plan, skips_slowest=skips_slowest)
        core = metastable.levelling_core
        plan = replace(plan, ends=metastable.picks, core=core, route_core=core)
        # The channels of a folded protein's motion differ mostly in other motions, which are no routes.
        if not skips_slowest and not kinetics.subject.is_about_motions and (routes := _hidden_routes(metastable)):
            plan = replace(plan, method="routes", ends=_basins(metastable, routes))
            plan = replace(plan, route_core=_by_routes(kinetics, plan.ends).levelling_core)
    return plan


def given_choices(subject: Subject) -> Choices:
    """Before the user has chosen anything, with the macrostates that were given, if any."""
    sets = subject.inputs.sets or {}
    return Choices(custom={name: Fixed(labels, name) for name, labels in sets.items()})


def _plateau_lag(discretization: Discretization) -> int:
    data = discretization.inputs.trajectories
    points = (discretization.timescales_at(lag).finish() for lag in lags.scanned_lags(data))
    return lags.plateau_lag(points, data.dt)


def _confirmed_lag(trial: CoarseGraining) -> tuple[int, bool]:
    discretization, plateau = trial.kinetics.discretization, trial.kinetics.lag
    assert plateau is not None and trial.lumping is not None

    def models() -> Iterator[MSM]:
        for lag in lags.candidate_lags(discretization.inputs.trajectories, plateau):
            try:
                model = Kinetics(discretization, lag).msm
            except InputError:  # no states are connected at this lag
                continue
            yield model

    micro = discretization.microstates
    cores = trial.cores.labels(trial.core_shares(trial.levelling_core))
    seen = seen_by_model(trial.kinetics.model, *cores)
    return lags.confirm_lag(models(), plateau, seen, cores, trial.lumping, lags.affordable_tests(micro))


def _n_metastable(kinetics: Kinetics) -> int:
    return lumpings.suggest_n_macrostates(kinetics.model, is_one_motion_enough=kinetics.subject.is_about_motions)


def _with_suggested_ends(kinetics: Kinetics) -> tuple[CoarseGraining, bool]:
    """With whether they skip the slowest process."""
    metastable = _metastable(kinetics)
    ends = suggest_ends(metastable)
    return metastable.with_ends(ends.picks), ends.skips_slowest


def _metastable(kinetics: Kinetics) -> CoarseGraining:
    """There are no routes before there are ends, so the first macrostates are metastable ones."""
    subject, settings = kinetics.subject, kinetics.discretization.settings
    lumping = None
    if subject.inputs.sets is None:
        method = settings.method if settings.method in METHODS else "pcca+"
        lumping = kinetics.lumping(method, settings.n_macrostates or _n_metastable(kinetics))
    return CoarseGraining(kinetics, lumping, given_choices(subject), NO_ENDS | subject.usual_ends, Tracker())


def _by_routes(kinetics: Kinetics, ends: dict[str, Picks]) -> CoarseGraining:
    rows = route_ends(ends, kinetics)
    n_macrostates = kinetics.discretization.settings.n_macrostates or max(kinetics.routes(rows).natural_count, 2)
    return CoarseGraining(kinetics, kinetics.lumping("routes", n_macrostates, rows), Choices(), ends, Tracker())


def _hidden_routes(metastable: CoarseGraining) -> RouteLumping | None:
    """The routes between the ends, if the metastable macrostates hide them and another method is not set."""
    kinetics = metastable.kinetics
    method = kinetics.discretization.settings.method
    if metastable.lumping is None or method in METHODS or kinetics.model.n_states <= FEW_STATES:
        return None
    is_binding = kinetics.subject.moving_ligand is not None
    for core in lumpings.cores_to_find_routes(metastable.levelling_core):
        routes = kinetics.routes(metastable.cores.rows(metastable.core_shares(core)))
        if lumpings.routes_are_hidden(routes, metastable.named.macro.of_state, is_binding=is_binding):
            return routes
    return None


def _basins(metastable: CoarseGraining, routes: RouteLumping) -> dict[str, Picks]:
    """The ends, without their states that are already on the way."""
    kinetics = metastable.kinetics
    ends = {}
    for end, states in zip(ENDS, lumpings.basins(routes), strict=True):
        footprint = kinetics.subject.footprints.footprint(states, kinetics.model.micro)
        picks = metastable.picks[end]
        ends[end] = tuple(replace(pick, footprint=footprint) if isinstance(pick, Followed) else pick for pick in picks)
    return ends
