from contextlib import ExitStack

import pytest

from scripts import lab as driver


@pytest.fixture(scope="package")
def lab():
    with driver.chromium() as browser, driver.server(browser) as running:
        yield running


@pytest.fixture
def notebook(lab):
    """Opens a notebook of the given cells. The test fails if the page logs an error."""
    opened = []
    with ExitStack() as stack:

        def open_notebook(*cells, reuse=True):
            opened.append(
                stack.enter_context(lab.notebook("import numpy as np, tptwidgets as tw", *cells, reuse=reuse))
            )
            return opened[-1]

        yield open_notebook
        assert [error for each in opened for error in each.errors] == []


@pytest.fixture
def explorer(notebook):
    return notebook("app = tw.explore(tw.datasets.triserine())\napp")
