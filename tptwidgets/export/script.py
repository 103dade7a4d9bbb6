"""An analysis as a script with no widgets."""

from __future__ import annotations

import numpy as np

from .._base.types import Array
from ..lumping.macrostates import Macrostates
from ..pipeline.code_writer import Writer, wrapped
from ..workspace.workspace import MAX_PATHS, Workspace


def _listed(labels: Array) -> str:
    return wrapped("[", map(repr, labels.tolist()), "]", "    ")


def _joined(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else wrapped("[", (f"*{part}" for part in parts), "]")


def _sets(macro: Macrostates, lumped: Macrostates | None, custom: set[str]) -> tuple[list[str], list[str]]:
    """Statements, and each macrostate's entry: in terms of the lumped ones, wherever that is possible."""
    if lumped is None:
        return [], [f"{name!r}: {_listed(macro[name])}" for name in macro]
    names, entries, picked = list(lumped), [], []
    for position, name in enumerate(macro):
        inside = macro.of_state == position
        groups = np.unique(lumped.of_state[inside])
        value = _joined([f"lumped[{names[group]!r}]" for group in groups])
        if np.isin(lumped.of_state, groups).sum() > inside.sum():
            if name in custom:
                picked.append(f"{name!r}: {_listed(macro[name])}")
                value = f"picked[{name!r}]"
            else:
                value = f"[state for state in {value} if state not in taken]"
        entries.append(f"{name!r}: {value}")
    if not picked:
        return [], entries
    taken = "taken = {state for states in picked.values() for state in states}"
    return ["# Microstates that were picked by hand.", wrapped("picked = {", picked, "}"), taken], entries


def script(analysis: Workspace) -> str:
    writer, settings, named, lumped = Writer(), analysis.settings, analysis.named(), analysis.lumping()
    analysis.pathways()  # Settings that have no result have no script either.
    writer.variable(analysis.model(), "msm")
    lines = [*writer.statements, ""]
    if lumped is not None:
        n = min(settings.n_macrostates or 0, analysis.model().n_states)
        lines.append(f"lumped = tw.lump(msm, {n}, method={settings.method!r})")
    statements, entries = _sets(named.macro, lumped, set(analysis.choices.custom))
    lines += [*statements, wrapped("macrostates = tw.Macrostates(msm, {", entries, "})"), ""]
    for end, names in zip(("source", "sink"), analysis.ends(), strict=True):
        lines.append(f"{end} = {_joined([f'macrostates[{name!r}]' for name in names])}")
    on_macro = settings.level == "macro"
    found = (
        f"flux{'.coarse_grain(macrostates)' * on_macro}.pathways(fraction={settings.fraction!r}, max_paths={MAX_PATHS})"
    )
    for name in analysis.members("through")[:1]:
        found += f".through([{name!r}])" if on_macro else f".through(macrostates[{name!r}])"
    lines += ["flux = msm.flux(source, sink)", f"pathways = {found}", "", "print(flux)", "print(pathways)"]
    imports = ["import numpy as np"] * any("np.array(" in line for line in lines) + ["import tptwidgets as tw", ""]
    marked = (
        ["# INPUT: this was only in memory. Replace each ... with it.", *writer.inputs, ""] if writer.inputs else []
    )
    return "\n".join([*imports, *marked, *lines]).replace("\n\n\n", "\n\n") + "\n"
