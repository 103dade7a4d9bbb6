"""Random molecular systems whose motions, sites and times are known."""
