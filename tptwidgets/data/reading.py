"""Files to trajectories."""

from __future__ import annotations

import glob
import os
import warnings
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import Any

from .._base.labels import listing
from .._base.parallel import each
from .._base.provenance import Call
from .._base.types import Array
from ..errors import DataWarning, InputError
from ..io.formats import binary
from ..io.formats.content import Content
from ..io.formats.sniffing import MOLECULAR, existing, expand, kind_of
from ..io.formats.tabular import read_text
from ..io.formats.text import TextOptions
from . import arrays
from .contents import from_contents
from .molecules import molecular_content
from .pieces import is_nested, runs_of
from .structures import Structures
from .trajectories import Trajectories


def read(
    paths: Any,
    top: Any = None,
    dt: float | None = None,
    unit: str | None = None,
    columns: Any = None,
    *,
    ligand: Any = None,
    period: Any = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    executor: Executor | None = None,
    join: bool = True,
) -> Trajectories:
    """Read trajectories of structures, features or state labels. Formats are known by content, gzipped or not.

    Parameters
    ----------
    paths
        A path, a pattern such as "run*.xtc" (run2 comes before run10), or a list. A list within the list holds
        the parts of one run, in order.
    top
        The topology of molecular trajectories. Their backbone dihedrals become the features.
    dt, unit, period
        In place of what the files say. A unit alone converts the files' time step, or names its unit.
    columns
        The columns to use, by name or by position in the file from 0.
    ligand
        An MDTraj selection or atom indices, if the data's `roles` would not find it; or False for none.
    delimiter, decimal, encoding
        For text that is ambiguous.
    executor
        Any `concurrent.futures` executor, to read the files in parallel.
    join
        Whether files that continue one another, such as "md.part0002.xtc", become one run.

    Returns
    -------
    Trajectories
        Its `notices` say what was joined, repaired or left out.

    Examples
    --------
    >>> np.savetxt("angles.txt", [[0.0, -60.5], [2.0, -71.0], [4.0, 55.2]], header="time phi")
    >>> data = tw.read("angles.txt")
    >>> data.names, data.dt, data.period
    (['phi'], 2.0, 360.0)
    """
    nested, options = is_nested(paths), TextOptions(delimiter, decimal, encoding)
    runs = [[piece.origin for piece in run] for run in runs_of(paths)] if nested else [[each] for each in expand(paths)]
    files, find = [existing(path) for run in runs for path in run], join and not nested
    molecular = [_is_molecular(path) for path in files]
    if all(molecular):
        if period is not None:
            raise InputError("period= doesn't apply to structure files: their dihedrals have a period of 360°.")
        found, notices = molecular_content(Structures(runs, top), dt, unit, executor, find)
        if columns is not None:
            chosen = _positions(columns, [feature.name for feature in found.get("names", [])], files[0])
            found |= {
                "features": [run[:, chosen] for run in found["features"]],
                "names": [found["names"][at] for at in chosen],
            }
        found["structures"] = found["structures"].with_roles({"ligand": ligand})
        data = Trajectories(**found).with_notices(notices)
        data.automatic = columns is None
    elif ligand is not None and not any(molecular):
        raise InputError(f"ligand= selects atoms, and {files[0]} holds no structures.")
    elif any(molecular) or top is not None:
        other = files[molecular.index(False)]
        raise InputError(
            f"{other} holds no structures. Read it on its own, without top=, and pass structures= to explore."
        )
    else:
        contents = list(each(partial(_read_file, columns, dt is not None, options), files, None, "Reading", executor))
        data = from_contents(contents, files, dt, unit, period, None if find else list(map(len, runs)))
        for message in dict.fromkeys(message for content in contents for message in content.warnings):
            warnings.warn(message, DataWarning, stacklevel=2)
    if repeated := [file.name for file, count in Counter(files).items() if count > 1]:
        notice = (
            f"Given more than once: {listing(repeated, 3)}. Each copy counts as a run, so the errors seem too small."
        )
        data = data.with_notices([notice])
    given = {"top": top, "dt": dt, "unit": unit, "columns": columns, "period": period, **vars(options)}
    given["top"] = data.structures.top if data.structures is not None else None
    given["ligand"] = ligand
    given["join"] = None if join else False
    data.made_by = Call(
        "tw.read",
        (_pattern(paths) or (runs if nested else files if len(files) > 1 else files[0]),),
        {key: value for key, value in given.items() if value is not None},
    )
    return data


def _pattern(paths: Any) -> str | None:
    """If the files were given as a pattern, one that finds them from any folder; and later runs with them."""
    if not isinstance(paths, str | os.PathLike):
        return None
    pattern = os.path.expanduser(paths)
    return None if os.path.exists(pattern) else os.path.join(glob.escape(os.getcwd()), pattern)


def _is_molecular(path: Path) -> bool:
    kind = kind_of(path)
    if kind == ".h5":
        return binary.is_mdtraj(path)
    return kind in MOLECULAR


def _positions(columns: Any, names: list[str], path: Path) -> list[int]:
    wanted = [columns] if isinstance(columns, str | int) else list(columns)
    for column in wanted:
        if column not in names and column not in range(len(names)):
            raise InputError(
                f"{path.name} has no column {column!r}. Counted from 0, they are {listing(names, 30) or 'none'}."
            )
    return [names.index(column) if isinstance(column, str) else column for column in wanted]


def _read_file(columns: Any, even: bool, options: TextOptions, path: Path, advance: Callable[[int], Any]) -> Content:
    kind = kind_of(path)
    if kind == ".txt":
        return read_text(path, columns, even, options, advance)
    found: list[Array] = []
    if kind == ".npy":
        found = [binary.read_npy(path)]
    elif kind == ".h5":
        found = binary.hdf5_runs(binary.read_hdf5(path), path)
    elif kind == ".npz" and "format" not in (named := binary.read_npz(path)):
        found = list(named.values())
    if not found:
        raise InputError(f"{path} holds a matrix. Read it with tw.read_matrix.")
    if any(array.ndim == 0 for array in found):
        raise InputError(f"{path} holds single values beside its arrays. Load it yourself, and pass the trajectories.")
    given = found[0] if len(found) == 1 else found
    remark = arrays.table_or_runs(found[0], path.name) if len(found) == 1 and columns is None else None
    try:
        if columns is None and not (remark and remark.is_table) and arrays.look_like_labels(found, len(found) == 1):
            return Content(states=arrays.label_trajectories(given), notices=[remark.notice] if remark else [])
        features = arrays.feature_trajectories(given)
    except InputError as error:
        raise type(error)(f"In {path.name}: {error}") from None
    if columns is not None:
        chosen = _positions(columns, [f"x{at}" for at in range(features[0].shape[1])], path)
        features = [run[:, chosen] for run in features]
    return Content(features=features, notices=[remark.notice] if remark else [])
