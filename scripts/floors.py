"""Prints the least version of each dependency as a pin: ``pip install $(python scripts/floors.py)``."""

import re
import tomllib
from pathlib import Path


def main() -> None:
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for requirement in [*project["dependencies"], *project["optional-dependencies"]["hdf5"]]:
        print(re.sub(r">=([\d.]+).*", r"==\1", requirement))


if __name__ == "__main__":
    main()
