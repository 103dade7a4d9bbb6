"""Drives the system's Firefox through WebDriver BiDi. Playwright sends commands that Debian's doesn't know."""

from __future__ import annotations

import base64
import json
import os
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import websocket

from .ensure_browser import firefox_on_path
from .lab import free_port, wait_for_port

KEYS = {"ArrowRight": "\ue014"}


class Firefox:
    """One tab."""

    def __init__(self, connection: websocket.WebSocket) -> None:
        self._connection, self._count = connection, 0
        self._ask("session.new", capabilities={})
        self._context = self._ask("browsingContext.create", type="tab")["context"]
        self._ask("browsingContext.setViewport", context=self._context, viewport={"width": 1400, "height": 1100})

    def _ask(self, method: str, **parameters: Any) -> Any:
        self._count += 1
        self._connection.send(json.dumps({"id": self._count, "method": method, "params": parameters}))
        while (answer := json.loads(self._connection.recv())).get("id") != self._count:
            pass
        if answer["type"] == "error":
            raise RuntimeError(f"{method}: {answer['message']}")
        return answer["result"]

    def open(self, address: str) -> None:
        self._ask("browsingContext.navigate", context=self._context, url=address, wait="complete")

    def value(self, expression: str) -> Any:
        code = f"(async () => JSON.stringify(await ({expression}) ?? null))()"
        found = self._ask("script.evaluate", expression=code, target={"context": self._context}, awaitPromise=True)
        if found["type"] == "exception":
            raise RuntimeError(found["exceptionDetails"]["text"])
        return json.loads(found["result"]["value"])

    def wait_for(self, expression: str, seconds: float = 90) -> Any:
        deadline = time.monotonic() + seconds
        while not (found := self.value(expression)):
            if time.monotonic() > deadline:
                raise TimeoutError(f"{expression}, on a page that says: {self.value('document.body.innerText')}")
            time.sleep(0.1)
        return found

    def press(self, selector: str, key: str) -> None:
        self.value(f"document.querySelector({selector!r}).focus()")
        strokes = [{"type": kind, "value": KEYS[key]} for kind in ("keyDown", "keyUp")]
        self._ask(
            "input.performActions", context=self._context, actions=[{"type": "key", "id": "", "actions": strokes}]
        )

    def picture(self, selector: str) -> bytes:
        box = self.value(f"document.querySelector({selector!r}).getBoundingClientRect()")
        clip = {"type": "box"} | {side: box[side] for side in ("x", "y", "width", "height")}
        return base64.b64decode(
            self._ask("browsingContext.captureScreenshot", context=self._context, clip=clip)["data"]
        )


@contextmanager
def firefox() -> Iterator[Firefox]:
    """With a new profile. On Linux it has WebGL only on a display, so it gets a virtual one."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        home, port = Path(scratch), free_port()
        command = [str(firefox_on_path()), "--no-remote", "--profile", scratch, "--remote-debugging-port", str(port)]
        command = ["xvfb-run", "-a", *command] if shutil.which("xvfb-run") else [*command, "--headless"]
        (home / "user.js").write_text('user_pref("webgl.force-enabled", true);\n')
        with (home / "log").open("w") as log:
            environment = os.environ | {"HOME": scratch}
            process = subprocess.Popen(command, env=environment, stdout=log, stderr=log, start_new_session=True)
        try:
            wait_for_port(port, process, home / "log")
            while "listening" not in (home / "log").read_text() and process.poll() is None:
                time.sleep(0.1)
            address = f"ws://127.0.0.1:{port}/session"
            with closing(websocket.create_connection(address, 120, suppress_origin=True)) as connection:
                yield Firefox(connection)
        finally:
            os.killpg(process.pid, signal.SIGTERM)
            process.wait()
