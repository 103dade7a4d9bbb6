"""The steps, in order."""

from ..parameters import Parameter
from .error_bars import ErrorBars
from .features import Featurize
from .flux import Flux
from .lumping import Lumping
from .microstates import ChooseMicrostates, Width
from .model import Estimate
from .pathways import Decompose
from .reduction import Keep, Reduce

STEPS = (
    Featurize(),
    Reduce(),
    Keep(),
    ChooseMicrostates(),
    Width(),
    Estimate(),
    Lumping(),
    Flux(),
    Decompose(),
    ErrorBars(),
)
PARAMETERS: dict[str, Parameter] = {each.name: each for step in STEPS for each in step.parameters}
