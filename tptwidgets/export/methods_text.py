"""An analysis as a paragraph for a Methods section."""

from __future__ import annotations

from importlib.metadata import version

from .._base.results import counted, percent
from .._base.units import format_rate, format_time
from ..markov.model import Model
from ..markov.msm import MSM
from ..pipeline.error_bars import N_SAMPLES
from ..states.clustering import Clustering
from ..states.fuzzy import FuzzyPartition
from ..states.microstates import Microstates
from ..workspace.workspace import Workspace

_SCHULTHEIS = "Schultheis et al., J. Chem. Theory Comput. 2005"
_LUMPING = {
    "pcca+": "PCCA+ (Röblitz and Weber, Adv. Data Anal. Classif. 2013)",
    "pcca": "PCCA (Deuflhard et al., Linear Algebra Appl. 2000)",
    "bace": "BACE (Bowman, J. Chem. Phys. 2012)",
    "shc": "super-level-set hierarchical clustering (Huang et al., Pac. Symp. Biocomput. 2010)",
    "unify": f"successive unification ({_SCHULTHEIS})",
}
_ESTIMATORS = {
    "reversible": "by maximum likelihood under detailed balance",
    "symmetrized": "by symmetrizing the counts",
    "nonreversible": "by maximum likelihood without detailed balance",
}
_CLUSTERING = {"hybrid": "hybrid k-centers/k-medoids", "kcenters": "k-centers", "kmedoids": "k-medoids"}


def _microstates(micro: Microstates) -> str:
    data, n = micro.data, len(micro.labels)
    frames = (
        f"The {data.n_frames:,} frames of {counted(len(data), 'trajectory', 'trajectories')}, "
        f"{format_time(data.dt, data.unit, 6)} apart, were"
    )
    if isinstance(micro, FuzzyPartition):
        return (
            f"{frames} partitioned in the space of {counted(len(data.feature_names), 'feature')} by a mixture of {n} "
            f"Gaussians of width {data.width_text(micro.sigma)} ({_SCHULTHEIS})."
        )
    if isinstance(micro, Clustering):
        method = f"{_CLUSTERING[micro.method]} clustering" if micro.method in _CLUSTERING else micro.method
        cores = "" if micro.core_radii is None else ", each frame counting for the last core visited"
        metric = {"rmsd": "RMSD", "euclidean": "Euclidean"}.get(micro.metric, micro.metric)
        return f"{frames} assigned to {n:,} microstates by {method} ({metric} distance){cores}."
    return f"{frames} assigned beforehand to {n:,} microstates."


def _model(model: Model) -> list[str]:
    if not isinstance(model, MSM):
        return [f"The kinetics were described by a rate matrix on {model.n_states:,} states."]
    size = f"A Markov state model of {model.n_states:,} states"
    lag, recipe = f"a lag time of {format_time(model.lag_time, model.unit, 6)}", model.recipe
    if recipe is None:
        return [f"{size} with {lag} was used."]
    counts = (
        ""
        if model.micro is None
        else f" from {'sliding-window' if recipe.counting == 'sliding' else 'independent'} counts"
    )
    sentences = [
        f"{size} was estimated at {lag}{counts}, {_ESTIMATORS[recipe.estimator]} (Prinz et al., J. Chem. Phys. 2011)."
    ]
    if recipe.min_counts:
        sentences.append(f"States with fewer than {recipe.min_counts:g} transitions in or out were dropped.")
    if model.coverage is not None and model.coverage < 1:
        sentences.append(f"Its connected states hold {percent(model.coverage)} of the frames.")
    if model.whole is not None:
        sentences.append(f"{counted(model.whole.n_states - model.n_states, 'state')} had been removed by hand.")
    return sentences


def methods(analysis: Workspace) -> str:
    settings, micro, macro = analysis.settings, analysis.stage().micro, analysis.named().macro
    flux, pathways, lumped = analysis.flux(), analysis.pathways(), analysis.lumping()
    sentences = [*([] if micro is None else [_microstates(micro)]), *_model(analysis.model())]
    if lumped is None or settings.method is None:
        sentences.append(f"The states were grouped into {len(macro)} given macrostates.")
    else:
        own = [name for name in analysis.choices.custom if name in macro]
        edits = f", and {', '.join(own)} then defined by hand, giving {len(macro)} in all" if own else ""
        sentences.append(
            f"The states were lumped into {len(lumped)} macrostates by {_LUMPING[settings.method]}{edits}."
        )
    source, sink = (" and ".join(names) for names in analysis.ends())
    via = "".join(f" through {name}" for name in analysis.members("through")[:1])
    sentences += [
        f"Committors and the reactive flux from {source} to {sink} were computed on the microstates by transition path "
        "theory (Metzner, Schütte and Vanden-Eijnden, Multiscale Model. Simul. 2009; Noé et al., PNAS 2009), "
        f"giving a rate of {format_rate(flux.rate, flux.unit)}.",
        f"The net flux between {settings.level}states was decomposed by repeatedly removing the dominant pathway "
        f"(Viswanath et al., J. Chem. Phys. 2013); {percent(pathways.covered)} of it is carried by "
        f"{counted(len(pathways), 'pathway')}{via}.",
    ]
    if settings.error_bars:
        sentences.append(
            f"Intervals are the central 95% of {N_SAMPLES} models drawn from the Bayesian posterior "
            "(Trendelkamp-Schroer et al., J. Chem. Phys. 2015)."
        )
    return " ".join([*sentences, f"The analysis used tptwidgets {version('tptwidgets')}."])
