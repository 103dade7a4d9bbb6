"""Features and observables, measured on structures."""

from . import records as _records  # noqa: F401  # registers its codecs
from .featurizing import Features, featurize

__all__ = ["Features", "featurize"]
