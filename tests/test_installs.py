"""Environments that users have."""

import gc
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from ipywidgets.widgets import widget

import tptwidgets as tw


def run(code, **environment):
    env = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"} | environment
    done = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_nowhere_to_write(folder):
    """Root ignores permissions, so files stand where the cache folders would be made."""
    shutil.copytree(Path(tw.__file__).parent, "tptwidgets", ignore=shutil.ignore_patterns("__pycache__"))
    for module in list(folder.rglob("__init__.py")):
        module.with_name("__pycache__").touch()
    (home := folder / "home").touch()
    kernels = [".".join(path.relative_to(folder).with_suffix("").parts) for path in folder.rglob("*_kernels.py")]
    code = f"import tptwidgets as tw, {', '.join(kernels)}; print(tw.MSM.estimate([0, 1, 1, 0], lag=1), tw.__file__)"
    assert str(folder) in run(code, HOME=str(home), XDG_CACHE_HOME=str(home / "cache"))


def test_a_broken_nglview_costs_only_a_notice(folder):
    (folder / "nglview").mkdir()
    (folder / "nglview" / "__init__.py").write_text("import not_installed\n")
    printed = run(
        "import tptwidgets as tw\n"
        "app = tw.explore(tw.datasets.triserine())\n"
        "print(app._status, app.structures().n_atoms)\n"
        "tw.doctor()"
    )
    assert re.search(r"'error': None.*nglview doesn.*t load.*not_installed.* 22\n", printed)
    assert "PROBLEM  nglview is installed, but doesn't load (ModuleNotFoundError" in printed


def test_a_closed_explorer_leaves_no_widget_open(triserine):
    counts = []
    for _ in range(3):
        tw.explore(triserine).close()
        gc.collect()
        counts.append(len(widget._instances))
    assert len(set(counts)) == 1


def test_a_second_process_leaves_the_last_steps_compiled(tmp_path):
    code = """
import ipykernel, threading
from tptwidgets._base import head_start
head_start.n_threads = lambda: 2
import tptwidgets.markov.count_kernels
for thread in threading.enumerate()[1:]:
    thread.join()
"""
    subprocess.run([sys.executable, "-c", code], env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, check=True)
    assert any(tmp_path.glob("*/path_kernels.peel-*.nbi"))


def test_a_notebook_says_when_it_compiles_and_only_then(tmp_path):
    code = """
import ipykernel, tptwidgets as tw
from tptwidgets._base import head_start
head_start.n_threads = lambda: 1
tw.MSM.estimate([0, 1, 1, 0], lag=1)
"""
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONUTF8": "1"}
    first, second = (subprocess.check_output([sys.executable, "-c", code], env=env) for _ in range(2))
    assert b"Compiling" in first and not first.split(b"\r")[-2].strip() and not second
