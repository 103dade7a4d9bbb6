"""On the very first run, a second process compiles what the last steps need while this one does the first."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from ..._base.parallel import n_threads

_WORK = "import tptwidgets as tw; model = tw.datasets.nine_states(); tw.lump(model, 3); model.flux(0, 8).pathways()"


def _compile() -> None:
    paths = {"PYTHONPATH": os.pathsep.join(sys.path)}
    # If it fails, this process compiles them itself.
    with suppress(OSError, subprocess.SubprocessError):
        subprocess.run([sys.executable, "-c", _WORK], env=os.environ | paths, capture_output=True, timeout=120)


@cache
def compile_ahead() -> threading.Thread | None:
    from ...lumping import pcca_kernels

    kernel: Any = pcca_kernels.climb
    folder = getattr(getattr(kernel, "stats", None), "cache_path", None)
    if folder is None or n_threads() < 2 or any(Path(folder).glob("pcca_kernels.climb-*.nbi")):
        return None
    thread = threading.Thread(target=_compile, name="tptwidgets compiling", daemon=True)
    thread.start()
    return thread
