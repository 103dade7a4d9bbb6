"""Channels and the lumping by routes, on networks whose shares are known exactly."""

import numpy as np
import pytest

import tptwidgets as tw


def parallel_chains(conductances, length=4, rungs=0.0):
    """A and B, joined by chains. Each chain carries flux in proportion to its conductance."""
    names = ["A", "B", *((chain, step) for chain in range(len(conductances)) for step in range(length))]
    rates, row = np.zeros((len(names),) * 2), names.index
    for chain, conductance in enumerate(conductances):
        stops = [row("A"), *(row((chain, step)) for step in range(length)), row("B")]
        rates[stops[:-1], stops[1:]] = conductance
    for step in range(length):
        rates[row((0, step)), row((1, step))] = rungs
    return tw.RateModel(rates + rates.T, "ns", names)


@pytest.mark.parametrize("conductances", [(7, 3), (2, 5, 3), (40, 30, 20, 10)])
def test_separate_chains_are_the_channels(conductances):
    channels = parallel_chains(conductances).flux("A", "B").channels()
    order = np.argsort(conductances)[::-1]
    assert [each.share for each in channels] == pytest.approx(np.array(conductances)[order] / sum(conductances))
    assert [each.states for each in channels] == [tuple((chain, step) for step in range(4)) for chain in order]


def test_chains_that_mix_are_one_channel():
    (only,) = parallel_chains((7, 3), rungs=500).flux("A", "B").channels()
    assert only.share == pytest.approx(1) and len(only.states) == 8


def test_a_weak_chain_is_split_off_only_on_request():
    flux = parallel_chains((98, 2)).flux("A", "B")
    assert len(flux.channels()) == 1
    assert flux.channels(min_share=0.01)[1].share == pytest.approx(0.02)


def test_a_direct_step_is_a_channel_without_states():
    rates = np.array([[0, 2, 3], [2, 0, 2], [3, 2, 0]], float)
    assert [(each.share, each.states) for each in tw.RateModel(rates).flux(0, 2).channels()] == [
        (pytest.approx(0.75), ()),
        (pytest.approx(0.25), (1,)),
    ]


def test_the_channels_of_a_potential_carry_what_crosses_either_side_of_it():
    model = tw.datasets.two_channels()
    flux = model.flux(model.sets["left"], model.sets["right"])
    (x, y), net = model.positions.T, flux.net_flux.toarray()
    middle = np.median(x) + 1e-9
    across = (net - net.T)[x < middle][:, x >= middle].sum(axis=0)
    upper = across[y[x >= middle] > np.median(y)].sum() / flux.total_flux
    assert flux.channels()[0].share == pytest.approx(max(upper, 1 - upper), abs=0.02)


def test_lumping_by_routes_keeps_the_chains_apart_and_the_rate():
    model = parallel_chains((7, 3))
    flux = model.flux("A", "B")
    macro = tw.lump(model, 4, "routes", flux=flux)
    assert sorted(len({state[0] for state in states.tolist()}) for states in macro.values()) == [1, 1, 1, 1]
    assert [path.fraction for path in flux.coarse_grain(macro).pathways(1)] == pytest.approx([0.7, 0.3])
    with pytest.raises(tw.InputError, match="go together"):
        tw.lump(model, 4, "routes")


def test_transition_states():
    flux = parallel_chains((7, 3), length=3).flux("A", "B")
    assert flux.transition_states().tolist() == [(0, 1), (1, 1)]
