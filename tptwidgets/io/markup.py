"""Text that stays text in LaTeX and Markdown."""

from __future__ import annotations

import re
import unicodedata
from itertools import groupby

_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # at the start of a row, they would be read as options of \\
    "\\": r"\textbackslash{}", "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}",
    "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "`": r"\textasciigrave{}", '"': r"\texttt{\char34}",
    "→": r"$\rightarrow$", "←": r"$\leftarrow$", "↔": r"$\leftrightarrow$", "−": "$-$", "≤": r"$\leq$", "≥": r"$\geq$",
    "≈": r"$\approx$", "∞": r"$\infty$", "′": r"${}^\prime$",
    "⁺": "${}^+$", "⁻": "${}^-$", "ς": r"$\varsigma$", "ο": "${o}$",
    **{sign: f"${{}}_{digit}$" for digit, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{sign: f"${{}}^{digit}$" for digit, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)),
}  # fmt: skip
for _letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ":
    _name = unicodedata.name(_letter).split()[-1].lower().replace("lamda", "lambda")
    _LATEX[_letter] = f"$\\{_name.title() if _letter.isupper() else _name}$"


def latex(text: str) -> str:
    pieces = (_LATEX.get(character, character) for character in " ".join(text.split()))
    runs = groupby(pieces, key=lambda piece: piece.startswith("$"))
    joined = "".join("".join(run).replace("$$", "") if formula else "".join(run) for formula, run in runs)
    return re.sub(r"-(?=-)|'(?=')", r"\g<0>{}", joined)  # no ligatures


def latex_number(text: str) -> str:
    digits, _, power = text.replace("−", "-").partition("e")
    if power:
        return rf"${digits}\times10^{{{int(power)}}}$"
    return digits.replace("-", "$-$")


def markdown(text: str) -> str:
    escaped = re.sub(r"[\\`*_\[\]|~]", r"\\\g<0>", " ".join(text.split()))
    # Jupyter finds formulas before it reads backslashes, so a dollar sign needs an element of its own.
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("$", "<span>$</span>")
