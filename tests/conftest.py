import logging

import pytest

import tptwidgets as tw
from tests.cases import alpha_beta_labels
from tptwidgets.widgets.view import View


@pytest.fixture(scope="session")
def triserine():
    return tw.datasets.triserine()


@pytest.fixture(scope="session")
def partition(triserine):
    return tw.FuzzyPartition.fit(triserine)


@pytest.fixture(scope="session")
def eight_states(triserine):
    return tw.MSM.estimate(alpha_beta_labels(triserine), lag=10, dt=1, unit="ps")


@pytest.fixture(scope="session")
def peptide():
    """A 733-state workload, which is large enough for the iterative solvers."""
    from benchmarks.workloads import workload

    return workload("peptide")


@pytest.fixture(autouse=True)
def logged_errors():
    """A widget shows an unexpected error as a status line, and logs it. Here that fails the test.

    A test that means to cause one takes it out of this list.
    """
    records, opened, start = [], [], View.__init__
    handler, logger = logging.Handler(logging.ERROR), logging.getLogger("tptwidgets")
    handler.emit = records.append

    def noted(self, *args, **kwargs):
        start(self, *args, **kwargs)
        opened.append(self)

    logger.addHandler(handler)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(View, "__init__", noted)
        yield records
    # A widget left open would go on computing in the background, and its errors would be blamed on a later test.
    for widget in opened:
        widget.close()
    for widget in opened:
        widget._scheduler.join()
    logger.removeHandler(handler)
    if records:
        pytest.fail("\n".join(map(logging.Formatter().format, records)), pytrace=False)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def ww():
    return tw.datasets.ww_domain()
