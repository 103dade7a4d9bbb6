"""How counts become a transition matrix."""
