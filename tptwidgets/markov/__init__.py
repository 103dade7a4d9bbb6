"""Markov models: counting, estimation, kinetics, validation and error bars."""

from . import records as _records  # noqa: F401  # registers its codecs
from .correlation import CorrelationTest, correlation_test
from .counted_routes import SeenPathways
from .counted_transitions import Transitions, transitions
from .counts import Counts, count_transitions
from .flux_of_frames import FrameFlux, FrameFluxSamples, frame_flux
from .ligand_binding import Binding, binding
from .milestoning import Milestoning
from .msm import MSM
from .path_support import PathSupport, WeakEdge
from .posterior import Interval, Posterior
from .rate_model import RateModel
from .seeds import Seeds
from .timescales import ImpliedTimescales, implied_timescales
from .validation import ChapmanKolmogorov, chapman_kolmogorov

__all__ = [
    "MSM",
    "Binding",
    "ChapmanKolmogorov",
    "CorrelationTest",
    "Counts",
    "FrameFlux",
    "FrameFluxSamples",
    "ImpliedTimescales",
    "Interval",
    "Milestoning",
    "PathSupport",
    "Posterior",
    "RateModel",
    "Seeds",
    "SeenPathways",
    "Transitions",
    "WeakEdge",
    "binding",
    "chapman_kolmogorov",
    "correlation_test",
    "count_transitions",
    "frame_flux",
    "implied_timescales",
    "transitions",
]
