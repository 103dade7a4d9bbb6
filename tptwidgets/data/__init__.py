"""Trajectories, structures, and reading them from files."""

from ..io.matrix_files import read_matrix
from ..roles.result import Role, Roles
from . import records as _records  # noqa: F401  # registers its codecs
from .feature import Feature
from .observables import Observable, Rule
from .reading import read
from .structures import Structures
from .trajectories import Trajectories

__all__ = ["Feature", "Observable", "Role", "Roles", "Rule", "Structures", "Trajectories", "read", "read_matrix"]
