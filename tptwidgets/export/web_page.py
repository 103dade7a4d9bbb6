"""An analysis as one web page that needs no kernel and no network."""

from __future__ import annotations

import base64
import html
import json
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.files import bundle
from ..errors import InputError
from ..pipeline import parameters
from ..scenes import controls
from ..scenes.molecule.panel import molecule_scene, state_scene, topology_text
from ..scenes.network.cloud import flux_scene
from ..scenes.network.node_styles import macro_styles, shown_styles
from ..scenes.network.placement import Memory
from ..scenes.table import table_scene
from ..scenes.wire import encode
from ..workspace.workspace import Workspace
from .methods_text import methods

_SIZE = (760.0, 360.0)
#: Larger molecules go without their ensembles, which would be most of the file.
_MOST_ENSEMBLE_ATOMS = 100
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


def _usual_lags(analysis: Workspace) -> list[int]:
    slider = controls.sliders(analysis).get("lag")
    return [] if slider is None else slider.values[:: -(-len(slider.values) // _MOST_LAGS)]


def _frame(analysis: Workspace, quantity: str, memory: Memory, molecules: dict[str, Any]) -> dict[str, Any]:
    """The parts that change with the lag. Structures go to `molecules`, once each."""
    named, pathways, styles = analysis.named(), analysis.pathways(), shown_styles(analysis)
    states = {}
    for at, style in enumerate(macro_styles(named)):
        representative, key = analysis.representative(named.macro[style.name]), None
        if representative is not None and analysis.representatives is not None:
            key, whole = str(representative.slots.tolist()), representative.trajectory.n_atoms <= _MOST_ENSEMBLE_ATOMS
            scene = molecule_scene(analysis.representatives, representative, whole)
            molecules[key] = replace(scene, coordinates=scene.coordinates.astype(np.float32))
        states[style.id] = (state_scene(named.macro, at, style, analysis.macro_flux()), key)
    parts = {
        "_network": flux_scene(pathways, styles, quantity, _SIZE, memory),
        "_table": table_scene(pathways, styles),
        "_readouts": controls.readouts(analysis.flux(), getattr(analysis.model(), "coverage", None), None, False),
    }
    return {"parts": parts, "states": states, "notices": [*pathways.notices, *analysis.notices()]}


def page(
    original: Workspace, quantity: str, memory: Memory, lags: Iterable[int | str] | None, title: str | None
) -> str:
    analysis, frames = original.fork(level="macro"), {}
    present, molecules = analysis.settings.lag, dict[str, Any]()
    if lags is not None and present is None:
        raise InputError("This model has a fixed lag, so lags= doesn't apply.")
    asked = _usual_lags(analysis) if lags is None else lags
    wanted = {parameters.checked(analysis.inputs, "lag", lag) for lag in asked}
    frames[present or 0] = _frame(analysis, quantity, memory, molecules)
    # Outwards from the present lag, as a user would drag, so that names and places carry over from step to step.
    for side in (sorted(lag for lag in wanted if lag > (present or 0)), sorted(wanted, reverse=True)):
        walker, places = original.fork(level="macro"), memory.for_paper()
        for lag in (lag for lag in side if lag not in frames):
            walker.set("lag", lag)
            try:
                frames[lag] = _frame(walker, quantity, places, molecules)
            except InputError as error:
                if lags is not None:
                    raise InputError(f"There is no result at lag {lag}. {error}") from None

    stops, data, named = sorted(frames), analysis.inputs.data, analysis.named()
    texts = [controls.lag_text(lag, data) for lag in stops] if data is not None else []
    selected = analysis.selected()
    content = {
        "slider": controls.Slider("Lag time", stops, texts, present) if len(stops) > 1 else None,
        "lag": present or 0,
        "frames": {str(lag): frames[lag] for lag in stops},
        "selected": None if selected is None else str(named.keys[named.names.index(selected)]),
        "molecules": molecules,
        "atoms": analysis.representatives and topology_text(analysis.representatives),
    }
    source, sink = (", ".join(names) for names in analysis.ends())
    return _PAGE.format(
        title=html.escape(f"Transition paths from {source} to {sink}" if title is None else str(title)),
        methods=html.escape(methods(analysis)),
        style=bundle("style.css") + bundle("page.css"),
        content=json.dumps(encode(content), default=lambda raw: base64.b64encode(raw).decode()).replace("<", r"\u003c"),
        script=bundle("page.js"),
    )
