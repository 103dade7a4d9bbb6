"""Markov models in continuous time."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.linalg
from scipy import sparse

from .._base import checks
from .._base.files import PathLike
from .._base.labels import Labels, plain
from .._base.limits import require_at_most
from .._base.matrices import off_diagonal, pruned, row_sums, submatrix
from .._base.provenance import recorded
from .._base.results import Summary, counted
from .._base.types import Array, Floats, Ints, Sparse
from .._base.units import checked_unit
from ..errors import InputError
from ..io.formats.pathsample import read_pathsample
from .counts import connected_rows
from .given import ROW_SUM_TOLERANCE, given_labels
from .model import Model
from .msm import MSM
from .stationary import require_connected


class RateModel(Model, internal="lag rates"):
    """A master equation. It has the flux, passage times, lumping and views of an `MSM`.

    Parameters
    ----------
    rate_matrix
        K, dense or sparse, per `unit`. Rows are "from". The diagonal makes each row sum to 0, or is left at 0.
    unit
        Of time.
    states
        A label for each row; by default 0, 1, ….
    """

    #: For a model on a grid: where each state is, and its energy.
    positions: Floats | None = None
    energies: Floats | None = None

    @recorded("tw.RateModel")
    def __init__(self, rate_matrix: Any, unit: str = "ps", states: Iterable[Any] | None = None) -> None:
        matrix = checks.square_matrix(rate_matrix, "rate matrix", negative_diagonal=True)
        labels, rates = given_labels(rate_matrix, states, matrix.shape[0]), off_diagonal(matrix)
        _check_diagonal(matrix.diagonal(), rates, labels)
        require_connected(rates, labels)
        self.build(rates, labels, unit, notices=getattr(rate_matrix, "notices", ()))

    def build(
        self, rates: Sparse, labels: Labels, unit: str, balanced: Floats | None = None, notices: Iterable[str] = ()
    ) -> None:
        self.rates = rates
        self.set_up(rates, labels, checked_unit(unit), None, list(notices), balanced)

    @classmethod
    @recorded("tw.RateModel.from_pathsample")
    def from_pathsample(cls, folder: PathLike, beta: float = 1.0, unit: str = "reduced") -> RateModel:
        """The harmonic rates between the minima of a PATHSAMPLE database.

        Parameters
        ----------
        folder
            It holds min.data and ts.data, and perhaps min.A and min.B.
        beta
            The inverse temperature, in the inverse of the database's unit of energy.
        unit
            The name of the database's unit of time.

        Returns
        -------
        RateModel
            States count from 1, as in the files. `sets` holds min.A and min.B as "A" and "B". Minima outside the
            largest connected set are trimmed.
        """
        rates, sets = read_pathsample(folder, checks.positive(beta, "beta"))
        model, rows = cls.__new__(cls), connected_rows(pruned(rates, np.sign(rates.data)), 0)
        model.build(submatrix(rates, rows), Labels(np.arange(1, rates.shape[0] + 1)).keeping(rows), unit)
        model.named_sets = {name: labels[np.isin(labels, model.states)] for name, labels in sets.items()}
        return model

    @property
    def rate_matrix(self) -> Sparse:
        """K as a sparse array, in the order of `states`."""
        return self.rates - sparse.diags_array(row_sums(self.rates), format="csr")

    def eigenvalues(self, k: int | None = None) -> Array:
        """The eigenvalues of K with the largest real part.

        Parameters
        ----------
        k
            How many: ten by default, and fewer if the model has fewer.

        Returns
        -------
        array
            Starting with 0, per `unit`.
        """
        return 0 - self._decays(k, 0)

    def _weights(self) -> Sparse:
        return self.rates

    @recorded(".to_msm")
    def to_msm(self, lag_time: float) -> MSM:
        """The MSM exp(Kτ), computed densely.

        Parameters
        ----------
        lag_time
            τ, in `unit`.

        Returns
        -------
        MSM
        """
        require_at_most(self.n_states, 10_000, "The number of states", "A RateModel has flux and mfpt of its own.")
        matrix = scipy.linalg.expm(self.rate_matrix.toarray() * checks.positive(lag_time, "lag_time"))
        model = MSM(np.maximum(matrix, 0), lag_time, self.unit, self.states)
        model.temperature = self.temperature
        return model

    def _restricted(self, rows: Ints, balanced: Floats | None) -> RateModel:
        model = RateModel.__new__(RateModel)
        model.build(submatrix(self.rates, rows), self.labels.keeping(rows), self.unit, balanced)
        return model

    def _summary(self) -> Summary:
        return Summary(f"RateModel: {counted(self.n_states, 'state')}", self._kinetic_facts())


def _check_diagonal(diagonal: Floats, rates: Sparse, labels: Labels) -> None:
    def mismatches(sums: Floats) -> Array:
        return np.abs(diagonal + sums) > ROW_SUM_TOLERANCE * sums

    leaving = row_sums(rates)
    if not diagonal.any() or not mismatches(leaving).any():
        return
    if not mismatches(row_sums(rates.T)).any():
        raise InputError(
            'The columns sum to 0 and the rows don\'t. Rows are "from" here: pass the transpose, matrix.T.'
        )
    row = int(mismatches(leaving).argmax())
    advice = (
        "This is a transition matrix: use tw.MSM."
        if np.allclose(diagonal + leaving, 1)
        else "Correct it, or set the diagonal to 0."
    )
    raise InputError(
        f"The row of state {plain(labels.values[row])!r} sums to {diagonal[row] + leaving[row]:.6g}, not 0. {advice}"
    )
