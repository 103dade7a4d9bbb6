"""One queue, with priorities and cancelling."""

import threading
from functools import partial

import pytest

from tptwidgets._base.parallel import announce
from tptwidgets.analysis.jobs import Job
from tptwidgets.widgets import scheduler
from tptwidgets.widgets.scheduler import Priority, Scheduler, Task

#: In seconds. It is reached only if the test fails.
PATIENCE = 30


@pytest.fixture
def failures():
    return []


@pytest.fixture
def queue(monkeypatch, failures):
    monkeypatch.setattr(scheduler, "_RESTS", {})
    return Scheduler(threading.RLock(), failures.append)


def noting(done, priority):
    return Task(priority, Job.in_one_step(lambda: None), partial(done.append, priority))


def test_the_most_urgent_goes_first(queue):
    done = []
    queue.replace([noting(done, priority) for priority in reversed(Priority)])
    queue.join()
    assert done == list(Priority)


def test_work_that_is_no_longer_wanted_stops_at_its_next_report(queue):
    started, replaced, done = threading.Event(), threading.Event(), []

    def work():
        started.set()
        assert replaced.wait(PATIENCE)
        announce("Clustering")
        done.append("unwanted")

    unwanted = Job.in_one_step(work)
    queue.replace([Task(Priority.CHANGE, unwanted, partial(done.append, "applied"))])
    assert started.wait(PATIENCE)
    queue.replace([noting(done, Priority.VISIBLE)])
    replaced.set()
    queue.join()
    assert done == [Priority.VISIBLE] and not unwanted.done


def test_a_rest_holds_up_nothing_more_urgent(queue, monkeypatch):
    monkeypatch.setattr(scheduler, "_RESTS", {Priority.VERDICT: 3600})
    done, filled_in = [], threading.Event()
    resting = noting(done, Priority.VERDICT)
    queue.note_change()
    queue.replace([resting])
    queue.replace([resting, Task(Priority.VISIBLE, Job.in_one_step(lambda: None), filled_in.set)])
    assert filled_in.wait(PATIENCE)
    queue.replace([])
    queue.join()
    assert done == []


def test_it_goes_on_after_a_failure(queue, failures):
    done = []
    queue.replace([Task(Priority.VISIBLE, Job.in_one_step(lambda: 1 / 0))])
    queue.join()
    queue.replace([noting(done, Priority.VISIBLE)])
    queue.join()
    assert [type(error) for error in failures] == [ZeroDivisionError] and done == [Priority.VISIBLE]
