"""``%load_ext tptwidgets``."""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import Any

from .analysis import Analysis
from .data import read, read_matrix
from .errors import InputError
from .io.formats.sniffing import expand, kind_of
from .markov import MSM, RateModel
from .markov.bridges import deeptime_flux
from .widgets import explore, load

_USAGE = "Usage: %explore name_or_path [option=value …], such as %explore run*.xtc top=protein.pdb lag=10"
_READ_OPTIONS = ("top", "columns", "period", "delimiter", "decimal", "encoding", "dt", "unit")


def _value(text: str, namespace: dict[str, Any]) -> Any:
    import ast

    try:
        return namespace[text] if text in namespace else ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return text


def explore_line(line: str, namespace: dict[str, Any]) -> Any:
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split, lexer.escape, lexer.commenters = True, "", ""
    words = list(lexer)
    targets = [word for word in words if not (word.partition("=")[0].isidentifier() and "=" in word)]
    options = {
        name: _value(value, namespace)
        for name, _, value in (word.partition("=") for word in words if word not in targets)
    }
    if not targets:
        raise InputError(_USAGE)
    if len(targets) == 1 and targets[0] in namespace:
        return explore(namespace[targets[0]], **options)
    if len(targets) == 1 and Path(targets[0], "ts.data").is_file():
        return explore(RateModel.from_pathsample(targets[0], options.pop("beta", 1.0)), **options)
    if targets[0].isidentifier() and not Path(targets[0]).exists():
        raise InputError(f"There is no variable or file {targets[0]!r}. {_USAGE}")
    first = expand(targets)[0]
    if first.suffix == ".tpt":
        saved = load(first)
        return explore(saved, **options) if isinstance(saved, Analysis) else saved
    if kind_of(first) == ".mtx" or options.pop("matrix", False):
        return explore(read_matrix(first), **options)
    return explore(read(targets, **{name: options.pop(name) for name in _READ_OPTIONS if name in options}), **options)


def _model_html(model: Any) -> str | None:
    try:
        return MSM.from_deeptime(model)._repr_html_() + "<div>Open it with <code>%explore name</code>.</div>"
    except InputError:
        return None


def _flux_html(flux: Any) -> str:
    network = deeptime_flux(flux)
    return network._repr_html_() + network.pathways(max_paths=200)._repr_html_()


def register(shell: Any) -> None:
    def magic(line: str) -> Any:
        """Open the Explorer on a variable, on files, or on saved work. Add matrix=True for a matrix in a text file."""
        return explore_line(line, shell.user_ns)

    shell.register_magic_function(magic, "line", "explore")
    html = shell.display_formatter.formatters["text/html"]
    html.for_type_by_name("deeptime.markov.msm._markov_state_model", "MarkovStateModel", _model_html)
    html.for_type_by_name("deeptime.markov._reactive_flux", "ReactiveFlux", _flux_html)
