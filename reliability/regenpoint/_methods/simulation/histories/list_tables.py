"""An equipment list as the tables of its kernel."""

import copy
import hashlib
import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np

from regenpoint._batch import Floats
from regenpoint._input import cells
from regenpoint._methods.simulation.histories.histories import Purpose, rounded
from regenpoint._methods.simulation.histories.laws import Law, Laws, ages_in_use
from regenpoint._methods.simulation.histories.list_columns import ListColumns
from regenpoint._methods.simulation.histories.list_probes import Probes
from regenpoint._methods.simulation.histories.list_scales import RowTimes, starts_mixed
from regenpoint._methods.simulation.kernels import layout as at
from regenpoint._methods.simulation.kernels.layout import AGE_QUANTILES, Plant, State, Table
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.equipment.subjects import Subject


class ListTables:
    """`like` has the times of the plant for which the probes were planned."""

    def __init__(
        self, fleet: Fleet, times: RowTimes, like: RowTimes, columns: ListColumns, probes: Probes, purpose: Purpose
    ) -> None:
        self._fleet, self._times, self._columns, self._probes = fleet, times, columns, probes
        self._laws, self._links = Laws(), list[int]()
        rows, (nodes, shares) = self._rows(like), self._nodes()
        self._lay_blocks_above(rows)
        rules = self._rules(rows)
        self._lay_times(rows, purpose)
        counts = len(fleet.causes), len(fleet.tests), len(rules) - probes.module.max() - 1
        whole = np.array([(fleet.crews, fleet.failures_while_stopped, columns.target, *counts, False)], dtype=at.PLANT)
        row_of, links = np.repeat(np.arange(len(rows), dtype=np.int64), rows["units"]), np.array(self._links, np.int64)
        self.plant = Plant(whole, rows, nodes, rules, row_of, links, shares, *self._laws.tables())

    def new_state(self) -> State:
        """With nothing working, and no clock set."""
        plant, units = self.plant, len(self.plant.row_of)
        clocks = units + len(self._fleet.causes), max(units, int(plant.rules["last_clock"].max()))
        parts = [(at.PLANT_STATE, 1), (at.LEDGER, 1), (at.COLUMN, self._columns.count), (at.UNIT, units)]
        parts += [(at.NODE_STATE, len(plant.nodes)), (at.RULE_STATE, len(plant.rules))]
        parts += [(np.dtype(float), 2 * count) for count in clocks]
        ends = np.cumsum([kind.itemsize // 8 * count for kind, count in parts])
        memory = np.zeros(ends[-1], dtype=np.int64)
        state = State(
            memory, *(each.view(kind) for each, (kind, _) in zip(np.split(memory, ends), parts, strict=False))
        )
        state.lives[:] = state.jobs[:] = np.inf
        state.whole["stops"] = state.whole["service_stops"] = state.whole["shorts"] = plant.nodes["in_series"].sum()
        state.ledger["covered"] = state.ledger["plain"] = state.columns["level"][at.TIME] = 1
        state.columns["level"][plant.nodes["column"]] = 1
        state.columns["is_covered"][list(self._columns.covered)] = 1
        state.columns["pauses"][plant.rows["column"]] = 1
        state.rules["stock"] = plant.rules["stock"]
        return state

    def blaming(self, blames: bool) -> "ListTables":
        changed, whole = copy.copy(self), self.plant.whole.copy()
        whole["blames"] = blames
        changed.plant = self.plant._replace(whole=whole)
        return changed

    def holding(self, row: int, out: bool, watched: bool) -> "ListTables":
        """As `Fleet.holding`, in a hundredth of the time that new tables take. They blame no row."""
        changed = self.blaming(False)
        plant = changed.plant
        rows, nodes, rules, links = (each.copy() for each in (plant.rows, plant.nodes, plant.rules, plant.links))
        laws = np.append(plant.laws, np.array([(-1, math.inf, 1.0)], dtype=at.LAW))
        rows["life"][row], rows["service"][row], rows["ages"][row] = len(plant.laws), -1, -1
        rows["steady_rate"][row], nodes["is_held_out"][row] = 0.0, out
        for rule, cause in zip(rules, self._fleet.causes, strict=False):
            if row in cause.rows:
                rule["last_row"] -= 1
                links[rule["first_row"] : rule["last_row"]] = sorted(set(cause.rows) - {row})
        if watched:
            rows["probe_rate"] += self._probes.on_stand_ins(row)
        changed.plant = plant._replace(rows=rows, nodes=nodes, rules=rules, links=links, laws=laws)
        return changed

    def retimed(self, times: RowTimes, purpose: Purpose) -> "ListTables":
        """Those of a plant that differs only a little in lives and repairs, far sooner than new ones."""
        changed, rows = copy.copy(self), self.plant.rows.copy()
        changed._times, changed._laws = times, self._laws.copy()
        changed._lay_times(rows, purpose)
        laws, curves = changed._laws.tables()
        changed.plant = self.plant._replace(rows=rows, laws=laws, curves=curves)
        return changed

    def _lay_times(self, rows: Table, purpose: Purpose) -> None:
        rows["life"] = [self._laws.number(life) for life in self._times.lives]
        rows["repair"] = [self._laws.number(repair) for repair in self._times.repairs]
        rows["ages"], rows["steady_rate"] = -1, 0.0
        self.ages = self._ages(rows, purpose)
        self._steady_rates(rows, purpose)

    def _linked(self, numbers: Iterable[int]) -> tuple[int, int]:
        first = len(self._links)
        self._links.extend(numbers)
        return first, len(self._links)

    def _column(self, kind: str, table: str, position: int) -> int:
        return self._columns.own.get((kind, Subject(table, position)), at.UNUSED)

    def _rows(self, like: RowTimes) -> Table:
        groups, probes = self._fleet.groups, self._probes
        rows = np.zeros(len(groups), dtype=at.ROW)
        for name in ("units", "full", "standby", "fails_to_start"):
            rows[name] = [getattr(row, name) for row in groups]
        rows["first_unit"] = rows["units"].cumsum() - rows["units"]
        rows["key"] = [_key("row", row.name) for row in groups]
        rows["column"] = [self._column("count", "row", row) for row in range(len(groups))]
        rows["stretch"] = [rounded(life.mean if life.shape < math.inf else math.inf) for life in like.lives]
        rows["attention"] = list(map(probes.attention, (repair.mean for repair in like.repairs), probes.wanted))
        rows["probe_rate"], rows["probe_share"] = probes.row_rates, probes.shares
        rows["shelf"] = rows["service"] = rows["module"] = -1
        return rows

    def _nodes(self) -> tuple[Table, Floats]:
        fleet, shares, series = self._fleet, list[float](), set(self._fleet.series())
        records = [
            (row.needed, 0, 0, False, node in series, row.is_held_out, self._column("time", "row", node))
            for node, row in enumerate(fleet.groups)
        ]
        for position, block in enumerate(fleet.blocks):
            first, last = self._linked(block.parts)
            shares += block.shares or [1.0] * len(block.parts)
            in_series, column = len(records) in series, self._column("time", "block", position)
            records.append((block.needed, first, last, block.shares is not None, in_series, False, column))
        return np.array(records, dtype=at.NODE_RULE), np.array(shares, dtype=float)

    def _lay_blocks_above(self, rows: Table) -> None:
        above: list[set[int]] = [set() for _ in range(len(rows) + len(self._fleet.blocks))]
        for node, block in reversed(list(enumerate(self._fleet.blocks, start=len(rows)))):
            for part in block.parts:
                above[part] |= above[node] | {node}
        rows["first_above"], rows["last_above"] = np.array(
            [self._linked(sorted(each)) for each in above[: len(rows)]]
        ).T

    def _rules(self, rows: Table) -> Table:
        fleet, probes = self._fleet, self._probes
        tables: dict[str, tuple[Any, ...]] = {"cause": fleet.causes, "test": fleet.tests}
        tables |= {"shelf": fleet.shelves, "service": fleet.services}
        named = [(table, position, each) for table, listed in tables.items() for position, each in enumerate(listed)]
        first_module = len(named) + 1  # Never 0, which stands for none.
        rules = np.zeros(first_module + probes.module.max() + 1, dtype=at.RULE)
        tests_of: list[list[int]] = [[] for _ in rows]
        clock = int(rows["units"].sum())
        for index, (table, position, each) in enumerate(named):
            rule, members = rules[index], sorted(each.rows)
            rule["first_row"], rule["last_row"] = self._linked(members)
            rule["key"], rule["first_clock"] = _key(table, each.name), clock
            rule["time_column"], rule["count_column"] = (
                self._column(kind, table, position) for kind in ("time", "count")
            )
            if table == "cause":
                rule["rate"], rule["probe_rate"] = each.rate, probes.cause_rates.get(each.name, 0.0)
            elif table == "test":
                rule["interval"], rule["first"], rule["hidden"] = each.interval, each.first, each.hidden
                rule["attention"], rule["is_counted"] = (
                    probes.attention(each.interval / 2),
                    rule["count_column"] > at.UNUSED,
                )
                clock += 1
                for row in members:
                    tests_of[row].append(index)
            else:
                law = Law.of(each.lead_time if table == "shelf" else each.duration)
                rule["law"], rule["attention"], rows[table][members] = (
                    self._laws.number(law),
                    probes.attention(law.mean),
                    index,
                )
                if table == "service":
                    rule["interval"] = each.interval
                else:
                    rule["stock"], orders = self._stock_and_orders(each.stock, law, members)
                    clock += orders
            rule["last_clock"] = clock
        rows["first_test"], rows["last_test"] = np.array([self._linked(tests) for tests in tests_of]).T
        rows["module"] = np.where(probes.module < 0, -1, first_module + probes.module)
        members_of: list[list[int]] = [[] for _ in rules[first_module:]]
        for row in np.flatnonzero(probes.shares).tolist():
            members_of[probes.module[row]].append(row)
        for rule, members in zip(rules[first_module:], members_of, strict=True):
            rule["first_row"], rule["last_row"] = self._linked(members)
        return rules

    def _stock_and_orders(self, stock: int, lead_time: Law, members: list[int]) -> tuple[int, int]:
        """Each open order needs a clock, so a stock that can never run out is cut down to one that cannot either."""
        if lead_time.mean == math.inf:
            return stock, 1
        units = sum(self._fleet.groups[row].units for row in members)
        stock = int(min(stock, 100 + units * (4 + 4 * self._times.pace * lead_time.memory)))
        return stock, stock + units

    def _ages(self, rows: Table, purpose: Purpose) -> Floats:
        kinds: dict[tuple[type, float, float], int] = {}
        for row, (life, due) in enumerate(zip(self._times.lives, self._times.service_age.tolist(), strict=True)):
            if (not life.is_memoryless or due < math.inf) and starts_mixed(life, purpose):
                rows["ages"][row] = AGE_QUANTILES * kinds.setdefault(
                    (life.family, life.shape, due / life.scale), len(kinds)
                )
        return np.array([ages_in_use(*kind) for kind in kinds]).reshape(-1, AGE_QUANTILES)

    def _steady_rates(self, rows: Table, purpose: Purpose) -> None:
        """A row's failures are its exposure times their mean rate, and that has far less noise than their count."""
        for row in np.flatnonzero(rows["column"] > at.UNUSED) if purpose != Purpose.LUCK else ():
            life = self._times.lives[row]
            if life.is_memoryless:
                rows["steady_rate"][row] = 1 / life.mean
            elif purpose == Purpose.LONG_RUN and life.mean > 0 and not rows["fails_to_start"][row]:
                rows["steady_rate"][row] = life.failure_rate(self._times.service_age[row])


@lru_cache(maxsize=8192)
def _key(table: str, name: str) -> int:
    """Luck goes by name, so that it stays when other rows come, go or move."""
    return int.from_bytes(hashlib.blake2b(f"{table} {cells.key(name)}".encode(), digest_size=8).digest())
