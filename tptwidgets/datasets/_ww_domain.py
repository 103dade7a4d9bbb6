from __future__ import annotations

from pathlib import Path

from .._base.provenance import recorded
from ..data import Trajectories, read

_FOLDER = Path(__file__).parent / "ww_domain_data"
_HAIRPINS = {
    "hairpin 1": ((7, 20), (20, 7), (9, 18), (18, 9), (11, 16), (22, 5)),
    "hairpin 2": ((19, 28), (28, 19), (21, 26), (25, 21)),
}


class WWDomain(Trajectories):
    """The runs of `ww_domain`.

    Attributes
    ----------
    native
        The path of the native structure, for `tw.observe.rmsd`.
    hairpins
        For "hairpin 1" and "hairpin 2", the (donor, acceptor) residues of their backbone hydrogen bonds, for
        `tw.observe.hydrogen_bonds` with ``cutoff=0.45``. The first is formed with 3 of them, and the second with 2.
    """

    native = _FOLDER / "ww.pdb"

    @property
    def hairpins(self) -> dict[str, list[tuple[int, int]]]:
        return {name: list(pairs) for name, pairs in _HAIRPINS.items()}


@recorded("tw.datasets.ww_domain")
def ww_domain() -> WWDomain:
    """100 short runs of a structure-based model of the Pin1 WW domain, of which 70 start unfolded.

    This is not the real protein. The model has backbone and β-carbon atoms, attracts only the contacts of the native
    structure (PDB entry 1I6C; Wintjens et al., J. Biol. Chem. 2001), and has nominal times. In a long run at
    equilibrium it folds in 16.8 ns and unfolds in 39.7 ns, and hairpin 1 forms first in 87% of the foldings.

    Returns
    -------
    WWDomain
        Trajectories of 120 frames each, 200 ps apart, with the `native` structure and the `hairpins`.

    Examples
    --------
    >>> tw.datasets.ww_domain().n_frames
    12000
    """
    data = WWDomain.__new__(WWDomain)
    vars(data).update(vars(read([_FOLDER / f"run{at}.xtc" for at in range(1, 101)], top=WWDomain.native)))
    return data
