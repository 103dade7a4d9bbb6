"""Every result pickles, so that a worker process can return it."""

import pickle

import anywidget
import numpy as np
import pytest

import tptwidgets as tw
from tests.promises.surface import _examples


def again(result):
    return pickle.loads(pickle.dumps(result))


def test_every_kind_of_result_comes_back():
    results = [example for example in _examples() if not isinstance(example, anywidget.AnyWidget)]
    assert len(results) > 35
    for result in results:
        shown = repr(result)
        assert repr(again(result)) == shown or " at 0x" in shown, type(result)


@pytest.mark.parametrize("estimator", ["reversible", "symmetrized", "nonreversible"])
def test_samples_give_the_same_models(estimator):
    rng = np.random.default_rng(0)
    msm = tw.MSM.estimate([np.cumsum(rng.random(500) < 0.1) % 4 for _ in range(12)], 1, estimator)
    for samples in (msm.sample(5), msm.bootstrap(5), msm.without(3).sample(5) if msm.reversible else msm.sample(5)):
        assert np.array_equal(again(samples).timescales(1).samples, samples.timescales(1).samples)


def test_orders_of_events_still_answer():
    flux = tw.datasets.folding().flux("U", "abc")
    events = {part: [state for state in flux.states if part in state] for part in "ab"}
    orders = flux.event_order(events), flux.event_order(events, recrossings=True), flux.pathways().event_order(events)
    for order in orders:
        assert again(order).outcomes("a", "b") == order.outcomes("a", "b")
