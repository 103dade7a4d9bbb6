"""An analysis as one web page that needs no kernel and no network."""

from __future__ import annotations

import base64
import gzip
import html
import json
import math
from collections.abc import Iterable

from .._base.files import bundle
from .._base.parallel import announce
from ..analysis.settings import checked
from ..errors import InputError
from ..scenes import controls
from ..scenes.molecule.panel import atoms_scene
from ..scenes.network.placement import Memory
from ..scenes.wire import encode
from ..tabs.for_page import PageFrame, page_frame
from ..tabs.molecule import MoleculeOptions
from ..tabs.setting_controls import SettingControls
from ..workspace.snapshot import Snapshot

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
<p id="methods">{methods}</p>
<script type="application/gzip" id="analysis">{content}</script>
<script type="module">{script}</script>
</body>
</html>
"""


def _frames(snapshot: Snapshot, memory: Memory, lags: Iterable[int | str] | None) -> dict[int, PageFrame]:
    """By lag, or under 0 for a model whose lag is fixed."""
    pipeline = snapshot.pipeline
    present = pipeline.lag
    if present is None:
        if lags is not None:
            raise InputError("This model has a fixed lag, so lags= doesn't apply.")
        return {0: page_frame(snapshot, memory)}
    usual = sorted({*SettingControls.lag.stops(snapshot), present})
    spread = usual[:: math.ceil(len(usual) / _MOST_LAGS)]
    wanted = sorted({checked("lag", lag, pipeline.inputs) for lag in (spread if lags is None else lags)})
    frames = {present: page_frame(snapshot, memory)}
    # Outwards from the present lag, as a user would drag, so that colours and places carry over from step to step.
    for side in ([lag for lag in wanted if lag > present], [lag for lag in wanted[::-1] if lag < present]):
        moved, places = snapshot.with_options(transition=None), memory.for_paper()
        for lag in side:
            announce(f"Writing the page: lag {len(frames) + 1} of {len({*wanted, present})}")
            moved = moved.with_settings(lag=lag)
            try:
                frames[lag] = page_frame(moved, places)
            except InputError as error:
                if lags is not None:
                    raise InputError(f"There is no result at lag {lag}. {error}") from None
    return dict(sorted(frames.items()))


def _packed(content: object) -> str:
    """Gzipped JSON in base 64. Each array is written once, in `blobs`, since many are the same at every lag."""
    blobs: dict[bytes, int] = {}
    text = json.dumps(encode(content), default=lambda raw: blobs.setdefault(raw, len(blobs)))
    written = json.dumps([base64.b64encode(blob).decode() for blob in blobs])
    return base64.b64encode(gzip.compress(f"{written}\n{text}".encode(), 6, mtime=0)).decode()


def page(snapshot: Snapshot, memory: Memory, lags: Iterable[int | str] | None, title: str | None) -> str:
    """At the level of macrostates."""
    pipeline = snapshot.pipeline
    frames = _frames(snapshot, memory, lags)
    slider = None
    if len(frames) > 1:
        texts = [SettingControls.lag.text(snapshot, lag) for lag in frames]
        slider = controls.Slider(SettingControls.lag.title, list(frames), texts, pipeline.lag)
    options = MoleculeOptions(snapshot)
    content = {
        "slider": slider,
        "lag": pipeline.lag or 0,
        "frames": {str(lag): frame for lag, frame in frames.items()},
        "atoms": pipeline.subject.representatives and atoms_scene(pipeline.subject.representatives),
        "look": options.look,
        "ensemble": options.ensemble,
    }
    source, sink = map(", ".join, pipeline.ends.values())
    return _PAGE.format(
        title=html.escape(f"Transition paths from {source} to {sink}" if title is None else str(title)),
        methods=html.escape(frames[pipeline.lag or 0].methods),
        style=bundle("style.css") + bundle("page.css"),
        content=_packed(content),
        script=bundle("page.js"),
    )
