"""An analysis in words: one line on its microstates, and a paragraph for a Methods section."""

from __future__ import annotations

from importlib.metadata import version
from typing import Any

from .._base.results import counted, percent
from .._base.units import format_rate, format_time, number
from ..data.observables import Rule
from ..features.measures import function_name
from ..markov.flux_of_frames import FrameFlux
from ..reduction.coordinates import SlowCoordinates
from .binding import binding_of
from .choices import ENDS
from .discretization import Discretization
from .error_bars import N_SAMPLES
from .events import given_events
from .pipeline import Pipeline
from .settings import FEATURE_TITLES
from .verdicts import verdict_of

_LUMPINGS = {
    "pcca+": "PCCA+ (Röblitz and Weber, Adv. Data Anal. Classif. 2013)",
    "pcca": "PCCA (Deuflhard et al., Linear Algebra Appl. 2000)",
    "bace": "BACE (Bowman, J. Chem. Phys. 2012)",
    "shc": "super-level-set hierarchical clustering (Huang et al., Pac. Symp. Biocomput. 2010)",
    "routes": "their committor and their channel (after Meng et al., J. Chem. Phys. 2017)",
    "unify": "successive unification (Schultheis et al., J. Chem. Theory Comput. 2005)",
}


def features_title(choice: Any) -> str:
    """For a value of the setting `features`."""
    kinds = choice if isinstance(choice, tuple) else [choice]
    return " + ".join(function_name(kind) if callable(kind) else FEATURE_TITLES[kind] for kind in kinds)


def recipe(discretization: Discretization) -> str | None:
    """How the microstates were made, unless they were given."""
    if discretization.inputs.why_microstates_are_fixed():
        return None
    choice, n_features = discretization.features, discretization.featurized.n_features
    if choice == "rmsd" or not n_features:
        parts = ["RMSD"]
    elif choice is None:
        parts = [counted(n_features, "feature")]
    elif isinstance(choice, str):
        parts = [f"{n_features:,} {features_title(choice)}"]
    else:
        parts = [features_title(choice)]
    if isinstance(discretization.coordinates, SlowCoordinates):
        parts.append(counted(discretization.coordinates.n_features, "slow coordinate"))
    parts.append(
        counted(discretization.n_states, "Gaussian" if discretization.partition == "mixture" else "microstate")
    )
    return " → ".join(parts)


def methods(pipeline: Pipeline) -> str:
    sentences = [
        *_on_ligand(pipeline),
        *_on_microstates(pipeline),
        *_on_model(pipeline),
        *_on_macrostates(pipeline),
        *_on_ends(pipeline),
        *_on_flux(pipeline),
        *_on_error_bars(pipeline),
        *_on_binding(pipeline),
        *_on_verdict(pipeline),
        f"The analysis used tptwidgets {version('tptwidgets')}.",
    ]
    return " ".join(sentences)


def _on_ligand(pipeline: Pipeline) -> list[str]:
    ligand, sites = pipeline.subject.moving_ligand, pipeline.subject.sites
    if ligand is None:
        return []
    sentences = [f"The ligand was {ligand.name}, in {counted(len(ligand.copies), 'copy', 'copies')}."]
    if sites:
        sentences.append(
            f"Clustering its contacts gave {counted(len(sites), 'site')}. The one with the most evidence, at "
            f"{', '.join(sites[0].residues[:4])}, was entered {counted(sites[0].entries, 'time')} and left "
            f"{counted(sites[0].exits, 'time')}, in {counted(sites[0].runs, 'trajectory', 'trajectories')}."
        )
    return sentences


def _on_microstates(pipeline: Pipeline) -> list[str]:
    micro = pipeline.model.micro
    if micro is None:
        return []
    data = micro.data
    frames = f"{data.n_frames:,} frames of {counted(len(data), 'trajectory', 'trajectories')}"
    interval = format_time(data.dt, data.unit, 6)
    return [*data.description(), f"The {frames}, {interval} apart, were {micro.description()}."]


def _on_model(pipeline: Pipeline) -> list[str]:
    model = pipeline.model
    lag_time, estimator = model.process.lag_time, model.estimator
    if lag_time is None:
        return [f"The kinetics were described by a rate matrix on {model.n_states:,} states."]
    subject = f"A Markov state model of {model.n_states:,} states"
    lag = f"a lag time of {format_time(lag_time, model.unit, 6)}"
    if model.whole is not None:
        removed = counted(model.whole.n_states - model.n_states, "state")
        return [f"{subject} with {lag} was used, after {removed} had been removed by hand."]
    if estimator is None:
        return [f"{subject} with {lag} was used."]
    window = "sliding-window" if estimator.counting == "sliding" else "independent"
    counts = "" if model.micro is None else f" from {window} counts"
    sentences = [
        f"{subject} was estimated at {lag}{counts}, {estimator.description} (Prinz et al., J. Chem. Phys. 2011)."
    ]
    if estimator.min_counts:
        sentences.append(f"States with fewer than {estimator.min_counts:g} transitions in or out were dropped.")
    coverage = pipeline.kinetics.msm.coverage
    if coverage is not None and coverage < 1:
        sentences.append(f"Its connected states hold {percent(coverage)} of the frames.")
    return sentences


def _on_macrostates(pipeline: Pipeline) -> list[str]:
    named, lumping = pipeline.named, pipeline.lumping
    if lumping is None or pipeline.method is None:
        return [f"The states were grouped into {len(named.names)} given macrostates."]
    purpose = ""
    if pipeline.timescale:
        purpose = f", to keep the processes slower than {format_time(pipeline.timescale, pipeline.model.unit)},"
    sentences = [f"The states were lumped{purpose} into {len(lumping)} macrostates by {_LUMPINGS[pipeline.method]}."]
    if pipeline.routes_are_for_other_ends:
        sentences.append("Those routes were between other ends than the flux below.")
    if made := pipeline.made_by_user:
        by_rule = [name for name, pick in named.cut_out.items() if pick.rule is not None]
        how = "by rule" if set(made) <= set(by_rule) else "by hand"
        sentences.append(f"Defining {' and '.join(made)} {how} then gave {len(named.names)} macrostates.")
    return sentences


def _on_ends(pipeline: Pipeline) -> list[str]:
    sentences = []
    shrunk = [end for end, share in zip(ENDS, pipeline.core_shares, strict=True) if share < 1]
    if shrunk:
        sentences.append(
            f"Of the {' and the '.join(shrunk)}, only the microstates with the longest passage times to the other end "
            f"were used, up to {100 * pipeline.core:g}% of the population."
        )
    rules = [f"the {end}, {rule.text}" for end, rule in pipeline.end_rules.items()]
    rules += [
        f"the event {name}, {rule.text}" for name, rule in given_events(pipeline).items() if isinstance(rule, Rule)
    ]
    if rules:
        sentences.append(f"Microstates were chosen by their mean values: for {'; '.join(rules)}.")
    return sentences


def _on_flux(pipeline: Pipeline) -> list[str]:
    flux, pathways, seen = pipeline.flux, pipeline.pathways, pipeline.transitions
    source, sink = (" and ".join(pipeline.ends[end]) for end in ENDS)
    sentences = [
        f"Committors and the reactive flux from {source} to {sink} were computed on the microstates by transition "
        "path theory (Metzner, Schütte and Vanden-Eijnden, Multiscale Model. Simul. 2009; Noé et al., PNAS 2009), "
        f"giving a rate of {format_rate(flux.rate, flux.unit)}."
    ]
    if seen is not None:
        sentences.append(f"In the trajectories themselves: {seen.text()}.")
    shown = pipeline.routes.micro_flux
    if isinstance(shown, FrameFlux):
        window = format_time(shown.window * shown.windows.data.dt, flux.unit)
        sentences.append(
            f"The routes were taken from the flux between consecutive frames, with committors from windows of {window} "
            "(Thiede et al., J. Chem. Phys. 2019; Strahan et al., J. Chem. Theory Comput. 2021), in which a transition "
            f"takes {format_time(shown.duration, flux.unit, 2)}."
        )
        if hosts := pipeline.routes.nodes.hosts:
            names = " and ".join(pipeline.routes.nodes.names[-len(hosts) :])
            sentences.append(f"Microstates of the ends that lie on the way were set apart as {names}.")
    through = "".join(f" through {name}" for name in pipeline.names_for("through"))
    sentences.append(
        f"The net flux between {pipeline.settings.level}states was decomposed by repeatedly removing the dominant "
        f"pathway (Viswanath et al., J. Chem. Phys. 2013); {percent(pathways.covered)} of it is carried by "
        f"{counted(len(pathways), 'pathway')}{through}."
    )
    return sentences


def _on_error_bars(pipeline: Pipeline) -> list[str]:
    if not pipeline.settings.error_bars:
        return []
    if pipeline.kinetics.msm.resamples():
        source = "a Bayesian bootstrap over runs or blocks of runs (Rubin, Ann. Statist. 1981)"
    else:
        source = "the Bayesian posterior (Trendelkamp-Schroer et al., J. Chem. Phys. 2015)"
    sentences = [f"Intervals are the central 95% of {N_SAMPLES} models drawn from {source}."]
    if pipeline.flux_from == "frames":
        sentences.append("Those of the routes are from a Bayesian bootstrap of the windows.")
    return sentences


def _on_binding(pipeline: Pipeline) -> list[str]:
    binding = binding_of(pipeline)
    if binding is None:
        return []
    values = "; ".join(f"{name}, {text}" for name, text in binding.texts().items())
    conditions = f"{number(1000 * binding.concentration)} mM and {binding.temperature:g} K"
    return [f"At the box's concentration of {conditions}, the constants of binding were: {values}.", *binding.notices]


def _on_verdict(pipeline: Pipeline) -> list[str]:
    verdict = verdict_of(pipeline)
    if verdict is None:
        return []
    of_rate = [] if verdict.good else ["The trajectories do not bear this model out.", *verdict.problems]
    return [*of_rate, str(verdict.routes)]
