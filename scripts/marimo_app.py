"""A marimo server, for browser tests."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .lab import free_port, wait_for_port


@contextmanager
def marimo(*cells: str) -> Iterator[str]:
    """The address of an app of these cells, on the loopback interface."""
    source = "import marimo\napp = marimo.App(width='medium')\n" + "".join(
        f"@app.cell\ndef _():\n{textwrap.indent(cell, '    ')}\n    return\n" for cell in cells
    )
    with tempfile.TemporaryDirectory() as scratch:
        home, port = Path(scratch), free_port()
        (home / "app.py").write_text(source, encoding="utf-8")
        command = [sys.executable, "-m", "marimo", "run", "app.py", "--headless", "--host=127.0.0.1", f"--port={port}"]
        environment = os.environ | {"MARIMO_SKIP_UPDATE_CHECK": "1", "XDG_CONFIG_HOME": scratch}
        with (home / "log").open("w") as log:
            process = subprocess.Popen(command, cwd=home, env=environment, stdout=log, stderr=log)
        try:
            wait_for_port(port, process, home / "log")
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()
            process.wait()
        if "Traceback" in (text := (home / "log").read_text()):
            raise RuntimeError(text)
