"""Features and observables, measured on structures."""

from . import records as _records  # noqa: F401  # registers its codecs
from .binding_sites import BindingSites, Site, sites
from .featurizing import Features, featurize

__all__ = ["BindingSites", "Features", "Site", "featurize", "sites"]
