import subprocess
import sys

import pytest

from tptwidgets.widgets.hosts import ngl


@pytest.mark.parametrize("first", ["", "import nglview;"])
def test_the_viewer_asks_for_the_installed_front_end(first):
    code = f"{first}from tptwidgets.widgets.hosts import ngl; print(ngl.new_viewer()[0]._model_module_version)"
    asked = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert asked.split(".")[0] == ngl.installed_version().split(".")[0]


def test_nothing_is_changed_when_versions_agree(monkeypatch):
    monkeypatch.setattr(ngl, "installed_version", ngl.declared_version)
    for name in ("nglview", "nglview._frontend"):
        monkeypatch.delitem(sys.modules, name, raising=False)
    ngl._align_versions()
    assert "nglview._frontend" not in sys.modules
