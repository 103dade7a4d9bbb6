"""Every notebook of the course runs cleanly, and the answers to its exercises hold."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
ANSWER = re.compile(r"<details><summary>Answer</summary>(.*?)</details>", re.DOTALL)
CODE = re.compile(r"```python\n(.*?)\n```", re.DOTALL)
PROGRESS_BAR = re.compile(r"\d+%\|")
LOG_TO_CELLS = "import logging, sys; logging.getLogger('tptwidgets').addHandler(logging.StreamHandler(sys.stderr))"

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def answers(cell):
    """The code of each answer that is folded away in this cell."""
    return ["\n".join(CODE.findall(answer)) for answer in ANSWER.findall(cell.source)]


def test_the_course_is_complete():
    assert sorted(int(path.name.split("-")[0]) for path in NOTEBOOKS) == list(range(1, 11))


@each_notebook
def test_notebook_is_ready_to_hand_out(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert notebook.metadata.kernelspec.name == "python3"
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)

    checks = [code for cell in notebook.cells for code in answers(cell)]
    assert len(checks) in (2, 3)
    assert all(code.rpartition("\n")[2].startswith("assert ") for code in checks)

    links = [link for cell in notebook.cells for link in re.findall(r"\]\((\S+\.ipynb)\)", cell.source)]
    assert all((path.parent / link).exists() for link in links)


@each_notebook
def test_notebook_runs_and_its_answers_hold(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    notebook.cells = [
        each for cell in notebook.cells for each in (cell, *map(nbformat.v4.new_code_cell, answers(cell)))
    ]
    notebook.cells.insert(0, nbformat.v4.new_code_cell(LOG_TO_CELLS))
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not [output for output in outputs if output.output_type == "error"]
    lines = [line for output in outputs if output.get("name") == "stderr" for line in output.text.splitlines()]
    assert not [line for line in lines if line.strip() and not PROGRESS_BAR.search(line)]
