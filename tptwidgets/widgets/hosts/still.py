"""A still picture beside each widget, for where the widget can't run: on a web page, or with no kernel."""

from __future__ import annotations

import base64
import secrets
import threading
import warnings
from collections.abc import Callable
from typing import Any

from ...errors import InputError

#: Without a kernel, JupyterLab puts an error where the widget was. That output is hidden; with a kernel, the still is.
_STYLE = (
    "<style>.jp-OutputArea-child:has(+ .jp-OutputArea-child .tpt-still):not(:has(.tpt)){display:none}"
    ".jp-OutputArea-child:has(.tpt) + .jp-OutputArea-child:has(.tpt-still){display:none}</style>"
)


class Still:
    def __init__(
        self, lock: threading.RLock, content: Callable[[], tuple[Any, list[Any]]], send: Callable[[Any], None]
    ) -> None:
        self._lock, self._content, self._send = lock, content, send
        #: Tells this widget's pictures from the notebook's other outputs.
        self._mark = f'data-still="{secrets.token_hex(8)}"'
        self._handle: Any = None

    @property
    def is_displayed(self) -> bool:
        return self._handle is not None

    def html(self) -> str:
        from ...plots.scenes import figure_of

        try:
            with self._lock:
                scene, results = self._content()
        except InputError:
            scene, results = None, []
        parts = [result._repr_html_() for result in results]
        if scene is not None:
            with warnings.catch_warnings():  # nobody asked for this picture, so a letter that its font lacks is no news
                warnings.filterwarnings("ignore", "Glyph .* missing from")
                png = base64.b64encode(figure_of(lambda _: scene).to_bytes("png", dpi=160)).decode()  # type: ignore[attr-defined]
            parts.insert(
                0, f'<img alt="The widget" width="760" style="max-width:100%" src="data:image/png;base64,{png}">'
            )
        note = '<div style="opacity:.7">A still picture. Run the cell to make it live.</div>'
        return f'{_STYLE}<div class="tpt-still" {self._mark}>{"".join(parts)}{note}</div>'

    def display(self) -> None:
        from IPython.display import display

        self._handle = display(
            {"text/html": self.html(), "text/plain": ""},
            raw=True,
            display_id=self._handle.display_id if self._handle else True,
        )

    def refresh(self) -> None:
        html = self.html()
        self._handle.update({"text/html": html, "text/plain": ""}, raw=True)
        # A page that has been reloaded ignores that update, so js/lib/still.ts puts the picture in place.
        self._send({"still": [self._mark, html]})
