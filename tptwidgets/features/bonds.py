"""Observables that count what is formed: contacts, hydrogen bonds and secondary structure."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial
from typing import Any, Literal

import numpy as np
from scipy.spatial import KDTree
from scipy.special import expit

from .._base import checks
from .._base.provenance import recorded
from .._base.types import Array, Floats, Ints
from ..data.conversion import Data
from ..data.observables import Observable
from ..errors import InputError
from ..molecules.geometry import ATOM_CONTACT, RESIDUE_CONTACT, between
from ..molecules.residues import atom_named
from ..molecules.secondary import backbone_topology, secondary_codes
from ..molecules.sites import sites_of
from .observing import System

_CODES = {"helix": "H", "strand": "E", "coil": "C"}
_PAIRS_AT_ONCE = 2048


def _count(pairs: Ints, cutoff: float, xyz: Array) -> Array:
    blocks = (pairs[start : start + _PAIRS_AT_ONCE] for start in range(0, len(pairs), _PAIRS_AT_ONCE))
    return np.sum([(between(xyz, block) < cutoff).sum(axis=1) for block in blocks], axis=0)


def _counted(system: System, pairs: Ints, cutoff: float, name: str, executor: Executor | None) -> Observable:
    if not len(pairs):
        raise InputError(f"There is no pair of atoms to count for {name!r}. Choose other atoms.")
    atoms, positions = np.unique(pairs, return_inverse=True)
    measure = partial(_count, positions.reshape(-1, 2), checks.positive(cutoff, "cutoff"))
    return system.observed(atoms, measure, name, None, executor)


def _apart(system: System, pairs: Ints, least: int) -> Ints:
    """The pairs whose residues are in different chains, or at least that far apart."""
    residues = system.composition.residue_of[pairs]
    chains = np.concatenate([[0], np.cumsum(~system.composition.linked)])[residues]
    return pairs[(chains[:, 0] != chains[:, 1]) | (np.abs(residues[:, 0] - residues[:, 1]) >= least)]


def _all_pairs(first: Ints, second: Ints) -> Ints:
    return np.column_stack([np.repeat(first, len(second)), np.tile(second, len(first))])


@recorded("tw.observe.contacts")
def contacts(
    data: Data,
    first: Any = None,
    second: Any = None,
    cutoff: float | None = None,
    *,
    name: str = "contacts",
    executor: Executor | None = None,
) -> Observable:
    """The number of pairs of atoms that are in contact.

    Parameters
    ----------
    data
        Trajectories with structures.
    first, second
        Two groups of atoms. With only `first`, pairs within it count whose residues are three or more apart. By
        default, it is the α carbons.
    cutoff
        In nm. By default 0.8 where each residue has one atom in the groups, and else 0.45.
    name
        What it is called in rules, menus and figures.
    executor
        Any `concurrent.futures` executor, to measure the trajectories in parallel.

    Returns
    -------
    Observable
        A count.
    """
    system = System(data)
    one = system.select(first, "first", sites_of(system.composition).atoms)
    other = system.select(second, "second", one)
    pairs = _all_pairs(one, other)
    pairs = _apart(system, pairs[pairs[:, 0] < pairs[:, 1]], 3) if second is None else pairs[pairs[:, 0] != pairs[:, 1]]
    usual = RESIDUE_CONTACT if sites_of(system.composition, np.union1d(one, other)).per_residue else ATOM_CONTACT
    return _counted(system, pairs, usual if cutoff is None else cutoff, name, executor)


def _share_formed(pairs: Ints, lengths: Floats, xyz: Array) -> Array:
    return expit(50 * (lengths - between(xyz, pairs))).mean(axis=1)


@recorded("tw.observe.native_contacts")
def native_contacts(
    data: Data,
    reference: Any,
    atoms: Any = None,
    cutoff: float | None = None,
    *,
    name: str = "native contacts",
    executor: Executor | None = None,
) -> Observable:
    """The share Q of the reference's contacts that are formed (Best, Hummer and Eaton, PNAS 2013).

    Each pair of atoms whose residues are more than three apart, and whose distance r₀ in the reference is under the
    cutoff, adds 1/(1 + exp(50/nm (r − λr₀))). λ is 1.8, or 1.2 where each residue has one atom.

    Parameters
    ----------
    data
        Trajectories with structures.
    reference
        A structure file, an MDTraj trajectory, or a (trajectory, frame) of the data.
    atoms
        By default, the solute's heavy atoms.
    cutoff
        In nm. By default 0.45, or 0.8 where each residue has one atom.
    name
        What it is called in rules, menus and figures.
    executor
        Any `concurrent.futures` executor, to measure the trajectories in parallel.

    Returns
    -------
    Observable
        From 0 to 1.
    """
    system = System(data)
    chosen = system.select(atoms, "atoms", system.composition.heavy_atoms(system.composition.solute))
    xyz, beads = system.reference(reference, chosen), sites_of(system.composition, chosen).per_residue
    chosen, xyz = chosen[found := ~np.isnan(xyz[:, 0])], xyz[found]
    reach = (RESIDUE_CONTACT if beads else ATOM_CONTACT) if cutoff is None else checks.positive(cutoff, "cutoff")
    pairs = np.searchsorted(chosen, _apart(system, chosen[KDTree(xyz).query_pairs(reach, output_type="ndarray")], 4))
    if not len(pairs):
        raise InputError(
            f"The reference has no contacts within {reach:g} nm among the {len(chosen):,} atoms that match."
        )
    lengths = (1.2 if beads else 1.8) * between(xyz[None], pairs)[0]
    return system.observed(chosen, partial(_share_formed, pairs, lengths), name, None, executor)


def _numbered(system: System, pairs: Any) -> Ints:
    """The N and O of pairs of residue numbers."""
    residues: dict[int, list[Any]] = {}
    for at in np.unique(system.composition.residue_of[system.composition.solute]).tolist():
        residues.setdefault(system.composition.number(at), []).append(system.topology.residue(at))
    found = []
    for pair in pairs:
        if isinstance(pair, str) or not isinstance(pair, Iterable) or len(ends := list(pair)) != 2:
            raise InputError("pairs must be (donor, acceptor) residue numbers, such as [(7, 20), (20, 7)].")
        for end, atom in zip(ends, "NO", strict=True):
            if isinstance(end, str):
                found.append(int(system.select(end, "pairs")[0]))
            elif len(own := residues.get(end, [])) != 1 or (index := atom_named(own[0], atom)) is None:
                problem = f"{len(own)} residues numbered {end}" if len(own) != 1 else f"no atom {atom} in {own[0]}"
                raise InputError(
                    f"The solute has {problem}. Give a selection, such as 'chainid 0 and resSeq 7 and name N'."
                )
            else:
                found.append(index)
    return np.array(found, dtype=int).reshape(-1, 2)


@recorded("tw.observe.hydrogen_bonds")
def hydrogen_bonds(
    data: Data,
    pairs: Iterable[tuple[int | str, int | str]] | None = None,
    cutoff: float = 0.35,
    *,
    atoms: Any = None,
    reference: Any = None,
    name: str = "hydrogen bonds",
    executor: Executor | None = None,
) -> Observable:
    """The number of backbone hydrogen bonds, judged by the N–O distance alone, so that no hydrogens are needed.

    Parameters
    ----------
    data
        Trajectories with structures.
    pairs
        The (donor, acceptor) of each bond: residue numbers as the topology has them, or selections of one atom. By
        default, all pairs of residues that are three or more apart.
    cutoff
        The longest N–O distance, in nm.
    atoms
        Without `pairs`, only the residues of these atoms count.
    reference
        If given, only the bonds count that this structure has.
    name
        What it is called in rules, menus and figures.
    executor
        Any `concurrent.futures` executor, to measure the trajectories in parallel.

    Returns
    -------
    Observable
        A count.

    Examples
    --------
    >>> ww = tw.datasets.ww_domain()
    >>> first = tw.observe.hydrogen_bonds(ww, ww.hairpins["hairpin 1"], cutoff=0.45, name="hairpin 1")
    >>> (first >= 3).name
    'hairpin 1 ≥ 3'
    """
    system = System(data)
    if pairs is None:
        own = np.unique(system.composition.residue_of[system.select(atoms, "atoms", system.composition.solute)])
        residues = [system.topology.residue(at) for at in own.tolist() if system.composition.kinds[at] == "amino acid"]
        donors = [atom_named(each, "N") for each in residues if each.name != "PRO"]
        ends = ([at for at in own if at is not None] for own in (donors, [atom_named(each, "O") for each in residues]))
        found = _apart(system, _all_pairs(*(np.array(own, dtype=int) for own in ends)), 3)
    else:
        found = _numbered(system, pairs)
    if reference is not None and len(found):
        used, positions = np.unique(found, return_inverse=True)
        xyz = system.reference(reference, used)[positions.reshape(-1, 2)]
        found = found[np.linalg.norm(xyz[:, 0] - xyz[:, 1], axis=1) < cutoff]
    return _counted(system, found, cutoff, name, executor)


def _residues_in(code: str, topology: Any, counted: Array, xyz: Array) -> Array:
    return (secondary_codes(xyz, topology)[:, counted] == code).sum(axis=1)


@recorded("tw.observe.secondary_structure")
def secondary_structure(
    data: Data,
    kind: Literal["helix", "strand", "coil"] = "helix",
    atoms: Any = None,
    *,
    name: str | None = None,
    executor: Executor | None = None,
) -> Observable:
    """The number of residues in a kind of secondary structure, by DSSP (Kabsch and Sander, Biopolymers 1983).

    Parameters
    ----------
    data
        Trajectories with structures.
    kind
        "helix", "strand" or "coil".
    atoms
        Only the residues of these atoms count. By default, all.
    name
        What it is called in rules, menus and figures.
    executor
        Any `concurrent.futures` executor, to measure the trajectories in parallel.

    Returns
    -------
    Observable
        A count.
    """
    code, system = _CODES[checks.choice(kind, "kind", _CODES)], System(data)
    if (found := backbone_topology(system.composition)) is None:
        raise InputError("Secondary structure needs a protein's backbone atoms N, CA, C and O, and this has none.")
    backbone, topology = found
    residue_of = system.composition.residue_of
    counted = np.isin(residue_of[backbone[::4]], residue_of[system.select(atoms, "atoms", backbone)])
    measure = partial(_residues_in, code, topology, counted)
    return system.observed(backbone, measure, name or f"{kind} residues", None, executor)
