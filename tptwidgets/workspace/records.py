"""An analysis in a saved file: its subject, its parameters, and all that the user has named or chosen."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..data.records import why_unusable
from ..io.archive import CODECS, Codec, Record
from ..lumping.levels import Hierarchy
from ..lumping.macrostates import Macrostates, letters
from ..pipeline.inputs import Subject
from .tracking import Identity
from .workspace import Analysis


def _record(analysis: Analysis) -> Record:
    subject, roster, lineup, lumping = analysis.subject, analysis.roster, analysis.lineup(), analysis.lumping()
    analysis.ends()
    labels = roster.probes.labels
    known = [
        {
            "key": item.key,
            "name": item.name,
            "renamed": item.renamed,
            "colour": item.colour,
            "states": labels[item.footprint[-len(labels) :]],
        }
        for item in roster.identities.known
    ]
    return {
        "microstates": subject.micro,
        "model": subject.model,
        "structures": subject.structures or subject.lost_structures,
        "sets": subject.sets,
        "settings": vars(analysis.settings),
        "suggested": analysis.suggested,
        # Kept so that the macrostates are the same even if a later release would lump differently.
        "lumping": None
        if lumping is None
        else {
            "states": lineup.stage.model.states,
            "of_state": lumping._of_state,
            "memberships": lumping.memberships,
            "notices": list(lumping._method_notices),
        },
        "custom": roster.custom,
        "identities": known,
        "present": lineup.keys,
        "chosen": {role: [item.key for item in items] for role, items in roster.chosen.items()},
        "suggested_ends": sorted(roster.suggested),
    }


def _analysis(record: Record) -> Analysis:
    subject = Subject(record["microstates"], record["model"], record["structures"], record["sets"])
    if subject.structures is not None and (
        problem := why_unusable(subject.structures, subject.data and subject.data.lengths)
    ):
        subject = replace(subject, structures=None, lost_structures=subject.structures, notices=(problem,))

    def restore(analysis: Analysis) -> None:
        roster, stage, saved = analysis.roster, analysis.stage(), record["lumping"]
        analysis.suggested = record["suggested"]
        if saved is not None and np.array_equal(saved["states"], stage.model.states):
            n = min(analysis.settings.n_macrostates or 0, stage.model.n_states)
            names = np.arange(saved["of_state"].max() + 1)
            if saved["of_state"].min() < 0 or len(names) > n:
                raise ValueError("its macrostates don't match their number")
            lumping = Macrostates._from_positions(
                stage.model, saved["of_state"], [letters(at) for at in names], saved["memberships"], saved["notices"]
            )
            Hierarchy(stage.model, analysis.settings.method or "", n)._lumpings[n] = lumping
        known = {
            item["key"]: Identity(
                int(item["key"]),
                roster.probes.footprint(item["states"], stage.micro),
                int(item["colour"]),
                str(item["name"]),
                item["renamed"],
            )
            for item in record["identities"]
        }
        roster.identities.restore(list(known.values()), [known[key] for key in record["present"]])
        roster.custom, roster.suggested = record["custom"], set(record["suggested_ends"])
        roster.chosen |= {role: [known[key] for key in keys] for role, keys in record["chosen"].items()}

    return Analysis(subject, lambda _: None, record["settings"], restore)


CODECS["Analysis"] = Codec(Analysis, _record, _analysis)
