"""An analysis as a paragraph for a Methods section."""

from __future__ import annotations

from importlib.metadata import version

from .._base.units import number
from ..diagnostics.checks import verdict_job
from ..workspace.snapshot import Snapshot
from .binding import binding_of


def methods(run: Snapshot) -> str:
    sentences = [sentence for step in run.pipeline.steps.values() for sentence in step.sentences(run)]
    if found := binding_of(run):
        values = "; ".join(f"{name}, {text}" for name, text in found.texts().items())
        at = f"{number(1000 * found.concentration)} mM and {found.temperature:g} K"
        sentences += [f"At the box's concentration of {at}, the constants of binding were: {values}.", *found.notices]
    if (job := verdict_job(run)) and (verdict := job.finish()) and not verdict.good:
        sentences += ["The trajectories do not bear this model out.", *verdict.problems]
    return " ".join([*sentences, f"The analysis used tptwidgets {version('tptwidgets')}."])
