"""The manual's examples run, its links lead somewhere, and it builds as a site."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from scripts.reference import public_names
from tests import reader_files

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)

STAND_INS = {"own-data.md": reader_files.peptide, "binding.md": reader_files.complex_with_ligand}

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@each_page
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    STAND_INS.get(page.name, lambda: None)()
    text, namespace = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for block in FENCE.finditer(text):
        if block[1] == "python":
            # Padded, so that a traceback gives the line of the page.
            code = "\n" * text.count("\n", 0, block.start(2)) + block[2]
            exec(compile(code, page, "exec"), namespace)


@each_page
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub(r"`[^`]*`", "", prose(page))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert not broken


def test_the_index_lists_every_page():
    index = prose(DOCS / "README.md")
    assert not [page.name for page in PAGES if page.name != "README.md" and f"({page.name})" not in index]


def test_the_site_builds_and_its_search_finds_every_public_name(tmp_path):
    subprocess.run([sys.executable, "-m", "scripts.manual_site", tmp_path], cwd=ROOT, check=True)
    index = json.loads((tmp_path / "searchindex.js").read_text(encoding="utf-8").partition("(")[2][:-1])
    found = {entry[-1] for entries in index["objects"].values() for entry in entries}
    assert not {name for names in public_names().values() for name in names} - found
    assert not re.search(r'(src|<link [^>]*href)="https?:', (tmp_path / "index.html").read_text(encoding="utf-8"))
