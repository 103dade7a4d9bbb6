"""The notebook that ``tptwidgets explore`` writes."""

from __future__ import annotations

import glob
from itertools import count, takewhile
from pathlib import Path
from typing import Any

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from ._base import checks
from ._base.units import checked_unit
from .data.structures import Structures
from .errors import InputError
from .io.formats.sniffing import MOLECULAR, existing, expand, in_run_order, kind_of, natural

_READ = "# Explore\n\nChoose **Run → Run All Cells**. Check the time between frames, and read any notices."
_EXPLORE = "Read the verdict under the picture before you quote a number."
_KEEP = "When the picture is right, take it with you. `app.figure().savefig('figure.pdf')` saves it."


def _from(folder: Path, path: Path) -> str:
    """Relative if it lies within the notebook's folder, so that they can move together."""
    return path.relative_to(folder).as_posix() if path.is_relative_to(folder) else str(path)


def _listed(paths: list[Path], folder: Path) -> str:
    """As a pattern, if one gives just these files. A shell has expanded the user's own."""
    names = [_from(folder, path) for path in paths]
    shared = "".join(letters[0] for letters in takewhile(lambda each: len(set(each)) == 1, zip(*names, strict=False)))
    pattern = glob.escape(shared) + "*" + glob.escape(paths[0].suffix)
    if len(names) > 1 and sorted(glob.glob(pattern, root_dir=folder), key=natural) == names:
        return repr(pattern)
    return repr(names[0]) if len(names) == 1 else "[\n" + "".join(f"    {name!r},\n" for name in names) + "]"


def _opening_cells(paths: list[Path], options: dict[str, Any], folder: Path) -> tuple[str, str]:
    if [path.suffix for path in paths] == [".tpt"]:
        opened = f"saved = tw.load({_listed(paths, folder)})"
        return opened, "app = saved if isinstance(saved, tw.Explorer) else tw.explore(saved)\napp"
    if "unit" in options:
        checked_unit(options["unit"])
    if "dt" in options:
        checks.positive(options["dt"], "--dt")
    molecular = [kind_of(path) in MOLECULAR for path in paths]
    if all(molecular):
        first = Structures(paths[:1], options.get("top"))
        _ = first.lengths, first.with_roles({"ligand": options.get("ligand")})  # so that a mistake is named now
    elif any(molecular) or "top" in options or "ligand" in options:
        flag = "--ligand" if "ligand" in options else "--top"
        raise InputError(f"{paths[molecular.index(False)].name} holds no structures. Give it alone, without {flag}.")
    if "top" in options:
        options["top"] = _from(folder, existing(options["top"]))
    keywords = "".join(f", {name}={value!r}" for name, value in options.items())
    return f"data = tw.read({_listed(paths, folder)}{keywords})\ndata", "app = tw.explore(data)\napp"


def write_notebook(files: list[str], options: dict[str, Any], output: Path | None) -> Path:
    """`options` are those of `read`, or None. No file is ever overwritten."""
    if output is None:
        names = (Path(f"explore{f'-{at}' * (at > 1)}.ipynb") for at in count(1))
        output = next(name for name in names if not name.exists())
    path = output.expanduser().absolute()
    path = path if path.suffix == ".ipynb" else path.with_name(f"{path.name}.ipynb")
    if path.exists():
        raise InputError(f"{path} exists already. Choose another name with --output.")
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent}.")
    given = {name: value for name, value in options.items() if value is not None}
    read, explore = _opening_cells(expand(in_run_order(files)), given, path.parent)
    cells = [
        new_markdown_cell(_READ),
        new_code_cell(f"import tptwidgets as tw\n\n{read}"),
        new_markdown_cell(_EXPLORE),
        new_code_cell(explore),
        new_markdown_cell(_KEEP),
        new_code_cell("print(app.methods())"),
    ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    with path.open("x", encoding="utf-8") as file:
        nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": kernel}), file)
    return path
