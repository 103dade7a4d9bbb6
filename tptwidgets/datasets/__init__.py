"""Two simulations, and teaching models that are computed when asked for."""

from ._channels import milestones, two_channels
from ._small import folding, four_states, nine_states
from ._triserine import triserine
from ._ww_domain import ww_domain

__all__ = ["folding", "four_states", "milestones", "nine_states", "triserine", "two_channels", "ww_domain"]
