"""Type aliases."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
#: A canonical ``scipy.sparse.csr_array``. SciPy ships no types.
Sparse: TypeAlias = Any
Label: TypeAlias = Hashable
#: One state label, or several.
States: TypeAlias = Label | Iterable[Label]
#: A time in the model's unit, or text such as "2 ns".
Time: TypeAlias = float | str
Times: TypeAlias = Time | Iterable[Time]

EstimatorName: TypeAlias = Literal["reversible", "symmetrized", "nonreversible", "one-way"]
Counting: TypeAlias = Literal["sliding", "independent"]
MetastableMethod: TypeAlias = Literal["pcca+", "pcca", "shc", "bace", "unify"]
EnergyUnit: TypeAlias = Literal["kcal/mol", "kJ/mol", "kT"]
Preset: TypeAlias = Literal["column", "page", "slide"]
PathAlgorithm: TypeAlias = Literal["auto", "dijkstra", "bisection", "elimination"]
