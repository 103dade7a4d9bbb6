"""Parts of a system that can change places: like chains of an oligomer, and like atoms of a ligand."""

from __future__ import annotations

from itertools import islice

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import pdist, squareform

from .._base.types import Array, Floats, Ints
from .composition import Composition

#: Atoms are bonded within this many times the usual length of a bond. That spans C–S, but no bond angle.
_BONDED_FACTOR = 1.35
#: A larger molecule is a chain, whose atoms keep their places. One with more symmetries is given only so many.
_MAX_ATOMS = 150
_MAX_SYMMETRIES = 600


def equivalent_residues(composition: Composition, residues: Ints) -> Ints:
    """For each of these residues, the one in the same place of the first chain that has the same sequence."""
    first_of: dict[tuple[str, ...], Ints] = {}
    equivalent = np.arange(len(composition.kinds))
    for chain in composition.chains:
        own = np.unique(composition.residue_of[chain])
        if np.isin(own, residues).any():
            equivalent[own] = first_of.setdefault(composition.formula(chain), own)
    return equivalent[residues]


def in_any_chain(values: Array, equivalent: Ints) -> Array:
    """The largest of the columns for each of the `equivalent` residues, in rising order of those."""
    order = np.argsort(equivalent, kind="stable")
    return np.maximum.reduceat(values[:, order], np.unique(equivalent[order], return_index=True)[1], axis=1)


def like_atoms(elements: list[str], xyz: Floats) -> Ints:
    """Rows of orders in which these heavy atoms have the same elements and bonds. The first is their own."""
    n = len(elements)
    if not 1 < n <= _MAX_ATOMS:
        return np.arange(n)[None]
    import networkx

    distances = squareform(pdist(xyz)) + np.diag(np.full(n, np.inf))
    tree = minimum_spanning_tree(squareform(pdist(xyz))).toarray() > 0
    graph = networkx.from_numpy_array((distances < _BONDED_FACTOR * np.median(distances[tree])) | tree | tree.T)
    # What surrounds each atom tells most of them apart at once, which keeps the search short.
    kinds = list(elements)
    for _ in range(n):
        surroundings = [" ".join([kinds[at], *sorted(kinds[other] for other in graph[at])]) for at in range(n)]
        kinds = [str(number) for number in np.unique(surroundings, return_inverse=True)[1]]
    networkx.set_node_attributes(graph, dict(enumerate(kinds)), "kind")
    matches = networkx.vf2pp_all_isomorphisms(graph, graph, node_label="kind")
    return np.array([range(n), *([match[at] for at in range(n)] for match in islice(matches, _MAX_SYMMETRIES))])


def host_titles(composition: Composition, residues: Ints) -> list[str]:
    """For all the residues that a ligand can touch. They name no chain, unless unlike chains share their numbers."""
    kinds = equivalent_residues(composition, residues).tolist()
    plain = {kind: composition.title(kind, in_any_chain=True) for kind in kinds}
    is_enough = len(set(plain.values())) == len(plain)
    return [plain[kind] if is_enough else composition.title(kind) for kind in kinds]
