"""The roles, as users see them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from .._base.results import Result, Summary, read_only
from .._base.types import Ints
from ..io.tables import Table, Tabular
from ..molecules.composition import Composition
from .selections import ROLES


@dataclass(frozen=True, eq=False)
class Assignment:
    """The role of all copies of one molecule."""

    name: str
    n_copies: int
    atoms: Ints
    role: str
    reason: str

    @property
    def title(self) -> str:
        return self.name if self.n_copies == 1 else f"{self.n_copies:,} × {self.name}"


@dataclass(frozen=True, eq=False)
class Role:
    """The molecules that have one role. Given by `Roles`.

    Attributes
    ----------
    names
        One for each kind of molecule.
    copies
        How many molecules there are in all.
    atoms
        Their indices in the topology.
    reason
        Why they were given this role.
    """

    names: tuple[str, ...]
    copies: int
    atoms: Ints
    reason: str


class Roles(Result, Tabular, Mapping[str, Role], internal="assignments composition ligand_options ligand_selection"):
    """What was taken as "solute", "ligand", "membrane", "ion" and "solvent", and why. Made by `Trajectories.roles`.

    It maps each role that some molecule has to a `Role`. `Trajectories.with_roles` corrects one.
    """

    def __init__(self, assignments: list[Assignment], composition: Composition, ligand_options: dict[str, str]) -> None:
        names = [each.name for each in assignments if each.role == "ligand"]
        #: That of the option that is the ligand, if one is.
        self.ligand_selection = next((selection for selection, name in ligand_options.items() if name in names), None)
        self.assignments = sorted(assignments, key=lambda each: ROLES.index(each.role))
        self.composition = composition
        #: By its selection, the name of each kind of molecule that could be the ligand.
        self.ligand_options = ligand_options

    def __getitem__(self, role: str) -> Role:
        own = [each for each in self.assignments if each.role == role]
        if not own:
            raise KeyError(f"No molecule has the role {role!r}. The roles here are {', '.join(self)}.")
        atoms = read_only(np.sort(np.concatenate([each.atoms for each in own])))
        reason = own[0].reason if len(own) == 1 else " ".join(f"{each.name}: {each.reason}" for each in own)
        return Role(tuple(each.name for each in own), sum(each.n_copies for each in own), atoms, reason)

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys(each.role for each in self.assignments))

    def __len__(self) -> int:
        return len(set(iter(self)))

    def table(self) -> Table:
        """A row for each kind of molecule.

        Returns
        -------
        Table
        """
        rows = [(each.role, each.name, each.n_copies, each.reason) for each in self.assignments]
        return Table(("role", "molecule", "copies", "why"), rows)

    def _summary(self) -> Summary:
        return self.table().summary("Roles")

    def __repr__(self) -> str:
        lines = (f"{each.role}: {each.title}. {each.reason}" for each in self.assignments)
        return "\n".join([*lines, *(f"Note: {notice}" for notice in self.notices)])
