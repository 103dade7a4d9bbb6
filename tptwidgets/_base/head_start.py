"""On the very first run, a second process compiles what the last steps need while this one does the first."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

from .parallel import n_threads

_WORK = """
import numpy as np, tptwidgets as tw
tw.lump(tw.datasets.nine_states(), 3)
tw.MSM.estimate([0, 1, 1, 0], lag=1)
tw.MSM.from_counts(1 + np.random.default_rng(0).random((40, 40))).flux(0, 39).pathways()
"""


def _compile() -> None:
    paths = {"PYTHONPATH": os.pathsep.join(sys.path)}
    # If it fails, this process compiles them itself.
    with suppress(OSError, subprocess.SubprocessError):
        subprocess.run([sys.executable, "-c", _WORK], env=os.environ | paths, capture_output=True, timeout=120)


@cache
def _start() -> threading.Thread:
    thread = threading.Thread(target=_compile, name="tptwidgets compiling", daemon=True)
    thread.start()
    return thread


def compile_ahead(cache_folder: str) -> threading.Thread | None:
    """In a notebook, if nothing is cached there yet."""
    wanted = "ipykernel" in sys.modules and n_threads() > 1 and not any(Path(cache_folder).glob("*.nbi"))
    return _start() if wanted else None
