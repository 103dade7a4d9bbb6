import subprocess
import sys
from pathlib import Path

BROKEN = """
import tptwidgets as tw
from tests.conftest import logged_errors

def test_that_looks_at_nothing(monkeypatch):
    view = tw.widgets.PathwayStepper()
    monkeypatch.setattr(view, "_draw", lambda: 1 / 0)
    view.step = 1
"""


def test_a_broken_redraw_fails_the_test_that_caused_it(tmp_path):
    (file := tmp_path / "test_broken.py").write_text(BROKEN)
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "--rootdir", tmp_path, file]
    result = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True, check=False)
    assert result.returncode == 1 and "ZeroDivisionError" in result.stdout and "1 error" in result.stdout
