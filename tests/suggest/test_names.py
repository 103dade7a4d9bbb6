"""Names for macrostates."""

import numpy as np

import tptwidgets as tw
from tests.cases import walk
from tptwidgets.suggest import names


def test_few_labels_are_joined():
    macro = tw.Macrostates(tw.MSM(walk(13)), {"x": [0], "y": [1, 2], "z": range(3, 13)})
    assert names.from_labels(macro) == ["0", "1+2", "3+9 more"]


def test_the_commonest_conformation_gives_the_name():
    composition = np.array([[60.0, 40, 0], [10, 30, 5], [0, 0, 0]])
    assert names.from_conformations(composition, ["αα", "αβ", "ββ"]) == ["αα", "αβ", ""]


def test_a_conformation_names_only_what_most_frames_have_and_only_the_largest_state():
    conformations = ["αα", "αβ", "βα", "ββ"]
    composition = np.array([[40.0, 35, 20, 5], [0, 0, 0, 30], [0, 0, 2, 18], [5, 5, 5, 5]])
    assert names.from_conformations(composition, conformations) == ["αx", "ββ", "", ""]


def test_descriptions_go_in_order_and_never_twice():
    fair = [["hairpin"], ["hairpin", "turn"], ["hairpin"], []]
    assert names.from_descriptions(fair, [0, 1, 2, 3], ()) == ["hairpin", "turn", "", ""]
    assert names.from_descriptions(fair, [1, 0], ()) == ["", "hairpin", "", ""]
    assert names.from_descriptions(fair, [1], {"hairpin"})[1] == "turn"
