"""Live transition path theory for Markov state models, in Jupyter.

>>> import tptwidgets as tw
>>> tw.explore(tw.datasets.triserine())  # doctest: +SKIP
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from . import errors
from .errors import InputError

__version__ = "0.1.0"

if _TYPE_CHECKING:
    from . import datasets, observe, plots, widgets
    from .analysis import Analysis, analyze
    from .data import Feature, Observable, Rule, Structures, Trajectories, read, read_matrix
    from .features import featurize, sites
    from .landscape import barriers, disconnectivity
    from .lumping import Hierarchy, Macrostates, committor_correlations, compare, differences, hierarchy, lump
    from .markov import (
        MSM,
        Milestoning,
        Posterior,
        RateModel,
        binding,
        chapman_kolmogorov,
        correlation_test,
        count_transitions,
        frame_flux,
        implied_timescales,
        transitions,
    )
    from .reduction import score, tica, vamp
    from .states import Clustering, FuzzyPartition, cluster
    from .tpt import FluxNetwork, Pathway, Pathways, dominant_path, dominant_paths, widest_path
    from .widgets import Explorer, explore, load

__all__ = [
    "MSM",
    "Analysis",
    "Clustering",
    "Explorer",
    "Feature",
    "FluxNetwork",
    "FuzzyPartition",
    "Hierarchy",
    "InputError",
    "Macrostates",
    "Milestoning",
    "Observable",
    "Pathway",
    "Pathways",
    "Posterior",
    "RateModel",
    "Rule",
    "Structures",
    "Trajectories",
    "analyze",
    "barriers",
    "binding",
    "chapman_kolmogorov",
    "cluster",
    "committor_correlations",
    "compare",
    "correlation_test",
    "count_transitions",
    "datasets",
    "differences",
    "disconnectivity",
    "doctor",
    "dominant_path",
    "dominant_paths",
    "errors",
    "explore",
    "featurize",
    "frame_flux",
    "hierarchy",
    "implied_timescales",
    "load",
    "lump",
    "observe",
    "plots",
    "read",
    "read_matrix",
    "score",
    "sites",
    "tica",
    "transitions",
    "vamp",
    "widest_path",
    "widgets",
]

_LAYERS = ("data", "tpt", "features", "states", "reduction", "markov", "lumping", "landscape", "analysis", "widgets")


def __getattr__(name: str) -> object:
    """Import a layer on first use, which keeps ``import tptwidgets`` quick."""
    if name in (*_LAYERS, "datasets", "observe", "plots"):
        return _import_module(f".{name}", __name__)
    if name == "explore":  # it needs every layer, which takes seconds
        with _import_module("._base.progress_line", __name__).progress_line("Loading tptwidgets"):
            _import_module(".widgets.opening", __name__)
    for layer in _LAYERS if name in __all__ else ():
        module = _import_module(f".{layer}", __name__)
        if name in module.__all__:
            return globals().setdefault(name, getattr(module, name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def doctor() -> None:
    """Print why widgets may not show, and what to do. In a notebook, it checks that notebook's own server."""
    _import_module("._doctor", __name__).doctor()


def load_ipython_extension(shell: object) -> None:
    """``%load_ext tptwidgets`` adds ``%explore``, and displays for deeptime's models and fluxes."""
    _import_module("._extension", __name__).register(shell)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
