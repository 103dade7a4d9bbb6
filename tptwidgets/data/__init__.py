"""Trajectories, structures, and reading them from files."""

from ..io.matrix_files import read_matrix
from . import records as _records  # noqa: F401  # registers its codecs
from .reading import read
from .structures import Structures
from .trajectories import Trajectories

__all__ = ["Structures", "Trajectories", "read", "read_matrix"]
