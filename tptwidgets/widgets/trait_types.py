"""The Explorer's traits, for editors to complete. Written by scripts/trait_types.py."""

# fmt: off
# ruff: noqa: E501, RUF100
from typing import Any, Literal


class TraitTypes:
    ligand: Any
    features: Any
    tica_lag: Any
    n_components: Any
    partition: Literal["kmeans", "mixture", "grid"] | None
    n_microstates: Any
    seed: Any
    sigma: Any
    lag: Any
    estimator: Literal["reversible", "symmetrized", "nonreversible", "one-way"] | None
    counting: Literal["sliding", "independent"] | None
    min_counts: Any
    n_macrostates: Any
    method: Literal["pcca+", "pcca", "shc", "bace", "unify", "routes"] | None
    timescale: Any
    core: Any
    flux_from: Literal["model", "frames"] | None
    fraction: Any
    level: Literal["macro", "micro"] | None
    error_bars: bool | None
    ensemble: bool | None
    average: bool | None
    molecule_style: Literal["cartoon", "sticks", "surface", "trace"] | None
    molecule_color: Literal["sequence", "structure", "flexibility", "difference", "element"] | None
    hydrogens: bool | None
    quantity: Any
    transition: Any
    state_view: Any
    state_observable: Any
    threshold_sets: Literal["nothing", "source <", "source >", "sink <", "sink >", "event_a <", "event_a >", "event_b <", "event_b >"] | None
    site: Any
    barrier_view: Literal["graph", "tree"] | None
    temperature: Any
    energy_unit: Literal["kcal/mol", "kJ/mol", "kT"] | None
    cutoff: Any
    projection_view: Literal["map", "series"] | None
    x_feature: Any
    y_feature: Any
    color_by: Literal["energy", "macrostate", "committor", "process", "seeds"] | None
    weighting: Literal["model", "frames"] | None
    run: Any
    process: Any
    relaxing: Any
    hierarchy_view: Literal["transitions", "mixing", "eigenvalues"] | None
    overlay: Literal["nothing", "lags", "lumpings"] | None
    observable: Any
    source: Any
    sink: Any
    selected: Any
    versus: Any
    through: Any
    switched_off: Any
    event_a: Any
    event_b: Any
    tab: Literal["network", "transitions", "states", "mechanism", "barriers", "features", "projection", "timescales", "hierarchy", "validation"]
