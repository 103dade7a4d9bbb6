"""From microstates to macrostates."""

from . import records as _records  # noqa: F401  # registers its codecs
from .comparison import Comparison, compare
from .levels import Hierarchy, hierarchy
from .macrostates import Macrostates
from .methods import lump
from .rankings import RankedFeature, Ranking, committor_correlations, differences

__all__ = [
    "Comparison",
    "Hierarchy",
    "Macrostates",
    "RankedFeature",
    "Ranking",
    "committor_correlations",
    "compare",
    "differences",
    "hierarchy",
    "lump",
]
