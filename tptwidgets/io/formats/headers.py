"""What the comment lines of PLUMED, GROMACS, Colvars and cpptraj files say about their columns."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field

_GRACE = re.compile(r'@\s*(?:s(\d+)\s+legend|legend\s+string\s+(\d+)|(xaxis\s+label|yaxis\s+label|title))\s+"(.*)"')
_GREEK = {"f": "φ", "y": "ψ", "c": "χ", "w": "ω", "a": "α", "b": "β", "m": "µ"}
_PLACE = re.compile(r"@\s*(?:with|target)\s+g(\d{1,9})(?:\.s(\d{1,9}))?", re.IGNORECASE)


def _plain(text: str) -> str:
    """Without Grace's codes for subscripts and fonts."""
    text = re.sub(r"\\[x8]([a-z])\\(?:f\{\}|4)", lambda match: _GREEK.get(match[1], match[1]), text)
    text = text.replace("\\mu", "µ")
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
    #: The Grace graph and set that data goes to. Legends are by these, and the y axes' labels by graph.
    place: tuple[int, int] = (0, 0)
    legends: dict[tuple[int, int], str] = field(default_factory=dict)
    quantities: dict[int, str] = field(default_factory=dict)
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
            if match := _PLACE.match(line):
                self.place = int(match[1]), int(match[2] or 0)
            elif (match := _GRACE.match(line)) and not match[3]:
                self.legends[self.place[0], int((match[1] or match[2])[:9])] = _plain(match[4])
            elif match:
                self.labels[match[3].split()[0]] = _plain(match[4])
                if match[3].startswith("y"):
                    self.quantities[self.place[0]] = _plain(match[4])
        elif line == "&":
            self.place = self.place[0], self.place[1] + 1
        elif text := line.lstrip("#% \t"):
            self.heading = text

    def period(self, name: str) -> float | None:
        span = self.bounds.get(f"max_{name}", math.nan) - self.bounds.get(f"min_{name}", math.nan)
        if self.program == "grace" and re.search("dihedral|ramachandran|torsion", self.labels.get("title", "").lower()):
            span = 360 if re.search("deg|psi", self.labels.get("yaxis", "").lower()) else span
        elif self.program == "grace" and re.search(r"\bdeg(rees?)?\b", self.labels.get("yaxis", "").lower()):
            span = 360
        return span if 0 < span < math.inf else None

    def grace_names(self, width: int) -> list[str]:
        fallback = self.labels.get("yaxis") or "y"
        names = [self.legends.get((0, at), fallback + f" {at + 1}" * (width > 2)) for at in range(width - 1)]
        if self.has_errors and width == 3:
            names = [self.legends.get((0, 0), fallback), "error"]
        return [self.labels.get("xaxis") or "time", *names]
