"""An irreducible chain, and the choice of method for its size."""

from functools import cached_property

import numpy as np

from regenpoint._batch import Array, Indices, at_most, make_room
from regenpoint._errors import OutOfReach
from regenpoint._methods.long_run.stationary import planned_gth
from regenpoint._methods.long_run.stationary.large_chain import LargeChain

# Below this, the weight of the start state relative to the heaviest is near to underflow.
_LEAST_WEIGHT = 1e-200


class Chain:
    """States 0 to size - 1 and the edges between them. Edges may repeat, and loops do not count."""

    def __init__(self, size: int, source: Indices, target: Indices, start: int) -> None:
        self.size = size
        self.source = source
        self.target = target
        self._start = start
        self.plan = planned_gth.plan(size, source, target, start)

    def stationary(self, flows: Array) -> Array:
        """From (edges, points) flows, the (states, points) vector x with x Q = 0 that sums to 1."""
        points = flows.shape[1]
        if self.plan is not None:
            make_room(points, self.plan.slots)
            weights = self.plan.run(flows)
            total = np.add.reduce(weights)
            if (abs(total.item()) if points == 1 else abs(total).max()) < 1 / _LEAST_WEIGHT:
                weights /= total
                return weights
        if flows.dtype.hasobject:  # Symbols can only follow a plan.
            raise OutOfReach
        # One point at a time, so that a long sweep can be stopped between them.
        at_most(points, 1)
        return self._large.stationary(flows[:, 0]).reshape(-1, 1)

    @cached_property
    def _large(self) -> LargeChain:
        return LargeChain(self.size, self.source, self.target, self._start)
