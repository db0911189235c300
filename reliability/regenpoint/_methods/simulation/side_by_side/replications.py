"""Independent copies of a system, called lanes, that take their events side by side."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats, Indices, Mask
from regenpoint._errors import ModelError
from regenpoint._models.distributions.families import Distribution, Exponential

LANES = 1024
TIE = 1e-12
"""Fixed times that ring within this share of their length ring together."""
UNSEEN = 3.0
"""An event that a run never saw may have had this expected count, at 95% (the rule of three)."""

_FEWEST_LANES = _USUAL_WIDTH = 64
_STOCK = 4096
_STOCK_IN_ALL = 4_000_000
_MOST_CONTROLS = 8
# ln(reach / mean) of a lognormal with sigma 1.2, or of a Weibull with shape 0.4.
_HEAVY = 6.0


class Unseen(NamedTuple):
    totals: Floats
    """(1 + quantities, closed classes): a rough guess at what events too rare for the run would add."""
    hint: str = ""


class Replications:
    """In the long run, there is a total for each quantity. Until failure there is one, the count of
    failures, and a lane that fails starts again.
    """

    class_count = 1
    """How many closed classes a lane can end in."""
    certain: Floats
    """The value of each quantity that the structure alone decides. NaN for the others."""
    is_count: Mask
    """Which quantities add up events, and not time."""
    renewed: Mask
    """Until failure: the lanes that the last event left just as they were at the start."""

    def __init__(self, times: Sequence[Distribution], quantities: int, lanes: int, random: np.random.Generator) -> None:
        self.lanes, self.random, self.times = lanes, random, times
        self.steps = 0
        self.work = 0.0
        """In events of the cheapest kind: one of a Markov chain."""
        self.means = np.array([mean_of(time) for time in times])
        heaviness = np.array([_heaviness(time) for time in times])
        heavy = np.argsort(-heaviness, kind="stable")[: min(_MOST_CONTROLS, np.count_nonzero(heaviness > _HEAVY))]
        self.first_control = 1 + quantities
        self.totals = np.zeros((self.first_control + len(heavy), lanes))
        """Rows: the time, each quantity, and for each heavy-tailed time the sum of its draws less their mean."""
        self._control_row = np.zeros(len(times), dtype=np.intp)
        self._control_row[heavy] = self.first_control + np.arange(len(heavy))
        self._unbooked: list[tuple[Indices, Floats]] = []
        self._stock = np.empty((len(times), min(_STOCK, _STOCK_IN_ALL // max(len(times), 1))))
        self._used = np.full(len(times), self._stock.shape[1])

    def step(self) -> None:
        """One event in every lane."""
        self.steps += 1
        # A draw is booked one event late, along with the first of the time that it governs.
        while self._unbooked:
            np.add.at(self.totals.ravel(), *self._unbooked.pop())
        self._fire()

    def _fire(self) -> None:
        raise NotImplementedError

    def marks(self, lanes: Indices) -> tuple[Indices, Floats]:
        """Where each of these lanes is, and for how many steps its oldest clock has run."""
        raise NotImplementedError

    def classes(self) -> Indices:
        """The closed class of each lane, or -1 while it has yet to enter one."""
        return np.zeros(self.lanes, dtype=np.intp)

    def unseen(self) -> Unseen:
        raise NotImplementedError

    def draw(self, which: Indices, lanes: Indices) -> Floats:
        """A sample of each time in `which`, for the lane beside it."""
        drawn = self.times[0].sample(self.random, len(which)) if len(self.times) == 1 else self._from_stock(which)
        self.work += len(which)
        if len(self.totals) > self.first_control:
            heavy = np.flatnonzero(self._control_row[which])
            cells = self._control_row[which[heavy]] * self.lanes + lanes[heavy]
            self._unbooked.append((cells, drawn[heavy] - self.means[which[heavy]]))
        return drawn

    def _from_stock(self, which: Indices) -> Floats:
        """Samples are made ahead, so that the cost of a step does not grow with the number of times."""
        size = self._stock.shape[1]
        counts = np.bincount(which, minlength=len(self.times))
        ends = counts.cumsum()
        order = which.astype(np.min_scalar_type(len(self.times))).argsort(kind="stable")
        short = np.flatnonzero(self._used + counts > size).tolist()
        for time in short:
            self._stock[time], self._used[time] = self.times[time].sample(self.random, size), 0
        self._used += counts
        offsets = np.arange(len(counts)) * size + self._used - ends
        drawn = np.empty(len(which))
        drawn[order] = self._stock.take(np.arange(len(which)) + offsets.repeat(counts), mode="clip")
        for time in short:
            if counts[time] > size:
                drawn[order[ends[time] - counts[time] : ends[time]]] = self.times[time].sample(
                    self.random, counts[time]
                )
        self.work += 300 + len(counts) / 4 + 100 * len(short)
        return drawn


def affordable(lanes: int, width: int) -> int:
    """Fewer lanes where each holds many numbers, so that they can still grow long."""
    return min(lanes, max(_FEWEST_LANES, lanes * _USUAL_WIDTH // width))


def mean_of(time: Distribution) -> float:
    return math.inf if isinstance(time, Exponential) and not time.rate else float(time.mean())


def never_fails(reason: str) -> ModelError:
    return ModelError(
        f"MTSF has no value (it is infinite): the system may never fail, since {reason}. "
        "Look for a rate of 0 or a missing transition."
    )


def _heaviness(time: Distribution) -> float:
    if isinstance(time, Exponential) or time.support()[1] < math.inf:
        return 0.0
    return float(time.log_reach(10.0) - np.log(time.mean()))
