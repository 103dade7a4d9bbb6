"""Builds the manual as a site with search, in build/site: ``make site``. Any warning fails it."""

from __future__ import annotations

import re
import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

from . import reference

ROOT = Path(__file__).parents[1]
_CONFIGURATION = """
project = html_title = "tptwidgets"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = html_show_sourcelink = add_module_names = napoleon_use_rtype = False
myst_heading_anchors = 3
default_role = "code"
autodoc_typehints = "none"
napoleon_custom_sections = [("Attributes", "params_style")]
"""


def _contents(caption: str, pages: list[str], hidden: bool = True) -> str:
    return "\n".join(
        ["", "```{toctree}", f":caption: {caption}", ":hidden:" if hidden else ":maxdepth: 1", *pages, "```\n"]
    )


def build(target: Path) -> int:
    """The pages are copied, so that those in docs/ stay plain Markdown."""
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "docs")
        shutil.copytree(ROOT / "docs", source)
        shutil.copytree(ROOT / "notebooks", source.with_name("notebooks"))
        (source / "conf.py").write_text(_CONFIGURATION)
        index = (source / "README.md").read_text(encoding="utf-8")
        (source / "README.md").unlink()
        for title, table in re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", index, re.MULTILINE):
            index += _contents(title, list(dict.fromkeys(re.findall(r"\]\(([\w-]+)\.md\)", table))))
        (source / "index.md").write_text(index, encoding="utf-8")
        (source / "api").mkdir()
        for name in reference.TITLES:
            (source / "api" / f"{name}.rst").write_text(reference.page(name), encoding="utf-8")
        with (source / "api.md").open("a", encoding="utf-8") as page:
            page.write(_contents("Every name", [f"api/{name}" for name in reference.TITLES], hidden=False))
        return build_main(["-q", "-W", "-E", "-d", f"{scratch}/trees", str(source), str(target)])


if __name__ == "__main__":
    sys.exit(build(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "build" / "site"))
