"""Whatever a user passes as data, as trajectories."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from numpy.typing import ArrayLike

from .._base.files import PathLike
from ..io.formats.tabular import frame_content, is_frame
from ..molecules.universes import is_universe
from . import arrays
from .contents import from_contents
from .molecules import molecular_content
from .structures import Structures
from .trajectories import Trajectories

if TYPE_CHECKING:
    import mdtraj

#: Trajectories; an array of features or labels, a data frame or an MDTraj trajectory; or a list with one for each run.
Data: TypeAlias = "Trajectories | ArrayLike | Sequence[ArrayLike] | mdtraj.Trajectory | Sequence[mdtraj.Trajectory]"
#: `Structures`, or anything that it takes.
StructuresLike: TypeAlias = "Structures | PathLike | mdtraj.Trajectory | Sequence[Any]"


def is_molecular(data: Any) -> bool:
    if isinstance(data, list | tuple):
        return bool(data) and is_molecular(data[0])
    return isinstance(data, Structures) or is_universe(data) or type(data).__module__.startswith("mdtraj")


def as_trajectories(
    data: Any, dt: float | None = None, unit: str | None = None, structures: Any = None
) -> Trajectories:
    """Trajectories from whatever a user passes as `data`. Bare arrays count in steps unless `dt` is given."""
    if isinstance(data, Trajectories):
        return data.changed(dt=dt, unit=unit, structures=structures)
    if is_molecular(data):
        content, notices = molecular_content(data if isinstance(data, Structures) else Structures(data), dt, unit)
        found = Trajectories(**content).with_notices(notices)
        found.automatic = True
        return found
    frames = data if isinstance(data, list | tuple) else [data]
    if frames and all(map(is_frame, frames)):
        contents = [frame_content(frame, dt is not None) for frame in frames]
        titles = [f"data frame {at}" for at in range(len(frames))]
        return from_contents(contents, titles, dt, unit, None, [1] * len(titles)).changed(structures=structures)
    given, single = arrays.split(data)
    kind = "states" if arrays.look_like_labels(given, single) else "features"
    if unit is None:
        unit = "steps" if dt is None else "ps"
    content = {kind: given[0] if single else given}
    return Trajectories(**content, structures=structures, dt=1.0 if dt is None else dt, unit=unit)
