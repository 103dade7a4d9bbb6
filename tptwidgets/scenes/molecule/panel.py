"""The panel about one macrostate: its facts and its structures."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..._base.labels import listing
from ..._base.matrices import row_sums
from ..._base.results import percent
from ..._base.types import Floats
from ..._base.units import format_time
from ...lumping.macrostates import Macrostates
from ...tpt.flux import FluxNetwork
from ...tpt.traps import trap_rows
from ...workspace.representatives import Representative, Representatives
from ..style import NodeStyle


@dataclass(frozen=True)
class StateScene:
    id: str
    name: str
    colour: str
    #: One line for beside a molecule, and the full list for when there is none.
    brief: str
    facts: list[tuple[str, str]]
    #: Whether the user made it, and so can undo it.
    custom: bool = False
    #: Whether it is switched off, or None unless it is a trap or off.
    off: bool | None = None


@dataclass(frozen=True)
class MoleculeScene:
    #: In Å: (structures, atoms, 3), flattened. The typical structure is first.
    coordinates: Floats
    #: Where each came from, in short and in full.
    origins: list[tuple[str, str]]


def state_scene(
    macro: Macrostates,
    position: int,
    style: NodeStyle,
    flux: FluxNetwork | None,
    custom: bool = False,
    off: bool = False,
) -> StateScene:
    """`flux` is on the macrostates."""
    model, inside = macro.model, macro.of_state == position
    population = float(macro.populations[position])
    brief, facts = [percent(population)], [("Population", percent(population))]
    if flux is not None:
        brief.append(f"q⁺ {flux.forward_committor[position]:.2f}")
        facts += [
            ("Committor q⁺", f"{flux.forward_committor[position]:.3f}"),
            ("Flux through it", percent(min(float(flux.throughput()[position]), 1))),
        ]
    if (leaving := float(row_sums(model.process.traffic[np.flatnonzero(inside)][:, ~inside]).sum())) > 0:
        facts.append(("Mean stay", format_time(population / leaving, model.unit)))
    if style.detail:
        facts.append(("Structure", style.detail))
    facts.append(("Microstates", listing(model.states[inside], 12)))
    switchable = off or (flux is not None and position in trap_rows(flux))
    return StateScene(style.id, style.name, style.colour, " · ".join(brief), facts, custom, off if switchable else None)


def molecule_scene(representatives: Representatives, representative: Representative, ensemble: bool) -> MoleculeScene:
    shown = slice(None if ensemble else 1)
    origins = [representatives.origin(run, frame) for run, frame in representative.frames[shown].tolist()]
    return MoleculeScene(10 * representative.trajectory.xyz[shown].ravel(), origins)


def topology_text(representatives: Representatives) -> str:
    """The atoms as a PDB file, into which the browser writes each structure's coordinates."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "atoms.pdb"
        representatives.reference.save_pdb(str(path))
        lines = path.read_text().splitlines()
    return "\n".join(line for line in lines if line.startswith(("ATOM", "HETATM", "TER")))
