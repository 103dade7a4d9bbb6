"""What a user might do in the browser, at random."""

import tptwidgets as tw
from tests.cases import four_state_signal, simulate, walk

DATA = {
    "protein": tw.datasets.ww_domain,
    "features": lambda: four_state_signal(length=4000),
    "labels": lambda: simulate(walk(16), 6000, 0),
    "model": tw.datasets.folding,
}


def act(app, *action, gesture=None):
    app._receive(app, {"id": "x", "actions": [action], "gesture": gesture}, [])


def picture(app):
    """All that the browser has, once the work in the background is done."""
    app._scheduler.join()
    names = set(app.trait_names(sync=True)) - {"_status", "_history"}
    return {name: getattr(app, name) for name in names} | {"notices": app.notices}


def random_action(app, rng):
    nodes = [state[0] for state in app._ends["states"]]
    slider, menu = rng.choice(sorted(app._sliders)), rng.choice(sorted(set(app._menus) - {"features", "partition"}))
    charts = [panel["name"] for panel in (app._view["scene"] or {}).get("panels", [])]
    return rng.choice(
        [
            ("set", [slider, rng.choice(app._sliders[slider]["values"][:10])]),
            ("set", [slider, None]),
            ("set", [menu, rng.choice(app._menus[menu]["options"])[0]]),
            ("set", ["tab", rng.choice(app._menus["tab"]["options"])[0]]),
            ("select", rng.choice(nodes)),
            ("end", [rng.choice(["source", "sink", "event_a"]), [rng.choice(nodes)]]),
            ("merge", rng.sample(nodes, 2)),
            ("rename", [rng.choice(nodes), rng.choice(["", f"mine {rng.random():.3f}"])]),
            ("dissolve", rng.choice(nodes)),
            ("switch", rng.choice(nodes)),
            ("drag", [rng.choice(nodes), rng.random()]),
            ("tidy", None),
            ("swap", None),
            ("enlarge", rng.choice([None, *charts])),
        ]
    )
