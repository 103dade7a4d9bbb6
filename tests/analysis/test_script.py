"""The script of an analysis can be run again on more data."""

import re
import warnings

import numpy as np
import pytest

import tptwidgets as tw
from tests.cases import hopping, noisy

#: From the first well to the last takes 250 frames.
RUNS = noisy([[0], [1], [2]], hopping([[0, 0.01, 0], [0.02, 0, 0.02], [0, 0.004, 0]], 12, 8000, 0), 0.12, 0)


def write(runs):
    for run in runs:
        np.save(f"run{run}.npy", RUNS[run])


def run(script):
    exec(script, names := {})
    return names


def test_rules_and_settings_find_the_same_ends_in_more_data(folder):
    write(range(3))
    data = tw.read("run*.npy")
    x = data.observable("x0")
    study = tw.analyze(data, partition="kmeans", source=x < 0.3, sink=x > 1.7)
    script = study.to_code()
    assert run(script)["flux"].rate == study.flux.rate and not re.search(r"\d, \d", script)

    write(range(3, 12))
    again = run(script)
    centres = again["study"].microstates.centers[:, 0]
    assert again["study"].data.n_frames == 96_000
    assert centres[again["flux"].source].max() < 0.3 and centres[again["flux"].sink].min() > 1.7
    assert 1 / again["flux"].rate == pytest.approx(250, rel=0.15)


def test_suggested_ends_are_suggested_again(folder):
    write(range(3))
    script = tw.explore(tw.read("run*.npy")).to_code()
    write(range(3, 12))
    again = run(script)["study"]
    assert {"source", "sink"} <= set(again.suggested) and again.data.n_frames == 96_000 and again.verdict.good


def test_states_that_were_picked_by_number_are_refused_on_other_data(folder):
    write(range(3))
    study = tw.analyze(tw.read("run*.npy"), partition="kmeans", n_microstates=20)
    places = study.microstates.centers[:, 0]
    picked = study.with_settings(source=[places.argmin()], sink=[places.argmax()])
    assert run(picked.to_code())["flux"].rate == picked.flux.rate
    write([3])
    with pytest.raises(ValueError, match="picked on other data"):
        run(picked.to_code())


def test_letters_of_clusters_warn_on_other_data(folder):
    write(range(3))
    data = tw.read("run*.npy")
    study = tw.analyze(tw.cluster(data, 30), n_macrostates=12)
    script = study.with_settings(source=next(name for name in study.macrostates if len(name) == 1)).to_code()
    with warnings.catch_warnings(action="error"):
        run(script)
    write([3])
    with pytest.warns(UserWarning, match="Letters go by population"):
        run(script)


def test_letters_of_given_labels_keep_their_states_on_more_data(folder):
    """The first run mostly stays in the lower well, and the second in the upper."""
    for file, rates in enumerate([(0.002, 0.02), (0.02, 0.001)]):
        (wells,) = hopping([[0, rates[0]], [rates[1], 0]], 1, 20_000 * (1 + 2 * file), file)
        np.save(f"labels{file}.npy", 10 * wells + np.random.default_rng(0).integers(10, size=len(wells)))
        if not file:
            script = tw.analyze(tw.read("labels*.npy"), n_macrostates=2, source="A", sink="B").to_code()
    again = run(script)
    assert again["study"].data.n_frames == 80_000 and again["flux"].source.tolist() == list(range(10))
