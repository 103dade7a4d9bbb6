"""Trajectories and structures in saved files."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from .._base.labels import listing
from ..errors import InputError
from ..io.archive import CODECS, Codec, Record
from .structures import Structures
from .trajectories import Trajectories


def _topology_record(topology: Any) -> Record:
    return {
        "residues": [[residue.name, residue.resSeq, residue.chain.index] for residue in topology.residues],
        "atoms": [[atom.name, getattr(atom.element, "symbol", "VS"), atom.residue.index] for atom in topology.atoms],
        "bonds": np.array([(first.index, second.index) for first, second in topology.bonds], dtype=int),
    }


def _topology(record: Record) -> Any:
    import mdtraj

    topology, residues = mdtraj.Topology(), []
    for name, number, chain in record["residues"]:
        own = topology.chain(chain) if chain < topology.n_chains else topology.add_chain()
        residues.append(topology.add_residue(name, own, number))
    atoms = [
        topology.add_atom(name, mdtraj.element.get_by_symbol(symbol), residues[at])
        for name, symbol, at in record["atoms"]
    ]
    for first, second in record["bonds"].tolist():
        topology.add_bond(atoms[first], atoms[second])
    return topology


def _structures_record(structures: Structures) -> Record:
    runs = [run if isinstance(run, Path) else {"xyz": run.xyz, "box": run.unitcell_vectors} for run in structures.runs]
    top = structures.top
    if (not isinstance(top, Path) and (top is not None or not isinstance(runs[0], Path))) or not all(
        isinstance(run, Path) for run in runs
    ):
        top = _topology_record(structures.topology)
    return {"runs": runs, "top": top, "stride": structures.stride}


def _structures(record: Record) -> Structures:
    top = _topology(record["top"]) if isinstance(record["top"], dict) else record["top"]
    runs = []
    for run in record["runs"]:
        if not isinstance(run, Path):
            import mdtraj

            box, run = run["box"], mdtraj.Trajectory(run["xyz"], top)
            run.unitcell_vectors = box
        runs.append(run)
    result = Structures.__new__(Structures)
    result.set_up(runs, top, record["stride"])
    return result


def why_unusable(structures: Structures, lengths: Any = None) -> str | None:
    """A notice if the files are gone, or no longer fit."""
    gone = [str(path) for path in (*structures.runs, structures.top) if isinstance(path, Path) and not path.is_file()]
    try:
        if gone:
            raise InputError(f"these files are gone: {listing(gone, 3)}.")
        if lengths is not None:
            structures.check_against(lengths)
    except InputError as error:
        return f"Opened without structures, because {error}"
    return None


def _trajectories_record(data: Trajectories) -> Record:
    names = ("features", "states", "lengths", "dt", "unit", "names", "period")
    notices = [notice for notice in data.notices if not notice.startswith("Opened without structures")]
    return {name: getattr(data, name) for name in names} | {
        "structures": data.structures or data.lost_structures,
        "notices": notices,
    }


def _trajectories(record: Record) -> Trajectories:
    structures, lengths = record["structures"], record["lengths"]
    bare = record["features"] is None and record["states"] is None
    placeholder = [np.broadcast_to(np.int8(0), (length,)) for length in lengths.tolist()] if bare else None
    data = Trajectories(
        record["features"],
        placeholder or record["states"],
        None,
        *(record[name] for name in ("dt", "unit", "names", "period")),
    )
    problem = None if structures is None else why_unusable(structures, data.lengths)
    notices = [*map(str, record["notices"]), *filter(None, [problem])]
    return data.restored(structures, problem, not bare).with_notices(notices)


CODECS["Structures"] = Codec(Structures, _structures_record, _structures)
CODECS["Trajectories"] = Codec(Trajectories, _trajectories_record, _trajectories)
