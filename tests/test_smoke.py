"""One pass through every dependency. `make floors` runs it with each at its declared minimum."""

import numpy as np
import pytest

import tptwidgets as tw
from tests import systems


@pytest.mark.parametrize("suffix", ["xtc", "h5"])
def test_from_files_to_figures_and_back(folder, suffix):
    app = tw.explore(systems.read(systems.wrapped(systems.peptide(1500)), name=f"run.{suffix}"), n_macrostates=3)
    assert app._status["error"] is None and app._viewer is not None and app.data.dt == 5
    assert np.ptp(app.structures().xyz, axis=1).max() < 2
    for tab in ("network", "timescales", "projection"):
        app.figure(tab).savefig(f"{tab}.pdf")
    assert app.flux.to_networkx().number_of_edges()
    app.save("work.tpt")
    assert tw.load("work.tpt").flux.rate == pytest.approx(app.flux.rate)
