"""Run the benchmarks, alone on the machine: ``make bench``, or ``make bench ARGS=latency`` for one part."""

import sys
from importlib import import_module

from tptwidgets._base.parallel import silenced

from .report import table
from .timing import yardstick

PARTS = (
    "versus",
    "raw_files",
    "scale",
    "methods",
    "paths",
    "latency",
    "endurance",
    "verdicts",
    "routes",
    "systems",
    "new_states",
    "suggestions",
)


def main() -> None:
    for part in sys.argv[1:] or PARTS:
        if part not in PARTS:
            sys.exit(f"There is no benchmark {part!r}. They are: {', '.join(PARTS)}.")
        module = import_module(f"benchmarks.{part}")
        with silenced():
            print(f"\n{module.__doc__}\n\n{table(module.run())}\n\nYardstick: {yardstick():.0f} ms.", flush=True)


if __name__ == "__main__":
    main()
