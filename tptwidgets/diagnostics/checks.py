"""A function for each check. It gives a finding, or None if all is well. `judging.py` has their order."""

from __future__ import annotations

from collections.abc import Callable

from .._base.results import counted, percent
from .._base.units import number
from . import advice, thresholds
from .advice import Advice, Context
from .evidence import Count, Evidence, Misses
from .verdict import Finding

Check = Callable[[Evidence, Context], Finding | None]

_RUN_MORE = Advice("Run more or longer simulations, or choose other ends.")
_RUN_LONGER = Advice("Run longer simulations.")


def _finding(code: str, text: str, value: float, limit: float, remedy: Advice) -> Finding:
    return Finding(code, text, float(value), float(limit), remedy.text, dict(remedy.settings))


def factor_between(first: float, second: float) -> float:
    return max(first / second, second / first)


def noise_explains_count(evidence: Evidence) -> bool:
    """Whether the model is slower than the count only by those transitions that turn back at once."""
    count = evidence.count
    return (
        count.n_firm >= thresholds.MIN_TRANSITIONS
        and thresholds.AGREEMENT_FACTOR <= evidence.expected_time / count.mean_time < thresholds.MISLEADING_FACTOR
        and factor_between(evidence.expected_time, count.firm_time) < thresholds.GOOD_AGREEMENT_FACTOR
    )


def _drifts(count: Count) -> bool:
    return (
        count.mean_time < thresholds.DRIFT_FRAMES * count.dt
        and count.mean_duration > thresholds.DRIFT_DURATION_SHARE * count.mean_time
    )


def _grazing_text(count: Count) -> str:
    return f"Of {count.n:,} transitions, {count.n - count.n_firm:,} only graze an end, as noise does."


def unbiased_runs(evidence: Evidence, context: Context) -> Finding | None:
    if not evidence.biases:
        return None
    text = (
        f"The runs were biased ({', '.join(evidence.biases)}), so their times and populations are not those of the "
        "system."
    )
    return _finding("biased_runs", text, len(evidence.biases), 0, Advice("Take rates from runs without a bias."))


def no_wrapping(evidence: Evidence, context: Context) -> Finding | None:
    wrapping, count = evidence.wrapping, evidence.count
    if wrapping is None or wrapping.n < thresholds.MAX_WRAPPED_SHARE * count.n:
        return None
    barrier = number(round(wrapping.barrier / wrapping.extent, 2) * wrapping.extent + 0, 2).replace("-", "−")
    text = (
        f"In {wrapping.n:,} of {count.n:,} transitions, {wrapping.feature} only wraps round, from one end of its "
        f"range to the other. Its barrier, near {barrier}, is really crossed {counted(wrapping.n_up, 'time')} upwards, "
        f"and {wrapping.n_down:,} downwards."
    )
    remedy = Advice(f"Quote those crossings. If it is an angle, pass its period=, about {number(wrapping.extent, 2)}.")
    return _finding("wraps_round", text, wrapping.n / count.n, thresholds.MAX_WRAPPED_SHARE, remedy)


def detailed_balance(evidence: Evidence, context: Context) -> Finding | None:
    step = evidence.imbalance
    if step is None or step.standard_errors < thresholds.MAX_IMBALANCE_ERRORS:
        return None
    text = (
        f"The runs break detailed balance: they step from {context.names[step.start]} to {context.names[step.stop]} "
        f"{step.seen:,.0f} times, and the model expects {step.expected:,.0f}."
    )
    remedy = advice.nonreversible_estimator(context)
    return _finding("detailed_balance", text, step.standard_errors, thresholds.MAX_IMBALANCE_ERRORS, remedy)


def ligand_leaves(evidence: Evidence, context: Context) -> Finding | None:
    if not evidence.lacks_unbound_state:
        return None
    text = "The ligand never leaves once it has bound, so the model has no unbound state, and no k_on."
    remedy = Advice("Try the one-way estimator, or run until the ligand leaves.")
    return _finding("ligand_never_leaves", text, 0, 1, remedy)


def coverage(evidence: Evidence, context: Context) -> Finding | None:
    if evidence.coverage >= thresholds.MIN_COVERAGE:
        return None
    if evidence.unassigned > (1 - evidence.coverage) / 2:
        cause = f"{percent(evidence.unassigned)} have no microstate"
        remedy = Advice("Give more of the frames a microstate.")
    else:
        cause = _why_trimmed(evidence)
        remedy = Advice("Run simulations that connect them. msm.seeds() gives frames to start from.")
    text = f"Only {percent(evidence.coverage)} of the frames are in the model: {cause}."
    return _finding("low_coverage", text, evidence.coverage, thresholds.MIN_COVERAGE, remedy)


def _why_trimmed(evidence: Evidence) -> str:
    """The one-way transitions may be just those that the user is after, as when a ligand binds and never leaves."""
    entering, leaving = evidence.entering, evidence.leaving
    if entering is not None and leaving is not None:
        if entering.n >= thresholds.MIN_ONE_WAY_TRANSITIONS and not leaving.n:
            return f"runs come into it from the rest and never go back ({entering.text()})"
        if leaving.n >= thresholds.MIN_ONE_WAY_TRANSITIONS and not entering.n:
            return f"runs leave it for the rest and never come back ({leaving.text()})"
    return "the rest never come back, or never leave"


def enough_transitions(evidence: Evidence, context: Context) -> Finding | None:
    count = evidence.count
    if not count.n:
        text = "No trajectory goes from the source to the sink, so nothing bears this time out."
        return _finding("no_transition", text, 0, thresholds.MIN_TRANSITIONS, _RUN_MORE)
    if count.n < thresholds.MIN_TRANSITIONS:
        text = f"Only {counted(count.n, 'transition')} seen, so this time could be off severalfold."
        return _finding("few_transitions", text, count.n, thresholds.MIN_TRANSITIONS, _RUN_MORE)
    if not count.n_back and not evidence.goes_one_way:
        text = "No trajectory comes back from the sink, so the model's equilibrium rests on nothing."
        return _finding("no_return", text, 0, 1, _RUN_MORE)
    return None


def ends_apart(evidence: Evidence, context: Context) -> Finding | None:
    count, deep = evidence.count, evidence.deep_count
    crossings = count.n + count.n_back
    deep_crossings = deep.n + deep.n_back + thresholds.COUNT_ALLOWANCE
    looks_like_recrossing = (
        count.brief_share > thresholds.MAX_BRIEF_SHARE
        or _drifts(count)
        or evidence.expected_time > thresholds.AGREEMENT_FACTOR * count.mean_time
    )
    if deep_crossings >= thresholds.MIN_DEEP_SHARE * crossings or not looks_like_recrossing:
        return None
    text = f"The ends touch: of {count.n:,} transitions, {deep.n:,} go on into their deeper halves."
    remedy = advice.smaller_cores(evidence)
    return _finding("ends_touch", text, deep_crossings / crossings, thresholds.MIN_DEEP_SHARE, remedy)


def firm_transitions(evidence: Evidence, context: Context) -> Finding | None:
    count, time = evidence.count, evidence.expected_time
    if count.n < thresholds.MIN_TRANSITIONS:
        return None
    # A model that agrees with a noisy count has taken the noise for transitions too.
    if count.mean_time / time < thresholds.AGREEMENT_FACTOR and time < thresholds.MIN_FIRM_SHARE * count.firm_time:
        remedy = advice.smaller_cores(evidence)
        return _finding("noisy_ends", _grazing_text(count), time / count.firm_time, thresholds.MIN_FIRM_SHARE, remedy)
    if count.n_firm < thresholds.MIN_TRANSITIONS:
        text = f"{_grazing_text(count)} The rest are too few to bear this time out."
        return _finding("few_firm_transitions", text, count.n_firm, thresholds.MIN_TRANSITIONS, _RUN_MORE)
    return None


def agreement(evidence: Evidence, context: Context) -> Finding | None:
    count, time = evidence.count, evidence.expected_time
    if not count.n:
        return None
    factor = factor_between(time, count.mean_time)
    chance_explains = count.n < thresholds.MIN_TRANSITIONS and count.interval.low <= time <= count.interval.high
    if factor < thresholds.AGREEMENT_FACTOR or chance_explains or noise_explains_count(evidence):
        return None
    # The factor would otherwise not be that of the two times on screen.
    allowing = ", in runs as short as these" if factor_between(time, evidence.model_time) > 1.05 else ""
    if time < count.mean_time:
        text = f"The model is {number(factor, 2)} times faster than the trajectories{allowing}."
        remedy = advice.longer_lag(evidence, context)
        return _finding("model_too_fast", text, factor, thresholds.AGREEMENT_FACTOR, remedy)

    text = f"The model is {number(factor, 2)} times slower than the trajectories{allowing}."
    is_noisy = count.n >= thresholds.MIN_TRANSITIONS and count.n_firm < thresholds.MIN_FIRM_SHARE * count.n
    recrosses = (
        evidence.deep_count.n < thresholds.LEVELLED_DEEP_SHARE * count.n
        and count.brief_share > thresholds.MAX_BRIEF_SHARE
    )
    if is_noisy:
        if firm_transitions(evidence, context) is None:  # which would have said so
            text = f"{text} {_grazing_text(count)}"
        follows_noise = time * thresholds.GOOD_AGREEMENT_FACTOR < count.firm_time
        remedy = advice.longer_lag(evidence, context) if follows_noise else advice.smaller_cores(evidence)
    elif context.no_lag_agrees or recrosses:
        remedy = advice.smaller_cores(evidence)
    else:
        remedy = advice.shorter_lag(evidence, context)
    return _finding("model_too_slow", text, factor, thresholds.AGREEMENT_FACTOR, remedy)


def ends_hold(evidence: Evidence, context: Context) -> Finding | None:
    count = evidence.count
    if not _drifts(count):
        return None
    text = "Nothing holds the system in these ends: it drifts between them within a few frames."
    remedy = Advice("Try other features or other ends.")
    return _finding("ends_not_metastable", text, count.mean_time / count.dt, thresholds.DRIFT_FRAMES, remedy)


def lag_resolves(evidence: Evidence, context: Context) -> Finding | None:
    n_lags = evidence.expected_time / evidence.lag_time
    if n_lags >= thresholds.MIN_LAGS_PER_TRANSITION:
        return None
    text = "The transition is about as quick as the lag, so the model can't resolve it."
    remedy = advice.shorter_lag(evidence, context)
    return _finding("lag_too_long", text, n_lags, thresholds.MIN_LAGS_PER_TRANSITION, remedy)


def runs_long_enough(evidence: Evidence, context: Context) -> Finding | None:
    count = evidence.count
    if not 0 < count.n < thresholds.MANY_TRANSITIONS:
        return None
    factor = factor_between(evidence.model_time, count.mean_time)
    if factor < thresholds.MISLEADING_FACTOR:
        return None
    text = "The runs are too short to hold whole transitions often, so this time rests mostly on the model."
    return _finding("short_runs", text, factor, thresholds.MISLEADING_FACTOR, _RUN_LONGER)


def runs_arrive(evidence: Evidence, context: Context) -> Finding | None:
    count = evidence.count
    if count.n < thresholds.MIN_TRANSITIONS or count.unfinished_share <= thresholds.MAX_UNFINISHED_SHARE:
        return None
    late_wait = count.late_wait / evidence.model_time
    if late_wait <= thresholds.MAX_LATE_WAIT:
        return None
    text = "Some runs wait far longer than this and never arrive, as in a trap, so it is only a lower bound."
    remedy = Advice("Run longer simulations, or try features that tell those runs apart.")
    return _finding("stuck_runs", text, late_wait, thresholds.MAX_LATE_WAIT, remedy)


def rules_fit(evidence: Evidence, context: Context) -> Finding | None:
    """A microstate can meet a rule on average though many of its visits never do. Noise only shortens that count."""
    by_rules = evidence.count_by_rules
    if by_rules is None or by_rules.mean_time <= thresholds.AGREEMENT_FACTOR * evidence.count.mean_time:
        return None
    text = f"The microstates fit the ends' rules loosely. Frame by frame, these give: {by_rules.text()}."
    remedy = Advice("Quote that count, or loosen the rule, or use features that resolve it.")
    factor = by_rules.mean_time / evidence.count.mean_time
    return _finding("loose_rules", text, factor, thresholds.AGREEMENT_FACTOR, remedy)


def all_wells_included(evidence: Evidence, context: Context) -> Finding | None:
    if not evidence.lacks_touched_well:
        return None
    text = "Runs touch a well that the model lacks, and never stay. If it is a trap, the real time is longer."
    return _finding("touched_well", text, evidence.coverage, 1, _RUN_LONGER)


def kolmogorov_test(evidence: Evidence, context: Context) -> Finding | None:
    return _failed_test("chapman_kolmogorov", "Chapman–Kolmogorov", evidence.kolmogorov, evidence, context)


def correlation_test(evidence: Evidence, context: Context) -> Finding | None:
    return _failed_test("correlation", "correlation", evidence.correlation, evidence, context)


def _failed_test(code: str, title: str, misses: Misses, evidence: Evidence, context: Context) -> Finding | None:
    if not misses.largest_gross:
        return None
    remedy = advice.longer_lag(evidence, context)
    return _finding(code, f"The model fails the {title} test.", misses.largest_gross, 1, remedy)


def no_hidden_memory(evidence: Evidence, context: Context) -> Finding | None:
    for feature, memory in evidence.hidden_memories:
        if memory > thresholds.MAX_HIDDEN_MEMORY:
            text = f"{feature} stays correlated for much longer than the model says."
            remedy = advice.more_microstates(context)
            return _finding("hidden_memory", text, memory, thresholds.MAX_HIDDEN_MEMORY, remedy)
    return None
