"""The base of all widgets: actions come in from the browser, and each result goes out as one message."""

from __future__ import annotations

import base64
import inspect
import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

import anywidget
import traitlets

from .._base.files import bundle
from .._base.parallel import silenced
from .._base.threads import single_threaded
from ..analysis.jobs import Job
from ..analysis.settings import listed_helps
from ..errors import InputError
from ..scenes.wire import encode
from .downloads import exported
from .hosts.still import Still
from .scheduler import Priority, Scheduler, Task

#: In seconds. Work that takes less isn't reported.
_MOMENT = 0.15
_INTERRUPTED = "Interrupted. The picture is from before the last change; move any control to go on."
#: The room that a figure of two columns has for a scene.
STILL_SIZE = (705.6, 339.0)


def part() -> Any:
    """A private trait that carries one scene to the browser."""
    return traitlets.Any(None).tag(sync=True)


def parameter(default: Any = None, help: str | None = None) -> Any:
    """A public trait. Its checks are the view's own, so that they raise the package's errors."""
    return traitlets.Any(default, help=help).tag(sync=True, parameter=True, to_json=_without_functions)


def with_attributes(docstring: str, helps: Mapping[str, str | None]) -> str:
    before, heading, examples = inspect.cleandoc(docstring).partition("\nExamples\n")
    return f"{before.rstrip()}\n\nAttributes\n----------\n{listed_helps(helps)}{heading}{examples}"


def _without_functions(value: Any, _widget: object = None) -> Any:
    if isinstance(value, list):
        return [_without_functions(item) for item in value]
    return getattr(value, "__name__", "function") if callable(value) else value


class View(anywidget.AnyWidget):
    """Subclasses draw in `_draw`, check parameters in `_checked`, and take the action "x" in `_on_x`."""

    _status, _changes = part(), part()

    def __init_subclass__(cls, **options: Any) -> None:
        """The help of each trait goes into the docstring."""
        super().__init_subclass__(**options)
        if cls.__doc__ and "Parameters\n" in cls.__doc__:
            found = {name: inspect.getattr_static(cls, name, None) for name in dir(cls)}
            traits = {name: each for name, each in found.items() if isinstance(each, traitlets.TraitType)}
            helps = {name: each.help for name, each in traits.items() if each.metadata.get("parameter")}
            cls.__doc__ = with_attributes(cls.__doc__, helps)

    def __init__(self, script: str, **parameters: Any) -> None:
        self._esm, self._css = bundle(f"{script}.js"), bundle("style.css")
        # JupyterLab may run callbacks on another thread than cells.
        self._lock = threading.RLock()
        self._scheduler = Scheduler(self._lock, self._show_failure)
        self._picture = Still(self._lock, self._still, self.send)
        self._shown: dict[str, Any] = {}
        self._size = (560.0, 330.0)
        self._depth, self._revision, self._stale = 1, 0, False
        self._answering: str | None = None
        #: While the browser's actions are taken: the press of a button or key that they belong to.
        self._gesture: str | None = None
        self._problem: str | None = None
        self._began, self._last_duration = time.perf_counter(), 0.0
        super().__init__(_changes=0 if "marimo" in sys.modules else None)
        try:
            for name, value in parameters.items():
                setattr(self, name, value)
            self._draw()
        except BaseException:
            self.close()
            raise
        self._depth = 0
        self._publish_status()
        self.on_msg(self._receive)

    def _draw(self) -> None:
        raise NotImplementedError

    def _checked(self, name: str, value: Any) -> Any:
        return value

    def _after_change(self) -> None:
        """Once it has been drawn, or has failed to be."""

    def _tasks(self) -> list[Task]:
        """Slow work to do in the background."""
        return []

    def _schedule(self) -> None:
        tasks = [] if self.comm is None else self._tasks()
        if self.comm is not None and self._picture.is_displayed and not self._problem:
            tasks.append(Task(Priority.STILL, Job.in_one_step(self._picture.refresh)))
        self._scheduler.replace(tasks)

    def _still(self) -> tuple[Any, list[Any]]:
        """A scene or None, and results to show below it, for where the widget can't run."""
        raise NotImplementedError

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        data, metadata = super()._repr_mimebundle_(**kwargs) or ({}, {})
        return data | {"text/plain": f"<{type(self).__name__}>", "text/html": self._picture.html()}, metadata

    def _ipython_display_(self) -> None:
        from IPython.display import display

        data, metadata = super()._repr_mimebundle_() or ({}, {})
        display(data | {"text/plain": f"<{type(self).__name__}>"}, metadata=metadata, raw=True)
        self._picture.display()
        with self._lock:
            self._schedule()

    def close(self) -> None:
        """Remove the widget from the notebook, and free its molecule viewer."""
        if "_molecule_panel" in vars(self):
            vars(self)["_molecule_panel"].close()
        if self.comm is not None:
            self.layout.close()
        super().close()
        if "_scheduler" in vars(self):
            self._scheduler.replace([])

    def _notices(self) -> list[str]:
        return []

    def _working(self) -> str | None:
        """What goes on in the background and will change the picture."""
        return None

    def _is_parameter(self, name: str) -> bool:
        return name[0] != "_" and self.has_trait(name) and bool(self.trait_metadata(name, "parameter"))

    def __setattr__(self, name: str, value: Any) -> None:
        if not self._is_parameter(name):
            new = name[0] != "_" and not hasattr(type(self), name)
            if new and (meant := get_close_matches(name, self.trait_names(parameter=True), 1, 0.8)):
                raise InputError(f"{type(self).__name__} has no parameter {name!r}. Did you mean {meant[0]!r}?")
            super().__setattr__(name, value)
            return
        with self._lock, self._watched():
            value = self._checked(name, value)
            with self._transaction():
                super().__setattr__(name, value)

    def _copy_to_trait(self, name: str, value: Any) -> None:
        """For a value that is kept elsewhere, and was checked there."""
        super().__setattr__(name, value)

    def set_trait(self, name: str, value: Any) -> None:
        if self._is_parameter(name):
            setattr(self, name, value)
        else:
            super().set_trait(name, value)

    def set_state(self, sync_data: dict[str, Any]) -> None:
        """Values that another widget set in the browser, through jslink, get the same checks as any other."""
        if names := [name for name in sync_data if self._is_parameter(name)]:
            self._act([("set", [name, sync_data[name]]) for name in names])
            self.send_state([name for name in names if getattr(self, name) != sync_data[name]])

    @contextmanager
    def _watched(self) -> Iterator[None]:
        """The widget shows the progress of what is computed here, and says so if it is interrupted."""
        if not self._depth:
            self._began = time.perf_counter()
        try:
            with silenced(self._report):
                yield
        except KeyboardInterrupt:
            if not self._depth:
                self._problem = _INTERRUPTED
                self._publish_status()
            raise

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        """Redraw once when the outermost block ends. A failure to draw is shown, and keeps the last picture."""
        with self._lock, self.hold_sync(), self._watched():
            depth = self._depth
            if not depth:
                self._problem = None
            self._depth = depth + 1
            try:
                yield
            except Exception:
                self._end_transaction()
                raise
            else:
                self._end_transaction()
            finally:
                self._depth = depth

    def _end_transaction(self) -> None:
        self._stale = True
        if self._depth == 1:
            self._redraw()

    @single_threaded
    def _redraw(self) -> None:
        while self._stale:  # observers may set parameters while this draws
            self._stale = False
            with self._showing_errors():
                self._draw()
        self._after_change()
        self._last_duration = time.perf_counter() - self._began
        self._publish_status()

    @contextmanager
    def _showing_errors(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self._problem = self._problem or _message(error)

    def _show_failure(self, error: Exception) -> None:
        self._status = {**self._status, "error": _message(error)}

    def _publish_status(self) -> None:
        self._revision += 1
        self._status = {
            "revision": self._revision,
            "answers": self._answering,
            "error": self._problem,
            "notices": self._status["notices"] if self._problem else self._all_notices(),
            "working": self._working(),
        }
        self._scheduler.note_change()
        self._schedule()

    def _all_notices(self) -> list[str]:
        panel = vars(self).get("_molecule_panel")
        return [*self._notices(), *(panel.notices if panel else ())]

    def _present_notices(self) -> list[str]:
        """Those on screen, unless the picture is behind because of an interrupt."""
        with self._lock:
            return self._all_notices() if self._problem == _INTERRUPTED else list(self._status["notices"])

    def _report(self, step: str, share: float | None) -> None:
        """Name the step in the widget, if the work is taking more than a moment or did so last time."""
        if share is None and max(time.perf_counter() - self._began, self._last_duration / 2) > _MOMENT and self._depth:
            self.send({"progress": step})

    def _show(self, name: str, inputs: Any, make: Callable[[], Any] | None = None) -> None:
        """Send the scene `make()`, or else `inputs` itself, as the part `name`; unless the inputs are as last time."""
        if name not in self._shown or self._shown[name] != inputs:
            setattr(self, name, encode(inputs if make is None else make()))
            self._shown[name] = inputs

    def _receive(self, _widget: object, content: dict[str, Any], _buffers: object) -> None:
        with self._lock, self._as_part_of(content.get("gesture")):
            self._answering = content["id"]
            self._act(content["actions"])

    @contextmanager
    def _as_part_of(self, gesture: str | None) -> Iterator[None]:
        try:
            self._gesture = gesture
            yield
        finally:
            self._gesture = None

    def _act(self, actions: list[Any]) -> None:
        with self._transaction():
            for name, value in actions:
                with self._showing_errors():
                    getattr(self, f"_on_{name}")(value)

    def _on_set(self, change: list[Any]) -> None:
        name, value = change
        if not self._is_parameter(name):
            raise InputError(f"{name!r} is not a parameter.")
        setattr(self, name, value)

    def _on_resize(self, size: list[float | None]) -> None:
        """A view that has no use for the height leaves it out."""
        width, height = (old if new is None else float(new) for old, new in zip(self._size, size, strict=True))
        self._size = (min(max(width, 280), 4000), min(max(height, 200), 4000))

    def _export(self, what: str) -> Any:
        """The figure, table or network that an export menu calls `what`."""
        raise NotImplementedError

    def _on_export(self, choice: list[str]) -> None:
        what, suffix = choice
        self._download(f"{what}.{suffix}", exported(self._export(what), suffix))

    def _download(self, filename: str, content: bytes) -> None:
        # As text, because Colab drops the binary part of a custom message.
        self.send({"download": filename, "answers": self._answering, "content": base64.b64encode(content).decode()})


def _message(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    logging.getLogger("tptwidgets").error("A widget failed", exc_info=error)
    return f"Unexpected {type(error).__name__}: {error}"
