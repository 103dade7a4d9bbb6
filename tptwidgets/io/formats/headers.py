"""What the comment lines of PLUMED, GROMACS, Colvars and cpptraj files say about their columns."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field

_GRACE = re.compile(r'@\s*(?:s(\d+)\s+legend|legend\s+string\s+(\d+)|(xaxis\s+label|yaxis\s+label|title))\s+"(.*)"')
_GREEK = {"f": "φ", "y": "ψ", "c": "χ", "w": "ω", "a": "α", "b": "β"}


def _plain(text: str) -> str:
    """Without Grace's codes for subscripts and fonts."""
    text = re.sub(r"\\x([a-z])\\f\{\}", lambda match: _GREEK.get(match[1], match[1]), text)
    return re.sub(r"\\(f\{[^}]*\}|[sSNx0-9])", "", text).strip()


def _bound(text: str) -> float:
    factor, pi, _ = text.replace("*", "").partition("pi")
    try:
        return float(factor + "1" * (factor in ("", "+", "-"))) * (math.pi if pi else 1)
    except ValueError:
        return math.nan


@dataclass
class Header:
    """Takes in a file's comment lines, in order."""

    #: "plumed", "grace" or "".
    program: str = ""
    #: The last comment that may name the columns.
    heading: str | None = None
    fields: list[str] | None = None
    legends: dict[int, str] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    bounds: dict[str, float] = field(default_factory=dict)
    #: Grace's number of columns per set beyond the values, such as error bars.
    has_errors: bool = False

    def take(self, line: str) -> None:
        line = line.strip()
        line = line.rstrip(",;").strip('"') if line.startswith('"') else line  # as a spreadsheet saves a comment
        if line.startswith("#!"):
            words = line[2:].split()
            if words[:1] == ["FIELDS"]:
                self.program, self.fields = "plumed", words[1:]
            elif words[:1] == ["SET"] and len(words) == 3:
                self.bounds[words[1]] = _bound(words[2])
        elif line.startswith("@"):
            self.program = "grace"
            self.has_errors |= bool(re.match(r"@\s*TYPE\s+xydy", line, re.IGNORECASE))
            if match := _GRACE.match(line):
                if match[3]:
                    self.labels[match[3].split()[0]] = _plain(match[4])
                else:
                    self.legends[int((match[1] or match[2])[:9])] = _plain(match[4])
        elif text := line.lstrip("#% \t"):
            self.heading = text

    def period(self, name: str) -> float | None:
        span = self.bounds.get(f"max_{name}", math.nan) - self.bounds.get(f"min_{name}", math.nan)
        if self.program == "grace" and re.search("dihedral|ramachandran|torsion", self.labels.get("title", "").lower()):
            span = 360 if re.search("deg|psi", self.labels.get("yaxis", "").lower()) else span
        return span if 0 < span < math.inf else None

    def grace_names(self, width: int, first_set: int) -> list[str]:
        fallback = self.labels.get("yaxis") or "y"
        names = [self.legends.get(first_set + at, fallback + f" {at + 1}" * (width > 2)) for at in range(width - 1)]
        if self.has_errors and width == 3:
            names = [self.legends.get(first_set, fallback), "error"]
        return [self.labels.get("xaxis") or "time", *names]
