"""Trajectories and structures in saved files."""

from __future__ import annotations

import re
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np

from .._base.labels import listing
from ..errors import InputError
from ..io.archive import CODECS, Codec, Record
from .feature import Feature
from .fingerprints import fingerprint_record, saved_fingerprint
from .observables import Observable, Rule
from .pieces import Piece
from .structures import Structures
from .trajectories import Trajectories


def _topology_record(topology: Any) -> Record:
    return {
        "residues": [[residue.name, residue.resSeq, residue.chain.index] for residue in topology.residues],
        "chains": [chain.chain_id for chain in topology.chains],
        "atoms": [[atom.name, getattr(atom.element, "symbol", "VS"), atom.residue.index] for atom in topology.atoms],
        "bonds": np.array([(first.index, second.index) for first, second in topology.bonds], dtype=int),
    }


def _topology(record: Record) -> Any:
    import mdtraj

    topology, residues = mdtraj.Topology(), []
    for letter in record.get("chains", ()):
        topology.add_chain(letter)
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
    pieces = [piece for run in structures.runs for piece in run]
    top, all_files = structures.top, len(structures.files) == len(pieces)
    if not structures.files:
        atoms, top = structures.composition.dry, structures.topology
        top = _topology_record(top if len(atoms) == top.n_atoms else top.subset(atoms.tolist()))
    elif not all_files or not (top is None or isinstance(top, Path)):
        atoms, top = np.arange(structures.topology.n_atoms), _topology_record(structures.topology)

    def piece_record(piece: Piece) -> Any:
        origin = piece.origin
        if not isinstance(origin, Path):
            origin = {"xyz": origin.xyz[:, atoms], "box": origin.unitcell_vectors}
        return origin if piece.kept is None else {"from": origin, "frames": piece.kept}

    runs = [[piece_record(piece) for piece in run] for run in structures.runs]
    return {
        "runs": [run if len(run) > 1 else run[0] for run in runs],
        "top": top,
        "stride": structures.stride,
        "roles": structures.given_roles,
    }


def _structures(record: Record) -> Structures:
    top = _topology(record["top"]) if isinstance(record["top"], dict) else record["top"]

    def piece(saved: Any) -> Piece:
        if isinstance(saved, Path):
            return Piece(saved)
        if "from" in saved:
            return Piece(piece(saved["from"]).origin, np.asarray(saved["frames"], dtype=np.int64))
        import mdtraj

        trajectory = mdtraj.Trajectory(saved["xyz"], top)
        trajectory.unitcell_vectors = saved["box"]
        return Piece(trajectory)

    result = Structures.__new__(Structures)
    runs = [tuple(map(piece, run if isinstance(run, list) else [run])) for run in record["runs"]]
    result.set_up(runs, top, record["stride"])
    result.given_roles = dict(record.get("roles", {}))
    return result


def why_unusable(structures: Structures, lengths: Any = None) -> str | None:
    """A notice if the files are gone, or no longer fit."""
    gone = [str(path) for path in (*structures.files, structures.top) if isinstance(path, Path) and not path.is_file()]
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
        "about": [[feature.unit, list(feature.atoms), feature.where] for feature in data.feature_info],
        "automatic": data.automatic,
        "biases": data.biases,
        "notices": notices,
    }


def _biases(record: Record) -> tuple[str, ...]:
    if "biases" in record:
        return tuple(map(str, record["biases"]))
    # In older files, only a notice recorded them.
    return tuple(dict.fromkeys(re.findall(r"has the bias column '(.+?)'", " ".join(record["notices"]))))


def _trajectories(record: Record) -> Trajectories:
    structures, lengths = record["structures"], record["lengths"]
    bare = record["features"] is None and record["states"] is None
    placeholder = [np.broadcast_to(np.int8(0), (length,)) for length in lengths.tolist()] if bare else None
    names = record["names"]
    if about := record.get("about"):
        names = [
            Feature(name, unit, None, tuple(map(int, atoms)), str(where))
            for name, (unit, atoms, where) in zip(names, about, strict=True)
        ]
    states = placeholder or record["states"]
    data = Trajectories(record["features"], states, None, record["dt"], record["unit"], names, record["period"])
    data.automatic = bool(record.get("automatic"))
    data.biases = _biases(record)
    problem = None if structures is None else why_unusable(structures, data.lengths)
    notices = [*map(str, record["notices"]), *filter(None, [problem])]
    return data.restored(structures, problem, not bare).with_notices(notices)


def _observable_record(observable: Observable) -> Record:
    return {
        "values": observable.flat,
        "lengths": np.array([len(run) for run in observable.values]),
        "feature": astuple(observable.feature),
        "fingerprint": fingerprint_record(observable.fingerprint),
    }


def _observable(record: Record) -> Observable:
    feature = Feature(*record["feature"])
    found = Observable(np.split(record["values"], np.cumsum(record["lengths"])[:-1]), feature.name, feature.unit)
    found.feature = feature
    found.fingerprint = saved_fingerprint(record.get("fingerprint"))
    return found


CODECS["Structures"] = Codec(Structures, _structures_record, _structures)
CODECS["Trajectories"] = Codec(Trajectories, _trajectories_record, _trajectories)
CODECS["Observable"] = Codec(Observable, _observable_record, _observable)
CODECS["Rule"] = Codec(
    Rule,
    lambda own: {"sign": own.sign, "operands": own.operands, "name": own.own_name},
    lambda saved: Rule(saved["sign"], saved["operands"], saved["name"]),
)
