"""What tests do to a page, and read from it."""

import io

import numpy as np
from PIL import Image
from playwright.sync_api import expect


def node(nb, name):
    return nb.page.get_by_role("button", name=f"Macrostate {name},").first


def press(nb, slider, key, times=1):
    for _ in range(times):
        nb.page.get_by_role("slider", name=slider).press(key)
    nb.settle()


def table(nb):
    rows = nb.page.get_by_role("table", name="Pathways").first.locator("tbody tr[data-position]")
    return rows.evaluate_all(
        "(rows) => rows.map((row) => [...row.cells].filter((cell) => !cell.matches('.tpt-seen'))"
        ".map((cell) => cell.textContent))"
    )


def assert_table_is(nb, pathways="app.pathways"):
    expected, total = [], 0
    listed = nb.value(f"[(list(map(str, p.states)), p.fraction, list(map(str, p.bottleneck))) for p in {pathways}]")
    for rank, (states, share, neck) in enumerate(listed, start=1):
        total += share
        expected.append([str(rank), " → ".join(states), f"{share:.1%}", f"{total:.1%}", " → ".join(neck)])
    assert table(nb) == expected


def molecule(nb):
    """The drawn pixels, once the structure that the panel names has loaded."""
    stage = nb.page.get_by_role("img", name="Molecule").first
    expect(stage).to_have_attribute("data-structures", nb.page.locator(".tpt-origin").first.inner_text())
    for _ in range(20):
        pixels = np.asarray(Image.open(io.BytesIO(stage.screenshot())).convert("RGB")).astype(int)
        if ((pixels[..., 0] - pixels[..., 2]) > 100).sum() > 50:  # oxygen is red
            return pixels
    raise AssertionError("No molecule was drawn")


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(nb, *points):
    nb.page.mouse.move(*points[0])
    nb.page.mouse.down()
    for point in points[1:]:
        nb.page.mouse.move(*point, steps=3)
    nb.page.mouse.up()
    nb.settle()


def inside(locator, x, y):
    """A point of an element, as shares of its size."""
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return box["x"] + x * box["width"], box["y"] + y * box["height"]


def downloaded(nb, click):
    with nb.page.expect_download() as download:
        click()
    return download.value.path().read_bytes()


def exported(nb, entry):
    """The file that an entry of the Explorer's Export menu gives, such as "Pathways as CSV"."""
    nb.page.get_by_role("button", name="Export", exact=True).click()
    return downloaded(nb, nb.page.get_by_role("button", name=entry, exact=True).click)


def open_tab(nb, name):
    nb.page.get_by_role("tab", name=name).click()
    nb.settle()
    expect(nb.widget.get_by_role("tabpanel")).to_have_attribute("aria-busy", "false")
