"""Drives a real JupyterLab in headless Chromium, for browser tests, benchmarks and screenshots."""

from __future__ import annotations

import itertools
import json
import os
import secrets
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, ConsoleMessage, Locator, Page, expect, sync_playwright

from .ensure_browser import browser_on_path

#: WebGL is emulated. Compositing the whole page through that emulation too would take most of two cores.
_FLAGS = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-quic", "--disable-gpu-compositing"]
_SETTINGS = {
    "@jupyterlab/apputils-extension:notification": {"fetchNews": "false", "checkForUpdates": False},
    "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},
}
_LOG, _NUMBERS = "errors.log", itertools.count()
#: Every kernel runs this first. A widget only logs an unexpected error, where no page would see it.
_STARTUP = """import logging
logging.getLogger("tptwidgets").addHandler(logging.FileHandler({!r}, encoding="utf-8", delay=True))
"""
_EXECUTE = """async (code) => {
  const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
  const future = kernel.requestExecute({ code, store_history: false });
  let text = "";
  future.onIOPub = ({ content }) => { if (content.name === "stdout") text += content.text; };
  const { content } = await future.done;
  if (content.status !== "ok") throw new Error(content.traceback.join("\\n"));
  return text;
}"""
_CLOSE = """async () => {
  const panel = jupyterapp.shell.currentWidget;
  await panel.sessionContext.shutdown();
  panel.dispose();
}"""


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_on_path(), args=_FLAGS)
        expect.set_options(timeout=90_000)
        yield browser
        browser.close()


class Notebook:
    """An open notebook. `errors` collects the page's console errors."""

    def __init__(self, page: Page) -> None:
        self.page = page
        self.errors: list[str] = []
        page.on("console", self._on_console)
        page.on("pageerror", self._on_error)

    def _on_console(self, message: ConsoleMessage) -> None:
        if message.type == "error":
            self.errors.append(message.text)

    def _on_error(self, error: Exception) -> None:
        self.errors.append(str(error))

    def stop_listening(self) -> None:
        self.page.remove_listener("console", self._on_console)
        self.page.remove_listener("pageerror", self._on_error)

    @property
    def widget(self) -> Locator:
        return self.page.locator(".tpt").first

    def wait_for_kernel(self) -> None:
        self.page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'", timeout=90_000
        )
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def command(self, name: str, **arguments: Any) -> None:
        self.page.evaluate(
            "async ([name, args]) => { await jupyterapp.commands.execute(name, args); }", [name, arguments]
        )

    def run_all(self) -> None:
        self.command("notebook:run-all-cells")
        failures = self.page.locator("[data-mime-type='application/vnd.jupyter.error'], [data-mime-type$='stderr']")
        if failures.count():
            raise RuntimeError(failures.first.inner_text())
        self.widget.wait_for()
        self.settle()

    def settle(self) -> None:
        """Wait until every request has been answered and painted."""
        self.page.evaluate("new Promise((done) => setTimeout(done))")
        for _ in range(2):
            self.page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
            expect(self.page.locator(".tpt[aria-busy='true']")).to_have_count(0)

    def run(self, code: str) -> str:
        """Run code in the kernel, outside any cell, and return what it printed."""
        printed: str = self.page.evaluate(_EXECUTE, code)
        self.settle()
        return printed

    def value(self, expression: str) -> Any:
        return json.loads(self.run(f"print(__import__('json').dumps({expression}, default=lambda x: x.tolist()))"))

    def theme(self, dark: bool) -> None:
        self.command("apputils:change-theme", theme="JupyterLab Dark" if dark else "JupyterLab Light")
        self.page.wait_for_selector(f"body[data-jp-theme-light='{str(not dark).lower()}']", state="attached")
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")


class Lab:
    def __init__(self, browser: Browser, folder: Path, address: str, token: str) -> None:
        self.browser, self.folder, self.address, self.token = browser, folder, address, token
        self._spare: Page | None = None

    def write(self, *cells: str) -> str:
        name = f"notebook{next(_NUMBERS)}.ipynb"
        content = {
            "cells": [
                {
                    "cell_type": "code",
                    "id": str(at),
                    "source": code,
                    "metadata": {},
                    "outputs": [],
                    "execution_count": None,
                }
                for at, code in enumerate(cells)
            ],
            "metadata": {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}},
            "nbformat": 4,
            "nbformat_minor": 5,
        }
        (self.folder / name).write_text(json.dumps(content))
        return name

    @contextmanager
    def notebook(
        self, *cells: str, column: int = 900, scale: float = 1, run: bool = True, reuse: bool = False
    ) -> Iterator[Notebook]:
        """A notebook of these cells, all run, with outputs `column` pixels wide. Logged errors are raised.

        JupyterLab takes longer to load than most tests, so they may `reuse` its page. The kernel is always new.
        """
        name, log = self.write(*cells), self.folder.parent / _LOG
        log.unlink(missing_ok=True)
        spare, self._spare = (self._spare, None) if reuse else (None, self._spare)
        page = spare or self.browser.new_page(viewport={"width": 1400, "height": 1100}, device_scale_factor=scale)
        notebook = Notebook(page)
        try:
            if spare:
                notebook.command("docmanager:open", path=name)
            else:
                page.goto(f"{self.address}/lab/workspaces/{Path(name).stem}/tree/{name}?token={self.token}")
            notebook.wait_for_kernel()
            page.add_style_tag(content=f".jp-OutputArea-output {{ max-width: {column}px }}")
            if run:
                notebook.run_all()
            yield notebook
            if log.exists():
                raise RuntimeError(log.read_text(encoding="utf-8"))
        finally:
            notebook.stop_listening()
            if reuse and self._spare is None:
                page.mouse.move(0, 0)
                page.evaluate(_CLOSE)
                self._spare = page
            else:
                page.close()
            self._shut_down(name)

    def _shut_down(self, name: str) -> None:
        with self.browser.new_context(extra_http_headers={"Authorization": f"token {self.token}"}) as context:
            for session in context.request.get(f"{self.address}/api/sessions").json():
                if session["path"] == name:
                    context.request.delete(f"{self.address}/api/sessions/{session['id']}")


@contextmanager
def server(browser: Browser, command: tuple[str, ...] = (sys.executable, "-m", "jupyterlab")) -> Iterator[Lab]:
    """A JupyterLab on the loopback interface, with none of the user's settings, that asks nothing of the network."""
    with tempfile.TemporaryDirectory() as scratch:
        home, token, port = Path(scratch), secrets.token_hex(16), free_port()
        for plugin, values in _SETTINGS.items():
            file = home / "config" / "lab" / "user-settings" / f"{plugin.replace(':', '/')}.jupyterlab-settings"
            file.parent.mkdir(parents=True)
            file.write_text(json.dumps(values))
        (home / "work").mkdir()
        (startup := home / "ipython" / "profile_default" / "startup").mkdir(parents=True)
        (startup / "log.py").write_text(_STARTUP.format(str(home / _LOG)), encoding="utf-8")
        folders = {"JUPYTER_CONFIG_DIR": "config", "JUPYTER_DATA_DIR": "data", "IPYTHONDIR": "ipython"}
        options = [
            "--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}", f"--IdentityProvider.token={token}",
            "--LabApp.expose_app_in_browser=True", "--LabApp.extension_manager=readonly",
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        ]  # fmt: skip
        environment = os.environ | {name: str(home / folder) for name, folder in folders.items()}
        with (home / "log").open("w") as log:
            process = subprocess.Popen([*command, *options], cwd=home / "work", env=environment, stdout=log, stderr=log)
        try:
            wait_for_port(port, process, home / "log")
            yield Lab(browser, home / "work", f"http://127.0.0.1:{port}", token)
        finally:
            process.terminate()
            process.wait()


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def wait_for_port(port: int, process: subprocess.Popen[bytes], log: Path) -> None:
    deadline = time.monotonic() + 90
    while time.monotonic() < deadline and process.poll() is None:
        with socket.socket() as attempt:
            if attempt.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise RuntimeError(f"The server didn't start:\n{log.read_text()}")
