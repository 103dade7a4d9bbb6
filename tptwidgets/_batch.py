"""``tptwidgets analyze``: the long steps, on a machine with no browser."""

from __future__ import annotations

import argparse
import ast
import sys
import tempfile
from pathlib import Path
from typing import Any

from ._base.parallel import Listener, silenced
from .analysis import analyze
from .analysis.choices import ENDS
from .analysis.settings import DECLARATIONS
from .data import read, read_matrix
from .errors import InputError
from .io.formats.sniffing import expand, in_run_order, kind_of
from .widgets.saving import load

_READ_OPTIONS = ("top", "dt", "unit", "columns", "period")
#: A long step is reported each time that this much more of it is done. A log has no room for a bar.
_REPORTED_SHARE = 0.25


def _value(text: str) -> Any:
    """A number if it reads as one, or else the text."""
    try:
        value = ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return text
    return value if isinstance(value, int | float) else text


def add_options(parser: argparse.ArgumentParser) -> None:
    """Those besides the files, the topology and the time between frames."""
    parser.add_argument("--columns", nargs="+", type=_value, help="those of a table to use, by name or number")
    parser.add_argument("--period", type=float, help="that of a table's columns, such as 360 for angles")
    parser.add_argument("--matrix", action="store_true", help="the file is a matrix of counts or probabilities")
    parser.add_argument("--output", type=Path, help="the .tpt file to write, for `tptwidgets explore` or tw.load")
    parser.add_argument("--overwrite", action="store_true", help="replace that file if it exists")
    settings = parser.add_argument_group("settings", "Those that are left out are suggested from the data.")
    for end in ENDS:
        settings.add_argument(f"--{end}", nargs="+", type=_value, help="names of macrostates, or labels of microstates")
    for name, declared in DECLARATIONS.items():
        flag = "--" + name.replace("_", "-")
        summary = declared.help.split("\n")[0].replace("%", "%%")
        if declared.default is False:
            settings.add_argument(flag, action="store_true", default=None, help=summary)
        else:
            settings.add_argument(flag, type=_value, nargs="+" if name == "features" else None, help=summary)


def run(options: argparse.Namespace) -> None:
    """The result goes to standard output, and the progress to standard error."""
    output = None if options.output is None else _writable(options.output, options.overwrite)
    with silenced(_logger()):
        reading = {name: getattr(options, name) for name in _READ_OPTIONS if getattr(options, name) is not None}
        data, remaining = _opened(in_run_order(options.files), reading, is_matrix=options.matrix)
        study = analyze(data, **remaining, **{name: getattr(options, name) for name in (*ENDS, *DECLARATIONS)})
        if output is not None:  # before the verdict, so that a job that runs out of time keeps its long steps
            study.save(output)
        _log("Checking the rate against the trajectories" if study.data is not None else "Summing up")
        print(study)
    if output is not None:
        print(f"Saved as {output}.")


def _writable(output: Path, overwrite: bool) -> Path:
    """Checked first, so that no long step is done in vain."""
    path = output.expanduser()
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give --output a file's name, such as {path / 'work.tpt'}.")
    if path.suffix != ".tpt":
        raise InputError(f"--output must end in .tpt, unlike {path.name}.")
    if not path.absolute().parent.is_dir():
        raise InputError(f"There is no folder {path.absolute().parent}.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} exists already. Choose another name with --output, or add --overwrite.")
    try:
        with tempfile.TemporaryFile(dir=path.absolute().parent):
            return path
    except OSError as error:
        raise InputError(f"Can't write in {path.absolute().parent}: {error.strerror}.") from error


def _opened(files: list[str], reading: dict[str, Any], *, is_matrix: bool) -> tuple[Any, dict[str, Any]]:
    """What the files hold, and the options that are left for `analyze`."""
    paths = expand(files)
    is_saved = paths[0].suffix == ".tpt"
    if not is_saved and not is_matrix and kind_of(paths[0]) != ".mtx":
        return read(files, **reading), {}
    if len(paths) > 1:
        raise InputError(f"{paths[0].name} holds a whole model or analysis. Give it alone.")
    if stray := [name for name in reading if name not in ("dt", "unit")]:
        raise InputError(f"--{stray[0]} doesn't apply to {paths[0].name}.")
    if not is_saved:
        return read_matrix(paths[0]), reading
    saved = load(paths[0])
    return getattr(saved, "analysis", saved), reading


def _log(text: str) -> None:
    print(f"{text}…", file=sys.stderr, flush=True)


def _logger() -> Listener:
    latest: tuple[str, int] | None = None

    def listen(title: str, share: float | None) -> None:
        nonlocal latest
        stage = int((share or 0) / _REPORTED_SHARE)
        if (title, stage) != latest and share != 1:
            latest = title, stage
            _log(f"{title}: {share:.0%}" if stage else title)

    return listen
