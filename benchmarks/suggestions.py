"""Suggestions and verdicts on the verdict study's 480 systems and on real data, against those that were recorded."""

from __future__ import annotations

import json
import math
import multiprocessing
import os
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import tptwidgets as tw
from tptwidgets._base.parallel import n_threads, silenced
from tptwidgets._base.threads import single_threaded

from .hidden_wells import draw
from .report import Row

RECORD = Path(__file__).with_name("suggestions.jsonl")
N_SYSTEMS = 480
DATASETS = ("ww_domain", "triserine", "folding", "nine_states", "two_channels")
SETTINGS = (
    "features",
    "tica_lag",
    "n_components",
    "partition",
    "n_microstates",
    "sigma",
    "lag",
    "estimator",
    "n_macrostates",
    "method",
    "core",
)
#: Sums in another order, as on another processor, differ by less than this.
RELATIVE_TOLERANCE = 1e-6


def hidden_wells(seed: int) -> Any:
    return draw(seed).features


def protein(folder: Path) -> Any:
    """XTC files with one PDB file, or state labels 0.2 ns apart in ``states.npz``."""
    if (labels := folder / "states.npz").exists():
        return tw.Trajectories(states=list(np.load(labels).values()), dt=0.2, unit="ns")
    return tw.read(str(folder / "*.xtc"), top=next(folder.glob("*.pdb")))


def cases() -> dict[str, Callable[[], Any]]:
    """Public proteins are not shipped. `BENCH_PROTEINS` lists their folders, separated as in `PATH`."""
    folders = [Path(name) for name in os.environ.get("BENCH_PROTEINS", "").split(os.pathsep) if name]
    return (
        {name: getattr(tw.datasets, name) for name in DATASETS}
        | {folder.name: partial(protein, folder) for folder in folders}
        | {f"system {seed}": partial(hidden_wells, seed) for seed in range(N_SYSTEMS)}
    )


def checksum(labels: Any) -> int:
    return zlib.crc32(repr(labels.tolist()).encode())


def suggestions(data: Any) -> dict[str, Any]:
    """All that is said of the data when nothing is set."""
    try:
        study = tw.analyze(data)
        verdict = study.verdict
        return {
            "settings": {name: study.settings[name] for name in SETTINGS},
            "macrostates": {name: checksum(study.macrostates[name]) for name in study.macrostates},
            "source": study.source,
            "sink": study.sink,
            "cores": [checksum(study.flux.source), checksum(study.flux.sink)],
            "rate": study.flux.rate,
            "notices": list(study.notices),
            "verdict": verdict
            and [verdict.good, str(verdict), list(verdict.problems), verdict.advice, verdict.settings],
        }
    except tw.InputError as error:
        return {"error": str(error)}


def same(found: Any, recorded: Any) -> bool:
    if isinstance(recorded, dict) and isinstance(found, dict):
        return list(found) == list(recorded) and all(same(found[name], recorded[name]) for name in recorded)
    if isinstance(recorded, float) and isinstance(found, float):
        return math.isclose(found, recorded, rel_tol=RELATIVE_TOLERANCE)
    return bool(found == recorded)


def read_record() -> dict[str, Any]:
    return dict(map(json.loads, RECORD.read_text(encoding="utf-8").splitlines()))


@single_threaded
@silenced()
def _suggestions_for(name: str) -> dict[str, Any]:
    return suggestions(cases()[name]())


def run() -> list[Row]:
    """With `BENCH_RECORD=1`, what is found replaces the record, and git shows what changed."""
    names = list(cases())
    with multiprocessing.get_context("forkserver").Pool(n_threads()) as pool:
        found = dict(zip(names, pool.map(_suggestions_for, names, chunksize=2), strict=True))
    recorded = read_record()
    changed = [name for name in names if not same(found[name], recorded.get(name))]
    if os.environ.get("BENCH_RECORD"):
        lines = (json.dumps(entry, ensure_ascii=False) + "\n" for entry in (recorded | found).items())
        RECORD.write_text("".join(lines), encoding="utf-8")
    return [Row(f"changed, of {len(names)}", len(changed), "", 0, ", ".join(changed[:20]))]
