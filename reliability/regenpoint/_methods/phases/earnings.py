"""What a quantity earns in each state: between proof tests, and at them."""

from collections.abc import Sequence

import numpy as np

from regenpoint._batch import Array, Floats
from regenpoint._input.expression import Quantity
from regenpoint._methods.long_run.kernel import sum_by
from regenpoint._methods.phases.calendar import (
    Due,
)
from regenpoint._methods.phases.stretch import found_by
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import Reward
from regenpoint._models.equipment.chain.rewards import counted
from regenpoint._models.equipment.chain.space import FleetSpace
from regenpoint._models.equipment.subjects import subject_of


def earnings(process: Process, rewards: Sequence[Reward]) -> Array:
    """(points, states, rewards), per unit of time."""
    space, weights = process.space, process.weights
    columns = [
        sum_by(space.source, each.values[:, None] * weights, space.size)
        if each.per_transition
        else each.values.reshape(space.size, -1)
        for each in rewards
    ]
    return np.array(np.broadcast_arrays(*columns)).T


def counted_by_tests(space: FleetSpace, quantity: Quantity, due: Due) -> Floats:
    """What these tests add to a quantity in each state."""
    diagram, size = space.diagram, space.size
    subject = subject_of(space.fleet, quantity) if quantity.kind == "count" else None
    if subject is None or subject.kind == "test":
        return np.full(size, float(subject is not None and subject.position in due))
    return counted(diagram, subject, np.arange(size), found_by(diagram, due))
