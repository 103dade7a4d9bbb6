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


def test_descriptions_go_in_order_and_never_twice():
    fair = [["hairpin"], ["hairpin", "turn"], ["hairpin"], []]
    assert names.from_descriptions(fair, [0, 1, 2, 3], ()) == ["hairpin", "turn", "hairpin (b)", ""]
    assert names.from_descriptions(fair, [1, 0], ()) == ["hairpin (b)", "hairpin", "", ""]
    assert names.from_descriptions(fair, [1], {"hairpin"})[1] == "turn"
