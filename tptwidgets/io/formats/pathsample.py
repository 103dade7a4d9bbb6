"""PATHSAMPLE databases of minima and transition states."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from scipy import sparse

from ..._base.files import PathLike
from ..._base.matrices import off_diagonal
from ..._base.types import Floats, Ints, Sparse
from ...errors import InputError
from .sniffing import existing


def _rows(path: Path, width: int) -> Floats:
    rows = []
    for number, line in enumerate(existing(path).read_text(errors="replace").splitlines(), start=1):
        if fields := line.replace("D", "E").split():
            try:
                rows.append([float(fields[column]) for column in range(width)])
            except (ValueError, IndexError):
                raise InputError(f"Line {number} of {path} should start with {width} numbers.") from None
    if not rows or not np.isfinite(rows).all():
        raise InputError(f"{path} is empty, or holds NaN or infinity.")
    return np.array(rows)


def _minima(numbers: Floats, n: int, path: Path) -> Ints:
    if (wrong := (numbers < 1) | (numbers > n) | (numbers % 1 != 0)).any():
        raise InputError(f"{path} names minimum {numbers[wrong][0]:g}, but min.data has minima 1 to {n}.")
    return numbers.astype(int)


def read_pathsample(folder: PathLike, beta: float) -> tuple[Sparse, dict[str, Ints]]:
    """Off-diagonal rates k(i→j) = exp(-β(E_ts - E_i) + (S_i - S_ts)/2) D_i / (2π D_ts), and the sets A and B."""
    folder = Path(folder).expanduser()
    minima, saddles = _rows(folder / "min.data", 3), _rows(folder / "ts.data", 5)
    ends = _minima(saddles[:, 3:], len(minima), folder / "ts.data") - 1
    tails, heads, over = ends.T.ravel(), ends[:, ::-1].T.ravel(), np.vstack([saddles, saddles])
    energy, frequencies, order = minima[tails].T
    with np.errstate(all="ignore"):
        rates = (
            np.exp(-beta * (over[:, 0] - energy) + (frequencies - over[:, 1]) / 2) * order / (2 * np.pi * over[:, 2])
        )
    if not (np.isfinite(rates) & (rates > 0)).all():
        raise InputError(
            f"At beta={beta:g} some rates of {folder} are zero or infinite. Check beta and the symmetry orders."
        )
    sets = {}
    for name in "AB":
        if (path := folder / f"min.{name}").is_file():
            try:
                count, *members = map(float, path.read_text(errors="replace").split())
            except ValueError:
                raise InputError(f"{path} should hold a count, and then that many minima.") from None
            if count != len(members):
                raise InputError(f"{path} announces {count:g} minima and lists {len(members)}.")
            sets[name] = _minima(np.array(members), len(minima), path)
    return off_diagonal(sparse.csr_array((rates, (tails, heads)), shape=(len(minima),) * 2)), sets
