"""Records what a new release promises, beside the earlier ones: ``python -m tests.promises.record``."""

import json
from pathlib import Path

from tests.promises.saved_work import WORK, facts
from tests.promises.surface import surface


def write(path, entries):
    lines = (f"{json.dumps(name)}: {json.dumps(value, ensure_ascii=False)}" for name, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def main():
    here = Path(__file__).parent
    (folder := here / f"release{len(list(here.glob('release*'))) + 1}").mkdir()
    write(folder / "api.json", surface())
    found = {}
    for name, make in WORK.items():
        (work := make()).save(folder / f"{name}.tpt")
        found[name] = facts(work)
    write(folder / "facts.json", found)


if __name__ == "__main__":
    main()
