"""On a random walk, each action changes only what it names, or gives a notice."""

import random

import numpy as np
import pytest

import tptwidgets as tw
from tests.widgets.random_actions import DATA, act, picture, random_action

ENDS = ("source", "sink")
#: The settings that the macrostates are computed from.
LUMPED_BY = {"lag", "n_macrostates", "method", "estimator", "min_counts", "sigma", "n_microstates", "n_components"}
LUMPED_BY |= {"tica_lag", "seed", "core", "timescale", "counting"}
#: Two controls that answer one question, so that setting one lets go of the other.
ALTERNATIVES = [{"timescale", "n_macrostates"}, {"process", "relaxing"}]
#: What each action names, besides the parameter or role that is its argument.
NAMED = {
    "select": {"selected"},
    "merge": {"macrostates", "names", "selected"},
    "dissolve": {"macrostates", "names"},
    "rename": {"names"},
    "switch": {"switched_off"},
    "swap": {"source", "sink"},
}


def frames_in(app, names):
    """A mask that means the same for any microstates."""
    states = np.concatenate([app.macrostates[name] for name in names]) if names else []
    micro = app._pipeline.model.micro
    return np.isin(app.msm.states, states) if micro is None else np.isin(micro.labels, states)[micro.codes]


def facts(app):
    snapshot = app._snapshot
    parameters = {name: each for name, each in app._screen.parameters.items() if each.is_set(snapshot)}
    return {
        "set by the user": {name: each.value(snapshot) for name, each in parameters.items()} | {"tab": app.tab},
        "values": {name: getattr(app, name) for name in app._screen.parameters if name in LUMPED_BY},
        "macrostates": {frozenset(states.tolist()) for states in app.macrostates.values()},
        "names": {name for name in app.macrostates if name.startswith("mine") and "+" not in name},
        "roles": {role: frames_in(app, getattr(app, role)) for role in (*ENDS, "switched_off")}
        | {"selected": frames_in(app, [app.selected] if app.selected else [])},
        "notices": set(app.notices),
    }


def has_moved(before, after, exactly):
    """Where the macrostates are made anew, a role has stayed if most of the smaller set is in the larger."""
    if exactly:
        return (before != after).any()
    return (before.any() != after.any()) or 2 * (before & after).sum() < min(before.sum(), after.sum())


def changes(before, after):
    found = {name for name in ("macrostates", "names") if before[name] != after[name]}
    own, new = before["set by the user"], after["set by the user"]
    found |= {name for name in {*own, *new} if own.get(name) != new.get(name)}
    same_states = "macrostates" not in found and before["values"] == after["values"]
    return found | {role for role, was in before["roles"].items() if has_moved(was, after["roles"][role], same_states)}


def named_by(app, action, value):
    """A value that the user has left open isn't listed, since it is expected to follow the others."""
    if action in ("dissolve", "merge"):  # a role goes with the macrostate that has it
        names = {app._name_of(node) for node in np.atleast_1d(value)}
        held = {role for role in (*ENDS, "switched_off") if names & set(getattr(app, role))}
        return NAMED[action] | held | ({"selected"} if app.selected in names else set())
    if action not in ("set", "end"):
        return NAMED.get(action, set())
    alternatives = next((pair for pair in ALTERNATIVES if value[0] in pair), {value[0]})
    return alternatives | ({"macrostates"} if value[0] in LUMPED_BY else set())


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", DATA)
def test_each_action_changes_only_what_it_names_or_gives_a_notice(kind, seed, monkeypatch):
    monkeypatch.setattr("tptwidgets.widgets.scheduler._RESTS", {})
    app, rng = tw.explore(DATA[kind]()), random.Random(f"only {kind} {seed}")
    n_changes, unasked = 0, []
    for _ in range(30):
        before, steps = facts(app), app._moments.present
        action = random_action(app, rng)
        named = named_by(app, *action)
        act(app, *action)
        picture(app)
        if app._status["error"]:
            if app._snapshot.differs_from(steps.snapshot):
                app.undo()
            assert not changes(before, facts(app)), action
            continue
        after = facts(app)
        changed = changes(before, after)
        n_changes += bool(changed)
        # A notice that goes away tells that what had to give way is back.
        if after["notices"] == before["notices"] and (others := changed - named):
            unasked.append((action, others))
    assert unasked == [] and n_changes >= 5
