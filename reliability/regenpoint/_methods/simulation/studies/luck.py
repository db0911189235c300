"""Each quantity's mean over one period from the start, in many histories."""

from collections.abc import Sequence

import numpy as np

from regenpoint._batch import Floats
from regenpoint._errors import ModelError
from regenpoint._input.expression import Quantity
from regenpoint._limits import MAX_SIMULATED_EVENTS
from regenpoint._methods.simulation.histories.histories import Purpose
from regenpoint._methods.simulation.histories.plants import histories_of
from regenpoint._methods.simulation.histories.sampling import Sample
from regenpoint._models.diagrams.process import Process
from regenpoint._models.equipment.fleet import Fleet

# A chance then has 95% limits of at most 0.27, 0.77 and 3.1 percentage points.
_MOST, _USUAL, _FEWEST = 2**17, 2**14, 2**10
# Shares of MAX_SIMULATED_EVENTS, for more than the usual histories, and up to them.
_EASY_WORK, _MOST_WORK = 0.03, 0.25
_PILOTS = 8


def means_over(plant: Process | Fleet, quantities: Sequence[Quantity], horizon: float, seed: int) -> Floats:
    """(quantities, histories)"""
    histories = histories_of(plant, quantities, Purpose.LUCK)
    sample = Sample(histories, np.array([horizon]), seed, is_probing=False)
    each = sample.tally(_PILOTS).work / _PILOTS
    count = _MOST
    while count * each > MAX_SIMULATED_EVENTS * (_EASY_WORK if count > _USUAL else _MOST_WORK):
        count //= 2
    if count < _FEWEST:
        raise ModelError(
            f"A horizon of {horizon:.6g} has about {each:,.0f} events, too many to simulate {_FEWEST:,} times. "
            "Give a shorter one. Over so long a time, luck hardly moves the mean from that of REL_MEASURE."
        )
    totals = np.zeros((count, 1, len(histories.inside)))
    sample.follow(0, count, totals, count * each)
    return np.asarray(histories.ideal[:, None] + histories.coefficients @ totals[:, 0].T / horizon)
