"""The estimator for runs that arrive somewhere and never come back."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..._base.labels import Labels
from ..._base.matrices import entry_rows, off_diagonal, pruned, reached_from, row_sums, scale_rows, submatrix
from ..._base.results import counted
from ..._base.types import Floats, Ints, Sparse
from ...errors import ConnectivityError
from ...states.microstates import Microstates
from ..arrivals import OneWayStates, require_one_way
from ..counts import count_matrix
from .estimator import Estimator, Fit, coverage_notices, coverage_of
from .reversible import Estimate
from .sampler import nonreversible_draws

#: A model must be connected, so the final states get a way back. It is this many times slower than the way there,
#: which leaves the timescales as they are, and no flux is ever taken along it.
_RETURN_SLOWDOWN = 1e6


class OneWay(Estimator):
    name = "one-way"
    description = "by maximum likelihood, with the states that no run leaves made absorbing"

    def estimate(self, counts: Sparse) -> Estimate:
        return _with_return(_way_back(counts), lambda: Estimate(scale_rows(counts, 1 / row_sums(counts))))

    def posterior(self, counts: Sparse, seed: int) -> Iterator[Callable[[], Estimate]]:
        way_back = _way_back(counts)
        return (partial(_with_return, way_back, draw) for draw in nonreversible_draws(counts, seed))

    def fit(self, micro: Microstates, lag: int, executor: Executor | None = None) -> Fit:
        states = require_one_way(micro)
        counts = _with_final_states_balanced(count_matrix(states, lag, self.counting, executor), states)
        counts = counts + _counts_after_stop(states, lag, 1 if self.counting == "sliding" else lag)
        rows = self._kept_rows(counts, states)
        counts = submatrix(counts, rows)
        labels = Labels(states.labels, frames=states).keeping(rows)
        coverage = coverage_of(states, rows, lag)
        one_way = (
            f"The runs go one way: {counted(states.n_arrivals, 'run')} arrived in a state for good, and none came "
            "back. So there are no equilibrium populations, no free energies and no rate back."
        )
        notices = [*states.data.notices, *states.original.notices, one_way, *coverage_notices(states, lag, coverage)]
        return Fit(self.estimate(counts), counts, labels, coverage, notices, lacks_touched_well=False, micro=states)

    def _kept_rows(self, counts: Sparse, states: OneWayStates) -> Ints:
        """The states that lead to a final one, and the final ones that they lead to."""
        is_enough = states.is_final | (row_sums(off_diagonal(counts)) >= self.min_counts)
        counts = pruned(counts, counts.data * (is_enough[entry_rows(counts)] & is_enough[counts.indices]))
        leads_there = reached_from(counts.T.tocsr(), np.flatnonzero(states.is_final)) & ~states.is_final
        if not leads_there.any():
            raise ConnectivityError("No pair of frames a lag apart holds an arrival. Try a shorter lag.")
        return np.flatnonzero(leads_there | (states.is_final & reached_from(counts, np.flatnonzero(leads_there))))


def _with_final_states_balanced(counts: Sparse, states: OneWayStates) -> Sparse:
    """Or else the microstate in which some run happens to end would absorb all the others."""
    among_final = scale_rows(counts, 1.0 * states.is_final)
    never_counted = states.is_final & (row_sums(among_final + among_final.T) == 0)
    balanced = sparse.csr_array(counts + (among_final.T - among_final) / 2 + sparse.diags_array(1.0 * never_counted))
    return pruned(balanced, balanced.data)


def _counts_after_stop(states: OneWayStates, lag: int, step: int) -> Sparse:
    """The pairs that runs would have added by staying where they were stopped. Most arrivals are among them."""
    n, bounds, codes = len(states.labels), states.data.bounds, states.codes
    tails, heads = [np.empty(0, int)], [np.empty(0, int)]
    for run in states.stopped_runs().tolist():
        starts = np.arange(bounds[run], states.arrivals[run], step)
        starts = starts[(starts + lag >= bounds[run + 1]) & (codes[starts] >= 0)]
        tails.append(codes[starts])
        heads.append(np.full(len(starts), codes[states.arrivals[run]]))
    pairs = np.concatenate(tails), np.concatenate(heads)
    return sparse.csr_array((np.ones(len(pairs[0])), pairs), shape=(n, n))


def _way_back(counts: Sparse) -> Sparse:
    """Chances of a step from one state of each absorbing set to the other states, as they were visited."""
    sets, tails = connected_components(counts, connection="strong")[1], entry_rows(counts)
    is_absorbing = ~np.isin(sets, sets[tails][sets[tails] != sets[counts.indices]])
    visits: Floats = row_sums(counts)
    arriving = counts.data[~is_absorbing[tails] & is_absorbing[counts.indices]].sum() / visits[~is_absorbing].sum()
    leaving = np.zeros(len(sets))
    for each in np.unique(sets[is_absorbing]):
        busiest = (visits * (sets == each)).argmax()
        leaving[busiest] = min(arriving / _RETURN_SLOWDOWN * visits[sets == each].sum() / visits[busiest], 1e-3)
    entering = visits * ~is_absorbing / visits[~is_absorbing].sum()
    return sparse.csr_array(leaving[:, None]) @ sparse.csr_array(entering[None])


def _with_return(way_back: Sparse, estimate: Callable[[], Estimate]) -> Estimate:
    matrix = sparse.csr_array(scale_rows(estimate().matrix, 1 - row_sums(way_back)) + way_back)
    matrix.sort_indices()
    return Estimate(matrix)
