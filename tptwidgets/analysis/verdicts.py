"""The verdict on a pipeline's rate and routes."""

from __future__ import annotations

from collections.abc import Hashable

from .._base.steps import Steps
from ..data.observables import Rule
from ..diagnostics.advice import Context
from ..diagnostics.evidence import Evidence
from ..diagnostics.judging import judge
from ..diagnostics.measuring import gather_evidence
from ..diagnostics.routes import judge_routes
from ..diagnostics.verdict import Verdict, joint_verdict
from ..errors import InputError
from ..suggest.lag import offered_lags
from .jobs import Job
from .pipeline import Pipeline


def verdict_job(pipeline: Pipeline) -> Job[Verdict] | None:
    """None without trajectories to judge by."""
    if not pipeline.kinetics.can_be_tested:
        return None
    evidence_job = _evidence_job(pipeline)

    def steps() -> Steps[Verdict]:
        context = _context(pipeline)
        evidence = yield from evidence_job.steps()
        if evidence is None:
            raise InputError(f"There is no verdict. {evidence_job.problem}")
        rate = judge(evidence, context)
        return joint_verdict(rate, judge_routes(pipeline.routes.evidence, pipeline.routes.blur, rate, context))

    key = pipeline.routes.key.then("verdict", *_evidence_values(pipeline), *pipeline.named.names)
    job = pipeline.subject.store.job(key, steps)
    if evidence_job.result is not None:  # only the names are new
        job.advance()
    return job


def verdict_of(pipeline: Pipeline) -> Verdict | None:
    job = verdict_job(pipeline)
    if job is None:
        return None
    _evidence_job(pipeline).retry()
    return job.finish()


def _evidence_values(pipeline: Pipeline) -> tuple[Hashable, ...]:
    """What the evidence depends on, besides the flux and the macrostates."""
    rules = _rules_to_count_by(pipeline)
    return pipeline.core_shares, tuple((end, rule.key) for end, rule in rules.items())


def _rules_to_count_by(pipeline: Pipeline) -> dict[str, Rule]:
    """Suggested rules are not the user's to loosen, so the count is made only if one is the user's own."""
    rules = pipeline.end_rules
    return rules if any(end in pipeline.choices.roles for end in rules) else {}


def _evidence_job(pipeline: Pipeline) -> Job[Evidence]:
    kinetics, macrostate_of = pipeline.kinetics, pipeline.named.macro.of_state

    def steps() -> Steps[Evidence]:
        assert pipeline.counting is not None
        seen = yield from pipeline.counting.steps()
        kolmogorov = yield from kinetics.kolmogorov_test(macrostate_of).steps()
        correlation = yield from kinetics.correlation_test().steps()
        assert seen is not None
        evidence = yield from gather_evidence(
            model=kinetics.msm,
            flux=pipeline.flux,
            seen=seen,
            cores=pipeline.coarse.cores,
            core_shares=pipeline.core_shares,
            macrostate_of=macrostate_of,
            kolmogorov=kolmogorov,
            correlation=correlation,
            rules=_rules_to_count_by(pipeline),
            ligand_distance=pipeline.subject.ligand_distance,
        )
        return evidence

    return pipeline.subject.store.job(pipeline.grouping_key.then("evidence", *_evidence_values(pipeline)), steps)


def _context(pipeline: Pipeline) -> Context:
    data = pipeline.inputs.trajectories
    if pipeline.lag is None:
        return Context(pipeline.named.names, data.n_frames)
    return Context(
        names=pipeline.named.names,
        n_frames=data.n_frames,
        lag=pipeline.lag,
        suggested_lag=pipeline.plan.lag,
        lags=offered_lags(data),
        no_lag_agrees=pipeline.plan.no_lag_agrees,
        n_microstates=pipeline.discretization.n_microstates,
    )
