"""An analysis as a script that gives the same numbers, and that can be run again on more data.

The script calls `analyze` with settings, rules and names. That call is tried out here. Whatever it doesn't reproduce,
such as a state that was drawn by hand, is then built from its results.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from .._base.labels import label_array
from .._base.provenance import call_of
from .._base.types import Array
from ..data.observables import Rule
from ..errors import InputError
from ..states.microstates import GivenStates
from ..suggest.names import is_letter
from .choices import ENDS
from .code_writer import Writer, joined, wrapped
from .events import given_events
from .opening import start_pipeline
from .picks import Fixed, rule_of
from .pipeline import Pipeline
from .routes import MAX_PATHS
from .settings import DECLARATIONS, Settings, values_set

#: These are written only if the user set them. The others are written even if they were suggested.
_FOLLOWING_THE_DATA = ("ligand", "sigma", "core", "temperature")
_LETTERS_MAY_MOVE = "Letters go by population, so on these data they may name other states. Check, or use rules."


def script(pipeline: Pipeline) -> str:
    _ = pipeline.pathways  # Settings that have no result have no script either.
    return _Script(pipeline).text()


def _settings_to_write(pipeline: Pipeline) -> dict[str, Any]:
    are_set = values_set(pipeline.settings)
    settings = {}
    for name, declared in DECLARATIONS.items():
        value = pipeline.value(name)
        if value is not None and value != declared.default and (name in are_set or name not in _FOLLOWING_THE_DATA):
            settings[name] = value
    if "timescale" in settings:
        del settings["n_macrostates"]
    elif "n_macrostates" in settings:
        settings["n_macrostates"] = min(settings["n_macrostates"], pipeline.discretization.n_states)
    return settings


def _as_it_was_lumped(pipeline: Pipeline) -> Pipeline:
    """With the ends that its routes were lumped between."""
    ends = pipeline.choices.lumped_between
    if ends is None or pipeline.method != "routes":
        return pipeline
    return pipeline.with_choices(roles=ends, lumped_between=None, kept=())


def _rerun(pipeline: Pipeline) -> tuple[dict[str, Any], Pipeline]:
    """The arguments of `analyze` that come nearest, and what they give."""
    settings = _settings_to_write(pipeline)
    subject = pipeline.subject.for_ligand(None) if "ligand" in settings else pipeline.subject
    plain = start_pipeline(subject, settings, Settings())
    ends = {end: _end_argument(pipeline, end, plain) for end in ENDS if end in pipeline.choices.roles}
    attempts = [settings | ends]
    if ends and min(pipeline.core_shares) < 1:
        attempts.insert(0, settings | ends | {"core": pipeline.core})
    if ends:
        attempts.append(settings)

    reruns = []
    for arguments in attempts:
        with suppress(InputError):
            rerun = start_pipeline(subject, arguments, Settings())
            _ = rerun.pathways
            if _has_same_flux(rerun, pipeline):
                return arguments, rerun
            reruns.append((arguments, rerun))
    return reruns[0] if reruns else (settings, plain)


def _end_argument(pipeline: Pipeline, end: str, plain: Pipeline) -> Any:
    """A rule; labels, if the user gave those; or else the names that the macrostates have when nothing is chosen."""
    picks = pipeline.picks[end]
    if (rule := rule_of(picks)) is not None:
        return rule
    if any(isinstance(pick, Fixed) and not pick.shrinks for pick in picks):
        return pipeline.named.states_of(picks)
    populations = pipeline.model.stationary_distribution
    names = []
    for name in pipeline.ends[end]:
        rows = pipeline.named.macro.rows([name])
        names.append(plain.named.names[np.bincount(plain.named.macro.of_state[rows], populations[rows]).argmax()])
    # More data can change the letters, but not what the user's own labels mean.
    if (
        isinstance(getattr(pipeline.model.micro, "kin", None), GivenStates)
        and pipeline.inputs.sets is None
        and any(map(is_letter, names))
    ):
        return pipeline.model.states[pipeline.named.macro.rows(pipeline.ends[end])]
    return names[0] if len(set(names)) == 1 else list(dict.fromkeys(names))


def _has_same_flux(first: Pipeline, second: Pipeline) -> bool:
    return all(map(np.array_equal, first.core_rows, second.core_rows))


class _Script:
    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline
        self._arguments, self._rerun = _rerun(_as_it_was_lumped(pipeline))
        self._writer = Writer()
        self._lists_microstates = False
        self._relies_on_letters = False
        ours, theirs = pipeline.named, self._rerun.named
        self._same_flux = _has_same_flux(pipeline, self._rerun)
        self._same_macrostates = ours.names == theirs.names and np.array_equal(
            ours.macro.of_state, theirs.macro.of_state
        )

    def text(self) -> str:
        analysis = self._analysis()
        results = ["msm = study.msm", *self._macrostates(), *self._flux(), *self._pathways(), *self._events()]
        body = [*self._writer.taken(), "", *analysis, *self._guard(), "", *results, "", *self._prints()]
        header = ["import tptwidgets as tw", ""]
        if any("np.array(" in line for line in body):
            header.insert(0, "import numpy as np")
        if any(_LETTERS_MAY_MOVE in line for line in body):
            header[:0] = ["import warnings", ""]
        if self._writer.inputs:
            header += ["# INPUT: this was only in memory. Replace each ... with it.", *self._writer.inputs, ""]
        return "\n".join([*header, *body]).replace("\n\n\n", "\n\n") + "\n"

    def _listed(self, labels: Array) -> str:
        self._lists_microstates = True
        return wrapped("[", map(repr, labels.tolist()), "]", "    ")

    def _note_letters(self, names: Iterable[str]) -> None:
        if self._pipeline.inputs.sets is None and any(map(is_letter, names)):
            self._relies_on_letters = True

    def _states_in(self, names: list[str]) -> str:
        self._note_letters(names)
        return joined([f"macrostates[{name!r}]" for name in names])

    def _analysis(self) -> list[str]:
        arguments = self._input_arguments()
        for name, value in self._arguments.items():
            text = self._listed(value) if isinstance(value, np.ndarray) else self._writer.literal(value, name)
            arguments.append(f"{name}={text}")
            if name in ENDS and isinstance(value, str | list):
                self._note_letters([value] if isinstance(value, str) else value)
        lines = [wrapped("study = tw.analyze(", arguments, ")")]
        suggested = [end for end in ENDS if end not in self._arguments and self._rerun.is_suggested(end)]
        if suggested and self._same_flux:
            names = " and ".join(repr(", ".join(self._rerun.ends[end])) for end in suggested)
            verb = (
                "is suggested from the data. It was"
                if len(suggested) == 1
                else "are suggested from the data. They were"
            )
            lines.insert(0, f"# The {' and the '.join(suggested)} {verb} {names}.")
        return lines

    def _input_arguments(self) -> list[str]:
        inputs, writer = self._pipeline.inputs, self._writer
        data = inputs.data
        has_own_time = False
        if inputs.model is not None:
            arguments = [writer.variable(inputs.model)]
        elif inputs.micro is not None:
            arguments = [writer.variable(inputs.micro)]
        elif inputs.trajectories.automatic and call_of(data) is None:
            arguments = [writer.variable(inputs.trajectories.structures)]
            has_own_time = True
        else:
            arguments = [writer.variable(data)]
        if inputs.sets is not None:
            sets = (f"{name!r}: {self._listed(label_array(labels))}" for name, labels in inputs.sets.items())
            arguments = [wrapped(f"tw.Macrostates({arguments[0]}, {{", sets, "})")]
        if inputs.structures is not None and inputs.structures_are_apart:
            arguments.append(f"structures={writer.variable(inputs.structures)}")
        if inputs.model is None and data is not None and (data.retimed or has_own_time):
            arguments += [f"dt={data.dt!r}", f"unit={data.unit!r}"]
        return arguments

    def _guard(self) -> list[str]:
        """Other frames give other clusters and populations, so the old numbers and letters may pick other states."""
        micro = self._pipeline.model.micro
        if micro is None:
            return []
        if self._lists_microstates and not isinstance(micro.kin, GivenStates):
            alarm = 'raise ValueError("This script lists microstates that were picked on other data. Pick them again.")'
        elif self._relies_on_letters:
            alarm = f"warnings.warn({_LETTERS_MAY_MOVE!r})"
        else:
            return []
        return [f"if study.data.n_frames != {micro.data.n_frames}:", f"    {alarm}"]

    def _macrostates(self) -> list[str]:
        if self._same_macrostates:
            return ["macrostates = study.macrostates"]
        ours, theirs = self._pipeline.named.macro, self._rerun.named.macro
        parts = {name: np.unique(theirs.of_state[ours.rows([name])]) for name in ours}
        their_rows = {name: np.flatnonzero(np.isin(theirs.of_state, parts[name])) for name in ours}
        inexact = [name for name in ours if len(their_rows[name]) > len(ours.rows([name]))]
        # What is left of a macrostate after a part of it was picked needs no list of its own.
        picked = [name for name in inexact if name in self._pipeline.made_by_user]
        taken = ours.rows(picked)
        rests = [name for name in inexact if np.array_equal(np.setdiff1d(their_rows[name], taken), ours.rows([name]))]
        picked += [name for name in inexact if name not in picked and name not in rests]

        lines = []
        entries = []
        for name in ours:
            their_names = [self._rerun.named.names[position] for position in parts[name]]
            states = joined([f"study.macrostates[{their_name!r}]" for their_name in their_names])
            if name in picked:
                states = f"picked[{name!r}]"
            elif name in rests:
                states = f"[state for state in {states} if state not in taken]"
            if name not in picked and their_names != [name]:
                self._note_letters(their_names)
            entries.append(f"{name!r}: {states}")
        if picked:
            lines.append(wrapped("picked = {", (f"{name!r}: {self._picked(name)}" for name in picked), "}"))
        if rests:
            lines.append("taken = {state for states in picked.values() for state in states}")
        return [*lines, wrapped("macrostates = tw.Macrostates(msm, {", entries, "})")]

    def _picked(self, name: str) -> str:
        named = self._pipeline.named
        rule = named.cut_out[name].rule if name in named.cut_out else None
        if rule is not None and np.array_equal(self._pipeline.model.select(rule), named.macro[name]):
            return f"msm.select({self._writer.literal(rule)})"
        return self._listed(named.macro[name])

    def _flux(self) -> list[str]:
        if self._same_flux:
            return ["flux = study.flux"]
        pipeline = self._pipeline
        lines = []
        for end in ENDS:
            rule = pipeline.end_rules.get(end)
            lines.append(
                f"{end} = {self._states_in(pipeline.ends[end]) if rule is None else self._writer.literal(rule)}"
            )
        source_share, sink_share = pipeline.core_shares
        if min(source_share, sink_share) < 1:
            core = source_share if source_share == sink_share else (source_share, sink_share)
            lines.append(f"source, sink = msm.cores(source, sink, {core!r})")
        return [*lines, "flux = msm.flux(source, sink)"]

    def _pathways(self) -> list[str]:
        settings = self._pipeline.settings
        between_macrostates = settings.level == "macro"
        through = self._pipeline.names_for("through")
        is_same = self._same_flux and self._rerun.flux_from == self._pipeline.flux_from
        if is_same and (self._same_macrostates or not between_macrostates) and not through:
            return ["pathways = study.pathways"]
        lines, flux, sets = [], "flux", "macrostates"
        if self._pipeline.flux_from == "frames":
            lines, flux = ["between_frames = tw.frame_flux(msm, flux.source, flux.sink)"], "between_frames"
        if between_macrostates and self._pipeline.routes.nodes.hosts:
            lines += self._waypoints()
            sets = "rest | waypoints"
        if between_macrostates:
            flux += f".coarse_grain({sets}, split=False)"
        arguments = [repr(settings.fraction), f"max_paths={MAX_PATHS}"]
        if through:
            self._note_letters(through)
            arguments.append(f"through={through!r}" if between_macrostates else f"through={self._states_in(through)}")
        return [*lines, f"pathways = {flux}.pathways({', '.join(arguments)})"]

    def _waypoints(self) -> list[str]:
        nodes, states = self._pipeline.routes.nodes, self._pipeline.model.states
        waypoints = list(enumerate(nodes.names))[-len(nodes.hosts) :]
        return [
            wrapped(
                "waypoints = {",
                (f"{name!r}: {self._listed(states[nodes.of_state == at])}" for at, name in waypoints),
                "}",
            ),
            "on_the_way = {state for states in waypoints.values() for state in states}",
            "rest = {name: [one for one in states if one not in on_the_way] for name, states in macrostates.items()}",
        ]

    def _events(self) -> list[str]:
        named = self._pipeline.named
        entries = []
        for title, event in given_events(self._pipeline).items():
            if isinstance(event, Rule):
                entries.append(f"{title!r}: {self._writer.literal(event)}")
                continue
            names = named.names_of((Fixed(event, title),))
            is_whole = len(named.macro.rows(names)) == len(event)
            entries.append(f"{title!r}: {self._states_in(names) if is_whole else self._listed(label_array(event))}")
        if not entries:
            return []
        flux = "flux" if self._pipeline.flux_from == "model" else "tw.frame_flux(msm, flux.source, flux.sink)"
        return [wrapped("events = {", entries, "}"), f"order = {flux}.event_order(events, recrossings=True)"]

    def _prints(self) -> list[str]:
        if self._same_flux and self._same_macrostates:
            return ["print(study)", "print(pathways)"]
        has_verdict = self._same_flux and self._pipeline.kinetics.can_be_tested
        return ["print(flux)", "print(pathways)", *(["print(study.verdict)"] if has_verdict else [])]
