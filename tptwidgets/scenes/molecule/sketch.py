"""A molecule as flat strokes: sticks for a small one, and a backbone trace for a large one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial import KDTree

from ..._base.types import Floats
from ..style import SEQUENTIAL, ramp, rgb

if TYPE_CHECKING:
    import mdtraj

_TRACE_FROM_RESIDUES = 12
_ELEMENTS = {"C": "#555555", "N": "#2B5FD9", "O": "#E03A2F", "S": "#D9B800", "P": "#E68A00"}
#: In Å: the longest covalent bond, and the longest step from one Cα to the next in a chain.
_BOND, _STEP = 1.9, 4.6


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


def _sticks(xyz: Floats, atoms: list[mdtraj.core.topology.Atom]) -> list[tuple[Floats, Floats]]:
    tints = np.array([rgb(_ELEMENTS.get(getattr(atom.element, "symbol", ""), "#9A7BB5")) for atom in atoms])
    bonds = sorted(KDTree(xyz).query_pairs(_BOND))
    bonds += [(lone, lone) for lone in sorted(set(range(len(xyz))).difference(*bonds))]
    return [(np.linspace(xyz[a], xyz[b] + 1e-3, 3), tints[[a, b]]) for a, b in bonds]


def _trace(xyz: Floats) -> list[tuple[Floats, Floats]]:
    curve, gaps = CubicSpline(np.arange(len(xyz)), xyz), np.linalg.norm(np.diff(xyz, axis=0), axis=1)
    joined = np.flatnonzero(gaps < max(_STEP, 1.3 * np.median(gaps)))
    steps = [np.linspace(at, at + 1, 5) for at in joined]
    return [(curve(step), ramp(SEQUENTIAL, 0.9 * step[1:] / len(xyz))) for step in steps]


def sketch(structure: mdtraj.Trajectory) -> Sketch:
    """Of the first frame."""
    everything = list(structure.topology.atoms)
    alphas = [atom for atom in everything if atom.name == "CA" and atom.residue.is_protein]
    heavy = [atom for atom in everything if getattr(atom.element, "symbol", "") != "H"] or everything
    traced = len(alphas) >= _TRACE_FROM_RESIDUES
    atoms = alphas if traced else heavy
    xyz = _facing(10 * structure.xyz[0, [atom.index for atom in atoms]].astype(float))
    pieces = sorted(_trace(xyz) if traced else _sticks(xyz, atoms), key=lambda piece: piece[0][:, 2].mean())
    width = 1.3 if traced else 0.42
    reach = float(np.linalg.norm(xyz[:, :2], axis=1).max()) + width
    return Sketch([Stroke(points[:, :2], colours) for points, colours in pieces], width, reach)
