"""The flux in a model of runs that go one way: the sink absorbs, and whatever reaches it starts again in the source."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from .._base.matrices import entry_rows, off_diagonal, pruned, reached_from, scale_rows
from .._base.types import Array, Floats, Ints, Sparse
from ..errors import ConnectivityError
from ..tpt.flux import FluxNetwork, reactive_flux
from ..tpt.network import Equilibrium
from .stationary import stationary

NO_WAY_BACK = "No run comes back from where these runs end, so there is no rate in that direction."
#: Of what starts again, the share that starts anywhere, so that states off the way have some population too.
_TRACE = 1e-12


@dataclass(frozen=True, eq=False)
class OneWayRuns:
    """For each state of a model: whether runs never leave it, and how many start in it."""

    is_final: Array
    starts: Floats

    def keeping(self, rows: Ints) -> OneWayRuns:
        return OneWayRuns(self.is_final[rows], self.starts[rows])

    def real_rates(self, process: Equilibrium) -> Sparse:
        """Without the way back that only keeps the model connected."""
        rates = scale_rows(process.traffic, 1 / process.populations)
        return pruned(rates, rates.data * (~self.is_final[entry_rows(rates)] | self.is_final[rates.indices]))

    def lost(self, process: Equilibrium, sink: Ints) -> Array:
        """A mask of the states from which the sink can't be reached."""
        return ~reached_from(self.real_rates(process).T.tocsr(), sink)

    def flux(self, process: Equilibrium, ends: tuple[Ints, Ints], model: Any) -> FluxNetwork:
        """Its rate is per time spent waiting, so a run that is lost elsewhere stops counting there."""
        source, sink = ends
        rates, is_lost = self.real_rates(process), self.lost(process, sink)
        n = len(is_lost)
        in_source = np.isin(np.arange(n), source) & ~is_lost
        if not in_source.any():
            raise ConnectivityError(f"{NO_WAY_BACK} Swap the source and the sink, or choose other ends.")
        is_over = is_lost | np.isin(np.arange(n), sink)
        entering = (
            self.starts * ~is_lost + 1e-3 * process.populations / process.populations[in_source].sum()
        ) * in_source
        assert process.lag_time is not None
        restarts = sparse.csr_array(is_over[:, None] / process.lag_time) @ sparse.csr_array(
            entering[None] / entering.sum()
        )
        busiest = sink[((process.populations * ~is_over) @ rates)[sink].argmax()]
        anywhere = sparse.csr_array(
            (np.full(n, _TRACE / n / process.lag_time), (np.full(n, busiest), np.arange(n))), (n, n)
        )
        cycle = off_diagonal(sparse.csr_array(scale_rows(rates, 1.0 * ~is_over) + restarts + anywhere))
        cycle.sort_indices()
        populations = stationary(cycle)[0]
        steady = replace(process, populations=populations, traffic=scale_rows(cycle, populations), reversible=False)
        return reactive_flux(
            steady, process.labels.values[source], process.labels.values[sink], model, is_waiting=~is_lost
        )
