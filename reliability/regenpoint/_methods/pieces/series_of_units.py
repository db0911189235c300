"""Single units in series, none of which fails while another is out.

Counted in the plant's running time, the units are independent renewal processes. Each stops the plant at its own rate
for its own mean time, so with D the stopped time per unit of running time, the availability is 1 / (1 + D), whatever
the distributions (Barlow and Proschan). One unit is out at a time, so no crew is ever waited for.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Array, Number, holds
from regenpoint._errors import OutOfReach
from regenpoint._input.expression import Quantity
from regenpoint._methods.long_run.embedded_chain import per_point
from regenpoint._methods.method import Importances, Method
from regenpoint._methods.pieces.cut_sets import Outages
from regenpoint._methods.pieces.families import is_endless, is_instant, refuse_lockstep
from regenpoint._methods.pieces.laws import Chained, one_unit, rate_of, stacked
from regenpoint._methods.pieces.quantities import before_each, share
from regenpoint._methods.pieces.ties import Ties
from regenpoint._models.diagrams.state_space import (
    AVAILABLE,
    CREWS_BUSY,
    FAILURES,
    LOST_OUTPUT,
    MTSF,
    OUTAGES,
    OUTPUT,
    UNAVAILABLE,
    Status,
)
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.equipment.structure import outcome, output
from regenpoint._models.equipment.subjects import subject_of


class _Stops(NamedTuple):
    """(rows, points), per unit of the plant's running time: how many stops, and the time that they take."""

    failures: Array
    services: Array
    waiting: Array
    repairing: Array
    servicing: Array

    @property
    def lost(self) -> Array:
        return np.asarray(self.waiting + self.repairing + self.servicing)


class SeriesOfUnits(Method):
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet

    def size(self) -> int:
        """All running, and each way to be stopped."""
        return 1 + len(self._stops.failures) + sum(map(len, Ties(self._fleet).entries.values()))

    def description(self) -> str:
        return f"solved exactly as {len(self._stops.failures):,} rows in series, of which one is out at a time"

    def value(self, quantity: Quantity) -> Number:
        if quantity is MTSF:
            raise OutOfReach
        whole, part = 1 + self._stops.lost.sum(axis=0), self._per_running_time(quantity)
        is_running = quantity in (AVAILABLE, OUTPUT) and holds(part == 1)
        return per_point(share(part / whole, self._stops.lost.sum(axis=0) / whole) if is_running else part / whole)

    def importances(self) -> Importances:
        own = self._stops.lost[:, 0]
        lost, others = float(own.sum()), before_each(own, np.add) + before_each(own[::-1], np.add)[::-1]
        saved = own / (1 + lost) / (1 + others)
        never_out, gained = others / (1 + others), saved * self._output
        return Importances(lost / (1 + lost), never_out, np.ones(len(own)), saved, 1 / (1 + others), gained)

    def outages(self) -> Outages:
        """Each row is a cut set, and there is no other."""
        chances = self._stops.lost[:, 0] / (1 + self._stops.lost.sum())
        return Outages(chances, lambda rows: float(chances[rows[0]]))

    @cached_property
    def _stops(self) -> _Stops:
        fleet, groups = self._fleet, self._fleet.groups
        if (
            fleet.failures_while_stopped
            or fleet.causes
            or fleet.tests
            or any(b.needed < len(b.parts) for b in fleet.blocks)
        ):
            raise OutOfReach
        if any(g.needed < g.units or g.is_held_out or is_endless(g.repair) or is_instant(g.life) for g in groups):
            raise OutOfReach
        if any(shelf.stock or is_endless(shelf.lead_time) for shelf in fleet.shelves):
            raise OutOfReach
        if any(is_endless(service.duration) for service in fleet.services):
            raise OutOfReach
        ties = Ties(fleet)
        refuse_lockstep(ties, by_running_time=True)
        none: list[Number] = [0.0] * len(groups)
        failures, services, waits, durations = [rate_of(group.life) for group in groups], none[:], none[:], none[:]
        for shelf in fleet.shelves:
            for row in shelf.rows:
                waits[row] = shelf.lead_time.mean()
        for service in fleet.services:
            for row in service.rows:
                failures[row], services[row] = _stops_with_service(ties.fleet_of([row]))
                durations[row] = service.duration.mean()
        table = stacked([*failures, *services, *waits, *(group.repair.mean() for group in groups), *durations])
        failing, serving, wait, repair, duration = np.split(table[:, 0], 5)
        failing, serving = np.array([group.units for group in groups])[:, None] * np.array([failing, serving])
        return _Stops(failing, serving, failing * wait, failing * repair, serving * duration)

    @cached_property
    def _output(self) -> Array:
        """While the plant runs. Shares may keep it below 1."""
        if not any(block.shares for block in self._fleet.blocks):
            return np.ones(1)
        working = [np.array([group.units]) for group in self._fleet.groups]
        return np.asarray(output(self._fleet, working, outcome(self._fleet, working).works)[0])

    def _per_running_time(self, quantity: Quantity) -> Array:
        fleet, stops = self._fleet, self._stops
        if quantity in (AVAILABLE, OUTPUT):
            return self._output if quantity == OUTPUT else np.ones(1)
        if quantity == LOST_OUTPUT:
            return np.asarray(stops.lost.sum(axis=0) + (1 - self._output))
        sums = {UNAVAILABLE: stops.lost, FAILURES: stops.failures, CREWS_BUSY: stops.repairing}
        if quantity in sums or quantity == OUTAGES:
            return np.asarray(sums.get(quantity, stops.failures + stops.services).sum(axis=0))
        kind, position = subject_of(fleet, quantity)
        if kind == "status" and position <= Status.REDUCED:
            return np.asarray(1.0 * ((self._output.real < 1) == (position == Status.REDUCED)))
        if quantity.kind == "count":
            terms = stops.services if kind == "service" else stops.failures
        elif kind == "status":
            terms = stops.servicing if position == Status.DOWN else stops.waiting + stops.repairing
        else:
            terms = {"busy": stops.repairing, "shelf": stops.waiting, "service": stops.servicing}.get(kind, stops.lost)
        return np.asarray(terms[self._rows_of(kind, position)].sum(axis=0))

    def _rows_of(self, kind: str, position: int) -> list[int]:
        fleet, rows = self._fleet, len(self._fleet.groups)
        if kind in ("shelf", "service"):
            return list((fleet.shelves if kind == "shelf" else fleet.services)[position].rows)
        if kind not in ("row", "block"):
            return list(range(rows))
        nodes = {position + rows * (kind == "block")}
        for node in range(max(nodes), rows - 1, -1):
            nodes.update(fleet.blocks[node - rows].parts if node in nodes else ())
        return [node for node in nodes if node < rows]


def _stops_with_service(alone: Fleet) -> tuple[Number, Number]:
    """The failures and the services of one unit, per unit of its running time."""
    unit = Chained(0, one_unit(alone))
    states, (chances, flows) = unit.states, unit.long_run
    stops, to_service = states.working[0, states.source] > 0, states.in_service[0, states.target] > 0
    running = chances[states.working[0] > 0, 0, 0].sum(axis=0)
    return flows[stops & ~to_service, 0, 0].sum(axis=0) / running, flows[to_service, 0, 0].sum(axis=0) / running
