"""An analysis as one web page that needs no kernel and no network."""

from __future__ import annotations

import base64
import html
import json
from collections.abc import Iterable
from typing import Any

from .._base.files import bundle
from ..analysis.methods_text import methods
from ..analysis.notices import notices_of
from ..analysis.settings import checked
from ..analysis.verdicts import verdict_of
from ..errors import InputError
from ..scenes import controls
from ..scenes.molecule.panel import atoms_scene, molecule_scene, state_scene
from ..scenes.network.node_styles import macro_styles, shown_styles
from ..scenes.network.placement import Memory
from ..scenes.readouts import readouts
from ..scenes.table import table_scene
from ..scenes.wire import encode
from ..tabs.molecule import MoleculeOptions
from ..tabs.network import network_of
from ..tabs.setting_controls import SettingControls
from ..workspace.snapshot import Snapshot

_SIZE = (760.0, 360.0)
#: Larger molecules go without their ensembles, which would be most of the file.
_MOST_ENSEMBLE_ATOMS = 200
_MOST_LAGS = 16
_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src blob: data:; script-src 'unsafe-inline' 'unsafe-eval' blob:; style-src 'unsafe-inline'">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>{style}</style>
<body class="tpt-page">
<h1>{title}</h1>
<main></main>
<p>{methods}</p>
<script type="application/json" id="analysis">{content}</script>
<script type="module">{script}</script>
</body>
</html>
"""


def _frame(snapshot: Snapshot, memory: Memory, molecules: dict[str, Any]) -> dict[str, Any]:
    """The parts that change with the lag. Structures go to `molecules`, once each."""
    pipeline = snapshot.pipeline
    named = pipeline.named
    pathways = pipeline.pathways
    styles = shown_styles(pipeline)
    states = {}
    for at, style in enumerate(macro_styles(named)):
        found = pipeline.representative(named.macro[style.name])
        key = found and str(found.slots.tolist())
        if found and key and key not in molecules and pipeline.subject.representatives:
            molecules[key] = molecule_scene(
                pipeline.subject.representatives, found, found.trajectory.n_atoms <= _MOST_ENSEMBLE_ATOMS
            )
        states[style.id] = (state_scene(named.macro, at, style, pipeline.macro_flux), key)
    verdict = verdict_of(pipeline)
    doubts = [str(verdict)] if verdict and not verdict.good else []
    parts = {
        "_network": network_of(snapshot, _SIZE, memory),
        "_table": table_scene(pathways, styles),
        "_readouts": readouts(pipeline.flux, seen=pipeline.transitions),
    }
    return {"parts": parts, "states": states, "notices": [*doubts, *pathways.notices, *notices_of(pipeline)]}


def page(
    snapshot: Snapshot,
    memory: Memory,
    lags: Iterable[int | str] | None,
    title: str | None,
    described: dict[str, Any],
    movie: Any,
) -> str:
    """At the level of macrostates. `described` has a scene for each one's id, and `movie` the parts of one."""
    pipeline = snapshot.pipeline
    present = pipeline.lag
    molecules = dict[str, Any]()
    slider = SettingControls.lag
    if lags is not None and present is None:
        raise InputError("This model has a fixed lag, so lags= doesn't apply.")
    usual = [] if present is None else sorted({*slider.stops(snapshot), present})
    wanted = {
        checked("lag", lag, pipeline.inputs)
        for lag in (usual[:: -(-len(usual) // _MOST_LAGS) or 1] if lags is None else lags)
    }
    frames = {present or 0: _frame(snapshot, memory, molecules)}
    # Outwards from the present lag, as a user would drag, so that names and places carry over from step to step.
    for side in (sorted(lag for lag in wanted if lag > present), sorted(wanted, reverse=True)):
        moved, places = snapshot, memory.for_paper()
        for lag in (lag for lag in side if lag not in frames):
            moved = moved.with_settings(lag=lag)
            try:
                frames[lag] = _frame(moved, places, molecules)
            except InputError as error:
                if lags is not None:
                    raise InputError(f"There is no result at lag {lag}. {error}") from None

    stops, named = sorted(frames), pipeline.named
    content = {
        "slider": controls.Slider(slider.title, stops, [slider.text(snapshot, lag) for lag in stops], present)
        if len(stops) > 1
        else None,
        "lag": present or 0,
        "frames": {str(lag): frames[lag] for lag in stops},
        "selected": snapshot.selected and str(named.keys[named.macro.position(snapshot.selected)]),
        "molecules": molecules,
        "atoms": pipeline.subject.representatives and atoms_scene(pipeline.subject.representatives),
        "look": MoleculeOptions(snapshot).look,
        "described": described,
        "movie": movie,
    }
    source, sink = map(", ".join, pipeline.ends.values())
    return _PAGE.format(
        title=html.escape(f"Transition paths from {source} to {sink}" if title is None else str(title)),
        methods=html.escape(methods(pipeline)),
        style=bundle("style.css") + bundle("page.css"),
        content=json.dumps(encode(content), default=lambda raw: base64.b64encode(raw).decode()).replace("<", r"\u003c"),
        script=bundle("page.js"),
    )
