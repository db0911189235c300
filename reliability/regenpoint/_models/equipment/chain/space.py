"""The Process of a fleet: its diagram, which is kept by shape, with the fleet's own names and numbers."""

import threading
from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass

import numpy as np

from regenpoint._batch import Indices
from regenpoint._input.expression import Quantity
from regenpoint._models.diagrams.process import Process, number_table
from regenpoint._models.diagrams.state_space import Reward, StateSpace
from regenpoint._models.equipment.chain import rewards
from regenpoint._models.equipment.chain.counting import Series, TooLarge
from regenpoint._models.equipment.chain.search import searched
from regenpoint._models.equipment.chain.series import listed
from regenpoint._models.equipment.chain.shape import Shape, shape_of
from regenpoint._models.equipment.chain.states import Diagram, StateNames
from regenpoint._models.equipment.chain.timers import Kind, chance_values, timer_values, timers_of
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.equipment.subjects import Subject, subject_of

_DIAGRAMS_KEPT = 64
_TRANSITIONS_KEPT = 2_500_000

_diagrams: dict[tuple[Shape, tuple[int, ...]], Diagram | str] = {}
"""By shape and the timers that are not exponential. A text says why there is none."""
_lock = threading.Lock()


@dataclass(frozen=True, eq=False, kw_only=True)
class FleetSpace(StateSpace):
    """Each timer is a rate and a clock. Its transitions are those between proof tests."""

    fleet: Fleet
    diagram: Diagram

    def working(self, row: int) -> Indices:
        return self.fleet.groups[row].units - self.diagram.states.out_of(row)

    def in_service(self, row: int) -> Indices:
        return self.diagram.states.total("service", row=row)

    def reward(self, quantity: Quantity) -> Reward:
        fleet = self.fleet
        if quantity.kind == "mean":
            return self._kept(quantity, lambda: rewards.mean(fleet, self.diagram, quantity))
        if quantity.kind not in ("time", "count"):
            return super().reward(quantity)
        tables = fleet.groups, fleet.blocks, fleet.causes, fleet.shelves, fleet.tests, fleet.services
        names = tuple([each.name for table in tables for each in table])
        return self._kept((quantity, names), lambda: self.reward_of(subject_of(fleet, quantity), quantity.kind))

    def reward_of(self, subject: Subject, kind: str = "time") -> Reward:
        """`kind` is time or count."""
        find = rewards.time if kind == "time" else rewards.count
        return self._kept((kind, subject), lambda: find(self.fleet, self.diagram, subject))

    def _kept(self, key: Hashable, reward: Callable[[], Reward]) -> Reward:
        """Shares that are a batch are no part of the shape, so what follows from them cannot be kept with it."""
        return reward() if rewards.batches_of_shares(self.fleet) else self.planned(key, reward)


def process_of(fleet: Fleet, until_failure: bool = False) -> Process:
    """Until failure, nothing leaves a `failed` state. That chain is smaller, and fewer times overlap in it."""
    values, times = timer_values(fleet)
    diagram = _diagram_of(fleet, shape_of(fleet, until_failure), tuple(times))
    space = FleetSpace(
        names=StateNames(diagram.states, fleet),
        status=diagram.status,
        start=0,
        discrete=False,
        source=diagram.source,
        target=diagram.target,
        rate=diagram.timer,
        clock=diagram.timer,
        rates=diagram.timers,
        clock_names=[timer.name(fleet) for timer in diagram.timers] if times else (),
        place=lambda transition: diagram.timers[diagram.timer[transition]].owner(fleet).place,
        _plans=diagram.plans,
        fleet=fleet,
        diagram=diagram,
    )
    chances = chance_values(fleet, diagram.chances) if len(diagram.chances) > 1 else []
    table = number_table(values + chances, times, space)
    weights = table.take(diagram.timer, axis=0)
    weights *= diagram.multiplicity[:, None]
    if chances:
        weights *= table[len(values) :].take(np.asarray(diagram.chance), axis=0)
    return Process(space, weights, times)


def _diagram_of(fleet: Fleet, shape: Shape, general: tuple[int, ...]) -> Diagram:
    """Those last used are kept, since a sheet asks many questions of each."""
    with _lock:
        found = _diagrams.pop((shape, general), None)
        is_new = found is None
        if found is None:
            try:
                found = _generated(fleet, shape, general)
            except TooLarge as refusal:
                found = str(refusal)
        _diagrams[shape, general] = found
        while is_new and len(_diagrams) > 1 and (len(_diagrams) > _DIAGRAMS_KEPT or _kept() > _TRANSITIONS_KEPT):
            del _diagrams[next(iter(_diagrams))]
    if isinstance(found, str):
        raise TooLarge(found)
    return found


def _kept() -> int:
    return sum(len(each.source) for each in _diagrams.values() if isinstance(each, Diagram))


def _generated(fleet: Fleet, shape: Shape, general: Collection[int]) -> Diagram:
    if shape.is_plain and not shape.until_failure:
        series = Series.of(fleet)
        kinds, rows = np.divmod(np.array(general, dtype=int), len(shape.units))
        if (kinds == Kind.REPAIR).all() and (not general or min(shape.crews, series.most_failed(rows.tolist())) == 1):
            return listed(series, shape, timers_of(fleet))
    return searched(fleet, shape, general)
