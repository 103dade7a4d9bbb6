"""Names for macrostates, which stay while they are fair."""

import numpy as np

import tptwidgets as tw
from tests.cases import walk
from tptwidgets.suggest import names


def test_few_labels_are_joined():
    macro = tw.Macrostates(tw.MSM(walk(13)), {"x": [0], "y": [1, 2], "z": range(3, 13)})
    assert names.from_labels(macro) == ["0", "1+2", "3+9 more"]


def test_a_conformation_s_name_stays_while_it_is_fair():
    composition = np.array([[60.0, 40, 0], [30, 10, 5], [0, 0, 0]])
    conformations = ["αα", "αβ", "ββ"]
    assert names.from_conformations(["", "", ""], composition, conformations) == ["αα", "αα", None]
    assert names.from_conformations(["αβ", "αβ", ""], composition, conformations) == ["αβ", "αα", None]


def test_descriptions_go_in_order_and_never_twice():
    fair = [["hairpin"], ["hairpin", "turn"], ["hairpin"], []]
    nothing = [""] * 4
    assert names.from_descriptions(nothing, fair, [0, 1, 2, 3], ()) == ["hairpin", "turn", "hairpin (b)", ""]
    assert names.from_descriptions(nothing, fair, [1, 0], ()) == ["hairpin (b)", "hairpin", None, None]
    assert names.from_descriptions(nothing, fair, [1], {"hairpin"})[1] == "turn"


def test_a_description_stays_while_it_is_fair():
    fair = [["hairpin", "turn"]] * 3
    assert names.from_descriptions(["helix", "turn", "C"], fair, [0, 1, 2], ()) == ["hairpin", "turn", "C"]
