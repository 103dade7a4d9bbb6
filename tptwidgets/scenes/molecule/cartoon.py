"""A chain as a shaded ribbon, with helices, arrows for strands, and its ligand as sticks: flat faces, back to front."""

from __future__ import annotations

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial import KDTree

from ..._base.types import Array, Floats
from ...molecules.ensembles import COIL, HELIX, STRAND, Anatomy
from ..style import SEQUENTIAL, ramp

#: In Å: half the width and half the thickness of each kind of ribbon, the radius of a stick, and an arrow's barbs.
_SECTIONS = {COIL: (0.42, 0.42), HELIX: (1.45, 0.32), STRAND: (1.25, 0.34)}
_STICK, _BARB, _BOND = 0.36, 2.15, 1.9
_LIGHT = np.array([-0.35, 0.5, 0.79])

#: Corners, as (faces, 4, 3); and each face's colour.
Mesh = tuple[Floats, Floats]


def _unit(vectors: Floats) -> Floats:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-12)


def _swept(centres: Floats, sideways: Floats, sections: Floats, colours: Floats, sides: int) -> Mesh:
    """The faces of a tube with an elliptic section that are turned towards +z, shaded."""
    along = _unit(np.gradient(centres, axis=0))
    across = _unit(sideways - (sideways * along).sum(axis=1, keepdims=True) * along)
    turn, up = 2 * np.pi * (np.arange(sides + 1) + 0.5) / sides, np.cross(along, across)
    cosine, sine = (np.sign(own) * np.abs(own) ** 0.75 for own in (np.cos(turn), np.sin(turn)))
    rings = centres[:, None] + (sections[:, :1] * cosine)[..., None] * across[:, None]
    rings += (sections[:, 1:] * sine)[..., None] * up[:, None]
    corners = np.stack([rings[:-1, :-1], rings[:-1, 1:], rings[1:, 1:], rings[1:, :-1]], axis=2).reshape(-1, 4, 3)
    normals = _unit(np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]))
    lit = np.clip(normals @ _LIGHT, 0, 1)[:, None]
    shine = np.clip(normals @ _unit(_LIGHT + np.array([0, 0, 1])), 0, 1)[:, None] ** 24
    shaded = np.repeat(colours[:-1], sides, axis=0) * (0.5 + 0.6 * lit) + 0.22 * shine
    return corners[normals[:, 2] > -0.1], shaded.clip(0, 1)[normals[:, 2] > -0.1]


def _ribbon(xyz: Floats, kinds: Array, shares: Floats, steps: int) -> Mesh:
    bends = np.zeros_like(xyz)
    bends[1:-1] = np.cross(xyz[1:-1] - xyz[:-2], xyz[2:] - xyz[1:-1])
    bends[[0, -1]] = bends[[1, -2]] if len(xyz) > 2 else (0.3, 0.5, 0.8)
    bends = _unit(bends + 1e-6)
    for at in range(1, len(xyz)):
        bends[at] *= np.sign(bends[at] @ bends[at - 1]) or 1
    # A strand is pleated and a loop is jagged, which a drawing smooths out. A helix must keep its radius.
    path = xyz.copy()
    for kind, weight in ((STRAND, 0.5), (STRAND, 0.3), (COIL, 0.25)):
        path[1:-1] += weight * (kinds[1:-1] == kind)[:, None] * ((path[:-2] + path[2:]) / 2 - path[1:-1])
    for _ in range(2):
        bends[1:-1] = _unit(bends[1:-1] + 0.5 * (kinds[1:-1] != HELIX)[:, None] * (bends[:-2] + bends[2:]))
    places = np.linspace(0, len(xyz) - 1, (len(xyz) - 1) * steps + 1)
    tips = np.flatnonzero((kinds == STRAND) & (np.append(kinds[1:], COIL) != STRAND))
    places = np.unique(np.concatenate([places, np.maximum(tips - 1.02, 0)]))
    sizes = np.array([_SECTIONS[kind] for kind in kinds.tolist()])
    sections = np.column_stack([np.interp(places, np.arange(len(xyz)), own) for own in sizes.T])
    for tip in tips.tolist():
        head, after = (places >= tip - 1) & (places <= tip), (places > tip) & (places < tip + 1)
        sections[head, 0] = np.interp(places[head], [tip - 1, tip], [_BARB, _SECTIONS[COIL][0]])
        sections[after] = _SECTIONS[COIL]
    sections[[0, -1]] *= 0.3
    centres, sideways = (CubicSpline(np.arange(len(xyz)), own, bc_type="natural")(places) for own in (path, bends))
    colours = ramp(SEQUENTIAL, np.interp(places, np.arange(len(xyz)), shares))
    return _swept(centres, sideways, sections, colours, 10 if steps > 4 else 8)


def _without_scraps(kinds: Array) -> Array:
    """A helix needs three residues, and a strand two."""
    kinds, edges = kinds.copy(), np.flatnonzero(np.diff(kinds.astype(int), prepend=-1, append=-1))
    for start, stop in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True):
        if stop - start < (3 if kinds[start] == HELIX else 2):
            kinds[start:stop] = COIL
    return kinds


def _sticks(xyz: Floats, colours: Floats) -> list[Mesh]:
    bonds = sorted(KDTree(xyz).query_pairs(_BOND))
    halves = [(xyz[a], (xyz[a] + xyz[b]) / 2, _STICK, colours[a]) for pair in bonds for a, b in (pair, pair[::-1])]
    lone = set(range(len(xyz))).difference(*bonds)
    balls = [(at, 1.0 if at in lone else _STICK) for at in range(len(xyz))]
    sideways, arc = np.array([[0.31, 0.52, 0.8]]), np.linspace(0, np.pi, 7)[:, None]
    return [
        *(_swept(np.array([a, b]), sideways, np.full((2, 2), size), np.array([tint] * 2), 8)
          for a, b, size, tint in halves),
        *(
            _swept(xyz[at] + size * np.cos(arc) * [1, 0, 0], sideways, size * np.sin(arc) * [1, 1],
                   np.array([colours[at]] * 7), 8)
            for at, size in balls
        ),
    ]  # fmt: skip


def pieces_of(anatomy: Anatomy) -> list[Array]:
    """The positions of the sites of each unbroken stretch."""
    found = np.split(np.arange(len(anatomy.sites)), np.flatnonzero(~anatomy.joined) + 1)
    return [own for own in found if len(own) > 1]


def cartoon(xyz: Floats, anatomy: Anatomy, secondary: Array, ligand_colours: Floats) -> Mesh:
    """`xyz` is in Å, seen from +z. The corners come back flat, and what is further away is paler."""
    n, sites = len(anatomy.sites), anatomy.sites
    meshes = [
        _ribbon(xyz[sites[own]], _without_scraps(secondary[sites[own]]), 0.1 + 0.85 * own / n, 8 if n < 150 else 4)
        for own in pieces_of(anatomy)
    ]
    meshes += _sticks(xyz[anatomy.ligand], ligand_colours) if len(anatomy.ligand) else []
    corners, colours = (np.concatenate(part) for part in zip(*meshes, strict=True))
    depths = corners[:, :, 2].mean(axis=1)
    haze = 0.35 * ((depths.max() - depths) / max(np.ptp(depths), 25))[:, None] ** 1.5
    order = np.argsort(depths, kind="stable")
    return corners[order, :, :2], (colours + haze * (1 - colours))[order]
