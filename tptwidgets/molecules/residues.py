"""What a residue is, from its name and its atoms alone."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from mdtraj.core.topology import Atom, Residue

Kind = Literal["amino acid", "nucleotide", "water", "ion", "other"]

_WATER = re.compile(
    r"HOH|WAT|SOL|H2O|[DT]OD|D2O|OH2|ICE|TIP\w*|T[345][PE]\w?|TP[345]|SP[CF]\w?|OPC3?|OP3|FB[34]|SWM\d?"
    r"|[PST]?W|W[FN]|WT4|WLS|BMW"
)
_SALT = {"NA", "CL", "K", "SOD", "CLA", "POT", "ION", "NAW", "CLW", "KW", "IP", "IM", "CIO"}
_IONS = re.compile(
    r"LI|RB|CS|F|BR|I|IOD|MG|CA|SR|BA|ZN|MN|FE|CO|NI|CU|CD|HG|AG|AL|LIT|RUB|CES|CAL|BAR|MGX|CAX|ZNX|C0|IB"
)
_AMINO_ACIDS = re.findall(r"\w+", "ALA ARG ASN ASP CYS GLN GLU GLY HIS ILE LEU LYS MET PHE PRO SER THR TRP TYR VAL")
_AMINO_ACIDS += re.findall(r"\w+", "ASH CYM CYX GLH HID HIE HIP HSD HSE HSP LYN MSE UNK")
LIPID = re.compile(r"[A-Z]{2}P[CEGSAI]|[A-Z]{2}SM|CHOL|CHL1|CDL\d?")
CAPS = ("ACE", "NME", "NMA", "NH2", "NHE")
_NUCLEOTIDE = re.compile(r"[DR]?[ACGTU][35N]?|ADE|CYT|GUA|THY|URA")
#: The bead that stands for a residue's backbone in Cα, Martini and SIRAH models.
BACKBONE_BEADS = ("CA", "BB", "BAS", "GC")


def is_heavy(atom: Atom) -> bool:
    """Neither hydrogen nor a massless site."""
    symbol = getattr(atom.element, "symbol", "VS")
    if atom.residue.n_atoms == 1:
        return True
    return symbol not in ("H", "D") and not re.fullmatch(r"M(N|C[A-Z]?|W)\d|MW|EPW?\d?|LP\w*", atom.name)


def _without_charge(name: str) -> str:
    return re.sub(r"\d?[-+]+\d?$|(?<=[A-Z]{2})\dP?$", "", name.upper())


def is_salt(residue: Residue) -> bool:
    return _without_charge(residue.name) in _SALT


def kind_of(name: str, atoms: tuple[str, ...]) -> Kind:
    """From the names of a residue and its atoms."""
    name, own = name.upper(), set(atoms)
    is_ion = len(atoms) == 1 and (_without_charge(name) in _SALT or _IONS.fullmatch(_without_charge(name)))
    if is_ion and (name.startswith(("CA", "C0")) or own.isdisjoint(BACKBONE_BEADS)):
        return "ion"
    beads = not own.isdisjoint(BACKBONE_BEADS[1:]) or ("CA" in own and (len(atoms) == 1 or name in _AMINO_ACIDS))
    if {"N", "CA", "C"} <= own or (len(atoms) <= 8 and (name in CAPS or beads)):
        return "amino acid"
    initials = sorted(atom[:1] for atom in atoms if atom[:1] not in "MEL")
    if (len(atoms) <= 6 and _WATER.fullmatch(name)) or (initials == ["H", "H", "O"] and len(atoms) <= 5):
        return "water"
    if _NUCLEOTIDE.fullmatch(name) or {"C4'", "O3'"} <= {atom.replace("*", "'") for atom in atoms}:
        return "nucleotide"
    return "other"


def residue_title(residue: Residue, with_chain: bool, offset: int = 0) -> str:
    """As the topology names and numbers it: "SER2", or "B:SER2"."""
    chain = residue.chain
    letter = (getattr(chain, "chain_id", None) or "").strip() or str(chain.index + 1)
    separator = "-" if residue.name[-1:].isdigit() else ""
    return f"{letter}:" * with_chain + f"{residue.name}{separator}{residue.resSeq + offset}"


def atom_named(residue: Residue, *names: str) -> int | None:
    """The index of the first of these that the residue has."""
    own = {atom.name: atom.index for atom in reversed(list(residue.atoms))}
    return next((own[name] for name in names if name in own), None)
