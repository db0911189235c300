"""A log and a list put together, as far as that goes: a fault of one row leaves the others to be seen."""

from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from regenpoint._batch import quiet
from regenpoint._choosing.solution import Cost, solution_of
from regenpoint._errors import KnockOn, ModelError, OutOfReach, attempt, quoted
from regenpoint._input.cells import Cell, Rows
from regenpoint._logs.doubts import Doubt, Gravity, gravest_first
from regenpoint._logs.log import DowntimeLog
from regenpoint._models.case import Case
from regenpoint._models.catalogue import definition_of
from regenpoint._models.definition import read_definition
from regenpoint._models.distributions.families import Exponential
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.equipment.structure import outcome, output
from regenpoint._plants import doubts
from regenpoint._plants.listed import MEANS, STAND_IN, listed_rows
from regenpoint._plants.matching import Matched, Source, match
from regenpoint._questions.checking.check import remarks_on

_GRAVITIES: dict[str, Gravity] = {"Warning": "Grave", "Ignored": "Note"}
_QUICK_STATES, _QUICK_STATES_WITH_SHAPES = 700, 12


class Fault(NamedTuple):
    equipment: str | None
    text: str

    def __str__(self) -> str:
        return f"Equipment {quoted(self.equipment)}: {self.text}" if self.equipment else self.text


class Assembly:
    """`log` is None if there is none, or the reason why it is refused. A list of typed means needs no log."""

    def __init__(self, log: DowntimeLog | ModelError | None, equipment: Rows, typed_factor: float = 1.0) -> None:
        if not typed_factor >= 1:
            raise ModelError(f"The factor for typed means is {typed_factor:g}. Give 1 or more: 2 is half to double.")
        self.log = log if isinstance(log, DowntimeLog) else None
        self.refusal = log if isinstance(log, ModelError) else None
        self.rows: list[Matched] = []
        self.faults: list[Fault] = []
        self._source, self._factor = None if self.log is None else Source(self.log), typed_factor
        self._fleet: Fleet | None = None
        self._report(attempt(lambda: self._assemble(equipment)))
        if self.refusal and any(row.listed.awaited for row in self.rows):
            self.faults = [Fault(None, f"The log cannot be read. {getattr(log, 'question', log)}")]

    def grid(self) -> list[list[Cell]]:
        """Row for row as the list was given, so that messages name the rows of its sheet."""
        if not self.faults:
            return self._grid
        if self.refusal and any(row.listed.awaited for row in self.rows):
            raise self.refusal
        more = f"\nAnd {len(self.faults) - 5:,} more." if self.faults[5:] else ""
        raise ModelError("\n".join(map(str, self.faults[:5])) + more)

    def ranges(self) -> dict[str, tuple[float, float, str, float]]:
        """By cell, in the model's unit: low, high, spread and likely. A typed distribution has none."""
        self.grid()
        found = {}
        for row in self.rows:
            for mean, time in zip(MEANS, (row.group.life, row.group.repair), strict=True):
                likely = row.hours[mean]
                if row.pool and row.is_logged(mean):
                    low, high = row.pool.limits(mean)
                elif self._factor > 1 and isinstance(time, Exponential) and likely < np.inf:
                    low, high = likely / self._factor, likely * self._factor
                else:
                    continue
                low, high, likely = (self._hour * each for each in (low, max(high, likely), likely))
                found[f"{row.listed.name}.{mean.lower()}"] = low, high, "confidence", likely
        return found

    @cached_property
    def doubts(self) -> list[Doubt]:
        """Gravest first."""
        found = [doubt for row in self.rows for doubt in doubts.of_row(row)]
        if self._source and self._fleet:
            found += doubts.of_plant(self.rows, self._source, self._fleet, self._year / self._hour)
        if not self.faults:
            found += [Doubt(_GRAVITIES[kind], None, _said(kind, text)) for kind, text in remarks_on(self._grid, ())]
            if self.refusal:
                found.append(Doubt("Note", None, "The log cannot be read, but every MTBF and MTTR is typed."))
        return gravest_first(found)

    def output_lost(self) -> list[float]:
        """For each row: the share of output that goes while one of its units is out, and all else works."""
        if not self._fleet:
            return []
        states = np.arange(len(self.rows) + 1)
        working = [group.units - (states == at) for at, group in enumerate(self._fleet.groups)]
        given = output(self._fleet, working, outcome(self._fleet, working).works)[:, 0].real
        return [float(each) for each in given[-1] - given[:-1]]

    @quiet
    def effort(self) -> tuple[bool, bool, int | None]:
        """Whether its output has an exact answer, whether hundreds of those come quickly, and the states of one."""
        case = Case.of(definition_of(self.grid()))
        solution, lost = solution_of(case), case.definition.measures.lost()
        with suppress(OutOfReach):
            if self._fleet and (cost := solution.cost(lost)) is not Cost.ESTIMATED:
                solution.value(lost)
                size = solution.first_answer(lambda method: method.size())
                most = _QUICK_STATES_WITH_SHAPES if _has_shapes(self._fleet) else _QUICK_STATES
                return True, cost is not Cost.SLOW and size <= most, size
        return False, False, None

    def _report(self, fault: ModelError | None) -> None:
        if fault and not isinstance(fault, KnockOn) and Fault(None, str(fault)) not in self.faults:
            self.faults.append(Fault(None, str(fault)))

    @quiet
    def _assemble(self, equipment: Rows) -> None:
        self._grid, listed = listed_rows(equipment)
        if not listed:
            self._report(self._why_empty())
            return
        if not (case := self._read()):
            return
        fleet = case.plant(case.scope(self._report), self._report)
        if self.faults or not isinstance(fleet, Fleet):
            return
        self._fleet, by_name = fleet, {row.name: row for row in listed}
        self.rows = [match(by_name[group.name], group, self._hour, self._source) for group in fleet.groups]
        self.faults += [Fault(row.listed.name, row.fault) for row in self.rows if row.fault]
        for row in self.rows:
            for mean, time in zip(MEANS, (row.group.life, row.group.repair), strict=True):
                if row.is_logged(mean):
                    cell_unit = float(time.mean()) / STAND_IN
                    line = self._grid[row.listed.number - 1]
                    line[row.listed.awaited[mean]] = row.hours[mean] * self._hour / cell_unit
        if not self.faults:
            # A typed cell may use one that the log has filled, as in 2*pump.mtbf.
            _, filled = Case.of(definition_of(self._grid)).evaluated()
            for row, group in zip(self.rows, filled.groups if isinstance(filled, Fleet) else (), strict=True):
                row.take_typed(group, self._hour)

    def _why_empty(self) -> ModelError:
        misread: list[ModelError] = []
        attempt(lambda: read_definition(self._grid, misread.append))
        return next(iter(misread), ModelError("The equipment list is empty. Give a row to each group of like units."))

    def _read(self) -> Case | None:
        """A list that gives no unit of time gets that of the log."""
        definition = read_definition(self._grid, self._report)
        if not definition.time_unit and not definition.parameters.vocabulary.calendar.unit:
            self.faults, width = [], len(self._grid[0])
            self._grid += [[*row, *[None] * (width - 2)] for row in (["Setting", "Value"], ["time unit", "hour"])]
            definition = read_definition(self._grid, self._report)
        if self.faults:
            return None
        calendar = definition.parameters.vocabulary.calendar
        if not calendar.unit or not calendar.year:
            raise ModelError(f"The time unit is {quoted(definition.time_unit)}, and a log gives hours. Set it to hour.")
        self._hour, self._year = calendar.length("hour"), calendar.year
        return Case.of(definition)


def _has_shapes(fleet: Fleet) -> bool:
    times = [time for group in fleet.groups for time in (group.life, group.repair)]
    times += [shelf.lead_time for shelf in fleet.shelves]
    return bool(fleet.services) or not all(isinstance(time, Exponential) for time in times)


def _said(kind: str, text: str) -> str:
    return f"Ignored in the list: {text}" if kind == "Ignored" else text
