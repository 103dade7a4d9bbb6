"""The helices and hairpins that are found in chains whose structure is known."""

import numpy as np
import pytest

from tests.bead_chains import BOND, as_molecule, chain, data_and_survey, hairpin, helix
from tptwidgets.suggest.folding_parts import folding_parts
from tptwidgets.suggest.survey import Survey


def parts_of(xyz):
    _, survey = data_and_survey(as_molecule(xyz))
    return folding_parts(survey)


def coin_flips(n_segments):
    return np.random.default_rng(1).random((600, n_segments)) < 0.5


def test_parts_are_listed_along_the_chain_and_numbered_if_they_share_a_name():
    parts, _ = parts_of(chain([helix(), hairpin(), helix()], coin_flips(3)))
    assert [part.name for part in parts] == ["helix 1", "hairpin", "helix 2"]
    assert all(part.local for part in parts)


def test_a_span_is_in_the_residue_numbers_of_the_topology():
    (part,), _ = parts_of(chain([helix()], coin_flips(1)))
    assert part.span == "1–12"


def test_progress_tells_the_frames_in_which_a_part_is_formed():
    formed = coin_flips(2)
    parts, fold_progress = parts_of(chain([helix(), hairpin()], formed))
    for part, is_formed in zip(parts, formed.T, strict=True):
        assert part.progress[is_formed].mean() == pytest.approx(1, abs=0.05)
        assert part.progress[~is_formed].mean() < 0.2
    assert fold_progress[formed.all(axis=1)].mean() == pytest.approx(1, abs=0.05)
    assert fold_progress[~formed.any(axis=1)].mean() < 0.2


def test_a_part_that_never_breaks_is_left_out():
    formed = coin_flips(2)
    formed[:, 0] = True
    parts, _ = parts_of(chain([helix(), hairpin()], formed))
    assert [part.name for part in parts] == ["hairpin"]


def test_a_coil_has_no_fold():
    never = np.zeros((600, 2), bool)
    _, fold_progress = parts_of(chain([helix(), helix()], never))
    assert fold_progress is None


def test_parallel_strands_are_named_by_their_residues():
    # A ring with a circumference of 20 bonds, wound so that residues 21 to 26 lie on top of residues 1 to 6.
    residues = np.arange(26)
    angles = 2 * np.pi * residues / 20
    radius = 20 * BOND / (2 * np.pi)
    wound = np.column_stack([radius * np.cos(angles), radius * np.sin(angles), 0.024 * residues])
    straight = np.outer(residues, [0, 0, BOND])
    (part,), _ = parts_of(np.where(coin_flips(1)[:, :, None], wound, straight))
    assert (part.name, part.local) == ("1–7 on 20–26", False)


def test_the_ww_domain_has_two_hairpins(ww):
    parts, fold_progress = folding_parts(Survey(ww.structures, ww))
    assert [part.name for part in parts if part.local] == ["hairpin 1", "hairpin 2"]
    assert fold_progress is not None
