"""From a slider's event to the painted result, in a real JupyterLab."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from scripts.lab import Notebook, chromium, server

from .report import Row

#: A value that was visited is painted from the page's memory, before Python answers.
_MOVE = """async (input, stop) => {
  const root = input.closest(".tpt"), start = performance.now();
  const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now()))));
  const answered = new Promise((done) => new MutationObserver((_, observer) => {
    if (root.ariaBusy === "false") { observer.disconnect(); done(); }
  }).observe(root, { attributeFilter: ["aria-busy"] })).then(painted);
  input.value = stop;
  input.dispatchEvent(new Event("input"));
  const recalled = root.dataset.recalled === "true" ? painted() : answered;
  return Math.min(await recalled, await answered) - start;
}"""
WW = "import tptwidgets as tw\napp = tw.explore(tw.datasets.ww_domain())\napp"
TRISERINE = "import tptwidgets as tw\napp = tw.explore(tw.datasets.triserine())\napp"
PROTEIN = f"""import sys; sys.path.insert(0, {str(Path(__file__).parents[1])!r})
import tptwidgets as tw
from benchmarks.workloads import workload
runs, lag, source, sink = workload("protein")
app = tw.explore(runs, lag=lag, n_macrostates=8)
app"""


def move(notebook: Notebook, name: str, stops: list[int], pause: int = 300) -> list[float]:
    """Milliseconds for each stop, with a pause between them in which the last change finishes gliding."""
    times = []
    for stop in stops:
        notebook.page.wait_for_timeout(pause)
        times.append(notebook.page.get_by_role("slider", name=name).evaluate(_MOVE, stop))
    return times


def _sweep(notebook: Notebook, case: str, name: str, stops: range, target: float) -> list[Row]:
    home = int(notebook.page.get_by_role("slider", name=name).input_value())
    order = np.random.default_rng(0).permutation([stop for stop in stops if stop != home]).tolist()
    fresh, again = move(notebook, name, order), move(notebook, name, order[-6:-1] * 3)
    move(notebook, name, [home])
    return [
        Row(
            f"{case}: {name}, {kind}",
            float(np.median(times)),
            "ms",
            limit,
            f"95th percentile {np.percentile(times, 95):.0f} ms",
        )
        for kind, times, limit in (("new value", fresh, target), ("visited value", again, 30))
    ]


def run() -> list[Row]:
    with chromium() as browser, server(browser) as lab:
        with lab.notebook(TRISERINE) as notebook:
            notebook.page.wait_for_selector("[data-structures]")
            rows = _sweep(notebook, "triserine", "Lag time", range(24), 100)
            rows += _sweep(notebook, "triserine", "Mixture width", range(4, 28), 150)
            rows += _sweep(notebook, "triserine", "Macrostates", range(16), 200)
        with lab.notebook(PROTEIN) as notebook:
            rows += _sweep(notebook, "protein", "Lag time", range(2, 16), 120)
        with lab.notebook(WW) as notebook:
            notebook.page.get_by_role("button", name="Change").click()
            rows += _sweep(notebook, "WW", "TICA lag", range(7), 1000)[:1]
            rows += _sweep(notebook, "WW", "Microstates", range(2, 9), 1000)[:1]
    return rows
