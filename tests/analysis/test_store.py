"""The store keeps what is in use, and what else fits its budget."""

import numpy as np
import pytest

from tptwidgets.analysis.store import Key, Store
from tptwidgets.errors import InputError

ROOT = Key(None, "inputs")
MEGABYTE = 1_000_000


def put(store, key, megabytes=1):
    return store.get(key, lambda: np.zeros(megabytes * MEGABYTE, np.uint8))


def test_equal_values_are_one_key():
    store = Store()
    assert put(store, ROOT.then("model", 5)) is put(store, Key(None, "inputs").then("model", 5.0))
    assert ROOT.then("model", 6) not in store


def test_the_least_recently_used_go_first():
    store = Store(10 * MEGABYTE)
    for lag in range(100):
        put(store, ROOT.then("model", lag))
        put(store, ROOT.then("model", 0))
        assert store.n_bytes < 11.1 * MEGABYTE
    assert [lag for lag in (0, 1, 50, 95, 99) if ROOT.then("model", lag) in store] == [0, 95, 99]


def test_the_latest_of_each_step_stays_however_large():
    store = Store(MEGABYTE)
    features = ROOT.then("features")
    put(store, features, 20)
    for lag in range(5):
        put(store, features.then("model", lag), 5)
    assert features in store and features.then("model", 4) in store and features.then("model", 3) not in store


def test_a_result_goes_with_the_one_that_it_refers_to():
    store = Store(3 * MEGABYTE)
    for lag in range(3):
        model = put(store, ROOT.then("model", lag), 5)
        store.get(ROOT.then("model", lag).then("flux" if lag else "rare step"), lambda model=model: [model])
    assert ROOT.then("model", 0).then("rare step") not in store
    assert store.n_bytes < 5.1 * MEGABYTE


def test_what_is_kept_is_never_dropped():
    store = Store(MEGABYTE)
    store.keep(ROOT.then("model", "saved"), np.zeros(5 * MEGABYTE, np.uint8))
    for lag in range(5):
        put(store, ROOT.then("model", lag), 5)
    assert ROOT.then("model", "saved") in store


@pytest.mark.parametrize("failure", [KeyboardInterrupt, InputError, MemoryError])
def test_work_that_fails_is_not_remembered(failure):
    store = Store()
    failures = [failure(), failure()]

    def work():
        if failures:
            raise failures.pop()
        return 7

    def steps():
        yield
        return work()

    with pytest.raises(failure):
        store.get(ROOT.then("at once"), work)
    with pytest.raises(failure):
        store.job(ROOT.then("in steps"), steps).finish()
    assert store.get(ROOT.then("at once"), work) == store.job(ROOT.then("in steps"), steps).finish() == 7
