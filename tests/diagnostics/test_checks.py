"""Each check alone, on evidence that is written out: just within its limit, and just beyond it."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from tptwidgets.diagnostics import checks
from tptwidgets.diagnostics.advice import Context
from tptwidgets.diagnostics.evidence import Count, Evidence, Imbalance, Misses, Wrapping
from tptwidgets.diagnostics.judging import findings_of, judge
from tptwidgets.markov.counted_transitions import Bounds

CONTEXT = Context(["a", "b"], 100_000, lag=10, suggested_lag=10, lags=[1, 2, 5, 10, 20, 50], n_microstates=None)


def count(n=100, time=1000.0, **changes):
    sound = Count(
        n_lost=0,
        mean_wait=100.0,
        n=n,
        n_back=n,
        n_firm=n,
        mean_time=time,
        firm_time=time,
        interval=Bounds(time / 1.2, time * 1.2),
        brief_share=0.05,
        unfinished_share=0,
        mean_duration=2,
        late_wait=0,
        dt=1,
        unit="ps",
    )
    return replace(sound, **changes)


def evidence(seen=None, time=None, **changes):
    """By default, the model agrees exactly with the count."""
    seen = seen or count()
    time = time or seen.mean_time
    return replace(Evidence(seen, seen, model_time=time, expected_time=time, lag_time=1), **changes)


def imbalanced(errors):
    return evidence(imbalance=Imbalance(0, 1, 10, 90, errors))


def wrapped(n):
    return evidence(wrapping=Wrapping("z", 6.0, n, 0.0, 9, 8))


def touching(n_deep):
    return evidence(count(brief_share=0.3), deep_count=count(n_deep))


def stuck(wait):
    return evidence(count(unfinished_share=0.6, late_wait=wait))


#: By code: the check, evidence that passes, evidence that fails, and the finding's value and limit.
CASES = {
    "biased_runs": (checks.unbiased_runs, evidence(), evidence(biases=("opes.bias",)), 1, 0),
    "wraps_round": (checks.no_wrapping, wrapped(19), wrapped(21), 0.21, 0.2),
    "detailed_balance": (checks.detailed_balance, imbalanced(4.9), imbalanced(5.1), 5.1, 5),
    "ligand_never_leaves": (checks.ligand_leaves, evidence(), evidence(lacks_unbound_state=True), 0, 1),
    "low_coverage": (checks.coverage, evidence(coverage=0.81), evidence(coverage=0.79), 0.79, 0.8),
    "no_transition": (checks.enough_transitions, evidence(), evidence(count(0)), 0, 10),
    "few_transitions": (checks.enough_transitions, evidence(count(10)), evidence(count(9)), 9, 10),
    "no_return": (checks.enough_transitions, evidence(count(n_back=1)), evidence(count(n_back=0)), 0, 1),
    "ends_touch": (checks.ends_apart, touching(60), touching(58), 0.59, 0.6),
    "noisy_ends": (
        checks.firm_transitions,
        evidence(count(firm_time=1700)),
        evidence(count(firm_time=2000)),
        0.5,
        0.57,
    ),
    "few_firm_transitions": (
        checks.firm_transitions,
        evidence(count(12, n_firm=10)),
        evidence(count(12, n_firm=9)),
        9,
        10,
    ),
    "model_too_fast": (checks.agreement, evidence(time=680), evidence(time=625), 1.6, 1.5),
    "model_too_slow": (checks.agreement, evidence(time=1490), evidence(time=1510), 1.51, 1.5),
    "ends_not_metastable": (
        checks.ends_hold,
        evidence(count(time=21, mean_duration=8)),
        evidence(count(time=19, mean_duration=8)),
        19,
        20,
    ),
    "lag_too_long": (checks.lag_resolves, evidence(lag_time=330), evidence(lag_time=400), 2.5, 3),
    "short_runs": (
        checks.runs_long_enough,
        evidence(count(20), model_time=1900),
        evidence(count(20), model_time=2100),
        2.1,
        2,
    ),
    "stuck_runs": (checks.runs_arrive, stuck(1900), stuck(2100), 2.1, 2),
    "loose_rules": (
        checks.rules_fit,
        evidence(count_by_rules=count(time=1400)),
        evidence(count_by_rules=count(time=1600)),
        1.6,
        1.5,
    ),
    "touched_well": (
        checks.all_wells_included,
        evidence(coverage=0.99),
        evidence(coverage=0.99, lacks_touched_well=True),
        0.99,
        1,
    ),
    "chapman_kolmogorov": (
        checks.kolmogorov_test,
        evidence(kolmogorov=Misses(3)),
        evidence(kolmogorov=Misses(3, 2)),
        2,
        1,
    ),
    "correlation": (checks.correlation_test, evidence(correlation=Misses(3)), evidence(correlation=Misses(3, 2)), 2, 1),
    "hidden_memory": (
        checks.no_hidden_memory,
        evidence(hidden_memories=(("x", 0.24),)),
        evidence(hidden_memories=(("x", 0.1), ("y", 0.26))),
        0.26,
        0.25,
    ),
}


def codes(given):
    return [finding.code for finding in findings_of(given, CONTEXT)]


@pytest.mark.parametrize("code", CASES)
def test_a_check_alone(code):
    check, passing, failing, value, limit = CASES[code]
    assert check(passing, CONTEXT) is None
    finding = check(failing, CONTEXT)
    assert (finding.code, finding.value, finding.limit) == (code, pytest.approx(value), limit)
    assert finding.text and finding.advice


@pytest.mark.parametrize("code", CASES)
def test_it_decides_the_verdict(code):
    _, passing, failing, *_ = CASES[code]
    assert judge(passing, CONTEXT).good
    assert codes(failing) == [code] and not judge(failing, CONTEXT).good


def test_every_code_has_a_case_and_its_limit_in_the_manual():
    source = Path(checks.__file__).read_text(encoding="utf-8")
    assert set(re.findall(r'(?:_finding|_failed_test)\(\s*"(\w+)"', source)) == set(CASES)
    manual = (Path(__file__).parents[2] / "docs" / "methods.md").read_text(encoding="utf-8")
    for code, (*_, limit) in CASES.items():
        assert re.search(rf"^\|.*`{code}`.* \| {limit} \|$", manual, re.MULTILINE), code


def test_a_finding_is_left_out_where_an_earlier_one_is_its_cause():
    assert codes(evidence(count(3), biases=("bias",))) == ["biased_runs"]
    assert codes(evidence(count(0), lacks_unbound_state=True)) == ["ligand_never_leaves"]
    assert codes(evidence(coverage=0.5, lacks_touched_well=True)) == ["low_coverage"]
    assert codes(evidence(time=500, hidden_memories=(("x", 0.9),))) == ["model_too_fast"]


def test_chance_or_noise_can_explain_a_disagreement():
    few = count(3, interval=Bounds(300, 5000))
    assert checks.agreement(evidence(few, time=3000), CONTEXT) is None
    assert checks.agreement(evidence(few, time=6000), CONTEXT).code == "model_too_slow"
    grazing = count(n_firm=58, firm_time=1720)
    assert judge(evidence(grazing, time=1700), CONTEXT).good
    assert codes(evidence(grazing, time=2100)) == ["model_too_slow"]


@pytest.mark.parametrize(
    ("given", "context", "settings"),
    [
        (evidence(time=500), {}, {"lag": 20}),
        (evidence(time=500), {"suggested_lag": 50}, {"lag": 50}),
        (evidence(time=500), {"n_microstates": 80}, {"n_microstates": 160, "partition": "kmeans"}),
        (evidence(time=500), {"lag": None}, {}),
        (evidence(time=2000), {}, {"lag": 5}),
        (evidence(time=2000), {"suggested_lag": 2}, {"lag": 2}),
        (evidence(time=2000, smaller_core=0.5), {"no_lag_agrees": True}, {"core": 0.5}),
        (replace(touching(10), smaller_core=0.6), {}, {"core": 0.6}),
        (imbalanced(9), {}, {"estimator": "nonreversible"}),
        (evidence(count(5)), {}, {}),
    ],
)
def test_the_advice(given, context, settings):
    assert judge(given, replace(CONTEXT, **context)).settings == settings


def test_the_verdict_acts_on_the_gravest_finding_that_a_setting_can_mend():
    verdict = judge(evidence(count(5), time=100), CONTEXT)
    few, fast = verdict.findings
    assert (few.code, fast.code) == ("few_transitions", "model_too_fast")
    assert (verdict.advice, verdict.settings, verdict.problems) == (fast.advice, fast.settings, (few.text, fast.text))
