"""The tabs, in the Explorer's order."""

from .barriers import BarriersTab
from .hierarchy import HierarchyTab
from .mechanism import MechanismTab
from .network import NetworkTab
from .projection import ProjectionTab
from .tab import Tab
from .timescales import TimescalesTab
from .validation import ValidationTab

_KINDS = (NetworkTab, TimescalesTab, ProjectionTab, HierarchyTab, ValidationTab, MechanismTab, BarriersTab)
TABS: dict[str, type[Tab]] = {kind.name: kind for kind in _KINDS}
