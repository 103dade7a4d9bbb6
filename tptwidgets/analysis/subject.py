"""What is analysed: the inputs, and whatever follows from them at any settings."""

from __future__ import annotations

from typing import Any

from .._base.cache import lazy
from ..data.observables import Observable
from ..data.trajectories import Trajectories
from ..features.kinds import kinds_for
from ..features.ligands import Ligand, host_sites, ligands_of
from ..features.shapes import distance, gyration
from ..suggest.survey import Survey
from .footprints import Footprints
from .inputs import Inputs
from .picks import Fixed, Picks
from .representatives import representatives_of
from .store import Key, Store

LIGAND_DISTANCE = "ligand distance"
GYRATION = "radius of gyration"


class Subject:
    """All analyses of the same inputs share one, and with it one store."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.store = Store()
        self.key = Key(None, "inputs")
        self.store.keep(self.key, inputs)
        self.footprints = Footprints(inputs)
        self.representatives = representatives_of(inputs, self.store)
        usual = inputs.usual_ends if inputs.sets is None else {}
        #: The ends that the model's author had in mind.
        self.usual_ends: dict[str, Picks] = {end: (Fixed(labels, name),) for end, (name, labels) in usual.items()}

    @lazy
    def _with_structures(self) -> Trajectories | None:
        data, structures = self.inputs.data, self.inputs.structures
        if data is None or structures is None:
            return None
        return data if data.structures is structures else data.changed(structures=structures)

    @lazy
    def survey(self) -> Survey | None:
        data = self._with_structures
        return None if data is None or data.structures is None else Survey(data.structures, data)

    @lazy
    def feature_kinds(self) -> list[Any]:
        """Those that can be measured on the structures."""
        return [] if self.inputs.structures is None else kinds_for(self.inputs.structures)

    @lazy
    def moving_ligand(self) -> Ligand | None:
        """The ligand that makes this a study of binding."""
        if self.inputs.structures is None or self.inputs.data is None:
            return None
        return next((ligand for ligand in ligands_of(self.inputs.structures) if ligand.moves), None)

    @lazy
    def ligand_distance(self) -> Observable | None:
        """From that ligand to the nearest α carbon."""
        ligand, structures = self.moving_ligand, self.inputs.structures
        if ligand is None or structures is None:
            return None
        host = host_sites(structures, ligand.atoms).atoms
        return distance(self._with_structures, ligand.atoms.tolist(), host.tolist(), closest=True, name=LIGAND_DISTANCE)

    @lazy
    def gyration(self) -> Observable:
        return gyration(self._with_structures)
