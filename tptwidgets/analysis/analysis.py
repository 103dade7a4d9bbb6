"""`analyze`, and the analysis that it gives."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Unpack

from .._base.files import PathLike
from .._base.progress_line import progress_line
from .._base.results import TABLE_ROWS, Result, Summary, percent
from .._base.threads import single_threaded
from .._base.types import Array, Preset, States
from .._base.units import format_rate, format_time
from ..data.conversion import StructuresLike
from ..data.movies import write_structures
from ..data.observables import Observable
from ..data.trajectories import Trajectories
from ..diagnostics.verdict import Verdict
from ..errors import InputError
from ..features.binding_sites import BindingSites
from ..io import archive
from ..lumping.macrostates import Macrostates
from ..markov.counted_routes import SeenPathways
from ..markov.counted_transitions import Transitions, digits_for
from ..markov.ligand_binding import Binding
from ..markov.model import Model
from ..tpt.flux import FluxNetwork
from ..tpt.pathways import Pathways
from .binding import binding_of
from .choices import ENDS
from .displacement import Displacement, displacement
from .error_bars import error_bars_job
from .events import events_of
from .keyword_types import SettingKeywords
from .methods_text import methods, recipe
from .notices import notices_of
from .opening import changed_pipeline, inputs_for, open_pipeline
from .pipeline import Pipeline
from .records import record_of, saved_pipeline
from .representatives import Representative
from .script import script
from .settings import DECLARATIONS, Settings, document_settings, require_settings, values_set
from .verdicts import verdict_of

if TYPE_CHECKING:
    import mdtraj
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class SettingsInEffect(Settings, Mapping[str, Any]):
    """Each value is both an attribute and an item."""

    source: list[str] | None = None
    sink: list[str] | None = None

    def __iter__(self) -> Iterator[str]:
        return (each.name for each in fields(self))

    def __len__(self) -> int:
        return len(fields(self))

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def __eq__(self, other: object) -> bool:
        return dict(self) == other if isinstance(other, Mapping) else NotImplemented

    def __repr__(self) -> str:
        return repr(dict(self))


class Analysis(Result):
    """All that the Explorer computes, without a widget. Made by `analyze`.

    It never changes: `with_settings` gives another. It can be saved, pickled, and opened with `explore`.
    """

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline

    def __setattr__(self, name: str, value: Any) -> None:
        if name in DECLARATIONS or name in (*ENDS, "events"):
            raise AttributeError(f"An analysis never changes. Make another with .with_settings({name}=...).")
        super().__setattr__(name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        """As it is saved, since what it has merely remembered can be large."""
        return _from_record, (record_of(self._pipeline),)

    @property
    def data(self) -> Trajectories | None:
        """The trajectories, or None for a model without any."""
        return self._pipeline.inputs.data

    @property
    @single_threaded
    def microstates(self) -> Any:
        """The clustering or the fuzzy partition; or what holds the given labels; or None."""
        pipeline = self._pipeline
        return None if pipeline.inputs.data is None else pipeline.discretization.microstates

    @property
    @single_threaded
    def msm(self) -> Model:
        """The model."""
        return self._pipeline.model

    @property
    @single_threaded
    def macrostates(self) -> Macrostates:
        """The macrostates, under their names. A waypoint of the `pathways` is not one, but can be looked up here."""
        macro = self._pipeline.named.macro
        with suppress(InputError):  # there is no flux
            return self._pipeline.routes.macrostates
        return macro

    @property
    def source(self) -> list[str]:
        """The names of the macrostates that the flux starts from."""
        return list(self._pipeline.ends["source"])

    @property
    def sink(self) -> list[str]:
        """The names of the macrostates that it goes to."""
        return list(self._pipeline.ends["sink"])

    @property
    @single_threaded
    def flux(self) -> FluxNetwork:
        """The flux from source to sink between microstates."""
        return self._pipeline.flux

    @property
    @single_threaded
    def macro_flux(self) -> FluxNetwork:
        """That flux between macrostates."""
        return self._pipeline.macro_flux

    @property
    @single_threaded
    def pathways(self) -> Pathways:
        """The strongest pathways, as in the Explorer's table. They are of the flux that `flux_from` names."""
        return self._pipeline.pathways

    @property
    @single_threaded
    def flux_from(self) -> str | None:
        """Whether `pathways` are of the "model" or of the "frames"; None without trajectories to take them from."""
        return self._pipeline.value("flux_from")

    @property
    @single_threaded
    def seen_pathways(self) -> SeenPathways | None:
        """The share of the transitions in the runs that took each of the `pathways`; None if none was seen."""
        return self._pipeline.seen_pathways

    @property
    @single_threaded
    def duration(self) -> float:
        """The mean duration of a transition, in the model's unit: from the flux between frames, if there are any."""
        return self._pipeline.duration

    @property
    @single_threaded
    def rate_without(self) -> float:
        """The rate with the macrostates of `switched_off` removed; NaN if no path would be left."""
        return self._pipeline.rate_without

    @property
    def transitions(self) -> Transitions | None:
        """Those that the runs made between the microstates of the ends of `flux`; None without trajectories."""
        return self._pipeline.transitions

    @property
    def verdict(self) -> Verdict | None:
        """Whether the runs bear out the rate and the routes; None without any. It is worked out when first read."""
        return verdict_of(self._pipeline)

    @property
    @single_threaded
    def binding(self) -> Binding | None:
        """The rate constants and free energy, if a ligand is unbound in one end and bound in the other; or None."""
        return binding_of(self._pipeline)

    @property
    @single_threaded
    def events(self) -> dict[str, Array]:
        """The microstates of each event, for `FluxNetwork.event_order`. Two are suggested if none were given."""
        return {event.title: event.states for event in events_of(self._pipeline)}

    @property
    def recipe(self) -> str | None:
        """The line on how the microstates were made, such as "465 contacts → 3 slow coordinates → 110 microstates"."""
        return recipe(self._pipeline.discretization)

    @property
    @single_threaded
    def notices(self) -> tuple[str, ...]:
        """Whatever was dropped, repaired or left in doubt on the way."""
        _ = self.transitions  # one notice quotes them, once they are counted
        return (*self.pathways.notices, *notices_of(self._pipeline))

    @property
    def settings(self) -> SettingsInEffect:
        """A mapping of every setting, and of `source` and `sink`, to its value in effect. Each is an attribute too.

        Lags are in frames. A setting that doesn't apply is None.
        """
        values = {name: self._pipeline.value(name) for name in DECLARATIONS}
        return SettingsInEffect(**values, source=self.source, sink=self.sink)

    @property
    def suggested(self) -> tuple[str, ...]:
        """The names of those `settings` whose values were suggested from the data."""
        pipeline = self._pipeline
        decided = {*values_set(pipeline.settings), "temperature"}
        if pipeline.timescale:
            decided.add("n_macrostates")
        names = [
            name
            for name, declared in DECLARATIONS.items()
            if declared.default is None and name not in decided and pipeline.value(name) is not None
        ]
        return (*names, *filter(pipeline.is_suggested, ENDS))

    def with_settings(self, **values: Any) -> Analysis:
        """Another analysis of the same data, which shares all that this one has computed.

        Parameters
        ----------
        **values
            Any settings of `analyze`, and `source`, `sink`, `events`, `through` and `switched_off`. None gives one
            back to its suggestion. The others stay as they are. An end that was named keeps its states, even where
            other macrostates give them another name.

        Returns
        -------
        Analysis

        Examples
        --------
        >>> study = tw.analyze(tw.datasets.folding())
        >>> study.with_settings(sink="ab").sink, study.sink
        (['ab'], ['abc'])
        """
        with progress_line():
            return _computed(changed_pipeline(self._pipeline, values))

    @property
    def sites(self) -> BindingSites | None:
        """Where the ligand binds, as from `tw.sites`; None unless a ligand comes and goes."""
        return self._pipeline.subject.sites

    @single_threaded
    def displacement(self, first: str | None = None, second: str | None = None) -> Displacement:
        """How far each residue moves between two macrostates, once they are superposed on what stays rigid.

        Parameters
        ----------
        first, second
            Their names. By default, the source and the sink.

        Returns
        -------
        Displacement
        """
        ends = self._pipeline.ends
        return displacement(
            self._pipeline, ends["source"] if first is None else [first], ends["sink"] if second is None else [second]
        )

    def _representative(self, name: str) -> Representative:
        if self._pipeline.subject.representatives is None:
            raise InputError("There are no structures. Pass structures= along with the data.")
        representative = self._pipeline.representative(self.macrostates[name])
        if representative is None:
            raise InputError(f"No frame of {name!r} has a structure.")
        return representative

    def structures(self, name: str) -> mdtraj.Trajectory:
        """A macrostate's typical structure and then its ensemble.

        Parameters
        ----------
        name
            The macrostate's.

        Returns
        -------
        mdtraj.Trajectory
            Superposed, and without solvent.
        """
        return self._representative(name).trajectory[:]

    def structure_frames(self, name: str) -> list[tuple[int, int]]:
        """Where each of `structures(name)` came from.

        Parameters
        ----------
        name
            The macrostate's.

        Returns
        -------
        list of tuple
            Each a (trajectory, frame), both counted from 0.
        """
        return [(run, frame) for run, frame in self._representative(name).frames.tolist()]

    def save_structures(self, path: PathLike, name: str) -> None:
        """Write `structures(name)` to a file.

        Parameters
        ----------
        path
            Ending in .pdb, .xtc, .dcd or .gro.
        name
            The macrostate's.
        """
        write_structures(self.structures(name), path)

    def figure(
        self,
        name: str = "network",
        preset: Preset = "page",
        *,
        ax: Axes | None = None,
        molecules: bool | None = None,
        panel: str | None = None,
        sentences: bool = True,
    ) -> Figure:
        """One of the Explorer's figures, whose `savefig` keeps text as text.

        Parameters
        ----------
        name
            The name of one of the Explorer's tabs, such as "timescales"; or "pathways" or "disconnectivity".
        preset
            "column", "page" or "slide". With `ax`, it sets only the size of the type.
        ax
            Axes of your own to fit the picture into.
        molecules
            For the network and the pathways: whether each macrostate's structure is drawn. The pathways have them by
            default.
        panel
            The name of one panel, to draw it alone. The figure's `panels` lists them.
        sentences
            Whether findings in words are printed in the figure. Either way, its `caption` has them.

        Returns
        -------
        matplotlib.figure.Figure
        """
        # The one import that runs up the layers. It waits until here, so that a script that draws nothing loads none.
        from ..plots.figures import figure_of_pipeline

        return figure_of_pipeline(self._pipeline, name, preset, ax, molecules, panel, sentences)

    @single_threaded
    def methods(self) -> str:
        """A paragraph for a Methods section, with the settings and the citations. A bad verdict is part of it.

        Returns
        -------
        str
        """
        return methods(self._pipeline)

    @single_threaded
    def to_code(self) -> str:
        """A script that rebuilds `msm`, `macrostates`, `flux` and `pathways`, and can be run again on more data.

        Returns
        -------
        str
        """
        return script(self._pipeline)

    def save(self, path: PathLike) -> None:
        """Write it to a file that `tw.load` opens, with its slow results. `tw.explore` takes what that gives.

        Trajectory files are not copied in, but referenced by their path relative to this file.

        Parameters
        ----------
        path
            The file to write, by convention ending in .tpt.
        """
        # With the fields of an Explorer, so that earlier releases open it as one.
        record = record_of(self._pipeline) | {"layouts": {}, "has_widget": False}
        archive.write(archive.Entry("Explorer", record), path)

    def _summary(self) -> Summary:
        facts = _facts(self)
        paths = self.pathways[:TABLE_ROWS]
        rows = [(" → ".join(map(str, path.states)), percent(path.fraction)) for path in paths]
        title = f"Analysis: from {', '.join(self.source)} to {', '.join(self.sink)}"
        return Summary(title, facts, ("pathway", "share of the flux"), rows, len(self.pathways))

    def __repr__(self) -> str:
        summary = self._summary()
        facts = [f"{name}: {value}" for name, value in summary.facts.items()]
        pathways = [f"{share:>8}  {route}" for route, share in summary.rows]
        if n_more := summary.n_rows - len(summary.rows):
            pathways.append(f"{'':8}  and {n_more:,} more")
        notices = [f"Note: {notice}" for notice in self.notices]
        return "\n".join([summary.title, *facts, "pathways:", *pathways, *notices])


def _facts(study: Analysis) -> dict[str, str]:
    model, rate, seen, verdict = study.msm, study.flux.rate, study.transitions, study.verdict
    facts = {"microstates": study.recipe or f"{model.n_states:,}"}
    if model.process.lag_time is not None:
        facts["lag time"] = format_time(model.process.lag_time, model.unit, 6)
    named = pipeline_of(study).named
    listed = "; ".join(
        f"{name} {percent(share)}" for name, share in zip(named.names, named.shares.tolist(), strict=True)
    )
    facts["macrostates"] = listed if model.one_way is None else f"{listed} (of the frames)"
    shares = zip(ENDS, pipeline_of(study).core_shares, strict=True)
    if cores := [f"the deepest {share:.0%} of the {end}" for end, share in shares if share < 1]:
        facts["cores"] = " and ".join(cores)
    digits = 3 if seen is None else digits_for(seen.n)
    about = "" if digits == 3 else "about "
    facts["rate"] = about + format_rate(rate, model.unit, digits)
    facts["mean time"] = about + format_time(1 / rate, model.unit, digits)
    if job := error_bars_job(pipeline_of(study)):
        slow, fast = job.finish().rate
        facts["rate"] += f" ({format_rate(slow, model.unit, 2)} to {format_rate(fast, model.unit, 2)})"
        facts["mean time"] += f" ({format_time(1 / fast, model.unit, 2)} to {format_time(1 / slow, model.unit, 2)})"
    facts["a transition takes"] = format_time(study.duration, model.unit, 2)
    if seen is not None:
        facts["counted"] = seen.text()
    if (binding := study.binding) is not None:
        facts |= binding.texts()
    if verdict is not None:
        of_rate = " ".join(["Not borne out.", *verdict.problems]) if verdict.problems else verdict.rate
        facts["verdict"] = f"{of_rate} {verdict.routes}"
        if advice := verdict.advice or getattr(verdict.routes, "advice", ""):
            facts["advice"] = advice
    if study.flux_from is not None:
        facts["pathways from"] = f"the {study.flux_from}"
    return facts


def pipeline_of(analysis: Analysis) -> Pipeline:
    """For the layers above. Users have no need of it."""
    return analysis._pipeline  # noqa: SLF001


def _from_record(record: archive.Record) -> Analysis:
    return Analysis(saved_pipeline(record))


@single_threaded
def _computed(pipeline: Pipeline) -> Analysis:
    """So that settings with no result raise their error at once."""
    _ = pipeline.pathways
    return Analysis(pipeline)


def pipeline_for(data: Any, arguments: Mapping[str, Any]) -> Pipeline:
    """From the arguments of `analyze`. None leaves one open, or as it is if `data` is an analysis."""
    if isinstance(data, Analysis):
        given = {name: value for name, value in arguments.items() if value is not None}
        return changed_pipeline(pipeline_of(data), given)
    return open_pipeline(inputs_for(data, arguments), arguments)


@document_settings
def analyze(
    data: object,
    structures: StructuresLike | None = None,
    dt: float | None = None,
    unit: str | None = None,
    lag: int | str | None = None,
    n_macrostates: int | None = None,
    source: States = None,
    sink: States = None,
    *,
    events: Mapping[str, States] | None = None,
    observables: Observable | Sequence[Observable] | None = None,
    **values: Unpack[SettingKeywords],
) -> Analysis:
    """Do what `explore` does, without a widget. Whatever is left open is suggested from the data.

    Parameters
    ----------
    data
        Trajectories; arrays of state labels or of features; microstates; a transition matrix; a model; its
        macrostates, hierarchy or posterior; or a flux network.
    structures
        `Structures` with one entry per trajectory. For a model without trajectories, one structure per state.
    dt, unit
        The time between frames, or the lag time of a bare matrix.
    source, sink
        Names of macrostates, labels of microstates, or a rule such as ``rmsd < 0.25``.
    events
        A rule or states for each name, to find in which order they happen.
    observables
        To offer in figures and in the Explorer, besides those that the rules use.
    **values
        The other settings.

    Returns
    -------
    Analysis

    See Also
    --------
    explore : The same, live in a notebook.

    Examples
    --------
    >>> study = tw.analyze(tw.datasets.ww_domain())
    >>> study.source, study.sink, study.verdict.good
    (['unfolded'], ['folded'], True)
    """
    require_settings(values, "analyze")
    inputs = {"structures": structures, "dt": dt, "unit": unit, "observables": observables}
    choices = {"lag": lag, "n_macrostates": n_macrostates, "source": source, "sink": sink, "events": events}
    with progress_line():
        return _computed(pipeline_for(data, inputs | choices | dict(values)))
