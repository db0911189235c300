"""The quantities of an equipment list as sums of the kernel's columns, and the target of its probes."""

import math
from collections.abc import Sequence

import numpy as np

from regenpoint._batch import Mask
from regenpoint._input.expression import Quantity
from regenpoint._methods.simulation.histories.histories import Purpose
from regenpoint._methods.simulation.histories.list_scales import RowTimes
from regenpoint._methods.simulation.kernels import layout as at
from regenpoint._models.diagrams import state_space as named
from regenpoint._models.diagrams.state_space import Status
from regenpoint._models.equipment import structure
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.equipment.subjects import Subject, subject_of

_STOPPED = (at.DOWN, at.FAILED)
_OF_STOPS = (*_STOPPED, at.FAILURES, at.OUTAGES)
# Each is its columns, or with an ideal of 1, what they leave of that.
_SUMS: dict[Quantity | Subject, tuple[float, tuple[int, ...]]] = {
    named.AVAILABLE: (1, _STOPPED),
    named.UNAVAILABLE: (0, _STOPPED),
    named.FAILURES: (0, (at.FAILURES,)),
    named.OUTAGES: (0, (at.OUTAGES,)),
    named.CREWS_BUSY: (0, (at.CREWS,)),
    named.OUTPUT: (1, (at.LOST,)),
    named.LOST_OUTPUT: (0, (at.LOST,)),
    Subject("status", Status.UP): (1, (*_STOPPED, at.REDUCED)),
    Subject("status", Status.REDUCED): (0, (at.REDUCED,)),
    Subject("status", Status.DOWN): (0, (at.DOWN,)),
    Subject("status", Status.FAILED): (0, (at.FAILED,)),
    Subject("busy"): (0, (at.BUSY,)),
    Subject("visit"): (0, (at.VISITS,)),
}


class ListColumns:
    def __init__(self, fleet: Fleet, times: RowTimes, quantities: Sequence[Quantity], purpose: Purpose) -> None:
        self._fleet, self._purpose = fleet, purpose
        self.own: dict[tuple[str, Subject], int] = {}
        """The column of the time or count of a row, block or rule that is asked for."""
        sums = [self._sum(quantity) for quantity in quantities]
        self.count = at.UNUSED + 1 + len(self.own)
        self.ideal = np.array([ideal for ideal, _ in sums], dtype=float)
        self.coefficients = np.zeros((len(sums), self.count))
        for row, (ideal, columns) in zip(self.coefficients, sums, strict=True):
            row[list(columns)] = -1 if ideal == 1 and columns else 1
        self._explore(times)
        self.target, self.covered, inside = self._target()
        self.inside = np.isin(np.arange(self.count), inside).astype(float)
        moves = np.array([any(map(self._moves, columns)) for _, columns in sums], dtype=bool)
        self.certain = np.where(moves, np.nan, self.ideal)

    def _sum(self, quantity: Quantity) -> tuple[float, tuple[int, ...]]:
        subject = quantity if quantity in _SUMS else subject_of(self._fleet, quantity)
        if not isinstance(subject, Subject) or subject in _SUMS:
            return _SUMS[subject]
        subjects = [subject]
        if self._purpose == Purpose.LONG_RUN and quantity.kind == "count":
            if subject.kind == "test":
                return 1 / self._fleet.tests[subject.position].interval, ()
            if subject.kind == "shelf":  # In the long run, each failure takes a part.
                subjects = [Subject("row", row) for row in self._fleet.shelves[subject.position].rows]
        return 0, tuple(self.own.setdefault((quantity.kind, each), at.UNUSED + 1 + len(self.own)) for each in subjects)

    def _explore(self, times: RowTimes) -> None:
        """The plant at its best; with all out that can fail; with all out that has a service; and with both."""
        fleet = self._fleet
        self._mortal: Mask = times.failure_rate > 0
        self._mortal[[row for cause in fleet.causes if cause.rate for row in cause.rows]] = True
        serviced = times.service_age < math.inf
        out = np.column_stack([np.zeros_like(serviced), self._mortal, serviced, self._mortal | serviced])
        working = list(np.array([row.units for row in fleet.groups])[:, None] * ~out)
        self._works, plant_works = structure.outcome(fleet, working)
        self._plant_works: list[bool] = plant_works.tolist()
        self.stands_still = not self._plant_works[0]
        self.may_fail = not self._plant_works[3] and (bool(self._mortal.any()) or self.stands_still)
        self.may_be_reduced = any(row.needed < row.full for row in fleet.groups) or any(
            block.shares and sum(sorted(block.shares)[: block.needed]) < structure.FULL_OUTPUT for block in fleet.blocks
        )

    def _moves(self, column: int) -> bool:
        """False if the column is surely 0."""
        fleet = self._fleet
        if column > at.UNUSED:
            kind, (table, position) = list(self.own)[column - at.UNUSED - 1]
            if table in ("row", "block") and kind == "time":
                return not self._works[position + len(fleet.groups) * (table == "block")][3]
            if table == "row":
                return bool(self._mortal[position])
            if table == "test" and kind == "time":
                return bool(fleet.tests[position].hidden and self._mortal[list(fleet.tests[position].rows)].any())
            if table == "shelf":
                return bool(self._mortal[list(fleet.shelves[position].rows)].any())
            return table != "cause" or bool(fleet.causes[position].rate)
        if column in (at.REDUCED, at.LOST) and self.may_be_reduced:
            return True
        moving = {at.DOWN: not self._plant_works[2] and bool(fleet.services), at.REDUCED: False}
        moving |= dict.fromkeys((at.FAILED, at.FAILURES), self.may_fail)
        moving |= dict.fromkeys((at.OUTAGES, at.LOST), not self._plant_works[3])
        return bool(moving.get(column, self._mortal.any()))

    def _target(self) -> tuple[int, tuple[int, ...], tuple[int, ...]]:
        """With the columns that are 0 outside it, and those that add up to the time inside."""
        if self._purpose == Purpose.FIRST_FAILURE:
            return at.BROKEN_DOWN, (), ()
        asked = np.count_nonzero(self.coefficients, axis=0) > 0
        if self.may_be_reduced and (asked[at.LOST] or asked[at.REDUCED]):
            return at.SHORT, (*_OF_STOPS, at.REDUCED, at.LOST), (*_STOPPED, at.REDUCED)
        if not asked[[*_OF_STOPS, at.LOST]].any():
            for (kind, (table, position)), column in self.own.items():
                if kind == "time" and table in ("row", "block"):
                    return at.NODE + position + len(self._fleet.groups) * (table == "block"), (column,), (column,)
            return at.NOWHERE, (), ()
        return at.STOPPED, _OF_STOPS + (at.LOST,) * (not self.may_be_reduced), _STOPPED
