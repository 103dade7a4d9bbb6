"""Measures the evidence on a model and its trajectories."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from .._base.matrices import row_sums, scale_rows, sum_blocks
from .._base.steps import Steps
from .._base.types import Array, Ints
from ..data.observables import Observable, Rule
from ..errors import InputError
from ..markov.cores import SHARES, SHRINKING_STEP, Cores
from ..markov.correlation import CorrelationTest, correlation_steps
from ..markov.counted_transitions import Transitions, between_states, expected_count_time, seen_by_model, transitions
from ..markov.msm import MSM
from ..markov.validation import ChapmanKolmogorov, Test, kolmogorov_steps
from ..molecules.touching import OUT_OF_CONTACT
from ..states.microstates import Microstates
from ..tpt.channels import BASIN
from ..tpt.flux import FluxNetwork
from . import thresholds
from .evidence import Count, Evidence, Imbalance, Misses
from .wrapping import wrapping_in

#: Each takes a score of passes over the frames, so only the first few features are looked at for hidden memory, and
#: none in very large data.
_FEATURES_LOOKED_AT = 4
_MAX_FRAMES_LOOKED_AT = 3_000_000
#: Groups that stand for all the macrostates in an end's basin. The others keep their positions, which start at 0.
_SOURCE_BASIN = -1
_SINK_BASIN = -2


def gather_evidence(
    model: MSM,
    flux: FluxNetwork,
    seen: Transitions,
    cores: Cores,
    core_shares: tuple[float, float],
    macrostate_of: Ints,
    kolmogorov: ChapmanKolmogorov | None,
    correlation: CorrelationTest | None,
    rules: Mapping[str, Rule],
    ligand_distance: Observable | None,
) -> Steps[Evidence]:
    """`macrostate_of` has a position for each state. A test is None if it can't be made. `rules` are by end."""
    micro = model.needs_trajectories("A verdict")
    half_cores = cores.labels((core_shares[0] / 2, core_shares[1] / 2))
    evidence = Evidence(
        count=Count.of(seen),
        deep_count=Count.of(seen_by_model(model, *half_cores)),
        model_time=1 / flux.rate,
        expected_time=expected_count_time(model, flux.source, flux.sink),
        lag_time=model.lag_time,
        goes_one_way=model.one_way is not None,
        biases=micro.data.sampling.biases,
        coverage=model.coverage or 1.0,
        lacks_touched_well=model.lacks_touched_well,
        lacks_unbound_state=ligand_distance is not None and _lacks_unbound_state(model, micro, ligand_distance),
        imbalance=largest_imbalance(model, macrostate_of),
        correlation=_misses(correlation),
    )
    yield
    evidence = replace(
        evidence,
        smaller_core=_smaller_core(cores, min(core_shares)),
        wrapping=wrapping_in(seen),
        count_by_rules=_count_by_rules(model, flux, rules),
    )
    if evidence.coverage < thresholds.MIN_COVERAGE:
        trimmed = np.setdiff1d(micro.labels, model.states)
        entering = Count.of(between_states(micro, trimmed, model.states))
        leaving = Count.of(between_states(micro, model.states, trimmed))
        evidence = replace(evidence, entering=entering, leaving=leaving, unassigned=float((micro.codes < 0).mean()))
    misses = yield from _kolmogorov_misses(kolmogorov, model, flux, macrostate_of)
    memories = yield from _hidden_memories(model, micro)
    return replace(evidence, kolmogorov=misses, hidden_memories=memories)


def _smaller_core(cores: Cores, present: float) -> float | None:
    def n_states(share: float) -> int:
        return sum(len(end) for end in cores.labels((share, share)))

    smaller = min(cores.levelling_share(), round(SHRINKING_STEP * present, 2))
    return smaller if smaller >= min(SHARES) and n_states(smaller) != n_states(present) else None


def _count_by_rules(model: MSM, flux: FluxNetwork, rules: Mapping[str, Rule]) -> Count | None:
    if not rules:
        return None
    try:
        return Count.of(transitions(model, rules.get("source", flux.source), rules.get("sink", flux.sink)))
    except InputError:  # frame by frame, the ends overlap
        return None


def _lacks_unbound_state(model: MSM, micro: Microstates, ligand_distance: Observable) -> bool:
    sums, frames = micro.totals(ligand_distance, micro.labels)
    unbound = micro.labels[sums > OUT_OF_CONTACT * frames]
    return len(unbound) > 0 and not np.isin(unbound, model.states).any()


def largest_imbalance(model: MSM, macrostate_of: Ints) -> Imbalance | None:
    if not model.reversible:
        return None
    counts = model.effective_counts()
    n_macrostates = int(macrostate_of.max()) + 1
    seen = sum_blocks(counts, macrostate_of, n_macrostates).toarray()
    expected = sum_blocks(scale_rows(model.raw_matrix, row_sums(counts)), macrostate_of, n_macrostates).toarray()
    lopsided = expected > thresholds.IMBALANCE_FACTOR * seen
    if not lopsided.any():
        return None
    errors = np.where(lopsided, (expected - seen) / np.sqrt(expected + 1), 0)
    step = np.unravel_index(errors.argmax(), errors.shape)
    return Imbalance(int(step[0]), int(step[1]), float(seen[step]), float(expected[step]), float(errors[step]))


def _misses(test: Test | None, rows: Array | slice = slice(None)) -> Misses:
    """Only a gross miss in one of these rows bears on the rate."""
    if test is None:
        return Misses()
    gross = test.excess[rows][test.gross[rows]]
    return Misses(float(test.excess.max()), float(gross.max(initial=0)), test.undecided)


def _kolmogorov_misses(
    test: ChapmanKolmogorov | None, model: MSM, flux: FluxNetwork, macrostate_of: Ints
) -> Steps[Misses]:
    populations = np.bincount(macrostate_of, flux.populations)
    matters = populations > thresholds.MIN_TESTED_POPULATION
    is_end = np.isin(np.arange(len(populations)), macrostate_of[np.concatenate(flux.ends)])
    misses = _misses(test, matters | is_end)
    if not misses.largest_gross:
        return misses

    # How the macrostates within an end's basin exchange has little bearing on the rate, so they are tested as one.
    committors = np.bincount(macrostate_of, flux.populations * flux.forward_committor) / populations
    group_of = np.arange(len(populations))
    group_of[committors <= BASIN] = _SOURCE_BASIN
    group_of[committors >= 1 - BASIN] = _SINK_BASIN
    groups = np.unique(group_of).tolist()
    if len(groups) == len(group_of):
        return misses
    sets = {group: model.states[group_of[macrostate_of] == group] for group in groups}
    by_basins = yield from kolmogorov_steps(model, sets, None)
    tested = np.array([group in (_SOURCE_BASIN, _SINK_BASIN) or matters[group] for group in groups])
    return replace(misses, largest_gross=_misses(by_basins, tested).largest_gross)


def _hidden_memories(model: MSM, micro: Microstates) -> Steps[tuple[tuple[str, float], ...]]:
    data = micro.data
    if data.n_frames > _MAX_FRAMES_LOOKED_AT or model.one_way is not None:
        return ()
    memories = []
    for name in data.feature_names[:_FEATURES_LOOKED_AT]:
        feature = data.observable(name)
        is_constant = np.ptp(feature.flat) <= 1e-9 * np.abs(feature.flat).max()
        if not is_constant:
            test = yield from correlation_steps(model, feature, None)
            memories.append((feature.feature.title, float((test.estimated - test.predicted - test.errors)[-1])))
    return tuple(memories)
