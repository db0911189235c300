"""What the solvers over time are asked, and how they answer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from regenpoint._batch import Floats, Indices
from regenpoint._limits import Deadline
from regenpoint._methods.long_run.regeneration import Regeneration
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import Reward


@dataclass(frozen=True)
class TransientProblem:
    process: Process
    regeneration: Regeneration
    rewards: Sequence[Reward]
    until_failure: bool
    summed: bool
    """Whether the rewards are summed from 0 to each time."""
    deadline: Deadline

    @property
    def asks_rates(self) -> bool:
        """Whether the rate of some count is asked for, which shows the densities of the times themselves."""
        return not self.summed and any(each.per_transition for each in self.rewards)

    def earnings(self, slot_of_transition: Indices, slots: int) -> Floats:
        """(slots, rewards): what is earned per unit of time in each state, then per ring of each clock entry."""
        weights = self.process.weights[:, 0]
        columns = [
            np.bincount(slot_of_transition, reward.values * weights, slots)
            if reward.per_transition
            else np.pad(reward.values, (0, slots - len(reward.values)))
            for reward in self.rewards
        ]
        return np.column_stack(columns).astype(float)

    def numbering(self, states: Indices) -> Indices:
        """Each state's position in `states`. All others share the position after the last."""
        position = np.full(self.process.space.size, len(states))
        position[states] = np.arange(len(states))
        return position


def windows(times: Floats, ratio: float) -> Iterator[Floats]:
    """Sorted times in groups, within each of which the last is at most `ratio` times the first."""
    while len(times):
        count = np.searchsorted(times, times[0] * ratio, side="right")
        yield times[:count]
        times = times[count:]
