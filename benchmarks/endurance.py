"""Starting up, and staying smooth and small through a long sitting."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
import time

import numpy as np

from scripts.lab import Lab, Notebook, chromium, server

from .latency import PROTEIN, TRISERINE, WW, move
from .raw_files import long_chain
from .report import Row

_IMPORT = "import time; start = time.perf_counter(); import tptwidgets; print(time.perf_counter() - start)"
_SCROLL = """async (table) => {
  let box = table;
  for (const each of table.closest(".tpt").querySelectorAll("div")) {
    if (each.scrollHeight > 1e5 && getComputedStyle(each).overflowY !== "visible") box = each;
  }
  const gaps = [];
  for (let step = 0, last = performance.now(); step < 120; step++) {
    box.scrollTop += box.scrollHeight / 120;
    await new Promise(requestAnimationFrame);
    gaps.push(performance.now() - last);
    last = performance.now();
  }
  if (box.scrollTop < 1e5) throw new Error("The table didn't scroll.");
  return gaps;
}"""
_SCRUB = """async (input) => {
  const gaps = [];
  for (let step = 0, last = performance.now(); step < 40; step++) {
    input.value = step % (Number(input.max) + 1);
    input.dispatchEvent(new Event("input"));
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    gaps.push(performance.now() - last);
    last = performance.now();
  }
  return gaps;
}"""


def _import_time() -> float:
    return float(subprocess.run([sys.executable, "-c", _IMPORT], capture_output=True, check=True).stdout)


def _first_picture(lab: Lab, code: str) -> tuple[float, float]:
    """From running the cell in a new kernel to the painted network, and to the first word of progress."""
    with lab.notebook(code, run=False) as notebook:
        start = time.perf_counter()
        notebook.page.evaluate("() => { jupyterapp.commands.execute('notebook:run-all-cells'); }")
        notebook.page.wait_for_function("document.querySelector('.jp-OutputArea-output')?.textContent")
        progress = time.perf_counter() - start
        notebook.page.wait_for_function("document.querySelector('.tpt-node')", timeout=90_000)
        return time.perf_counter() - start, progress


def _starting(lab: Lab, name: str, code: str, cold_target: float | None, target: float) -> list[Row]:
    with tempfile.TemporaryDirectory() as empty:
        cold, progress = _first_picture(lab, f"import os; os.environ['NUMBA_CACHE_DIR'] = {empty!r}\n{code}")
    return [
        Row(f"first picture of {name}, nothing compiled", cold, "s", cold_target, f"progress from {progress:.1f} s"),
        Row(f"first picture of {name}", statistics.median(_first_picture(lab, code)[0] for _ in range(3)), "s", target),
    ]


def _megabytes(notebook: Notebook) -> tuple[float, float]:
    browser = notebook.page.context.new_cdp_session(notebook.page)
    browser.send("HeapProfiler.collectGarbage")
    kernel = notebook.value("__import__('psutil').Process().memory_info().rss")
    return kernel / 1e6, browser.send("Runtime.getHeapUsage")["usedSize"] / 1e6


def _memory(notebook: Notebook) -> list[Row]:
    rng, sizes = np.random.default_rng(0), []
    for _ in range(5):
        for name in ("Lag time", "Mixture width", "Macrostates", "Lag time") * 5:
            move(notebook, name, rng.choice(np.arange(2, 16), 5, replace=False).tolist(), pause=0)
        sizes.append(_megabytes(notebook))
    return [
        Row(f"{name} after 500 moves", each[-1], "MB", None, "after each 100: " + ", ".join(f"{x:.0f}" for x in each))
        for name, each in zip(("kernel", "page's heap"), zip(*sizes, strict=True), strict=True)
    ]


def _movie(lab: Lab) -> list[Row]:
    files, top = long_chain(lab.folder / "chain", 300, 2, 4000)
    code = f"import tptwidgets as tw\napp = tw.explore(tw.read({files!r}, top={str(top)!r}))\napp.transition = 0\napp"
    with lab.notebook(code) as notebook:
        notebook.run("requests = []\napp.on_msg(lambda *message: requests.append(message))")
        gaps = notebook.page.get_by_role("slider", name="Movie frame").evaluate(_SCRUB)
        detail = f"a frame takes {np.median(gaps):.0f} ms, with WebGL in software"
        return [Row("a movie of 300 residues: requests to Python", notebook.value("len(requests)"), "", 0, detail)]


def run() -> list[Row]:
    rows = [Row("import tptwidgets", statistics.median(_import_time() for _ in range(5)), "s", 0.5)]
    with chromium() as browser, server(browser) as lab:
        rows += _starting(lab, "triserine", TRISERINE, 15, 3) + _starting(lab, "WW", WW, 12, 5)
        if files := os.environ.get("BENCH_FILES"):
            code = f"import tptwidgets as tw\ntw.explore(tw.read({files!r}, top={os.environ['BENCH_TOP']!r}))"
            rows += _starting(lab, "your own files", code, None, 15)
        with lab.notebook(TRISERINE) as notebook:
            rows += _memory(notebook)
        rows += _movie(lab)
        with lab.notebook(PROTEIN) as notebook:
            notebook.run("app.source, app.sink = source, sink; app.level = 'micro'")
            gaps = notebook.page.get_by_role("table", name="Pathways").evaluate(_SCROLL)
            title = f"a frame while scrolling {notebook.value('len(app.pathways)'):,} pathways"
            rows.append(Row(title, np.median(gaps), "ms", None, f"95th percentile {np.percentile(gaps, 95):.0f} ms"))
    return rows
