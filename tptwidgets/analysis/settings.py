"""The settings of an analysis. Each is declared once here, and its keyword, trait, help and saved field follow."""

from __future__ import annotations

import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from difflib import get_close_matches
from typing import Any, TypeVar

from .._base import checks
from .._base.energy import ENERGY_UNITS
from .._base.results import counted
from .._base.units import lag_in_frames, time_in
from ..errors import InputError
from ..features.kinds import KINDS
from ..lumping.methods import METHODS
from ..markov.counts import COUNTINGS
from ..markov.estimators import ESTIMATORS
from ..roles.selections import checked_selection
from ..states.centres import MAX_CLUSTERS
from .inputs import Inputs

_Function = TypeVar("_Function", bound=Callable[..., Any])
MAX_COMPONENTS = 16
#: The text of each value, for settings that have a few.
FEATURE_TITLES = {kind: kind for kind in KINDS} | {
    "sidechains": "side chains",
    "ligand": "ligand contacts",
    "motions": "motion features",
    "rmsd": "RMSD",
}
PARTITIONS = {"kmeans": "k-means", "mixture": "Gaussian mixture", "grid": "grid"}
LUMPING_METHODS = METHODS | {"routes": "Routes"}
FLUX_SOURCES = ("model", "frames")
LEVELS = ("macro", "micro")

#: From a value, the setting's name and the inputs, to the value as it is kept; or an `InputError`.
Check = Callable[[Any, str, Inputs], Any]


@dataclass(frozen=True)
class Declaration:
    help: str
    check: Check
    #: Why the setting doesn't apply to these inputs, or None if it does.
    why_absent: Callable[[Inputs], str | None]
    #: The value while it is left open. Without one, it is suggested from the data.
    default: Any = None
    #: A setting that says the same in another way, and is left open when this one is set.
    replaces: str | None = None


def _setting(
    help: str, check: Check, why_absent: Callable[[Inputs], str | None] = lambda _: None, **options: Any
) -> Any:
    declared = Declaration(help, check, why_absent, **options)
    return field(default=declared.default, metadata={"declaration": declared})


def _one_of(options: Any) -> Check:
    return lambda value, name, _: checks.choice(value, name, options)


def _whole(low: int, high: int | None = None) -> Check:
    return lambda value, name, _: checks.whole(value, name, low, high)


def _positive(value: Any, name: str, inputs: Inputs) -> float:
    return checks.positive(value, name)


def _share(value: Any, name: str, inputs: Inputs) -> float:
    return checks.share(value, name)


def _features(value: Any, name: str, inputs: Inputs) -> Any:
    if callable(value):
        return value
    if not isinstance(value, list | tuple) or not value:
        return checks.choice(value, name, FEATURE_TITLES)
    kinds = tuple(kind if callable(kind) else checks.choice(kind, name, KINDS) for kind in value)
    return kinds if len(kinds) > 1 else kinds[0]


def _ligand(value: Any, name: str, inputs: Inputs) -> Any:
    assert inputs.structures is not None
    return checked_selection(inputs.structures.topology, value, name)


def _why_no_molecules(inputs: Inputs) -> str | None:
    return "the trajectories have no structures" if inputs.structures is None or inputs.data is None else None


def _lag(value: Any, name: str, inputs: Inputs) -> int:
    data = inputs.trajectories
    lag = lag_in_frames(value, data.dt, data.unit)
    if not data.sampling.pairs_per_run(lag).any():
        raise InputError(
            f"The lag of {counted(lag, 'frame')} is too long: the longest trajectory has {data.lengths.max():,}. "
            "Choose a shorter lag."
        )
    return lag


def _n_microstates(value: Any, name: str, inputs: Inputs) -> int:
    return checks.whole(value, name, 2, min(inputs.trajectories.n_frames, MAX_CLUSTERS))


def _min_counts(value: Any, name: str, inputs: Inputs) -> float:
    least = checks.positive(value, name, or_zero=True)
    return int(least) if least.is_integer() else least


def _time(value: Any, name: str, inputs: Inputs) -> float:
    return checks.positive(time_in(value, (inputs.model or inputs.trajectories).unit, name), name)


def _why_no_width(inputs: Inputs) -> str | None:
    if inputs.model is None and inputs.micro is not None and inputs.micro.width is None:
        return "the microstates are not a Gaussian mixture"
    return inputs.why_model_is_fixed()


def _why_no_frames(inputs: Inputs) -> str | None:
    if inputs.data is None or (
        inputs.model is not None and (inputs.model.micro is None or inputs.model.whole is not None)
    ):
        return "the model has no trajectories of its own"
    return None if inputs.data.sampling.times_are_physical else "the runs were biased"


def _why_no_error_bars(inputs: Inputs) -> str | None:
    return "the model is given" if inputs.model is not None and inputs.model.raw_counts is None else None


@dataclass(frozen=True)
class Settings:
    """Checked values, in the order of the steps that use them. Those that are None are left open, and suggested."""

    ligand: Any = _setting(  # noqa: RUF009
        "The ligand, as an MDTraj selection or atom indices; or False for none. By default, as in the data's `roles`.",
        _ligand,
        _why_no_molecules,
    )
    features: Any = _setting(  # noqa: RUF009
        'What is measured on the structures: anything that `featurize` takes, or "rmsd" to cluster them as they are.',
        _features,
        Inputs.why_features_are_fixed,
    )
    tica_lag: int | None = _setting(
        "The lag of TICA, in frames or as a time. It is None while the features are used as they are.",
        _lag,
        Inputs.why_coordinates_are_fixed,
    )
    n_components: int | None = _setting(
        "How many slow coordinates are kept, if the features span that many.\n\n"
        "0 uses the features as they are, and it is None where they are by default.",
        _whole(0, MAX_COMPONENTS),
        Inputs.why_coordinates_are_fixed,
    )
    partition: str | None = _setting(
        'How frames become microstates: "kmeans", a "grid", or a "mixture" of Gaussians, which `sigma` implies.',
        _one_of(PARTITIONS),
        Inputs.why_microstates_are_fixed,
    )
    n_microstates: int | None = _setting(
        "The number of clusters or Gaussians; for a grid, roughly that of its cells.",
        _n_microstates,
        Inputs.why_microstates_are_fixed,
    )
    seed: int = _setting(
        "The seed of the random start of the clusters or Gaussians.",
        _whole(0),
        Inputs.why_microstates_are_fixed,
        default=0,
    )
    sigma: float | None = _setting(
        "The mixture's width, in the unit of the features or slow coordinates. It is None for clusters.",
        _positive,
        _why_no_width,
    )
    lag: int | None = _setting('In frames. It can be set as a time, such as "2 ns".', _lag, Inputs.why_model_is_fixed)
    estimator: str | None = _setting(
        'One of "reversible", "symmetrized", "nonreversible" and "one-way", as in `MSM.estimate`.',
        _one_of(ESTIMATORS),
        Inputs.why_model_is_fixed,
    )
    counting: str = _setting(
        'Whether a pair of frames is counted from every frame ("sliding"), or from every `lag`-th ("independent").',
        _one_of(COUNTINGS),
        Inputs.why_model_is_fixed,
        default="sliding",
    )
    min_counts: float = _setting(
        "Microstates with fewer transitions than this to others, or from them, are dropped.",
        _min_counts,
        Inputs.why_model_is_fixed,
        default=0,
    )
    n_macrostates: int | None = _setting(
        "The number of macrostates to lump into.", _whole(2), Inputs.why_macrostates_are_fixed, replaces="timescale"
    )
    method: str | None = _setting(
        'One of "pcca+", "pcca", "shc", "bace", "unify" and "routes", as in `lump`.',
        _one_of(LUMPING_METHODS),
        Inputs.why_macrostates_are_fixed,
    )
    timescale: float | None = _setting(
        'A time of interest, in the model\'s unit or as "2 ns", or None. It sets a macrostate for each slower process.',
        _time,
        Inputs.why_macrostates_are_fixed,
        replaces="n_macrostates",
    )
    core: float | None = _setting(
        "The share of each end's population that the rate is taken between, deepest states first. 1 is all of it.\n\n"
        "While it is left open, an end that was passed or set from Python stays whole.",
        _share,
    )
    flux_from: str | None = _setting(
        'Whether the pathways and their pictures show the flux of the "model", or that between "frames".\n\n'
        "The frames' is suggested where the model hides or distorts routes. `flux` and the rate stay the model's.",
        _one_of(FLUX_SOURCES),
        _why_no_frames,
    )
    fraction: float = _setting("The share of the flux that the pathways cover.", _share, default=0.9)
    level: str = _setting('Whether the pathways join "macro" or "micro" states.', _one_of(LEVELS), default="macro")
    error_bars: bool = _setting(
        "Whether 95% intervals are added to the timescales, the rate and the pathways.",
        lambda value, *_: bool(value),
        _why_no_error_bars,
        default=False,
    )
    temperature: float | None = _setting(
        "That of the simulation, in kelvin, for free energies. By default, the model's own, or else 300.", _positive
    )
    energy_unit: str = _setting('One of "kcal/mol", "kJ/mol" and "kT".', _one_of(ENERGY_UNITS), default="kcal/mol")


DECLARATIONS: dict[str, Declaration] = {each.name: each.metadata["declaration"] for each in fields(Settings)}


def changed_settings(settings: Settings, values: Mapping[str, Any], inputs: Inputs) -> Settings:
    """With these values, each checked. None leaves one open again."""
    changes: dict[str, Any] = {}
    for name, value in values.items():
        changes[name] = checked(name, value, inputs)
        other = DECLARATIONS[name].replaces
        if value is not None and other is not None:
            if values.get(other) is not None:
                raise InputError(f"Give {' or '.join(sorted([name, other]))}, not both.")
            changes[other] = None
    return replace(settings, **changes)


def values_set(settings: Settings) -> dict[str, Any]:
    """Those that are not left open."""
    values = {name: getattr(settings, name) for name in DECLARATIONS}
    return {name: value for name, value in values.items() if value != DECLARATIONS[name].default}


def checked(name: str, value: Any, inputs: Inputs) -> Any:
    """The value as it is kept, or an `InputError`."""
    if name not in DECLARATIONS:
        meant = get_close_matches(name, [*DECLARATIONS, "source", "sink"], 1)
        hint = f"Did you mean {meant[0]!r}?" if meant else f"They are {', '.join(DECLARATIONS)}, source and sink."
        raise InputError(f"There is no setting {name!r}. {hint}")
    declared = DECLARATIONS[name]
    if value is None:
        return declared.default
    reason = declared.why_absent(inputs)
    if reason is None:
        return declared.check(value, name, inputs)
    if value is False and declared.default is False:
        return False
    raise InputError(f"{name} doesn't apply here, because {reason}. Start from the data itself to vary it.")


def require_settings(keywords: Iterable[str], function: str) -> None:
    """As Python itself refuses a keyword that a function doesn't have."""
    for name in keywords:
        if name not in DECLARATIONS:
            meant = get_close_matches(name, DECLARATIONS, 1)
            hint = f". Did you mean {meant[0]!r}?" if meant else ""
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}{hint}")


def document_settings(function: _Function) -> _Function:
    """For a function that takes the settings as ``**values``: help and completion list each of them."""
    signature = inspect.signature(function)
    named = list(signature.parameters.values())[:-1]
    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None)
        for name in DECLARATIONS
        if name not in signature.parameters
    ]
    function.__signature__ = signature.replace(parameters=[*named, *keywords])  # type: ignore[attr-defined]
    helps = listed_helps({name: declared.help for name, declared in DECLARATIONS.items()})
    function.__doc__ = re.sub(r"\*\*values\n.*\n", lambda _: helps, inspect.cleandoc(function.__doc__ or ""))
    return function


def listed_helps(helps: Mapping[str, str | None]) -> str:
    """As the entries of a section of a docstring."""
    return "".join(f"{name}\n{textwrap.indent(inspect.cleandoc(text or ''), '    ')}\n" for name, text in helps.items())
