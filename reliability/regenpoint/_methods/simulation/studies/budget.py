"""One bound on work for a job of many parts, which is refused as soon as its first parts show that it cannot end."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from regenpoint._errors import TooSlow
from regenpoint._limits import MAX_SIMULATED_EVENTS, Deadline

# Shares of MAX_SIMULATED_EVENTS: for the job, and before its end is foreseen.
_MOST_WORK, _TRIAL_WORK = 0.75, 0.05
_FEWEST_TRIED = 12
_GOLDEN = (math.sqrt(5) - 1) / 2


class Budget:
    def __init__(self, job: str, precision: float, share: float = 1.0) -> None:
        """The parts to come are that share of the job."""
        self._job, self._precision, self._deadline = job, precision, Deadline()
        self._bound = share * _MOST_WORK * MAX_SIMULATED_EVENTS
        # For each part: the work that any precision would take, and the rest.
        self._spent: list[list[float]] = []

    def shared_among(self, parts: Sequence[int]) -> Iterator[int]:
        """In an order whose beginning is a fair sample, even of a list that is sorted or repeats itself."""
        for done, place in enumerate(sorted(range(len(parts)), key=lambda place: place * _GOLDEN % 1)):
            spent = np.array(self._spent)
            if _FEWEST_TRIED <= done <= len(parts) / 2 and spent.sum() > _TRIAL_WORK * MAX_SIMULATED_EVENTS:
                # The costliest part may be the only one of its kind.
                usual = (spent.sum(axis=0) - spent.max(axis=0)) / (done - 1)
                self._refuse_past_bound(*spent.sum(axis=0) + usual * (len(parts) - done))
            self._spent.append([0.0, 0.0])
            yield parts[place]

    def spend(self, work: float, is_least: bool = False) -> None:
        self._deadline.check()
        self._spent[-1][not is_least] += work

    def _refuse_past_bound(self, least: float, rest: float) -> None:
        if least + rest <= self._bound:
            return
        # The rest goes as 1 / precision². The aim is a sixth of the room, since the forecast is rough.
        enough = self._precision * math.sqrt(6 * rest / (self._bound - least)) if least < self._bound else 1.0
        step = 10 ** math.floor(math.log10(enough))
        cure = f"Set 'precision' to {100 * math.ceil(enough / step) * step:.3g}%"
        if enough > 0.5:
            cure = "No precision would do. Make the model smaller, or compare the changes that matter with REL_SWEEP"
        raise TooSlow(
            f"{self._job} would take about {(least + rest) / self._bound:.1f} times the limit on work, at a precision "
            f"of {100 * self._precision:.3g}%. {cure}."
        )
