"""Finds out why widgets don't show."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from . import __version__

#: Python packages, and the browser extension that each needs in the server's environment.
_EXTENSIONS = {
    "jupyterlab_widgets": "@jupyter-widgets/jupyterlab-manager",
    "anywidget": "anywidget",
    "nglview": "nglview-js-widgets",
}
_LEAST_VERSIONS = {"ipywidgets": (8,), "anywidget": (0, 9), "nglview": (3,), "ipykernel": (6,), "jupyterlab": (4,)}
_ASK = "import json, jupyter_core.paths as p; print(json.dumps([*map(p.jupyter_path, ['labextensions', 'kernels'])]))"


@dataclass(frozen=True)
class Diagnosis:
    text: str
    #: What to do about it, if it is a problem.
    remedy: str | None = None


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(int(part) for part in version.split(".")[:2] if part.isdigit())


def _interpreter_of(launcher: str | None) -> str | None:
    """The Python beside a program, such as `jupyter`."""
    beside = (shutil.which(name, path=str(Path(launcher).parent)) for name in ("python", "python3")) if launcher else ()
    return next(filter(None, beside), None)


def server_python() -> str:
    """In a kernel, the Python of the server that started it; else that of the `jupyter` on PATH."""
    if pid := os.environ.get("JPY_PARENT_PID"):
        import psutil

        try:
            command = psutil.Process(int(pid)).cmdline()
        except (psutil.Error, ValueError):
            command = []
        if command and (found := _interpreter_of(shutil.which(command[0]))):
            return found
    return _interpreter_of(shutil.which("jupyter")) or sys.executable


def _run(python: str, code: str) -> str | None:
    try:
        return subprocess.run([python, "-c", code], capture_output=True, text=True, check=True, timeout=60).stdout
    except (OSError, subprocess.SubprocessError):
        return None


def _import_failure(package: str) -> str | None:
    """Tried in another process with the same path, because importing nglview opens a widget."""
    code = (
        f"import sys\nsys.path[:] = {sys.path!r}\ntry:\n    import {package}\n"
        "except Exception as error:\n    print(f'\\0{type(error).__name__}: {error}')"
    )
    printed = _run(sys.executable, code)
    return "it crashes Python" if printed is None else printed.partition("\0")[2].strip() or None


def _packages() -> list[Diagnosis]:
    diagnoses = []
    for package, least in _LEAST_VERSIONS.items():
        version = _version(package)
        old = version is None or _numbers(version) < least
        diagnoses.append(
            Diagnosis(
                f"{package} {version or 'is missing'}",
                f"{sys.executable} -m pip install --upgrade {package}" if old else None,
            )
        )
    if _version("nglview") and (failure := _import_failure("nglview")):
        remedy = f"{sys.executable} -m pip install --upgrade --force-reinstall --no-deps nglview"
        diagnoses.append(Diagnosis(f"nglview is installed, but doesn't load ({failure})", remedy))
    if not (Path(__file__).parent / "widgets" / "static" / "explorer.js").is_file():
        diagnoses.append(
            Diagnosis("The front end is not built", "Run `make build` in the checkout, or reinstall tptwidgets.")
        )
    return diagnoses


def _extensions(python: str, folders: list[str]) -> list[Diagnosis]:
    diagnoses = []
    for package, extension in _EXTENSIONS.items():
        manifest = next(
            (path for folder in folders if (path := Path(folder, extension, "package.json")).is_file()), None
        )
        own = _version(package)
        remedy = (
            f"{python} -m pip install {package}{'==' + own if own else ''}, then restart Jupyter and reload the page"
        )
        if manifest is None:
            diagnoses.append(Diagnosis(f"The server lacks the browser extension {extension}", remedy))
            continue
        served = json.loads(manifest.read_text(encoding="utf-8"))["version"]
        differs = package == "anywidget" and own is not None and _numbers(served) != _numbers(own)
        diagnoses.append(
            Diagnosis(
                f"The server has {extension} {served}" + f", but the kernel has {own}" * differs,
                remedy if differs else None,
            )
        )
    return diagnoses


def _kernels(python: str, folders: list[str]) -> list[Diagnosis]:
    programs = {"python3": python}
    for spec in (spec for folder in reversed(folders) for spec in sorted(Path(folder).glob("*/kernel.json"))):
        try:
            program = json.loads(spec.read_text(encoding="utf-8"))["argv"][0]
        except (ValueError, LookupError):
            continue
        if "python" in Path(program).name:
            programs[spec.parent.name] = program if Path(program).is_absolute() else python
    able = [
        name
        for name, program in programs.items()
        if _run(program, "import sys; sys.path.remove(''); import tptwidgets") is not None
    ]
    if able:
        return [Diagnosis(f"Kernels that have tptwidgets: {', '.join(able)}. Choose one of them in the notebook")]
    return [
        Diagnosis(
            "None of the server's kernels has tptwidgets",
            f"{sys.executable} -m ipykernel install --user --name tptwidgets",
        )
    ]


def diagnoses(python: str) -> list[Diagnosis]:
    """`python` is the server's."""
    found = [Diagnosis(f"tptwidgets {__version__} on {sys.executable}"), *_packages()]
    if Path(python).parent != Path(sys.executable).parent:
        found.append(
            Diagnosis(f"The server is in another environment, {python}, which needs the browser extensions itself")
        )
    if (answer := _run(python, _ASK)) is None:
        return [*found, Diagnosis(f"{python} can't run Jupyter", f"Start it from here: {sys.executable} -m jupyterlab")]
    extension_folders, kernel_folders = json.loads(answer)
    return found + _extensions(python, extension_folders) + _kernels(python, kernel_folders)


def doctor() -> bool:
    """Check what widgets need in the kernel and the server, print what to do, and return whether all is well."""
    found = diagnoses(server_python())
    for diagnosis in found:
        print(
            f"PROBLEM  {diagnosis.text}\n         To mend it: {diagnosis.remedy}"
            if diagnosis.remedy
            else f"ok       {diagnosis.text}"
        )
    well = not any(diagnosis.remedy for diagnosis in found)
    if well:
        print(
            "No problem found. If a widget still doesn't show, reload the page, and check that the browser has WebGL."
        )
    return well
