"""The settings as keywords, for editors to complete. Written by scripts/trait_types.py."""

# fmt: off
# ruff: noqa: E501, RUF100
from typing import Any, Literal, TypedDict


class SettingKeywords(TypedDict, total=False):
    ligand: Any
    features: Any
    tica_lag: Any
    n_components: Any
    partition: Literal["kmeans", "mixture", "grid"] | None
    n_microstates: Any
    seed: Any
    sigma: Any
    estimator: Literal["reversible", "symmetrized", "nonreversible", "one-way"] | None
    counting: Literal["sliding", "independent"] | None
    min_counts: Any
    method: Literal["pcca+", "pcca", "shc", "bace", "unify", "routes"] | None
    timescale: Any
    core: Any
    flux_from: Literal["model", "frames"] | None
    fraction: Any
    level: Literal["macro", "micro"] | None
    error_bars: bool | None
    temperature: Any
    energy_unit: Literal["kcal/mol", "kJ/mol", "kT"] | None
