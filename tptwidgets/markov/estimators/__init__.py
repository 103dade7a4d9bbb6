"""How microstates and their counts become a transition matrix."""

from .estimator import Estimator, Fit
from .kinds import ESTIMATORS, estimator_named
from .reversible import Estimate

__all__ = ["ESTIMATORS", "Estimate", "Estimator", "Fit", "estimator_named"]
