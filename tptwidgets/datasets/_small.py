"""Teaching models of a few states."""

from __future__ import annotations

from bisect import bisect
from itertools import combinations
from math import comb

import numpy as np

from .._base import checks
from .._base.energy import thermal_energy
from .._base.provenance import recorded
from ..data import Trajectories
from ..markov import MSM

#: For each element: the enthalpy gained (kcal/mol) and the entropy lost (kcal/mol/K) when it forms.
_ELEMENTS = {"a": (9.0, 0.031), "b": (5.4, 0.020), "c": (2.4, 0.012)}
#: The enthalpy gained when two formed elements touch.
_CONTACT = 1.2


@recorded("tw.datasets.folding")
def folding(temperature: float = 300) -> MSM:
    """A protein of three elements a, b and c, which form one at a time and stabilize each other.

    The states are "U" (unfolded), "a", …, "abc" (native), and the lag time is 1 ns. It melts near 315 K. It follows
    the folding model of Noé et al. (PNAS 2009), with energies of its own.

    Parameters
    ----------
    temperature
        In K.

    Returns
    -------
    MSM
    """
    thermal = thermal_energy(temperature)
    formed = ["".join(some) for count in range(4) for some in combinations(_ELEMENTS, count)]
    alone = {name: temperature * entropy - enthalpy for name, (enthalpy, entropy) in _ELEMENTS.items()}
    energies = np.array([sum(alone[each] for each in state) - _CONTACT * comb(len(state), 2) for state in formed])
    neighbours = np.array([[len(set(a) ^ set(b)) == 1 for b in formed] for a in formed])
    moves = 0.1 * neighbours * np.exp(-np.maximum(energies - energies[:, None], 0) / thermal)
    model = MSM(moves + np.diag(1 - moves.sum(axis=1)), 1.0, "ns", ["U", *formed[1:]])
    model.temperature = temperature
    model.named_sets = {"unfolded": model.states[:1], "native": model.states[-1:]}
    return model


@recorded("tw.datasets.nine_states")
def nine_states(noise: bool = False) -> MSM:
    """Three metastable triples of states (Bowman, in An Introduction to Markov State Models, 2014).

    Parameters
    ----------
    noise
        Whether to add the two stray counts that can mislead PCCA.

    Returns
    -------
    MSM
    """
    counts = np.kron(np.eye(3), np.full((3, 3), 100)) + 900 * np.eye(9)
    for first, second, count in ((1, 4, 10), (4, 7, 10), (2, 3, noise), (5, 6, noise)):
        counts[first, second] = counts[second, first] = count
    return MSM.from_counts(counts)


@recorded("tw.datasets.four_states")
def four_states(n_frames: int = 50_000, seed: int = 0) -> Trajectories:
    """A noisy signal from four hidden states at 0, 1, 3 and 4 (Schultheis et al., J. Chem. Theory Comput. 2005).

    Parameters
    ----------
    n_frames
        The length of the one trajectory.
    seed
        Of the random numbers.

    Returns
    -------
    Trajectories
    """
    edges = np.cumsum([[0.8, 0.2, 0], [0.17, 0.8, 0.03], [0, 0.03, 0.8], [0, 0, 0.2]], axis=1).tolist()
    rng, hidden = np.random.default_rng(checks.whole(seed, "seed", 0)), [0]
    for draw in rng.random(checks.whole(n_frames, "n_frames", 2) - 1).tolist():
        hidden.append(bisect(edges[hidden[-1]], draw))
    return Trajectories(rng.normal(np.array([0, 1, 3, 4])[hidden], 0.33), unit="steps", names=["x"])
