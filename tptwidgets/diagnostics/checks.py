"""Whether to believe the rate: one verdict from the count, both tests and the sampling."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from .._base.matrices import row_sums, scale_rows, sum_blocks
from .._base.results import counted, percent
from .._base.units import format_time, number
from ..analysis.binding import unbound_is_trimmed
from ..analysis.jobs import Job
from ..analysis.steps.flux import cores_of, counting, seen_in, shares_of
from ..analysis.steps.model import Lag
from ..data.observables import Observable, Rule
from ..errors import InputError
from ..lumping.macrostates import Macrostates
from ..markov.cores import SHARES
from ..markov.correlation import CorrelationTest, correlation_steps
from ..markov.counted_transitions import (
    MAX_UNFINISHED_SHARE,
    MIN_TRANSITIONS,
    Transitions,
    between_states,
    expected_count_time,
    transitions,
)
from ..markov.msm import MSM
from ..markov.validation import ChapmanKolmogorov, Steps, Test, kolmogorov_steps
from ..suggest.lag import TOLERABLY, WELL
from ..tpt.channels import BASIN
from ..tpt.flux import FluxNetwork
from ..workspace.snapshot import Snapshot

_LEAST_COVERAGE = 0.8
#: The ends touch if cores of half their size keep less than this share of the transitions.
_RECROSSING = 0.6
#: If they keep less than this, a count that is too quick is to blame for a model that seems too slow.
_LEVELLED = 0.85
#: Noise is to blame if less than this share of the transitions that the model has are firm ones.
_FIRM = 0.57
#: Runs are stuck if those that outlast the counted time surely go on to wait this many of the model's mean times.
_STUCK = 2.0
#: How many of the features are looked at for slow motion that the microstates miss, and how much counts.
_RAW_FEATURES, _HIDDEN_MEMORY, _MOST_RAW_FRAMES = 4, 0.25, 3_000_000
_RUN_MORE = "Run more or longer simulations, or choose other ends."


class Verdict(str):
    """Whether the trajectories bear the rate out, in plain words. It is that text, with more to ask.

    Attributes
    ----------
    good
        Whether there are enough transitions, the model's time agrees with theirs, and no test misses grossly.
    problems
        A sentence for each thing that is wrong, the gravest first.
    advice
        What to try, in words. Empty if the verdict is good.
    settings
        Values of the Explorer's traits that may mend it, which `Explorer.try_advice` sets.
    """

    good: bool
    problems: tuple[str, ...]
    advice: str
    settings: dict[str, Any]


class _Problem(NamedTuple):
    text: str
    advice: str = ""
    settings: dict[str, Any] | None = None


def kolmogorov_job(now: Snapshot) -> Job[ChapmanKolmogorov]:
    named, model = now.named, now.model
    assert isinstance(model, MSM)
    return now.cache("kolmogorov", 8).get(named, lambda: Job(kolmogorov_steps(model, named.macro, None)))


def correlation_job(now: Snapshot, observable: Observable | None) -> Job[CorrelationTest]:
    model, cache = now.model, now.cache("correlation", 4, per_model=True)
    assert isinstance(model, MSM)
    return cache.get(id(observable), lambda: Job(correlation_steps(model, observable, None)))


def can_be_judged(now: Snapshot) -> bool:
    model = now.inputs.model
    return now.inputs.data is not None and (model is None or (model.whole is None and model.micro is not None))


class _Remedies:
    """Read off the snapshot beforehand, because the judging goes on in another thread."""

    def __init__(self, now: Snapshot) -> None:
        self.lag, self._data = now["lag"], now.inputs.trajectories
        self._suggested_lag = None if self.lag is None else now.base.suggested.get("lag")
        self._stops = [] if self.lag is None else Lag().stops(now)
        self._microstates, self._cores = now["n_microstates"], cores_of(now)
        #: Whether the search for a lag found none that the trajectories bear out.
        self.no_lag_will_do = now.basis.open_ends(now).gave_up

    def other_lag(self, text: str, longer: bool) -> _Problem:
        lag = self.lag or 0
        stops = [stop for stop in self._stops if (stop >= 2 * lag if longer else 2 * stop <= lag)]
        new = next(iter(stops if longer else stops[::-1]), None)
        if (usual := self._suggested_lag) is not None and (usual > lag if longer else usual < lag):
            new = usual
        if new is None or (longer and lag == usual and self._microstates):
            return self.finer(text)
        return _Problem(text, f"Try a lag of {format_time(new * self._data.dt, self._data.unit)}", {"lag": new})

    def finer(self, text: str) -> _Problem:
        if not self._microstates or 40 * self._microstates > self._data.n_frames or self._microstates >= 1000:
            return _Problem(text, "Try other features, or other microstates.")
        more = max(2 * self._microstates, 100)
        return _Problem(text, f"Try {more} microstates", {"n_microstates": more, "partition": "kmeans"})

    def smaller_cores(self, text: str, now: float) -> _Problem:
        share = min(self._cores.levelling_share(), round(0.6 * now, 2))
        sizes = [sum(map(len, self._cores.labels((each, each)))) for each in (now, max(share, min(SHARES)))]
        if share < min(SHARES) or sizes[0] == sizes[1]:
            return _Problem(text, "Try ends that lie further apart, or features with less noise.")
        return _Problem(text, f"Try cores of {100 * share:g}%", {"core": share})


def _flickers(seen: Transitions) -> bool:
    return seen.mean_time < 20 * seen.data.dt and seen.durations.mean() > 0.25 * seen.mean_time


def _noise_explains(time: float, seen: Transitions) -> bool:
    """Whether the model is slower than the count only by those transitions that graze an end."""
    return (
        TOLERABLY <= time / seen.mean_time < 2
        and 1 / WELL < time / seen.firm_time < WELL
        and seen.n_firm >= MIN_TRANSITIONS
    )


def _sampling_problems(seen: Transitions) -> Iterator[_Problem]:
    if not seen.n:
        yield _Problem("No trajectory goes from the source to the sink, so nothing bears this time out.", _RUN_MORE)
    elif seen.n < MIN_TRANSITIONS:
        yield _Problem(f"Only {counted(seen.n, 'transition')} seen, so this time could be off severalfold.", _RUN_MORE)
    elif not seen.n_back:
        yield _Problem(
            "No trajectory comes back from the sink, so the model's equilibrium rests on nothing.", _RUN_MORE
        )


def _grazing(seen: Transitions) -> str:
    return f"Of {seen.n:,} transitions, {seen.n - seen.n_firm:,} only graze an end, as noise does."


def _end_problems(
    time: float, seen: Transitions, deeper: Transitions, core: float, remedies: _Remedies
) -> Iterator[_Problem]:
    if deeper.n + deeper.n_back + 2 < _RECROSSING * (seen.n + seen.n_back) and (
        seen.brief_share > 0.15 or _flickers(seen) or time > TOLERABLY * seen.mean_time
    ):
        text = f"The ends touch: of {seen.n:,} transitions, {deeper.n:,} go on into their deeper halves."
        yield remedies.smaller_cores(text, core)
    elif seen.n >= MIN_TRANSITIONS and seen.mean_time / time < TOLERABLY and time < _FIRM * seen.firm_time:
        yield remedies.smaller_cores(_grazing(seen), core)
    elif seen.n >= MIN_TRANSITIONS > seen.n_firm:
        yield _Problem(f"{_grazing(seen)} The rest are too few to bear this time out.", _RUN_MORE)


def _disagreement(
    time: float, seen: Transitions, deeper: Transitions, core: float, remedies: _Remedies
) -> Iterator[_Problem]:
    ratio = time / seen.mean_time if seen.n else 1
    apart = not 1 / TOLERABLY < ratio < TOLERABLY and not _noise_explains(time, seen)
    if not apart or (seen.n < MIN_TRANSITIONS and seen.interval.low <= time <= seen.interval.high):
        return
    factor, which = number(max(ratio, 1 / ratio), 2), "slower" if ratio > 1 else "faster"
    text = f"The model is {factor} times {which} than the trajectories."
    if ratio > 1 and seen.n >= MIN_TRANSITIONS and seen.n_firm < _FIRM * seen.n:
        text, too_quick = f"{text} {_grazing(seen)}", time * WELL < seen.firm_time
        yield remedies.other_lag(text, longer=True) if too_quick else remedies.smaller_cores(text, core)
    elif ratio > 1 and (remedies.no_lag_will_do or (deeper.n < _LEVELLED * seen.n and seen.brief_share > 0.15)):
        yield remedies.smaller_cores(text, core)
    else:
        yield remedies.other_lag(text, longer=ratio < 1)


def _count_problems(
    time: float, seen: Transitions, deeper: Transitions, core: float, lag_time: float, remedies: _Remedies
) -> Iterator[_Problem]:
    yield from _sampling_problems(seen)
    yield from _end_problems(time, seen, deeper, core, remedies)
    yield from _disagreement(time, seen, deeper, core, remedies)
    if _flickers(seen):
        yield _Problem(
            "Nothing holds the system in these ends: it drifts between them within a few frames.",
            "Try other features or other ends.",
        )
    elif time < 3 * lag_time:
        yield remedies.other_lag("The transition is about as quick as the lag, so the model can't resolve it.", False)


def _judged(now: Snapshot) -> Steps[Verdict]:
    model, flux, count, remedies = now.model, now.flux, counting(now), _Remedies(now)
    assert isinstance(model, MSM) and model.micro is not None and count is not None
    micro, cores, shares, macro = model.micro, cores_of(now), shares_of(now), now.named.macro
    jobs: list[Job[Any]] = [kolmogorov_job(now), correlation_job(now, None)]
    # A miss for a rare state off the way says little about this rate.
    matters = np.isin(list(macro), [*now.ends["source"], *now.ends["sink"]]) | (macro.populations > 0.05)
    one_way, rules = unbound_is_trimmed(now), now.chosen.end_rules
    own_rules = any(not now.is_suggested(end) and end in now.choices.roles for end in rules)

    def steps() -> Steps[Verdict]:
        seen = yield from count.steps()
        assert seen is not None
        deeper = between_states(micro, *cores.labels((shares[0] / 2, shares[1] / 2)))
        time = expected_count_time(model, flux.source, flux.sink)
        problems = list(_count_problems(time, seen, deeper, min(shares), model.lag_time, remedies))
        if not problems and not 0.5 < 1 / (flux.rate * seen.mean_time) < 2 and seen.n < 4 * MIN_TRANSITIONS:
            text = "The runs are too short to hold whole transitions often, so this time rests mostly on the model."
            problems.append(_Problem(text, "Run longer simulations."))
        if (
            seen.n >= MIN_TRANSITIONS
            and seen.unfinished_share > MAX_UNFINISHED_SHARE
            and seen.late_bound(seen.mean_time) * flux.rate > _STUCK
        ):
            text = "Some runs wait far longer than this and never arrive, as in a trap, so it is only a lower bound."
            problems.append(_Problem(text, "Run longer simulations, or try features that tell those runs apart."))
        if not problems and own_rules and (loose := _short_of_the_rules(model, flux, rules, seen)):
            problems.append(_Problem(loose, "Quote that count, or loosen the rule, or use features that resolve it."))
        if one_way:
            text = "The ligand never leaves once it has bound, so the model has no unbound state, and no k_on."
            problems[:] = [_Problem(text, "Count the bindings with tw.transitions, or run until the ligand leaves.")]
        if (coverage := model.coverage or 1) < _LEAST_COVERAGE:
            text = f"Only {percent(coverage)} of the frames are in the model: {_why_trimmed(model)}."
            problems.insert(
                one_way, _Problem(text, "Run simulations that connect them. msm.seeds() gives frames to start from.")
            )
        elif model.lacks_touched_well:
            text = "Runs touch a well that the model lacks, and never stay. If it is a trap, the real time is longer."
            problems.append(_Problem(text, "Run longer simulations."))
        if driven := _imbalance(model, macro):
            own = None if remedies.lag is None else {"estimator": "nonreversible"}
            problems.insert(0, _Problem(driven, "Try the nonreversible estimator" + "." * (not own), own))
        tests: list[Test] = []
        for job, name, rows in zip(jobs, ("Chapman–Kolmogorov", "correlation"), (matters, ...), strict=True):
            if (test := (yield from job.steps())) is not None:
                tests.append(test)
                if test.gross[rows].any() and (job is not jobs[0] or (yield from _fails_by_basins(model, macro, flux))):
                    problems.append(remedies.other_lag(f"The model fails the {name} test.", longer=True))
        if not problems and (hidden := (yield from _hidden_memory(model))):
            problems.append(remedies.finer(f"{hidden} stays correlated for much longer than the model says."))
        allowances = {
            "the short runs": abs(np.log(time * flux.rate)) > np.log(1.2),
            "noise at the ends": _noise_explains(time, seen),
        }
        return _verdict(problems, tests, " and ".join(what for what, applies in allowances.items() if applies))

    return steps()


def _short_of_the_rules(model: MSM, flux: FluxNetwork, rules: dict[str, Rule], seen: Transitions) -> str | None:
    """A microstate can meet a rule on average though many of its visits never do. Noise only shortens this count."""
    with suppress(InputError):
        exact = transitions(model, rules.get("source", flux.source), rules.get("sink", flux.sink))
        if exact.mean_time > TOLERABLY * seen.mean_time:
            return f"The microstates fit the ends' rules loosely. Frame by frame, these give: {exact.text()}."
    return None


def _imbalance(model: MSM, macro: Macrostates) -> str | None:
    """A step between macrostates that detailed balance asks for far more often than the runs take it."""
    if not model.reversible or model.raw_counts is None:
        return None
    counts, names = model.effective_counts(), list(macro)
    seen, expected = (
        sum_blocks(each, macro.of_state, len(macro)).toarray()
        for each in (counts, scale_rows(model.raw_matrix, row_sums(counts)))
    )
    excess = np.where(expected > 2 * seen, (expected - seen) / np.sqrt(expected + 1), 0)
    a, b = np.unravel_index(excess.argmax(), excess.shape)
    if excess[a, b] < 5:
        return None
    return (
        f"The runs break detailed balance: they step from {names[a]} to {names[b]} {seen[a, b]:,.0f} times, and the "
        f"model expects {expected[a, b]:,.0f}."
    )


def _why_trimmed(model: MSM) -> str:
    """The one-way transitions may be just those that the user is after, as when a ligand binds and never leaves."""
    assert model.micro is not None
    sides = np.setdiff1d(model.micro.labels, model.states), model.states
    entering, leaving = (between_states(model.micro, *ends) for ends in (sides, sides[::-1]))
    if entering.n >= 3 and not leaving.n:
        return f"runs come into it from the rest and never go back ({entering.text()})"
    if leaving.n >= 3 and not entering.n:
        return f"runs leave it for the rest and never come back ({leaving.text()})"
    return "the rest never come back, or never leave"


def _fails_by_basins(model: MSM, macro: Macrostates, flux: FluxNetwork) -> Steps[bool]:
    """How the macrostates within an end's basin exchange has little bearing on the rate, so they are tested as one."""
    q = np.bincount(macro.of_state, flux.populations * flux.forward_committor) / macro.populations
    groups = np.where(q <= BASIN, -1, np.where(q >= 1 - BASIN, -2, np.arange(len(q))))
    if len(found := np.unique(groups)) == len(groups):
        return True
    sets = {group: model.states[groups[macro.of_state] == group] for group in found.tolist()}
    test = yield from kolmogorov_steps(model, sets, None)
    return bool(test.gross[[group < 0 or macro.populations[group] > 0.05 for group in sets]].any())


def _hidden_memory(model: MSM) -> Steps[str | None]:
    assert model.micro is not None
    data = model.micro.data
    for name in data.feature_names[: _RAW_FEATURES * (data.n_frames <= _MOST_RAW_FRAMES)]:
        observable = data.observable(name)
        if np.ptp(observable.flat) > 1e-9 * np.abs(observable.flat).max():
            test = yield from correlation_steps(model, observable, None)
            if (test.estimated - test.predicted - test.errors)[-1] > _HIDDEN_MEMORY:
                return observable.feature.title
    return None


def _verdict(problems: list[_Problem], tests: list[Test], allowance: str) -> Verdict:
    if problems:
        first = next((each for each in problems if each.settings), problems[0])
        verdict = Verdict(" ".join(["Not borne out.", *(each.text for each in problems[:2])]))
        verdict.advice, verdict.settings = first.advice, first.settings or {}
    else:
        missed, open_ = (
            any(map(check, tests)) for check in (lambda test: (test.excess > 1).any(), lambda test: test.undecided)
        )
        remark = "More data would sharpen the tests." if open_ else "Both tests pass."
        remark = "For lesser misses, see Validation." if missed else remark
        verdict = Verdict(f"Agrees with the data{allowance and f', allowing for {allowance}'}. {remark}")
        verdict.advice, verdict.settings = "", {}
    verdict.good, verdict.problems = not problems, tuple(each.text for each in problems)
    return verdict


def population_doubts(now: Snapshot) -> list[str]:
    """For pictures that show populations or free energies, which need transitions both ways."""
    with suppress(InputError):
        if (seen := seen_in(now)) is not None and min(seen.n, seen.n_back) < MIN_TRANSITIONS:
            made = f"{counted(seen.n, 'transition')} from source to sink and {seen.n_back:,} back"
            return [f"The runs hold {made}, so populations and free energies could be far off."]
    return []


def verdict_job(now: Snapshot) -> Job[Verdict] | None:
    if not can_be_judged(now):
        return None
    return now.cache("verdict", 8).get((now.flux, now.named), lambda: Job(_judged(now), patient=True))
