"""The ``tptwidgets`` command."""

from __future__ import annotations

import argparse
import os
import shutil
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from . import __version__
from ._doctor import doctor
from .errors import InputError


def copy_notebooks(folder: Path) -> list[Path]:
    """Copy the notebooks that `folder` doesn't have yet, and return the paths of all of them."""
    package = Path(__file__).parent
    source = package / "notebooks" if (package / "notebooks").is_dir() else package.parent / "notebooks"
    folder.mkdir(parents=True, exist_ok=True)
    copies = []
    for notebook in sorted(source.glob("*.ipynb")):
        copies.append(folder / notebook.name)
        if not copies[-1].exists():
            shutil.copyfile(notebook, copies[-1])
    return copies


def _demo(folder: Path, copy_only: bool, lab_options: list[str]) -> None:
    try:
        notebooks = copy_notebooks(folder.expanduser().absolute())
    except OSError as error:
        sys.exit(f"Can't put the notebooks in {folder}: {error.strerror}. Choose another with --folder.")
    print(f"The notebooks are in {notebooks[0].parent}. Any that were already there are unchanged.", flush=True)
    if not copy_only:
        _open_in_lab(notebooks[0], lab_options)


def _explore(options: argparse.Namespace, lab_options: list[str]) -> None:
    from ._starter import write_notebook

    given = {name: getattr(options, name) for name in ("top", "dt", "unit", "ligand")}
    try:
        notebook = write_notebook(options.files, given, options.output)
    except (InputError, OSError) as error:
        sys.exit(str(error).replace("top=", "--top"))
    print(f"Wrote {notebook}.", flush=True)
    if not options.write_only:
        _open_in_lab(notebook, lab_options)


def _open_in_lab(notebook: Path, lab_options: list[str]) -> None:
    from jupyterlab.labapp import LabApp

    as_root = ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    address = f"/lab/tree/{quote(notebook.name)}"
    LabApp.launch_instance(
        [f"--ServerApp.root_dir={notebook.parent}", f"--LabApp.default_url={address}", *as_root, *lab_options]
    )


def _analyze(options: argparse.Namespace) -> None:
    from ._batch import run

    try:
        run(options)
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        sys.exit(128 + signal.SIGINT)
    except (InputError, OSError) as error:
        sys.exit(str(error).replace("top=", "--top"))


def _add_file_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("files", nargs="+", help="trajectories or tables, as names or patterns; or a saved .tpt file")
    command.add_argument("--top", help="the topology, such as a .pdb, .gro or .prmtop file")
    command.add_argument("--dt", type=float, help="the time between frames, if the files don't say")
    command.add_argument("--unit", help="the unit of time, such as ps or ns")


def main(arguments: Sequence[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    parser = argparse.ArgumentParser(prog="tptwidgets", description="Live transition path theory in Jupyter.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    demo = commands.add_parser(
        "demo",
        help="copy the notebooks to a folder and open the first in JupyterLab",
        epilog="Other options, such as --no-browser or --port=9000, go to JupyterLab.",
        allow_abbrev=False,
    )
    demo.add_argument("--folder", type=Path, default=Path("tptwidgets-notebooks"), help="default: %(default)s")
    demo.add_argument("--copy-only", action="store_true", help="don't start JupyterLab")
    explore = commands.add_parser(
        "explore",
        help="write a notebook for your files and open it in JupyterLab",
        epilog=demo.epilog,
        allow_abbrev=False,
    )
    _add_file_options(explore)
    explore.add_argument("--ligand", help="its atoms, such as 'resname LIG'; by default, the molecule that binds")
    explore.add_argument("--output", type=Path, help="the notebook to write; default: a new explore.ipynb")
    explore.add_argument("--write-only", action="store_true", help="don't start JupyterLab")
    analyze = commands.add_parser(
        "analyze", help="analyze your files without a browser, and print the result and the verdict", allow_abbrev=False
    )
    _add_file_options(analyze)
    if arguments[:1] == ["analyze"]:  # its options are the settings, which take a second to import
        from ._batch import add_options

        add_options(analyze)
    commands.add_parser("doctor", help="find out why widgets don't show")
    options, rest = parser.parse_known_args(arguments)
    if options.command == "doctor":
        parser.parse_args(arguments)
        sys.exit(0 if doctor() else 1)
    if options.command == "analyze":
        _analyze(parser.parse_args(arguments))
    elif options.command == "explore":
        if options.write_only:
            parser.parse_args(arguments)
        if stray := [each for each in rest if not each.startswith("-")]:
            explore.error(f"{stray[0]} comes after an option. Put the files first, and write options as --port=9000.")
        _explore(options, rest)
    else:
        _demo(options.folder, options.copy_only, rest)
