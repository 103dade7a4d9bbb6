"""An analysis in a saved file: its subject, its parameters, and all that the user has named or chosen."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..data.records import why_unusable
from ..io.archive import CODECS, Codec, Record
from ..lumping.macrostates import Macrostates, letters
from ..pipeline.inputs import Inputs
from .tracking import Identity
from .workspace import Workspace


def _record(analysis: Workspace) -> Record:
    inputs, choices, named, lumping = analysis.inputs, analysis.choices, analysis.named(), analysis.lumping()
    analysis.ends()
    labels = choices.probes.labels
    known = [
        {
            "key": item.key,
            "name": item.name,
            "renamed": item.renamed,
            "colour": item.colour,
            "states": labels[item.footprint[-len(labels) :]],
        }
        for item in choices.tracker.known
    ]
    return {
        "microstates": inputs.micro,
        "model": inputs.model,
        "structures": inputs.structures or inputs.lost_structures,
        "sets": inputs.sets,
        "settings": vars(analysis.settings),
        "suggested": analysis.suggested,
        # Kept so that the macrostates are the same even if a later release would lump differently.
        "lumping": None
        if lumping is None
        else {
            "states": named.stage.model.states,
            "of_state": lumping.of_state,
            "memberships": lumping.memberships,
            "notices": list(lumping.method_notices),
        },
        "custom": choices.custom,
        "identities": known,
        "present": named.keys,
        "chosen": {role: [item.key for item in items] for role, items in choices.chosen.items()},
        "suggested_ends": sorted(choices.suggested),
    }


def _analysis(record: Record) -> Workspace:
    inputs = Inputs(record["microstates"], record["model"], record["structures"], record["sets"])
    if inputs.structures is not None and (
        problem := why_unusable(inputs.structures, inputs.data and inputs.data.lengths)
    ):
        inputs = replace(inputs, structures=None, lost_structures=inputs.structures, notices=(problem,))

    def restore(analysis: Workspace) -> None:
        choices, stage, saved = analysis.choices, analysis.stage(), record["lumping"]
        analysis.suggested = record["suggested"]
        if saved is not None and np.array_equal(saved["states"], stage.model.states):
            n = min(analysis.settings.n_macrostates or 0, stage.model.n_states)
            names = np.arange(saved["of_state"].max() + 1)
            if saved["of_state"].min() < 0 or len(names) > n:
                raise ValueError("its macrostates don't match their number")
            lumping = Macrostates.from_positions(
                stage.model, saved["of_state"], [letters(at) for at in names], saved["memberships"], saved["notices"]
            )
            stage.tree(analysis.settings.method or "").lumpings[n] = lumping
        known = {
            item["key"]: Identity(
                int(item["key"]),
                choices.probes.footprint(item["states"], stage.micro),
                int(item["colour"]),
                str(item["name"]),
                item["renamed"],
            )
            for item in record["identities"]
        }
        choices.tracker.restore(list(known.values()), [known[key] for key in record["present"]])
        choices.custom, choices.suggested = record["custom"], set(record["suggested_ends"])
        choices.chosen |= {role: [known[key] for key in keys] for role, keys in record["chosen"].items()}

    return Workspace(inputs, lambda _: None, record["settings"], restore)


CODECS["Analysis"] = Codec(Workspace, _record, _analysis)
