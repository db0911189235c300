"""Putting the numbers into an equipment list, and checking them."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np

from regenpoint._batch import Number, first, holds
from regenpoint._errors import KnockOn, ModelError, quoted
from regenpoint._input.headers import BLOCKS, CAUSES, EQUIPMENT, SERVICES, SETTINGS, SPARES, TESTS, TableKind
from regenpoint._models.distributions.families import Distribution, Exponential
from regenpoint._models.equipment.fleet import Block, CommonCause, Fleet, Group, ProofTest, Service, Shelf
from regenpoint._models.equipment.reading.columns import SHORTEST_TIME, column_named
from regenpoint._models.equipment.reading.entries import Entry
from regenpoint._models.expressions.terms import Scope, Term

_MOST_FAULTS = 100
_WHOLE = 1 + 1e-9
_UNKNOWN = Distribution()
_ARRANGEMENT = ("Units", "Needed", "Full", "Standby", "Fails to start")


def fleet_of(
    tables: Mapping[TableKind, Sequence[Entry]], scope: Scope, retyped: Mapping[Entry, Mapping[str, Number]]
) -> Fleet:
    """`retyped` has the cells that inputs change. Raises one ModelError that holds every fault, a line for each."""
    numbers = _Numbers(scope, retyped)
    groups = numbers.each(tables[EQUIPMENT], numbers.group)
    crews, while_stopped = numbers.each(tables[SETTINGS], numbers.setting)
    fleet = Fleet(groups, min(crews, sum([group.units for group in groups])), while_stopped)
    if len(tables) > 2:
        fleet.blocks = tuple(numbers.each(tables.get(BLOCKS, ()), numbers.block))
        fleet.shelves = tuple(numbers.each(tables.get(SPARES, ()), numbers.shelf))
        fleet.tests = tuple(numbers.each(tables.get(TESTS, ()), numbers.test))
        fleet.services = tuple(numbers.each(tables.get(SERVICES, ()), numbers.service))
        fleet.causes = numbers.causes(tables.get(CAUSES, ()), groups)
        numbers.check_sums(tables.get(TESTS, ()), [test.hidden for test in fleet.tests], "Hidden shares", groups)
    if numbers.faults:
        own = [str(fault) for fault in numbers.faults if not isinstance(fault, KnockOn)]
        raise ModelError("\n".join(own[:_MOST_FAULTS])) if own else numbers.faults[0]
    return fleet


class _Numbers:
    __slots__ = ("_arrangements", "_contents", "_entry", "_known", "_retyped", "_scope", "faults")

    def __init__(self, scope: Scope, retyped: Mapping[Entry, Mapping[str, Number]]) -> None:
        self._scope, self._retyped = scope, retyped
        self._known: defaultdict[str, dict[Any, Any]] = defaultdict(dict)
        """What each number means in each column, since most come many times."""
        self._arrangements: dict[tuple[Any, ...], tuple[Any, ...]] = {}
        """The same for the cells of _ARRANGEMENT together."""
        self.faults: list[ModelError] = []

    def each(self, entries: Sequence[Entry], make: Callable[[Entry], Any]) -> list[Any]:
        made = []
        for entry in entries:
            changes = self._retyped.get(entry)
            part = None if changes else entry.settled
            if part is None:
                self._entry, self._contents = entry, {**entry.contents, **changes} if changes else entry.contents
                part = make(entry)
                if entry.is_plain and not changes and not self.faults:
                    entry.settled = part
            made.append(part)
        return made

    def group(self, entry: Entry) -> Group:
        contents = self._contents
        is_plain = entry.is_plain and contents is entry.contents
        typed = tuple(map(contents.get, _ARRANGEMENT)) if is_plain else None
        arrangement = self._arrangements.get(typed) if typed else None
        if arrangement is None:
            arrangement = self._arrangement(entry)
            if typed and not self.faults:
                self._arrangements[typed] = arrangement
        units, needed, full, standby, fails_to_start = arrangement
        life, repair = self._time("MTBF" if "MTBF" in contents else "Failure rate"), self._time("MTTR")
        return Group(entry.name, units, needed, full, standby, life, repair, fails_to_start, entry.place())

    def _arrangement(self, entry: Entry) -> tuple[Any, ...]:
        read, earlier = self._read, len(self.faults)
        units = read("Units", 1)
        needed = read("Needed", units)
        full = read("Full", needed)
        if not needed <= full <= units and len(self.faults) == earlier:
            self.faults.append(entry.fault(_disorder(self._contents, units, needed, full)))
        return units, needed, full, read("Standby", 1.0), read("Fails to start", 0.0)

    def setting(self, entry: Entry) -> Any:
        return self._read(entry.key, math.inf if entry.key == "crews" else False)

    def block(self, entry: Entry) -> Block:
        size = len(entry.members)
        needed = self._read("Needed", size)
        if needed > size > 0:
            cause = f"Needed ({needed}) is more than its {size} part{'s' * (size > 1)}, so the block could never work"
            self.faults.append(entry.fault(f"{cause}. Lower Needed, or add parts."))
        shares: tuple[Number, ...] | None = None
        if "Share 1" in self._contents:
            shares = tuple(self._read(f"Share {part + 1}", 1.0) for part in range(size))
        elif needed != size or "Shares" in self._contents:
            shares = (self._read("Shares", 1 / max(needed, 1)),) * size
        return Block(entry.name, entry.members, needed, shares, entry.place())

    def shelf(self, entry: Entry) -> Shelf:
        return Shelf(
            entry.name, entry.members, self._read("Stock", 0), self._read("Lead time", _UNKNOWN), entry.place()
        )

    def test(self, entry: Entry) -> ProofTest:
        interval = self._read("Interval", 1.0)
        hidden, first_test = self._read("Hidden", 1.0), self._read("First", interval)
        return ProofTest(entry.name, entry.members, interval, hidden, first_test, entry.place())

    def service(self, entry: Entry) -> Service:
        interval, duration = self._read("Interval", 1.0), self._read("Duration", _UNKNOWN)
        return Service(entry.name, entry.members, interval, duration, entry.place())

    def causes(self, entries: Sequence[Entry], groups: Sequence[Group]) -> tuple[CommonCause, ...]:
        betas = self.each(entries, lambda _: self._read("Beta", 0.0))
        self.check_sums(entries, betas, "Betas", groups)
        causes = []
        for entry, beta in zip(entries, betas, strict=True):
            rates = []
            for group in (groups[row] for row in entry.members):
                if isinstance(group.life, Exponential):
                    rates.append(group.life.rate)
                elif group.life is not _UNKNOWN:
                    cause = f"a common cause needs exponential lives, and that of {quoted(group.name)} is not"
                    self.faults.append(entry.fault(f"{cause}. Give its MTBF as a number, or take it out of For."))
            causes.append(CommonCause(entry.name, entry.members, beta * _least(rates or [0.0]), entry.place()))
        return tuple(causes)

    def check_sums(
        self, entries: Sequence[Entry], shares: Sequence[Number], what: str, groups: Sequence[Group]
    ) -> None:
        sums: defaultdict[int, Number] = defaultdict(float)
        for entry, share in zip(() if self.faults else entries, shares, strict=False):
            for row in entry.members:
                sums[row] = sums[row] + share.real
                if not holds(sums[row] <= _WHOLE):
                    rows = " and ".join(str(other.number) for other in entries if row in other.members)
                    cause = f"the {what} of {quoted(groups[row].name)} sum to {first(sums[row]):.6g}, in rows {rows}"
                    self.faults.append(entry.fault(f"{cause}. Each is a share of its failures: keep the sum within 1."))
                    break

    def _time(self, column: str) -> Any:
        """Most are a plain mean, and no two alike."""
        mean = self._contents.get(column)
        if type(mean) is float and mean > SHORTEST_TIME and column != "Failure rate":
            return Exponential(1 / mean)
        return self._read(column, _UNKNOWN)

    def _read(self, column: str, default: Any) -> Any:
        value = self._contents.get(column)
        if value is None:
            return default
        is_plain = type(value) is float
        if is_plain and (known := self._known[column].get(value)) is not None:
            return known
        kind = column_named(column)
        if not is_plain:
            try:
                value = value(self._scope) if isinstance(value, Term) else value
            except ModelError as fault:
                self.faults.append(fault)
                return default
        try:
            if not kind.takes_distribution and isinstance(value, Distribution):
                raise ModelError("this is a distribution, where a number is needed. Give a number.")
            meaning = kind.meaning(value)
        except ModelError as fault:
            self.faults.append(self._entry.fault(str(fault), column))
            return default
        if is_plain:
            self._known[column][value] = meaning
        return meaning


def _least(rates: Sequence[Number]) -> Number:
    """Where several are least there is a corner, and its slope is taken as the mean of theirs."""
    if all(isinstance(rate, float) for rate in rates):
        return min(rates)
    least = reduce(np.minimum, (rate.real for rate in rates))
    if not any(map(np.iscomplexobj, rates)):
        return least
    ties = [rate.real == least for rate in rates]
    return least + 1j * sum(tie * rate.imag for tie, rate in zip(ties, rates, strict=True)) / sum(ties)


def _disorder(filled: Mapping[str, object], units: int, needed: int, full: int) -> str:
    installed = f"Units ({units}{'' if 'Units' in filled else ', since it is empty'})"
    if needed > units:
        return f"Needed ({needed}) is more than {installed}, so the plant could never run. Lower Needed, or add units."
    if full > units:
        return f"Full ({full}) is more than {installed}, so output could never be full. Lower Full, or add units."
    if "Needed" not in filled:
        return f"Needed is empty, which means all {units} units, but Full is only {full}. Fill in Needed."
    return f"Needed ({needed}) is more than Full ({full}). Full output takes at least the units needed: raise Full."
