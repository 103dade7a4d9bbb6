"""The order of the checks, and the verdict that they add up to."""

from __future__ import annotations

from .._base.units import format_time
from . import checks, thresholds
from .advice import Context
from .checks import Check
from .evidence import Count, Evidence
from .verdict import Finding, Verdict, bad_verdict, good_verdict


def findings_of(evidence: Evidence, context: Context) -> list[Finding]:
    """The gravest first. A check is left out where an earlier finding is its cause."""

    def first_of(*alternatives: Check) -> list[Finding]:
        for check in alternatives:
            if finding := check(evidence, context):
                return [finding]
        return []

    if not_of_the_system := first_of(checks.unbiased_runs, checks.no_wrapping):
        return not_of_the_system

    of_count = [
        *first_of(checks.enough_transitions),
        *first_of(checks.ends_apart, checks.firm_transitions),
        *first_of(checks.agreement),
        *first_of(checks.ends_hold, checks.lag_resolves),
    ]
    of_count = of_count or first_of(checks.runs_long_enough)
    of_count += first_of(checks.runs_arrive)
    of_count = of_count or first_of(checks.rules_fit)

    never_leaves = first_of(checks.ligand_leaves)
    low_coverage = first_of(checks.coverage)
    findings = [*first_of(checks.detailed_balance), *never_leaves, *low_coverage]
    if not never_leaves:
        findings += of_count
    if not low_coverage:
        findings += first_of(checks.all_wells_included)
    findings += first_of(checks.kolmogorov_test)
    findings += first_of(checks.correlation_test)
    return findings or first_of(checks.no_hidden_memory)


def _other_fates(count: Count) -> str:
    if not count.n_lost:
        return ""
    return (
        f"Of {count.n + count.n_lost:,} runs that ended, {count.n:,} reached the sink, after "
        f"{format_time(count.mean_wait, count.unit, 3)} on average. The mean time is the wait of all, per arrival."
    )


def judge(evidence: Evidence, context: Context) -> Verdict:
    if findings := findings_of(evidence, context):
        return bad_verdict(findings)
    allowances = []
    if checks.factor_between(evidence.expected_time, evidence.model_time) > thresholds.SHORT_RUN_FACTOR:
        allowances.append("the short runs")
    if checks.noise_explains_count(evidence):
        allowances.append("noise at the ends")
    tests = (evidence.kolmogorov, evidence.correlation)
    return good_verdict(
        allowances,
        has_lesser_misses=any(test.largest > 1 for test in tests),
        is_undecided=any(test.undecided for test in tests),
        goes_one_way=evidence.goes_one_way,
        note=_other_fates(evidence.count),
    )
