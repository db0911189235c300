"""What each quantity of a fleet earns in a state, or on a transition."""

import numpy as np

from regenpoint._batch import Array, Indices, Mask, make_room
from regenpoint._input.expression import Quantity
from regenpoint._models.diagrams.state_space import CREWS_BUSY, OUTPUT, Reward, Status
from regenpoint._models.equipment.chain.states import Diagram
from regenpoint._models.equipment.chain.timers import Kind, Timer
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.equipment.structure import outcome, output
from regenpoint._models.equipment.subjects import Subject


def mean(fleet: Fleet, diagram: Diagram, quantity: Quantity) -> Reward:
    if quantity == CREWS_BUSY:
        return Reward(diagram.states.in_repair.sum(axis=0, dtype=float))
    given = _output(fleet, diagram)
    return Reward(given, complement=1 - given) if quantity == OUTPUT else Reward(1 - given, complement=given)


def time(fleet: Fleet, diagram: Diagram, subject: Subject) -> Reward:
    states, (kind, position) = diagram.states, subject
    if kind == "status":
        return Reward.share(_in_status(fleet, diagram, Status(position)))
    if kind == "busy":
        return Reward.share(states.in_repair.sum(axis=0) > 0)
    if kind == "row":
        row = fleet.groups[position]
        return Reward.share((states.out_of(position) > row.units - row.needed) | row.is_held_out)
    if kind == "block":
        return Reward.share(~outcome(fleet, _working(fleet, diagram)).works[len(fleet.groups) + position])
    return Reward.share(states.total({"shelf": "short", "test": "hidden"}.get(kind, kind), position) > 0)


def count(fleet: Fleet, diagram: Diagram, subject: Subject) -> Reward:
    if subject.kind == "cause":
        shocks = diagram.timer == diagram.timers.index(Timer(Kind.SHOCK, subject.position))
        return Reward(shocks.astype(float), per_transition=True)
    return Reward(counted(diagram, subject, diagram.source, diagram.target), per_transition=True)


def counted(diagram: Diagram, subject: Subject, source: Indices, target: Indices) -> Array:
    """What these moves add to a count. Each but those of shocks and tests is the rise of some number in the state."""
    states, (kind, position) = diagram.states, subject
    if kind == "visit":
        level = np.minimum(states.in_repair.sum(axis=0), 1)
    elif kind == "row":
        level = states.out_of(position) - states.total("service", row=position)
    elif kind in ("shelf", "service"):
        level = states.total("ordered" if kind == "shelf" else kind, position)
    else:
        return np.zeros(len(source))
    return np.asarray(np.maximum(level[target] - level[source], 0), dtype=float)


def batches_of_shares(fleet: Fleet) -> list[Array]:
    return [share for block in fleet.blocks for share in block.shares or () if type(share) is np.ndarray]


def _working(fleet: Fleet, diagram: Diagram) -> list[Indices]:
    return [group.units - diagram.states.out_of(row) for row, group in enumerate(fleet.groups)]


def _output(fleet: Fleet, diagram: Diagram) -> Array:
    """In each state, and also at each point if shares are a batch."""
    if not (batches := batches_of_shares(fleet)):
        return diagram.output
    make_room(len(batches[0]), len(diagram.states) * len(fleet.blocks))
    working = _working(fleet, diagram)
    return output(fleet, working, outcome(fleet, working).works)


def _in_status(fleet: Fleet, diagram: Diagram, status: Status) -> Mask:
    if status > Status.REDUCED:
        return np.asarray(diagram.status == status)
    is_reduced = _output(fleet, diagram).real < 1
    return np.asarray(((is_reduced == (status == Status.REDUCED)).T & (diagram.status <= Status.REDUCED)).T)
