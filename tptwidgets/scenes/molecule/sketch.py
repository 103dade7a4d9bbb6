"""A molecule as flat shapes: sticks for a small one, and a cartoon for a long chain."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial import KDTree

from ..._base.types import Floats
from ...analysis.representatives import Representative
from ..style import rgb
from .cartoon import Mesh, cartoon, pieces_of

if TYPE_CHECKING:
    import mdtraj

_LIGAND_CARBON = "#E8590C"
_ELEMENTS = {"C": "#555555", "N": "#2B5FD9", "O": "#E03A2F", "S": "#D9B800", "P": "#E68A00"}
#: In Å: the longest covalent bond.
_BOND = 1.9


@dataclass(frozen=True)
class Stroke:
    #: (points, 2), in Å from the centre.
    points: Floats
    #: One for each segment.
    colours: Floats


@dataclass(frozen=True)
class Sketch:
    #: From back to front.
    strokes: list[Stroke]
    #: The strokes' width, and the radius of a circle that holds them, in Å.
    width: float
    reach: float
    #: A cartoon's faces, as (faces, 4, 2), with their colours; and the lines of an ensemble to draw behind.
    faces: Mesh | None = None
    ensemble: tuple[Floats, ...] = ()
    #: A PNG from the 3D viewer, to show instead.
    snapshot: bytes | None = None


def _facing(xyz: Floats) -> Floats:
    """Turned, never mirrored, so that its flattest side faces the viewer and its first atom is on the left."""
    centred = xyz - xyz.mean(axis=0)
    across, up = np.linalg.eigh(centred.T @ centred)[1][:, :0:-1].T
    across = across * (1 if (centred[-1] - centred[0]) @ across >= 0 else -1)
    up = up * (1 if (centred[0] + centred[-1]) @ up <= 0 else -1)
    turned = centred @ np.column_stack([across, up, np.cross(across, up)])
    return turned - (turned.min(axis=0) + turned.max(axis=0)) / 2


def _tints(atoms: list[mdtraj.core.topology.Atom], carbon: str) -> Floats:
    colours = _ELEMENTS | {"C": carbon}
    return np.array([rgb(colours.get(getattr(atom.element, "symbol", ""), "#9A7BB5")) for atom in atoms])


def _sticks(xyz: Floats, tints: Floats) -> list[Stroke]:
    bonds = sorted(KDTree(xyz).query_pairs(_BOND))
    bonds += [(lone, lone) for lone in sorted(set(range(len(xyz))).difference(*bonds))]
    bonds.sort(key=lambda bond: xyz[list(bond), 2].mean())
    return [Stroke(np.linspace(xyz[a], xyz[b] + 1e-3, 3)[:, :2], tints[[a, b]]) for a, b in bonds]


def _of_chain(shown: Representative, ensemble: bool) -> Sketch:
    """From the same side as in the 3D viewer."""
    anatomy, topology = shown.anatomy, shown.trajectory.topology
    xyz = 10 * shown.drawn[: None if ensemble else 1].astype(float) * [-1, 1, -1]
    drawn = np.concatenate([anatomy.sites, anatomy.ligand])
    xyz -= (xyz[0, drawn].min(axis=0) + xyz[0, drawn].max(axis=0)) / 2
    tints = _tints([topology.atom(at) for at in anatomy.ligand.tolist()], _LIGAND_CARBON)
    lines = [
        CubicSpline(np.arange(len(own)), frame[anatomy.sites[own], :2])(np.linspace(0, len(own) - 1, 4 * len(own)))
        for frame in xyz[1:]
        for own in pieces_of(anatomy)
    ]
    lines += [stroke.points for frame in xyz[1:] if len(tints) for stroke in _sticks(frame[anatomy.ligand], tints)]
    radii = np.linalg.norm(xyz[:, drawn, :2], axis=2).max(axis=1)
    reach = float(max(radii[0], 0.8 * np.median(radii))) + 1.5
    return Sketch([], 0.3, reach, cartoon(xyz[0], anatomy, shown.secondary, tints), tuple(lines))


def sketch(shown: Representative, ensemble: bool = False) -> Sketch:
    if shown.anatomy.is_long_chain and shown.anatomy.joined.any():
        return _of_chain(shown, ensemble)
    heavy, topology = shown.anatomy.drawn_heavy.tolist(), shown.trajectory.topology
    xyz = _facing(10 * shown.drawn[0, heavy].astype(float))
    strokes = _sticks(xyz, _tints([topology.atom(at) for at in heavy], _ELEMENTS["C"]))
    return Sketch(strokes, 0.42, float(np.linalg.norm(xyz[:, :2], axis=1).max()) + 0.42)
