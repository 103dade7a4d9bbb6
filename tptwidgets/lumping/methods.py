"""The lumping methods by name."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from .._base import checks
from .._base.threads import single_threaded
from .._base.types import Ints, MetastableMethod
from ..errors import InputError
from ..markov.model import Model
from ..tpt.flux import FluxNetwork
from .agglomeration import Merges
from .bace import bace
from .gaps import count_slower_than, suggest_count
from .macrostates import Macrostates, require_model
from .pcca import annealed, pcca
from .pcca_plus import pcca_plus
from .routes import RouteLumping
from .shc import LEVEL_SETS, shc
from .unification import unify

METHODS = {"pcca+": "PCCA+", "pcca": "PCCA", "shc": "SHC", "bace": "BACE", "unify": "Unify"}
MERGING = {"bace": bace, "unify": unify}
_KNOWN_MERGES: WeakKeyDictionary[Model, dict[str, Merges]] = WeakKeyDictionary()


@single_threaded
def lump(
    msm: Model,
    n_macrostates: int | None = None,
    method: MetastableMethod | Literal["routes"] = "pcca+",
    *,
    timescale: float | None = None,
    anneal: bool | int = False,
    level_sets: Sequence[float] = LEVEL_SETS,
    seed: int = 0,
    flux: FluxNetwork | None = None,
) -> Macrostates:
    """Group a model's states into metastable macrostates, named A, B, … by falling population.

    The sources are Röblitz and Weber (Adv. Data Anal. Classif. 2013) for PCCA+, Deuflhard et al. (Linear Algebra Appl.
    2000) for PCCA, Huang et al. (Pac. Symp. Biocomput. 2010) for SHC, Bowman (J. Chem. Phys. 2012) for BACE, and
    Schultheis et al. (J. Chem. Theory Comput. 2005) for unification.

    Parameters
    ----------
    msm
        An `MSM` or a `RateModel`.
    n_macrostates
        By default, the number at the widest gap between timescales.
    method
        "pcca+", "pcca", "shc", "bace" or "unify". Or "routes", which keeps the ends of `flux` as two macrostates, and
        splits the states between them by committor and by channel.
    timescale
        Instead of a number: keep the processes slower than this, in the model's unit.
    anneal
        Afterwards raise the metastability by simulated annealing: True, or the number of steps.
    level_sets
        For SHC, the shares of the population in its nested level sets.
    seed
        Of the annealing's random numbers.
    flux
        For "routes", the flux between the model's own states, from ``msm.flux(source, sink)``.

    Returns
    -------
    Macrostates

    Examples
    --------
    >>> list(tw.lump(tw.datasets.nine_states(), 3))
    ['A', 'B', 'C']
    """
    require_model(msm)
    if (checks.choice(method, "method", (*METHODS, "routes")) == "routes") != (flux is not None):
        raise InputError('method="routes" and flux= go together: tw.lump(msm, method="routes", flux=msm.flux(A, B)).')
    if flux is not None:
        if getattr(flux, "origin", None) is not msm or timescale is not None or anneal:
            raise InputError("Lumping by routes takes the flux between this model's states, and only a number of sets.")
        routes = RouteLumping(msm, flux)
        return routes[routes.natural_count if n_macrostates is None else checks.whole(n_macrostates, "n_macrostates")]
    if timescale is not None:
        if n_macrostates is not None:
            raise InputError("Give a number of macrostates or a timescale, not both.")
        n_macrostates = count_slower_than(msm, checks.positive(timescale, "timescale")) + 1
    n = suggest_count(msm) if n_macrostates is None else checks.whole(n_macrostates, "The number of macrostates")
    if n > msm.n_states:
        raise InputError(f"Can't make {n} macrostates from {msm.n_states} microstates. Ask for fewer.")
    if n in (1, msm.n_states):
        groups: Ints = np.arange(msm.n_states) % n
        return Macrostates.computed(msm, groups, np.eye(n)[groups] if method == "pcca+" else None)

    memberships = None
    notices: list[str] = []
    if method in MERGING:
        groups = merges(msm, method).groups(n)
    elif method == "pcca+":
        groups, memberships, notices = pcca_plus(msm, n)
    elif method == "shc":
        groups = shc(msm, n, [checks.share(share, "Each level set") for share in level_sets] or LEVEL_SETS)
    else:
        groups = pcca(msm, n)
    if method not in MERGING and not msm.reversible:
        notices.insert(0, f"The model is not reversible, so {METHODS[method]} used its reversible part.")
    if (found := len(np.unique(groups))) < n:
        notices.append(f"{METHODS[method]} found only {found} of the {n} macrostates; the others won no microstate.")
    if anneal:
        steps = max(20_000, 40 * msm.n_states) if anneal is True else checks.whole(anneal, "anneal")
        groups, memberships = annealed(msm, groups, steps, checks.whole(seed, "seed", 0)), None
    return Macrostates.computed(msm, groups, memberships, notices)


def merges(model: Model, method: str) -> Merges:
    """All levels come from one run, which is remembered for as long as the model lives."""
    known = _KNOWN_MERGES.setdefault(model, {})
    if method not in known:
        known[method] = MERGING[method](model)
    return known[method]
