"""From structures to features."""

from __future__ import annotations

from typing import Any

from ..._base import checks
from ..._base.provenance import Call
from ...data.trajectories import Trajectories
from ...features.featurizing import MOST_FEATURES, featurize
from ...features.kinds import KINDS, kinds_for
from ...features.ligands import Ligand, ligands_of
from ...features.measures import function_name
from ...molecules.sites import sites_of
from ..inputs import Inputs
from ..parameters import OneOf
from ..pipeline import Run
from ..step import Report, Step

#: So many features of one unit can be used as they are.
FEW_FEATURES = 12
_FRAMES_PER_FEATURE = 20
NAMES = {**{kind: kind for kind in KINDS}, "sidechains": "side chains", "ligand": "ligand contacts", "rmsd": "RMSD"}


def moving_ligand(run: Run) -> Ligand | None:
    """The ligand that makes this a study of binding."""
    if (structures := run.inputs.structures) is None or run.inputs.data is None:
        return None
    found = run.cache("ligands", 1).get(None, lambda: ligands_of(structures))
    return next((each for each in found if each.moves), None)


def possible_kinds(run: Run) -> list[Any]:
    structures = run.inputs.structures
    assert structures is not None
    return run.cache("kinds", 1).get(None, lambda: kinds_for(structures))


def choice_text(choice: Any) -> str:
    listed = choice if isinstance(choice, tuple) else [choice]
    return " + ".join(function_name(each) if callable(each) else NAMES[each] for each in listed)


def most_features(data: Trajectories) -> int:
    return min(max(data.n_frames // _FRAMES_PER_FEATURE, 60), MOST_FEATURES)


class Kind(OneOf):
    """What is measured on the structures: anything that `featurize` takes, or "rmsd" to cluster them as they are."""

    name, title, place, slow, follows, clears = "features", "Features", "steps", True, True, ("sigma",)

    def options(self, run: Run) -> dict[str, str]:
        own = {self.shown(run): choice_text(run[self.name])}
        return {kind: NAMES[kind] for kind in (*possible_kinds(run), "rmsd")} | own

    def shown(self, run: Run) -> str:
        return value if isinstance(value := run[self.name], str) else f"own: {choice_text(value)}"

    def check(self, run: Run, value: Any) -> Any:
        if not isinstance(value, list | tuple) or not value:
            return value if callable(value) else checks.choice(value, self.name, NAMES)
        listed = tuple(each if callable(each) else checks.choice(each, self.name, KINDS) for each in value)
        return listed if len(listed) > 1 else listed[0]

    def suggested_from(self, run: Run) -> None:
        return None

    def suggest(self, run: Run) -> str:
        data = run.inputs.trajectories
        assert data.structures is not None
        if moving_ligand(run):
            return "ligand"
        composition = data.structures.composition
        if 0 < data.n_features <= FEW_FEATURES and composition.names_fit:
            return "torsions"
        sites = sites_of(composition)
        return "contacts" if (sites.per_residue and len(sites) > 4) or data.n_features else "rmsd"


class Featurize(Step):
    name, parameters, capacity, when_given = "features", (Kind(),), 3, "the features are given"

    def given(self, inputs: Inputs) -> Trajectories | None:
        data = inputs.data
        if data is None or data.structures is None or data.structures.stride > 1:
            return data
        return data if data.n_features and not data.automatic else None

    def input(self, run: Run) -> Trajectories | None:
        return run.inputs.data

    def compute(self, data: Trajectories, report: Report, features: Any) -> Trajectories:
        if features == "rmsd" or (features == "torsions" and data.n_features):
            return data
        report("Choosing features")
        return featurize(data, features, most=most_features(data))

    def record_call(self, result: Trajectories, given: Trajectories, **values: Any) -> None:
        if result is not given:
            choice, most = values["features"], most_features(given)
            options = {"most": most} if most < MOST_FEATURES else {}
            result.made_by = Call(
                "tw.featurize", (given, list(choice) if isinstance(choice, tuple) else choice), options
            )

    def save_memory(self, cache: Any, latest: Trajectories) -> None:
        cache.capacity = 1 if latest.n_frames * latest.n_features > 50_000_000 else 3

    def brief(self, run: Run) -> str | None:
        data, choice = run.result(self.name), run["features"]
        if data is None:
            return None
        if choice == "rmsd" or not data.n_features:
            return "RMSD"
        if choice is None:
            return f"{data.n_features:,} feature{'s' * (data.n_features > 1)}"
        return f"{data.n_features:,} {choice_text(choice)}" if isinstance(choice, str) else choice_text(choice)
