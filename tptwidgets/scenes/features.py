"""How well the features resolve slow motion, and what the slow coordinates are made of."""

from __future__ import annotations

import numpy as np

from .._base.types import Floats
from .._base.units import format_time
from ..data.trajectories import Trajectories
from ..reduction.coordinates import SlowCoordinates
from .cells import row_cells
from .chart import Axis, Chart, Mark, linear_axis, time_axis
from .chart_grid import ChartGrid, Panel, named_marks
from .style import colour, shortened

SCORED_PROCESSES = 5
_DESCRIBED, _FOLLOWED = 4, 3


def row_axis(names: list[str]) -> Axis:
    """One row for each name, from the top."""
    return Axis("", len(names) - 0.4, -0.6, list(enumerate(names)))


def lying_bars(rows: list[int], starts: list[float], ends: list[float], tint: str, size: float, name: str = "") -> Mark:
    x = [value for start, end in zip(starts, ends, strict=True) for value in (start, end, np.nan)]
    return Mark("line", x, [float(row) for row in rows for _ in range(3)], colour=tint, size=size, name=name)


def _scores(scores: dict[str, Floats | None], in_use: str, lag_text: str) -> Chart:
    marks, reach, tips = [], [1.0, 1.5], list(scores)
    for row, (name, folds) in enumerate(scores.items()):
        if folds is None:
            marks.append(Mark("text", [1], [row], colour="muted", tips=["…"]))
            continue
        mean, error = float(folds.mean()), float(folds.std(ddof=1) / len(folds) ** 0.5) if len(folds) > 1 else 0
        tint = "accent" if name == in_use else "muted"
        marks.append(lying_bars([row], [mean - error], [mean + error], tint, 1.5))
        marks.append(Mark("dots", [mean], [row], colour=tint, size=3.5))
        tips[row] = f"{name}: {mean:.2f} ± {error:.2f}"
        reach.append(mean + error)
    x = linear_axis(f"Held-out VAMP-2 score at {lag_text}", reach, 0.06, 5)
    return Chart(x, row_axis([shortened(name, 18) for name in scores]), marks, "Which features", cells=row_cells(tips))


def _timescales(slow: SlowCoordinates, kept: int, adjustable: bool) -> Chart:
    times, ranks = slow.timescales, np.arange(1.0, slow.n_components + 1)
    y = time_axis("Timescale", [*times[times > 0], slow.lag * slow.dt], slow.unit, log=True, pad=0.08)
    x = Axis("Coordinate", 0.4, len(times) + 0.6, [(rank, f"{rank:g}") for rank in ranks.tolist()])
    tips = [f"{name}: {format_time(time, slow.unit)}" for name, time in zip(slow.feature_names, times, strict=True)]
    marks = [
        Mark("band", [x.low, x.high], [y.low] * 2, [slow.lag * slow.dt] * 2, "muted", name="faster than the lag"),
        Mark("dots", ranks[:kept].tolist(), times[:kept].tolist(), colour="accent", tips=tips[:kept], name="in use"),
        Mark("dots", ranks[kept:].tolist(), times[kept:].tolist(), colour="muted", style="hollow", tips=tips[kept:]),
    ]
    if not adjustable:
        return Chart(x, y, marks, "How many coordinates")
    choices = [(rank + 0.5, int(rank), f"keep {rank:g}") for rank in ranks.tolist()]
    return Chart(x, y, marks, "How many coordinates", parameter="n_components", choices=choices, chosen=kept)


def _followed(slow: SlowCoordinates, kept: int) -> Chart:
    assert slow.origin is not None
    info, names, marks = slow.origin.feature_info, list[str](), []
    tips = []
    for at in range(min(kept, _DESCRIBED)):
        values = slow.correlations[:, at]
        best = _unlike(np.argsort(-np.abs(values), kind="stable").tolist(), slow.origin)
        rows = list(range(len(names), len(names) + len(best)))
        marks.append(lying_bars(rows, [0] * len(best), values[best].tolist(), colour(at), 7, slow.feature_names[at]))
        names += [shortened(info[row].title.removeprefix("contact ").removeprefix("distance "), 20) for row in best]
        tips += [f"{info[row].title}: correlation {values[row]:+.2f} with {slow.feature_names[at]}" for row in best]
    ticks = [(-1.0, "−1"), (0.0, "0"), (1.0, "1")]
    return Chart(
        Axis("Correlation", -1.05, 1.05, ticks), row_axis(names), marks, "What each follows", cells=row_cells(tips)
    )


def _unlike(ranked: list[int], data: Trajectories) -> list[int]:
    """The first few, passing over pairs that share an atom with a better one while there are others."""
    chosen: list[int] = []
    used: set[int] = set()
    for row in ranked[:30]:
        atoms = data.feature_info[row].atoms
        if len(atoms) != 2 or used.isdisjoint(atoms):
            chosen.append(row)
            used.update(atoms)
    return chosen[:_FOLLOWED]


def features_scene(
    scores: dict[str, Floats | None],
    in_use: str,
    lag: int,
    data: Trajectories,
    slow: SlowCoordinates | None,
    adjustable: bool,
) -> ChartGrid:
    """A score is None until it is known. `data` is what the microstates are made of."""
    scored = _scores(scores, in_use, format_time(lag * data.dt, data.unit))
    if slow is None:
        return ChartGrid([Panel("Scores", scored)], "These features are used as they are, without TICA.")
    times, followed = _timescales(slow, data.n_features, adjustable), _followed(slow, data.n_features)
    panels = [
        Panel("Scores", scored, (0, 0, 0.53, 0.48)),
        Panel("Timescales of the coordinates", times, (0, 0.5, 0.53, 0.5)),
        Panel("What the coordinates follow", followed, (0.54, 0, 0.46, 1), 1),
    ]
    hint = "Higher scores resolve more slow motion." + " Click the timescales to keep more." * adjustable
    return ChartGrid(panels, hint, legend=named_marks(times, followed), least_height=300)
