"""What is analysed: the inputs, and whatever follows from them at any settings."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from .._base.cache import lazy
from .._base.parallel import announce
from ..data.observables import Observable
from ..data.trajectories import Trajectories
from ..features.binding_sites import BindingSites, sites
from ..features.kinds import kinds_for
from ..features.shapes import distance, gyration
from ..molecules.composition import Ligand
from ..molecules.sites import host_sites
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

    def __init__(self, inputs: Inputs, ligand: Any = None, family: dict[Any, Subject] | None = None) -> None:
        """`ligand` is the value of that setting, which the inputs already follow. `family` is by its other values."""
        self.inputs = inputs
        self._family = {} if family is None else family
        self._family[ligand] = self
        self.store = Store()
        self.key = Key(None, "inputs")
        self.store.keep(self.key, inputs)
        self.footprints = Footprints(inputs)
        self.representatives = representatives_of(inputs, self.store)
        usual = inputs.usual_ends if inputs.sets is None else {}
        #: The ends that the model's author had in mind.
        self.usual_ends: dict[str, Picks] = {end: (Fixed(labels, name),) for end, (name, labels) in usual.items()}

    def for_ligand(self, ligand: Any) -> Subject:
        """Every result can depend on the roles, so another ligand makes another subject."""
        if ligand not in self._family:
            inputs = self.inputs
            assert inputs.structures is not None
            structures, data = inputs.structures.with_roles({"ligand": ligand}), inputs.trajectories
            data = data if data.structures is None else data.changed(structures=structures)
            micro = inputs.micro if inputs.micro is None or inputs.model is not None else inputs.micro.rebased(data)
            return Subject(replace(inputs, data=data, micro=micro, structures=structures), ligand, self._family)
        return self._family[ligand]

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

    @property
    def is_chain(self) -> bool:
        """Whether the solute is one that is too long to be named by its conformations."""
        return self.survey is not None and self.survey.sites.per_residue and not self.footprints.conformation_names

    @property
    def stays_folded(self) -> bool:
        return self.is_chain and self.survey is not None and self.survey.stays_folded

    @property
    def is_about_motions(self) -> bool:
        """Whether nothing binds, and nothing unfolds."""
        return self.moving_ligand is None and self.stays_folded

    @lazy
    def feature_kinds(self) -> list[Any]:
        """Those that can be measured on the structures."""
        return [] if self.inputs.structures is None else kinds_for(self.inputs.structures)

    @lazy
    def moving_ligand(self) -> Ligand | None:
        """The ligand that makes this a study of binding."""
        if self.inputs.structures is None or self.inputs.data is None:
            return None
        ligand = self.inputs.structures.composition.ligand
        return ligand if ligand is not None and ligand.moves else None

    @lazy
    def sites(self) -> BindingSites | None:
        """Those of that ligand."""
        if self.moving_ligand is None or self._with_structures is None:
            return None
        announce("Finding the ligand's sites")
        return sites(self._with_structures)

    @lazy
    def ligand_distance(self) -> Observable | None:
        """From that ligand to the nearest α carbon."""
        ligand, structures = self.moving_ligand, self.inputs.structures
        if ligand is None or structures is None:
            return None
        host = host_sites(structures.composition, ligand.atoms).atoms
        return distance(self._with_structures, ligand.atoms.tolist(), host.tolist(), closest=True, name=LIGAND_DISTANCE)

    @lazy
    def gyration(self) -> Observable:
        return gyration(self._with_structures)
