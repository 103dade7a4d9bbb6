"""Every limit that the verdict and the notices apply, with its reason.

After a change, `make bench ARGS="suggestions verdicts"` shows which verdicts it alters, and how often they mislead.
"""

from ..markov.counted_transitions import MAX_UNFINISHED_SHARE, MIN_TRANSITIONS

# Agreement between the model's time and the counted one.

#: Within this factor they agree well, and the search for a lag stops. It is the error of a count of about 50.
GOOD_AGREEMENT_FACTOR = 1.3
#: Beyond this factor they disagree. It leaves a margin below the next one for the count's own error.
AGREEMENT_FACTOR = 1.5
#: A time that is off by this factor misleads, whatever else explains the difference.
MISLEADING_FACTOR = 2.0
#: Where short runs alone shift the expected count by more than this factor, a good verdict says so.
SHORT_RUN_FACTOR = 1.2

# Sampling.

#: A count this large tests the model well, even if short runs make it differ from the model's own mean time.
MANY_TRANSITIONS = 4 * MIN_TRANSITIONS
#: A model of a smaller share of the frames describes only a part of what the runs did.
MIN_COVERAGE = 0.8
#: From this many transitions into or out of the model, with none back, the trimmed states are called one-way.
MIN_ONE_WAY_TRANSITIONS = 3
#: Runs are stuck if those that outlast the counted time surely go on to wait this many of the model's mean times.
#: Without a trap, they would wait one.
MAX_LATE_WAIT = 2.0

# The ends.

#: The ends may touch if cores of half their size keep less than this share of the transitions.
MIN_DEEP_SHARE = 0.6
#: If they keep less than this share, a count that is too quick is to blame for a model that seems too slow.
LEVELLED_DEEP_SHARE = 0.85
#: Added to a small count before it is compared with another, so that one or two lost transitions decide nothing.
COUNT_ALLOWANCE = 2
#: The share of stays that are far shorter than the mean. It is 5% for one clean barrier, and recrossings raise it.
MAX_BRIEF_SHARE = 0.15
#: Noise is to blame if less than this share of the transitions are firm. Then the time is off by nearly a factor of 2.
MIN_FIRM_SHARE = 0.57
#: From this share on, transitions in which a coordinate wraps round the box shorten the time by more than its error.
MAX_WRAPPED_SHARE = 0.2
#: The ends hold nothing if the mean time is under this many frames, and a transition takes over this share of it.
DRIFT_FRAMES = 20
DRIFT_DURATION_SHARE = 0.25
#: A model can't resolve a mean time of fewer lags than this.
MIN_LAGS_PER_TRANSITION = 3

# Detailed balance.

#: A step breaks it if the model expects this many times more of them than the runs took, and the gap is this many
#: standard errors. The second is high because there are many pairs of macrostates.
IMBALANCE_FACTOR = 2
MAX_IMBALANCE_ERRORS = 5

# The tests.

#: A miss for a macrostate with less of the population, and off the ends, says little about the rate.
MIN_TESTED_POPULATION = 0.05
#: How far a feature's autocorrelation may lie above the model's at the longest time tested, beyond its error.
MAX_HIDDEN_MEMORY = 0.25

# The routes.

#: A share is wrong if it lies this far beyond the counted interval; or beyond it at all, and this far from the count.
MAX_SHARE_BEYOND_INTERVAL = 0.05
MAX_SHARE_GAP = 0.1
#: The routes agree only if no share could be further from the truth than this. That takes about 25 transitions for two
#: even routes, and 11 for a single one.
MAX_SHARE_DOUBT = 0.2
#: From this share of all transitions, those that coarse microstates make seem direct are a hidden route.
MAX_STRAYING_SHARE = 0.15
#: A state is on the way if this share of its frames lie on transitions from the source to the sink. That holds for
#: committors from 0.075 to 0.925. A microstate that noise has put between the wells has far less.
MIN_REACTIVE_SHARE = 0.07
#: One that is not on the way is still a state of its own if a stay in it lasts this many frames. Noise leaves sooner.
MIN_FRAMES_OF_STAY = 5
#: If a transition takes more than this share of a run, those that the runs hold whole favour the quick routes.
MAX_DURATION_SHARE_OF_RUN = 0.15

# What the picture can resolve.

#: A model of up to this many states is shown whole, so nothing lies hidden inside its macrostates.
FEW_STATES = 12
#: Little is resolved if this share of the flux goes from basin to basin within one lag.
MAX_LEAPING_SHARE = 0.7
#: From this share on, flux that goes straight from source to sink is remarked on, since the lag may hide a step.
MAX_DIRECT_SHARE = 0.3
#: A transition that takes no more than this many frames, or lags, falls between them.
MIN_STEPS_TO_RESOLVE = 2
#: Overlap is remarked on if this share of the population lies elsewhere than the frames do.
MAX_SHIFTED_SHARE = 0.1

# These two are also used where transitions are counted, and are explained there.
__all__ = ["MAX_UNFINISHED_SHARE", "MIN_TRANSITIONS"]
