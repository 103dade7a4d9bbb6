"""The way back, by button and by keyboard."""

from playwright.sync_api import expect

from tests.browser.actions import drag, inside, node, table


def test_a_drag_is_undone_in_one_step_and_a_hidden_setting_is_reset(notebook):
    nb = notebook("app = tw.explore(tw.datasets.ww_domain())\napp")
    page, rows = nb.page, table(nb)
    slider = page.get_by_role("slider", name="Lag time")
    undo = nb.widget.get_by_role("button", name="Undo", exact=True)
    expect(undo).to_have_attribute("aria-disabled", "true")

    drag(nb, *(inside(slider, share, 0.5) for share in (0.1, 0.25, 0.4, 0.55)))
    lag = nb.value("app.lag")
    assert lag > 4
    undo.click()
    nb.settle()
    assert (nb.value("app.lag"), table(nb)) == (2, rows)
    expect(undo).to_have_attribute("aria-disabled", "true")
    for keys, expected in [("Control+Shift+Z", lag), ("Control+z", 2)]:
        page.keyboard.press(keys)
        nb.settle()
        assert nb.value("app.lag") == expected

    node(nb, "hairpin 1").press("t")
    offer = page.get_by_role("button", name="Lump for these ends")
    expect(offer).to_be_visible()
    page.get_by_role("button", name="To (sink)").click()
    page.get_by_role("button", name="Back to the suggestion").click()
    expect(offer).to_be_hidden()

    nb.run("app.core = 0.5")
    page.get_by_role("button", name="Reset: Core of the ends").click()
    nb.settle()
    assert (nb.value("app.core"), table(nb)) == (1, rows)
    page.keyboard.press("Control+z")
    nb.settle()
    assert nb.value("app.core") == 0.5

    page.get_by_role("textbox", name="Name").fill("mine")
    for key in ("Enter", "Enter"):
        page.keyboard.press(key)
    nb.settle()
    assert nb.value("[app.selected, app.source]") == ["mine", ["unfolded"]]
