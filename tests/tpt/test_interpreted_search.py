import numpy as np
import pytest

import tptwidgets as tw
from tptwidgets._base.interpreting import interpreted
from tptwidgets.tpt import peeling


@pytest.mark.parametrize("seed", range(6))
def test_plain_python_finds_the_same_pathways_to_the_bit(seed, monkeypatch):
    counts = np.random.default_rng(seed).integers(1, 4 if seed % 2 else 1000, (12, 12))
    found = []
    for form in (interpreted, lambda kernel: kernel):
        monkeypatch.setattr(peeling, "without_waiting", form)
        flux = tw.MSM.from_counts(counts, "nonreversible" if seed < 3 else "reversible").flux([0, 1], 11)
        found.append([(list(path.states), path.fraction, path.bottleneck) for path in flux.pathways(1)])
    assert found[0] == found[1] and len(found[0]) > 10
