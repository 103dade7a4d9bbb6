"""An analysis with no widget: from data to pathways, with whatever is left open suggested, and a verdict."""

from ..diagnostics.verdict import Finding, Verdict
from .analysis import Analysis, analyze

__all__ = ["Analysis", "Finding", "Verdict", "analyze"]
