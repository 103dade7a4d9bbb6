"""An nglview viewer that works on a plain install.

nglview 4.0.1 asks for front end 4.0, but its wheel registers 3.1.5, and then nothing is drawn. Here it is made to ask
for the version that is installed. Where the two agree, nothing is changed.
"""

from __future__ import annotations

import importlib.util
import json
import runpy
import sys
import types
from functools import cache
from pathlib import Path
from typing import Any

_VERSION_TRAITS = ("_view_module_version", "_model_module_version")


def installed_version() -> str | None:
    from jupyter_core.paths import jupyter_path

    for folder in jupyter_path("labextensions", "nglview-js-widgets"):
        if (manifest := Path(folder, "package.json")).is_file():
            return str(json.loads(manifest.read_text(encoding="utf-8"))["version"])
    return None


def declared_version() -> str | None:
    """Read without importing nglview, whose import already opens a widget."""
    spec = importlib.util.find_spec("nglview")
    file = Path(spec.origin).with_name("_frontend.py") if spec and spec.origin else None
    return str(runpy.run_path(str(file))["__frontend_version__"]) if file and file.is_file() else None


def _align_versions() -> None:
    installed, declared = installed_version(), declared_version()
    if installed is None or declared is None or installed.split(".")[0] == declared.split(".")[0]:
        return
    if "nglview" not in sys.modules:
        stand_in = types.ModuleType("nglview._frontend")
        stand_in.__dict__["__frontend_version__"] = installed
        sys.modules[stand_in.__name__] = stand_in
        return
    for name in _VERSION_TRAITS:
        sys.modules["nglview"].NGLWidget.class_traits()[name].default_value = installed
        sys.modules["nglview"].NGLWidget._static_immutable_initial_values[name] = installed  # noqa: SLF001


@cache
def _viewer_class() -> Any:
    from IPython.utils.capture import capture_output

    _align_versions()
    # On import, nglview displays an empty widget, which would end up in the user's cell.
    with capture_output(stdout=False, stderr=False):
        import nglview

    class Viewer(nglview.NGLWidget):  # type: ignore[misc]
        """The browser loads structures into the stage itself, so nglview's polling threads aren't started."""

        def _initialize_threads(self) -> None:
            pass

    return Viewer


def new_viewer() -> tuple[Any, list[Any]]:
    """A viewer, and all the widgets that were opened for it: nglview doesn't close its own."""
    from ipywidgets.widgets import widget

    kind, registry = _viewer_class(), widget._instances  # noqa: SLF001
    before = set(registry)
    try:
        viewer = kind()
    except BaseException:
        for key in set(registry) - before:
            registry[key].close()
        raise
    return viewer, [each for key, each in list(registry.items()) if key not in before]


def plain_viewer(trajectory: Any) -> Any:
    _viewer_class()
    return sys.modules["nglview"].show_mdtraj(trajectory)
