"""Whatever was dropped, repaired or left in doubt on the way to a pipeline's results."""

from __future__ import annotations

from .._base.results import counted
from .._base.units import format_time
from ..diagnostics import resolution
from ..diagnostics.thresholds import FEW_STATES
from ..errors import InputError
from ..lumping.gaps import count_slower_than
from ..markov.counted_transitions import MIN_TRANSITIONS
from ..suggest.names import is_letter
from .binding import on_sites
from .choices import ENDS
from .picks import Followed, rule_of
from .pipeline import Pipeline


def notices_of(pipeline: Pipeline) -> list[str]:
    """It doesn't wait for the count of transitions, if that is still going on."""
    notices = [
        *pipeline.inputs.notices,
        *pipeline.model.notices,
        *_on_macrostates(pipeline),
        *_on_roles(pipeline),
        *_on_picks(pipeline),
        *_on_suggested_ends(pipeline),
        *_on_model(pipeline),
        *_on_resolution(pipeline),
    ]
    if pipeline.settings.error_bars:
        notices += pipeline.kinetics.msm.assumptions()
    return list(dict.fromkeys(notices))


def population_doubts(pipeline: Pipeline) -> list[str]:
    try:
        seen = pipeline.transitions
    except InputError:  # the ends overlap, which such a picture doesn't mind
        return []
    return [] if seen is None else resolution.population_doubts(seen)


def _on_macrostates(pipeline: Pipeline) -> list[str]:
    model, wanted = pipeline.model, pipeline.n_macrostates or 0
    notices = []
    if wanted > model.n_states and wanted != pipeline.plan.n_macrostates:
        notices.append(f"This model has only {counted(model.n_states, 'state')}.")
    if pipeline.timescale and not count_slower_than(model, pipeline.timescale, 1):
        time = format_time(pipeline.timescale, model.unit)
        notices.append(f"No process is slower than {time}. Two macrostates are shown.")
    return [*_on_absorbed(pipeline), *notices, *pipeline.named.macro.notices]


def _on_absorbed(pipeline: Pipeline) -> list[str]:
    """Macrostates that the user has named, and that have no macrostate of their own at these settings."""
    named = pipeline.named
    notices = []
    for key, name in pipeline.choices.renamed.items():
        if key not in named.keys:
            hosts = named.matches(Followed(named.tracker.footprints[key]))
            where = f"is now part of {next(iter(hosts))!r}" if hosts else "is not in this model"
            notices.append(f"Your macrostate {name!r} {where}. Its name comes back when it does.")
        elif (present := named.names[named.keys.index(key)]) in named.cut_out:
            notices.append(f"Your macrostate {name!r} is the end {present!r} at these settings.")
    return notices


def _on_picks(pipeline: Pipeline) -> list[str]:
    notices = []
    for picks in (*pipeline.picks.values(), *pipeline.choices.events.values()):
        if (rule := rule_of(picks)) is not None:
            try:
                pipeline.model.select(rule)
            except InputError as error:
                notices.append(str(error))
    for end in ENDS:
        if not pipeline.coarse.ends_without_stand_ins[end] and not pipeline.is_suggested(end):
            notices.append(f"The {end} has no macrostate of its own here; {pipeline.ends[end][0]!r} stands in.")
    for name in pipeline.ends_switched_off:
        notices.append(f"What you switched off is now in the end {name!r}, so it is switched on again for that time.")
    return notices


def _on_roles(pipeline: Pipeline) -> list[str]:
    structures = pipeline.inputs.structures
    if structures is None or pipeline.inputs.data is None:
        return []
    try:
        return [*structures.roles.notices, *on_sites(pipeline)]
    except InputError:  # the ends overlap
        return list(structures.roles.notices)


def _on_suggested_ends(pipeline: Pipeline) -> list[str]:
    data = pipeline.inputs.data
    if data is None or not all(map(pipeline.is_suggested, ENDS)):
        return []
    notices = []
    if pipeline.plan.skips_slowest:
        notices.append(
            "The runs cross the slowest process too seldom, so the suggested ends are those of a quicker one that they "
            "do sample. The Timescales tab shows the slower ones."
        )
    has_only_labels = not data.n_features and pipeline.inputs.structures is None and pipeline.inputs.sets is None
    are_letters = all(is_letter(name) for names in pipeline.ends.values() for name in names)
    if has_only_labels and are_letters and pipeline.model.one_way is None and pipeline.model.n_states > FEW_STATES:
        notices.append("State labels can't tell which direction is forward. If it is the other, swap the ends.")
    return notices


def _on_model(pipeline: Pipeline) -> list[str]:
    if pipeline.inputs.model is not None:
        return []
    notices = []
    if pipeline.settings.lag is None and pipeline.plan.no_lag_agrees and pipeline.has_planned_model:
        notices.append(
            "No lag time was found at which the model both agrees with the counted transitions and passes its "
            "tests. The suggested lag is the nearest miss."
        )
    runs_have_drifted = pipeline.discretization.suggested_estimator == "reversible"
    if runs_have_drifted and (bias := resolution.overlap_bias(pipeline.model)):
        notices.append(bias)
    return notices


def _on_resolution(pipeline: Pipeline) -> list[str]:
    try:
        flux, macro_flux = pipeline.routes.micro_flux, pipeline.macro_flux
    except InputError:  # the ends overlap
        return []
    seen = None if pipeline.counting is None else pipeline.counting.result
    count_is_suggested = pipeline.inputs.sets is None and pipeline.settings.n_macrostates is None
    notice = resolution.why_unresolved(flux, seen)
    # Enough transitions show what the lag hides, and then the verdict on the routes says so.
    if notice is None and flux.follows_model and (seen is None or seen.n < MIN_TRANSITIONS):
        notice = resolution.what_the_lag_may_hide(pipeline.model, macro_flux, count_is_suggested=count_is_suggested)
    return [] if notice is None else [notice]
