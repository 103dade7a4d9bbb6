"""From many features to a few slow coordinates."""

from . import records as _records  # noqa: F401  # registers its codecs
from .coordinates import SlowCoordinates, tica, vamp
from .scores import Scores, score

__all__ = ["Scores", "SlowCoordinates", "score", "tica", "vamp"]
