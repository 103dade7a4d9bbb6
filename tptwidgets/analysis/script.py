"""An analysis as a script with no widgets."""

from __future__ import annotations

from .code_writer import Writer
from .pipeline import Run


def script(run: Run) -> str:
    _ = run.pathways  # Settings that have no result have no script either.
    writer = Writer()
    lines = [line for step in run.pipeline.steps.values() for line in step.code(run, writer)]
    lines += writer.taken()
    imports = ["import numpy as np"] * any("np.array(" in line for line in lines) + ["import tptwidgets as tw", ""]
    marked = (
        ["# INPUT: this was only in memory. Replace each ... with it.", *writer.inputs, ""] if writer.inputs else []
    )
    return "\n".join([*imports, *marked, *lines]).replace("\n\n\n", "\n\n") + "\n"
