"""Histories of an equipment list. Every unit has its own age, and no state space is built."""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from regenpoint._batch import Array, Floats, Mask
from regenpoint._errors import ModelError, quoted
from regenpoint._input.expression import Quantity
from regenpoint._limits import MAX_SIMULATED_UNITS
from regenpoint._methods.simulation.histories.histories import Histories, Purpose, digest_of
from regenpoint._methods.simulation.histories.laws import Law
from regenpoint._methods.simulation.histories.list_columns import ListColumns
from regenpoint._methods.simulation.histories.list_probes import Probes, probes_of
from regenpoint._methods.simulation.histories.list_scales import RowTimes, row_times, scales_of
from regenpoint._methods.simulation.histories.list_tables import ListTables
from regenpoint._methods.simulation.kernels.layout import Record, Room, Table
from regenpoint._models.diagrams.state_space import FAILURES, OUTAGES
from regenpoint._models.distributions.families import Distribution
from regenpoint._models.equipment import structure
from regenpoint._models.equipment.fleet import Fleet

_FEW_FAILURES, _MANY_UNITS = 5, 1000


class ListHistories(Histories):
    def __init__(
        self,
        fleet: Fleet,
        quantities: Sequence[Quantity],
        purpose: Purpose,
        like: "ListHistories | None" = None,
        horizon: float = math.inf,
    ) -> None:
        _refuse_too_many(fleet)
        fleet = _run_down(fleet) if purpose == Purpose.LONG_RUN else fleet
        self._fleet, self.quantities, self.purpose = fleet, quantities, purpose
        self._times: RowTimes = row_times(fleet)
        columns = ListColumns(fleet, self._times, quantities, purpose)
        self.ideal, self.coefficients, self.inside = columns.ideal, columns.coefficients, columns.inside
        self.certain, self.may_fail, self.starts_failed = columns.certain, columns.may_fail, columns.stands_still
        self.may_be_reduced = columns.may_be_reduced
        self.is_constant = ~np.isnan(columns.certain)
        self.is_count = np.array([each.kind == "count" or each in (FAILURES, OUTAGES) for each in quantities], bool)
        self.on_exposure = purpose == Purpose.LONG_RUN and not columns.stands_still
        self.tests = [(test.first, test.interval) for test in fleet.tests]
        if (units := sum(row.units for row in fleet.groups)) > _MANY_UNITS:
            self.why_busy = f"the list has {units:,} units. Treat a set of units as one."
        self.scales = like.scales if like else scales_of(fleet, self._times, purpose)
        self._probes: Probes = like._probes if like else probes_of(fleet, self._times, columns.target, horizon)
        self._tables = ListTables(fleet, self._times, (like or self)._times, columns, self._probes, purpose)
        self.digest = digest_of([*self._tables.plant, self._tables.ages, columns.covered, columns.count])

    def follow(self, runs: Table, marks: Floats, numbers: Array, totals: Floats, outcomes: Table) -> None:
        from regenpoint._methods.simulation.kernels.list_kernel import follow_list

        tables = self._tables
        main, second = tables.new_state(), tables.new_state()
        sources = len(tables.plant.rows) + len(tables.plant.rules)
        room = Room(np.empty_like(main.memory), np.empty(2 * sources), np.zeros(sources, np.uint64), tables.ages)
        follow_list(tables.plant, main, second, room, runs, marks, numbers, totals, outcomes)

    def tie(self, outcome: Record) -> ModelError:
        one, other = (quoted(self._fleet.groups[outcome[side]].name) for side in ("one", "other"))
        return ModelError(
            f"Two fixed times tie in the Equipment table: a life of {one} and a repair of {other} end together. "
            "Give the life some spread, such as uniform(990, 1010)."
        )

    def up_to(self, horizon: float) -> "ListHistories":
        return ListHistories(self._fleet, self.quantities, self.purpose, horizon=horizon or math.inf)

    def blaming(self) -> "ListHistories":
        """The same histories, with columns for each row's blame and peril at the end."""
        changed, more = copy.copy(self), 2 * len(self._fleet.groups)
        changed.inside = np.pad(self.inside, (0, more))
        changed.coefficients = np.pad(self.coefficients, ((0, 0), (0, more)))
        changed._tables, changed.digest = self._tables.blaming(True), digest_of([self.digest, "blaming"])
        return changed

    def holding(self, row: int, out: bool, watched: bool = False) -> "ListHistories":
        """With the same luck and columns, and a row never out or always out. If watched, its stand-ins are probed."""
        changed = copy.copy(self)
        changed._tables = self._tables.holding(row, out, watched)
        changed.digest = digest_of([self.digest, row, out, watched])
        return changed

    def seldom_out(self, row: int, time: float) -> float:
        """Roughly, the share of time out of the rows in that one's module of which so long a run sees few failures."""
        rates, module = self._times.failure_rate, self._probes.module
        seldom = (module == module[row]) & (rates > 0) & (rates * time < _FEW_FAILURES)
        return float(rates[seldom] @ self._times.outage[seldom])

    def stop_alone(self) -> Mask:
        """For each row, whether the plant stands still without it."""
        groups = self._fleet.groups
        working = np.array([row.units for row in groups])[:, None] * ~np.eye(len(groups), dtype=bool)
        return ~structure.outcome(self._fleet, list(working)).plant_works

    def of_variant(self, plant: Fleet) -> "ListHistories":
        if not _differs_in_times_alone(plant, self._fleet):
            return ListHistories(plant, self.quantities, self.purpose, like=self)
        changed = copy.copy(self)
        changed._fleet, changed._tables = plant, self._tables.retimed(row_times(plant), self.purpose)
        changed.digest = digest_of([self.digest, *changed._tables.plant, changed._tables.ages])
        return changed


def _differs_in_times_alone(variant: Fleet, fleet: Fleet) -> bool:
    return replace(variant, groups=fleet.groups) == fleet and all(
        new == old or replace(new, life=old.life, repair=old.repair) == old
        for new, old in zip(variant.groups, fleet.groups, strict=True)
    )


def _refuse_too_many(fleet: Fleet) -> None:
    if (size := sum(row.units for row in fleet.groups)) > MAX_SIMULATED_UNITS:
        raise ModelError(
            f"The Equipment table has {size:,} units, and the limit for simulation is {MAX_SIMULATED_UNITS:,}. "
            "Treat a set of units as one."
        )


def _run_down(fleet: Fleet) -> Fleet:
    """The plant once the units that are never repaired have all failed."""
    endless = [f"{quoted(each.name)} is never delivered" for each in fleet.shelves if _never(each.lead_time)]
    endless += [f"{quoted(each.name)} never ends" for each in fleet.services if _never(each.duration)]
    lost = [index for index, row in enumerate(fleet.groups) if _never(row.repair) and not _never(row.life)]
    if lost:
        gone = {index: fleet.holding(index, out=True).groups[index] for index in lost}
        tables: list[Any] = [
            tuple(replace(each, rows=tuple(row for row in each.rows if row not in gone)) for each in table)
            for table in (fleet.causes, fleet.shelves, fleet.tests, fleet.services)
        ]
        groups = [gone.get(index, row) for index, row in enumerate(fleet.groups)]
        fleet = Fleet(groups, fleet.crews, fleet.failures_while_stopped, fleet.blocks, *tables)
        if not structure.outcome(fleet, [np.array([row.units]) for row in groups]).plant_works[0]:
            endless.append(f"{quoted(groups[lost[0]].name)} is never repaired")
    if endless:
        raise ModelError(
            f"{endless[0]}, so the plant runs down, and has no long run to simulate. Give it a time, or ask for "
            "mtsf, REL_RELIABILITY, REL_TOTAL or REL_RISK."
        )
    return fleet


def _never(time: Distribution) -> bool:
    return Law.of(time).mean == math.inf
