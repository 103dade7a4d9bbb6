"""An analysis as a paragraph for a Methods section."""

from __future__ import annotations

from importlib.metadata import version

from ..pipeline.run import Run


def methods(run: Run) -> str:
    sentences = [sentence for step in run.pipeline.steps.values() for sentence in step.sentences(run)]
    return " ".join([*sentences, f"The analysis used tptwidgets {version('tptwidgets')}."])
