"""The panel about one macrostate: its facts and its structures."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from ..._base.labels import listing
from ..._base.matrices import row_sums
from ..._base.results import percent
from ..._base.types import Array, Floats, Ints
from ..._base.units import format_time
from ...analysis.displacement import Displacement
from ...analysis.representatives import Representative, Representatives
from ...lumping.macrostates import Macrostates
from ...molecules.ensembles import Anatomy
from ...molecules.superposition import superposed
from ...tpt.flux import FluxNetwork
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
    #: Whether it is switched off, or None if it can't be.
    off: bool | None = None


@dataclass(frozen=True)
class Reel:
    """For each frame of a movie: its macrostate's id, its time from the start, and its place in the projection."""

    groups: list[str | None]
    times: list[str]
    places: list[tuple[float, float]]
    #: The frames at which the transition starts and ends.
    span: tuple[int, int]


@dataclass(frozen=True)
class MoleculeScene:
    #: In Å: (structures, atoms, 3), flattened. The typical structure is first.
    coordinates: Floats
    #: Where each came from, in short and in full.
    origins: list[tuple[str, str]]
    #: For each atom: 0 in a coil, 1 in a helix and 2 in a strand; and in Å, how far it strays, and from another state.
    secondary: Array
    flexibility: Floats
    difference: Floats
    #: The atoms of the residues that a ligand touches.
    pocket: list[int]
    #: The radius that the picture needs, in Å.
    reach: float
    is_movie: bool
    #: A second state to show beside it, with its name and colour.
    beside: tuple[MoleculeScene, str, str] | None = None
    #: Whether the two lie on each other. Their `difference` is then the displacement, and their `pocket` the side
    #: chains that move.
    is_overlay: bool = False


@dataclass(frozen=True)
class AtomsScene:
    #: As a PDB file, into which the browser writes each structure's coordinates.
    text: str
    is_long_chain: bool
    ligand: list[int]
    #: The other copies of the ligand.
    undrawn: list[int]


STYLES = {"cartoon": "Cartoon", "sticks": "Sticks", "surface": "Surface", "trace": "Trace"}
TINTS = {
    "sequence": "by sequence",
    "structure": "by secondary structure",
    "flexibility": "by flexibility",
    "difference": "by difference",
    "element": "by element",
}


@dataclass(frozen=True)
class Look:
    molecule_style: str
    molecule_color: str
    hydrogens: bool

    @classmethod
    def usual(cls, anatomy: Anatomy) -> Look:
        return cls("cartoon", "sequence", False) if anatomy.is_long_chain else cls("sticks", "element", False)


def state_scene(
    macro: Macrostates,
    position: int,
    style: NodeStyle,
    flux: FluxNetwork | None,
    custom: bool = False,
    off: bool = False,
    of_frames: float | None = None,
) -> StateScene:
    """The first states of `flux` are the macrostates. A share `of_frames` stands in where there is no population."""
    model, inside = macro.model, macro.of_state == position
    population = float(macro.populations[position])
    brief, facts = [percent(population)], [("Population", percent(population))]
    if of_frames is not None:
        brief, facts = [f"{percent(of_frames)} of frames"], [("Share of the frames", percent(of_frames))]
    if flux is not None:
        brief.append(f"q⁺ {flux.forward_committor[position]:.2f}")
        facts += [
            ("Committor q⁺", f"{flux.forward_committor[position]:.3f}"),
            ("Flux through it", percent(min(float(flux.throughput()[position]), 1))),
        ]
    if model.one_way is not None and model.one_way.is_final[inside].any():
        facts.append(("Mean stay", "no run leaves it"))
    elif (leaving := float(row_sums(model.process.traffic[np.flatnonzero(inside)][:, ~inside]).sum())) > 0:
        facts.append(("Mean stay", format_time(population / leaving, model.unit)))
    if style.detail:
        facts.append(("Structure", style.detail))
    members = model.states[inside]
    facts.append(("Holds", f"{'microstate' if len(members) == 1 else 'microstates'} {listing(members, 12)}"))
    switchable = off or (flux is not None and position not in np.concatenate(flux.ends))
    return StateScene(style.id, style.name, style.colour, " · ".join(brief), facts, custom, off if switchable else None)


def reach_of(xyz: Array, anatomy: Anatomy) -> float:
    """In Å. Of several structures, the few that reach furthest may stick out."""
    radii = np.linalg.norm(xyz[:, anatomy.drawn_heavy], axis=2).max(axis=1)
    return 10 * float(max(radii[0], np.quantile(radii, 0.7)))


def molecule_scene(
    representatives: Representatives, shown: Representative, all_frames: bool, other: Representative | None = None
) -> MoleculeScene:
    """The difference is the change, from `other`, in a residue's distances to all residues."""
    xyz, anatomy = shown.drawn[: None if all_frames else 1], shown.anatomy
    origins = [representatives.origin(run, frame) for run, frame in shown.frames[: len(xyz)].tolist()]
    difference: Floats = np.zeros(xyz.shape[1])
    if other is not None:
        gaps = anatomy.mean_distances(shown.trajectory.xyz) - anatomy.mean_distances(other.trajectory.xyz)
        difference = anatomy.spread_to_atoms(np.sqrt((gaps**2).mean(axis=1)))
    flexibility, difference = ((10 * values).astype(np.float32) for values in (shown.flexibility, difference))
    is_movie = not len(shown.slots)
    pocket = max((anatomy.pocket(frame).tolist() for frame in xyz[[0, -is_movie]]), key=len)
    coordinates = (10 * xyz.ravel()).astype(np.float32)
    return MoleculeScene(
        coordinates, origins, shown.secondary, flexibility, difference, pocket, reach_of(xyz, anatomy), is_movie
    )


def overlay_scene(
    representatives: Representatives,
    states: tuple[Representative, Representative],
    beside: tuple[str, str],
    moved: Displacement,
) -> MoleculeScene:
    """Two states' typical structures, superposed on what stays rigid. `beside` has the second's name and colour."""
    first, second = (molecule_scene(representatives, state, False) for state in states)
    anatomy, fitted = states[0].anatomy, states[0].anatomy.sites[moved.rigid]
    xyz = superposed(second.coordinates.reshape(1, -1, 3), first.coordinates.reshape(-1, 3)[fitted], fitted)
    residues = anatomy.residue_of[anatomy.sites]
    shifts = 10 * np.interp(anatomy.residue_of, residues, moved.backbone).astype(np.float32)
    side_chains = np.flatnonzero(np.isin(anatomy.residue_of, residues[moved.turning_side_chains])).tolist()
    both = _facing_the_motion(np.vstack([first.coordinates.reshape(1, -1, 3), xyz]), anatomy.sites, moved)
    first, second = (
        replace(each, coordinates=own.ravel(), difference=shifts, pocket=side_chains, is_overlay=True)
        for each, own in zip((first, second), both.astype(np.float32), strict=True)
    )
    return replace(first, beside=(second, *beside), reach=max(reach_of(own[None] / 10, anatomy) for own in both))


def _facing_the_motion(xyz: Floats, sites: Ints, moved: Displacement) -> Floats:
    """Two structures, turned so that what moves is on the viewer's side, which is −z, and moves across the picture.

    A whole domain is seen along its hinge.
    """
    weights = np.maximum(moved.backbone, moved.side_chains) ** 4
    if not weights.any():
        return xyz
    xyz = xyz - xyz[:, sites].mean(axis=(0, 1))
    towards, along = (weights @ vectors[sites] for vectors in (xyz.mean(axis=0), xyz[1] - xyz[0]))
    along = along / (np.linalg.norm(along) + 1e-12)
    front = towards - (towards @ along) * along
    is_domain = np.count_nonzero(moved.backbone > moved.backbone.max() / 3) > len(sites) / 4
    front = np.cross(towards, along) if is_domain else front
    if np.linalg.norm(front) < 1e-12:
        return xyz
    return xyz @ Rotation.align_vectors([[0, 0, -1]], [front / np.linalg.norm(front)])[0].as_matrix().T


def atoms_scene(representatives: Representatives) -> AtomsScene:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "atoms.pdb"
        representatives.reference.save_pdb(str(path))
        lines = path.read_text().splitlines()
    text, anatomy = (
        "\n".join(line for line in lines if line.startswith(("ATOM", "HETATM", "TER"))),
        representatives.anatomy,
    )
    return AtomsScene(
        text,
        anatomy.is_long_chain,
        np.setdiff1d(np.flatnonzero(~anatomy.in_solute), anatomy.undrawn).tolist(),
        anatomy.undrawn.tolist(),
    )
