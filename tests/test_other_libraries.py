import json
import os
import sys
import time

import numpy as np
import pandas as pd
import pytest
from deeptime.clustering import KMeans
from deeptime.markov import TransitionCountEstimator
from deeptime.markov.msm import MaximumLikelihoodMSM
from IPython.core.interactiveshell import InteractiveShell
from numpy.testing import assert_allclose
from traitlets.config import Config

import tptwidgets as tw
from tests.cases import DIAMOND, four_state_signal, simulate
from tptwidgets import _doctor

RUN = np.array([0, 2, 5, 6])[simulate(DIAMOND, 3000, 0)]


@pytest.fixture
def counts():
    return TransitionCountEstimator(2, "sliding").fit_fetch(RUN).submodel_largest()


def test_deeptime_both_ways(counts):
    ours, theirs = tw.MSM.estimate(RUN, 2, dt=5), MaximumLikelihoodMSM(maxerr=1e-14).fit_fetch(counts)
    for given in (counts, theirs):
        app = tw.explore(given, dt=5, source=0, sink=6)
        assert app.flux.rate == pytest.approx(ours.flux(0, 6).rate) and app.msm.states.tolist() == [0, 2, 5, 6]
        assert_allclose(app.msm.sample(5).rate(0, 6).samples, ours.sample(5).rate(0, 6).samples, rtol=1e-6)
    assert_allclose(5 * ours.to_deeptime().timescales(), ours.timescales())


def test_centres_from_another_clustering():
    signal = four_state_signal(length=2000)[:, None]
    theirs = KMeans(5, fixed_seed=1).fit_fetch(signal)
    assert np.array_equal(tw.Clustering.from_centers(signal, theirs).dtrajs[0], theirs.transform(signal))


def test_pandas_both_ways():
    frame = pd.DataFrame({"Time (ns)": np.arange(3000) / 2, "x": RUN + 0.5, "state": [f"s{label}" for label in RUN]})
    app = tw.explore(frame, lag="1 ns")
    assert (app.lag, app.data.names, app.msm.states.tolist()) == (2, ["x"], ["s0", "s2", "s5", "s6"])
    assert tw.MSM.estimate(frame["state"], 1).n_states == 4
    assert tw.explore(
        pd.DataFrame(DIAMOND, list("abcd"), list("abcd")), source="a", sink="d"
    ).flux.total_flux == pytest.approx(0.05)
    assert app.pathways.to_dataframe()["share"].sum() == pytest.approx(app.pathways.covered)
    assert all(len(result.to_dataframe()) == 4 for result in (app.msm, app.macrostates, app.flux))
    assert app.msm.to_networkx().edges["s0", "s2"]["weight"] == app.msm.transition_matrix[0, 1]
    with pytest.raises(tw.InputError, match="frame 1"):
        tw.MSM.estimate(pd.Series(["a", None, "b"]), 1)


@pytest.mark.filterwarnings("ignore")
def test_mdanalysis(triserine, tmp_path):
    import MDAnalysis

    triserine.structures.load([(0, 5 * k) for k in range(600)]).save(str(tmp_path / "a.xtc"))
    app = tw.explore(MDAnalysis.Universe(triserine.structures.top, tmp_path / "a.xtc"))
    assert_allclose(np.cos(np.radians(app.data.features[0] - triserine.features[0][:3000:5])), 1, atol=1e-3)
    assert (app.data.dt, app.data.unit, app.structures().n_atoms) == (1, "ps", 22)


def test_the_notebook_extension(counts, tmp_path):
    shell = InteractiveShell(config=Config(HistoryManager={"enabled": False}), ipython_dir=str(tmp_path))
    shell.run_line_magic("load_ext", "tptwidgets")
    model = shell.user_ns["model"] = MaximumLikelihoodMSM().fit_fetch(counts)
    assert shell.run_line_magic("explore", "model source=0 sink=6").source == ["0"]
    np.savetxt(tmp_path / "my run.dtraj", RUN)
    assert shell.run_line_magic("explore", f"'{tmp_path}/my *.dtraj' dt=2 lag='6 ps'").msm.lag == 3
    shown = [shell.display_formatter.format(each)[0]["text/html"] for each in (model, model.reactive_flux([0], [3]))]
    assert "slowest timescales" in shown[0] and "0 → 1 → 3" in shown[1]


def test_doctor(tmp_path, monkeypatch):
    assert not [finding for finding in _doctor.diagnoses(sys.executable) if finding.remedy]
    (tmp_path / "anywidget").mkdir()
    (tmp_path / "anywidget" / "package.json").write_text('{"version": "0.1.0"}')
    server = tmp_path / "python"
    server.write_text(
        f"#!/bin/sh\ncase $2 in *jupyter_core*) echo '{json.dumps([[str(tmp_path)], []])}';; *) exit 1;; esac\n"
    )
    server.chmod(0o755)
    (tmp_path / "jupyter").symlink_to(server)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("JPY_PARENT_PID", raising=False)
    remedies = " ".join(finding.remedy or "" for finding in _doctor.diagnoses(_doctor.server_python()))
    assert all(
        f"{server} -m pip install {name}" in remedies for name in ("anywidget==", "nglview", "jupyterlab_widgets")
    )
    assert "ipykernel install" in remedies


class Saboteur:
    """An executor on which the second job kills its worker, once, after it has started."""

    def __init__(self, executor, flag):
        self.executor, self.flag, self.count = executor, flag, 0

    def submit(self, work, *arguments):
        self.count += 1
        flag, doomed = str(self.flag), self.count == 2

        def job():
            result = work(*arguments)
            if doomed and not os.path.exists(flag):
                os.mkdir(flag)
                time.sleep(0.2)
                os._exit(1)
            return result

        return self.executor.submit(job)


@pytest.mark.filterwarnings("ignore")
def test_a_dask_cluster_that_loses_workers(triserine, partition, tmp_path):
    from dask.distributed import Client

    def steps(executor_for):
        data = tw.read(triserine.structures.files, top=triserine.structures.top, dt=5, executor=executor_for("read"))
        found = tw.cluster(data, 20, stride=20, metric="rmsd", executor=executor_for("assign"))
        counts = tw.count_transitions(found, 3, executor=executor_for("count"))
        fuzzy = tw.count_transitions(partition, 3, executor=executor_for(None))
        assigned = partition.assign(data, executor=executor_for(None))
        return [*data.features, *found.dtrajs, *assigned, counts.matrix.toarray(), fuzzy.matrix.toarray()]

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with Client(**options, local_directory=tmp_path) as client:
        executor = client.get_executor(pure=False)
        spread = steps(lambda name: Saboteur(executor, tmp_path / name) if name else executor)
    assert all((tmp_path / name).exists() for name in ("read", "assign", "count"))
    assert all(map(np.array_equal, spread, steps(lambda _: None)))


@pytest.mark.filterwarnings("ignore")
def test_tica_on_dask_brings_back_only_sums_and_coordinates(ww, tmp_path, monkeypatch):
    from dask.distributed import Client

    from tptwidgets._base import limits
    from tptwidgets.reduction.moments import Moments

    expected, futures = tw.tica(tw.featurize(ww, most=60), 3, 2), []
    monkeypatch.setattr(limits, "KEPT_FEATURE_BYTES", 0)
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with Client(**options, local_directory=tmp_path) as client:
        executor = client.get_executor(pure=False)
        submit = executor.submit
        executor.submit = lambda *job: futures.append(submit(*job)) or futures[-1]
        slow = tw.tica(tw.featurize(ww, most=60, executor=executor), 3, 2, executor=executor)
        assert os.getpid() not in (workers := set(client.run(os.getpid).values())) and len(workers) == 2
    returned = [future.result() for future in futures]
    assert {type(each) for each in returned} == {Moments, np.ndarray}
    assert np.concatenate([each for each in returned if isinstance(each, np.ndarray)]).shape == (ww.n_frames, 2)
    np.testing.assert_allclose(slow.coordinates, expected.coordinates, atol=1e-9)
