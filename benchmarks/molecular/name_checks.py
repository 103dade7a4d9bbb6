"""Whether a state's name is true, measured again from the generated positions and without the package's own code."""

from __future__ import annotations

import re
from functools import cached_property
from typing import Any

import mdtraj
import numpy as np

from tptwidgets._base.types import Array, Floats, Ints

from .chains import Chain
from .kinds import System

_RESIDUE = r"(?:[A-Z]:)?[A-Z]{3}(\d+)"
_SPAN = r"(?:[A-Z]:)?(\d+)(?:–(\d+))?"


class NameCheck:
    """Each method that a pattern leads to gives the frames that the name is true of."""

    def __init__(self, system: System) -> None:
        self._system, self._truth = system, system.truth
        chain = self._truth.contents[0].kind
        assert isinstance(chain, Chain)
        self._chain = chain
        self._sites = system.xyz[:, chain.alpha_carbons]

    def is_true(self, name: str, inside: Array, others: list[Array]) -> bool:
        """Of most frames `inside`, and false of one of the `others`. A name that isn't understood is false."""
        if re.fullmatch(r"[A-Z]{1,2}|side [12]", name):
            return True
        self._states = [inside, *others]
        parts = [name] if name.startswith("bound at") else name.split(", ")
        holds = np.all([self._frames_of(part) for part in parts], axis=0)
        return bool(holds[inside].mean() > 0.5 and any(holds[other].mean() < 0.5 for other in others))

    def _frames_of(self, name: str) -> Array:
        if self._truth.ligand is not None and (found := self._of_ligand(name)) is not None:
            return found
        for check in (self._of_fold, self._of_motion, self._of_feature):
            if (found := check(name)) is not None:
                return found
        return np.zeros(len(self._sites), bool)

    def _position(self, number: str) -> int:
        return int(number) - self._system.first_number

    def _level(self, values: Floats, level: int) -> Array:
        """Low, middle or high among the states' means."""
        means = [values[state].mean() for state in self._states]
        places = (values - min(means)) / max(np.ptp(means), 1e-9)
        return (places < 0.5, (places > 0.15) & (places < 0.85), places > 0.5)[level]

    @cached_property
    def _touches(self) -> Array:
        """For each frame and residue, in any chain: within 0.5 nm, or 0.75 nm if it is one bead or a few."""
        assert self._truth.ligand is not None
        host, ligand = self._truth.contents[0].xyz, self._truth.contents[self._truth.ligand].xyz
        squares = np.full(host.shape[:3], np.inf)
        for atom in ligand.reshape(len(ligand), -1, 3).transpose(1, 0, 2):
            squares = np.minimum(squares, np.square(host - atom[:, None, None]).sum(axis=3))
        firsts = np.unique(self._chain.residue_of, return_index=True)[1]
        reach = 0.5 if self._chain.has_side_chains else 0.75
        return np.minimum.reduceat(squares.min(axis=1), firsts, axis=1) < reach**2

    def _of_ligand(self, name: str) -> Array | None:
        hidden = self._truth.hidden
        assert hidden is not None
        if name.startswith(("bound at", "near ")):
            touches = self._touches[:, [self._position(number) for number in re.findall(_RESIDUE, name)]].all(axis=1)
            return np.asarray(touches & (hidden > 0) if name.startswith("bound") else touches)
        plain: dict[str, Any] = {
            "unbound": hidden == 0,
            "site empty": ~np.isin(hidden, self._truth.ends[1]),
            "bound": hidden > 0,
            "on the surface": self._touches.any(axis=1) & ~np.isin(hidden, self._truth.ends[1]),
        }
        return plain.get(name)

    def _of_fold(self, name: str) -> Array | None:
        if name in ("compact", "extended"):
            return self._level(np.sqrt(self._sites.var(axis=1).sum(axis=1)), 2 * (name == "extended"))
        if (formed := self._truth.formed) is None:
            return None
        hidden, is_helix = np.asarray(self._truth.hidden), [len(element) >= 6 for element in self._chain.elements]
        helices = formed[:, is_helix]
        if name.removeprefix("all but ").startswith("helix") and not name.endswith("begun"):
            numbers = [int(number or 1) - 1 for number in re.findall(r"helix ?(\d*)", name)]
            is_named = np.isin(np.arange(helices.shape[1]), numbers)
            return (helices == (is_named ^ name.startswith("all but"))).all(axis=1)
        return {"folded": hidden == 1, "unfolded": hidden == 0, "partly folded": hidden == 2}.get(name)

    def _of_motion(self, name: str) -> Array | None:
        core = self._sites[:, : self._chain.tail.start]
        if name in ("closed", "half open", "open"):
            first, second = (half.mean(axis=1) for half in np.array_split(core, 2, axis=1))
            return self._level(np.linalg.norm(first - second, axis=1), ("closed", "half open", "open").index(name))
        if not (
            match := re.fullmatch(
                rf"(?:loop |tail |helix |strand )?{_SPAN} (in|half out|out|toward|away from) ?(\d*)", name
            )
        ):
            return None
        part = np.arange(self._position(match[1]), self._position(match[2] or match[1]) + 1)
        anchor = [self._position(match[4])] if match[4] else np.setdiff1d(np.arange(core.shape[1]), part)
        gaps = np.linalg.norm(self._sites[:, part].mean(axis=1) - self._sites[:, anchor].mean(axis=1), axis=1)
        return self._level(gaps, {"in": 0, "toward": 0, "half out": 1}.get(match[3], 2))

    def _of_feature(self, name: str) -> Array | None:
        if match := re.fullmatch(rf"(φ|ψ|χ1|χ2) {_RESIDUE} ≈ (.+)°", name):
            degrees = self._torsion(match[1], self._position(match[2]))
            return np.abs((degrees - float(match[3].replace("−", "-")) + 180) % 360 - 180) < 50
        if not (match := re.fullmatch(rf"{_RESIDUE}–{_RESIDUE} (close|apart|closer|farther)", name)):
            return None
        first, second = self._sites[:, [self._position(match[1]), self._position(match[2])]].transpose(1, 0, 2)
        gaps = np.linalg.norm(first - second, axis=1)
        if match[3] in ("close", "apart"):
            return (gaps < 0.8) == (match[3] == "close")
        return self._level(gaps, 2 * (match[3] == "farther"))

    def _torsion(self, sort: str, residue: int) -> Floats:
        def atoms(at: int) -> Ints:
            return np.flatnonzero(self._chain.residue_of == at)

        n, ca, c, _, *side = atoms(residue)
        if sort in ("φ", "ψ"):
            quartet = [atoms(residue - 1)[2], n, ca, c] if sort == "φ" else [n, ca, c, atoms(residue + 1)[0]]
        else:
            quartet = [n, ca, *side][int(sort[1]) - 1 :][:4]
        frames = mdtraj.Trajectory(self._system.xyz[:, quartet], None)
        return np.degrees(mdtraj.compute_dihedrals(frames, [[0, 1, 2, 3]], periodic=False)[:, 0])
