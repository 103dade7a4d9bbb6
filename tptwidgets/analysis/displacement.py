"""How far each residue moves between two macrostates."""

from __future__ import annotations

import numpy as np

from .._base.results import Result, Summary, counted
from .._base.types import Array, Floats, Ints
from .._base.units import number
from ..errors import InputError
from ..io.tables import Table, Tabular
from ..molecules.composition import Composition
from ..molecules.rigid_parts import fitted_on, rigid_core, steady_sites
from ..molecules.sites import Sites, sites_of
from ..molecules.superposition import superposed
from ..suggest.survey import Survey
from .pipeline import Pipeline

#: The mean structure of a state is taken over at most so many of its frames.
_MAX_FRAMES = 300
_BACKBONE_ATOMS = ("N", "CA", "C", "O", "OXT")
#: In nm. Less is no motion worth a word. A side chain is drawn if it also has this share of the largest side chain's.
_MIN_SHIFT = 0.1
_MIN_SHARE_OF_LARGEST = 0.6
_MAX_SIDE_CHAINS = 6


class Displacement(Result, Tabular, internal="text turning_side_chains"):
    """How far each residue moves from one state to another. Given by `Analysis.displacement`.

    The two mean structures are superposed on the largest part that has the same shape in both.

    Attributes
    ----------
    first, second
        The states' names.
    residues
        The name of each.
    backbone
        For each residue, how far its α carbon moves, in nm.
    side_chains
        How far the centre of its side chain moves about its α carbon, in nm.
    rigid
        Whether it is in the part that was superposed.
    """

    def __init__(
        self, names: tuple[str, str], residues: list[str], backbone: Floats, side_chains: Floats, rigid: Array
    ) -> None:
        self.first, self.second = names
        self.residues, self.backbone, self.side_chains, self.rigid = tuple(residues), backbone, side_chains, rigid

    @property
    def turning_side_chains(self) -> Ints:
        """The positions of the few that move most, if they move more than the backbone that carries them."""
        own = self.side_chains * (self.side_chains > self.backbone)
        least = max(_MIN_SHIFT, _MIN_SHARE_OF_LARGEST * own.max())
        return np.argsort(-own, kind="stable")[: min(np.count_nonzero(own >= least), _MAX_SIDE_CHAINS)]

    def text(self) -> str:
        peak, turning = int(self.backbone.argmax()), self.turning_side_chains
        sentences = [f"No α carbon moves by more than {number(self.backbone[peak], 1)} nm."]
        if self.backbone[peak] >= _MIN_SHIFT:
            stretches = np.cumsum(np.append(0, np.diff(self.backbone >= self.backbone[peak] / 2)))
            ends = dict.fromkeys(self.residues[at] for at in np.flatnonzero(stretches == stretches[peak])[[0, -1]])
            sentences = [
                f"The backbone moves most at {' to '.join(ends)}, by up to {number(self.backbone[peak], 2)} nm."
            ]
        if len(turning):
            shift = number(self.side_chains[turning[0]], 2)
            sentences.append(f"The side chain of {self.residues[turning[0]]} turns, by {shift} nm.")
        return " ".join(
            [*sentences, f"The states are superposed on {counted(int(self.rigid.sum()), 'rigid residue')}."]
        )

    def table(self) -> Table:
        """A row per residue.

        Returns
        -------
        Table
        """
        rigid = ["yes" if each else "no" for each in self.rigid]
        rows = zip(self.residues, self.backbone.tolist(), self.side_chains.tolist(), rigid, strict=True)
        return Table(("residue", "backbone (nm)", "side chain (nm)", "rigid"), rows)

    def _summary(self) -> Summary:
        return Summary(f"Displacement from {self.first} to {self.second}", {"in short": self.text()})


def displacement(pipeline: Pipeline, first: list[str], second: list[str]) -> Displacement:
    """Each state is one or more macrostates."""
    survey, macro = pipeline.subject.survey, pipeline.named.macro
    if survey is None or not survey.sites.per_residue:
        raise InputError("A displacement needs trajectories with structures of a chain. Read some with tw.read.")
    rows = [macro.rows(names) for names in (first, second)]
    titles = " + ".join(first), " + ".join(second)

    def measure() -> Displacement:
        sites, row_of_frame = sites_of(survey.composition), survey.rows_in(pipeline.model)
        means = [
            _mean_structure(survey, sites, np.flatnonzero(np.isin(row_of_frame, own)), title)
            for own, title in zip(rows, titles, strict=True)
        ]
        core = rigid_core(means[0][: len(sites)], means[1][: len(sites)])
        fitted = np.flatnonzero(core)
        backbone, side_chains = np.split(superposed(means[1][None], means[0][fitted], fitted)[0] - means[0], 2)
        found = Displacement(
            titles, sites.titles, np.linalg.norm(backbone, axis=1), np.linalg.norm(side_chains - backbone, axis=1), core
        )
        doubt = "The molecule doesn't stay folded, so the mean structure of a state may be unlike any of its frames."
        return found.with_notices([] if survey.stays_folded else [doubt])

    return pipeline.subject.store.get(
        pipeline.kinetics.key.then("displacement", *map(np.ndarray.tobytes, rows), *titles), measure
    )


def _mean_structure(survey: Survey, sites: Sites, rows: Ints, name: str) -> Floats:
    """Of these frames of the survey: the sites, and then the centre of each one's side chain."""
    if not len(rows):
        raise InputError(f"{name!r} is too rare to be among the {len(survey.frames):,} sampled frames. Choose another.")
    rows = rows[:: -(-len(rows) // _MAX_FRAMES)]
    side_chains = _side_chains(survey.composition, sites)
    sizes = np.array([len(atoms) for atoms in side_chains])
    centres = (
        np.add.reduceat(survey.xyz(np.concatenate(side_chains), rows), np.cumsum(sizes) - sizes, axis=1)
        / sizes[:, None]
    )
    xyz = survey.xyz(sites.atoms, rows)
    return fitted_on(np.hstack([xyz, centres]), steady_sites(xyz)).mean(axis=0)


def _side_chains(composition: Composition, sites: Sites) -> list[Ints]:
    """The heavy atoms of each; or the site itself, if it has none."""
    found = []
    for residue, site in zip(sites.residues.tolist(), sites.atoms.tolist(), strict=True):
        atoms = [atom.index for atom in composition.topology.residue(residue).atoms if atom.name not in _BACKBONE_ATOMS]
        found.append(np.array([atom for atom in atoms if composition.heavy[atom]] or [site]))
    return found
