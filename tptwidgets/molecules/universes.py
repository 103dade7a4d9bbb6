"""MDAnalysis universes as MDTraj trajectories."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.parallel import progress
from .residues import kind_of

if TYPE_CHECKING:
    import mdtraj


def is_universe(given: Any) -> bool:
    return type(given).__module__.startswith("MDAnalysis") and hasattr(given, "atoms")


def _dry(atoms: Any) -> Any:
    if not (hasattr(atoms, "resnames") and hasattr(atoms, "names")):
        return atoms
    water = [each.ix for each in atoms.residues if kind_of(each.resname, tuple(each.atoms.names)) == "water"]
    return atoms[~np.isin(atoms.resindices, water)] or atoms


def as_mdtraj(given: Any) -> mdtraj.Trajectory:
    """All frames of a universe or atom group, in memory, without water. It is left at the frame that it was on."""
    import mdtraj

    atoms, topology = _dry(given.atoms), mdtraj.Topology()
    chains: dict[int, Any] = {}
    residues: dict[int, Any] = {}
    for atom in atoms:
        if atom.segindex not in chains:
            chains[atom.segindex] = topology.add_chain()
        if atom.resindex not in residues:
            residues[atom.resindex] = topology.add_residue(
                getattr(atom, "resname", "UNK"), chains[atom.segindex], int(atom.resid)
            )
        name = getattr(atom, "name", "X")
        symbol = getattr(atom, "element", "") or name.lstrip("0123456789")[:1]
        try:
            element = mdtraj.element.get_by_symbol(symbol)
        except KeyError:
            element = mdtraj.element.virtual
        topology.add_atom(name, element, residues[atom.resindex])
    topology.create_standard_bonds()

    frames = atoms.universe.trajectory
    present, xyz = frames.frame, np.empty((len(frames), len(atoms), 3), dtype=np.float32)
    times, boxes = np.zeros(len(frames)), np.zeros((len(frames), 6))
    for at, frame in enumerate(progress(frames, "Reading", unit="frames")):
        xyz[at], boxes[at] = atoms.positions / 10, 0 if frame.dimensions is None else frame.dimensions
        # Asking for the time of a frame that has none only warns and makes one up.
        times[at] = frame.time if {"time", "dt"} & set(frame.data) or hasattr(frames, "_get_dt") else 0
    frames[present]
    box = {"unitcell_lengths": boxes[:, :3] / 10, "unitcell_angles": boxes[:, 3:]} if boxes.all() else {}
    return mdtraj.Trajectory(xyz, topology, times, **box)
