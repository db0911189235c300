"""Putting the numbers into an equipment list, and checking them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from regenpoint._batch import Number, first, holds, shared
from regenpoint._errors import KnockOn, ModelError
from regenpoint._limits import MAX_EQUIPMENT_UNITS
from regenpoint._models.distributions.families import Distribution, Exponential
from regenpoint._models.equipment.fleet import Fleet, Group
from regenpoint._models.expressions.terms import Scope, Term

_Value = TypeVar("_Value")
_MOST_FAULTS = 100


@dataclass(frozen=True, eq=False)
class Entry:
    """A row of the Equipment table."""

    name: str
    place: str
    terms: Mapping[str, Term]
    """By column, without the empty cells."""


def fleet_of(entries: Sequence[Entry], crews: Term | None, failures_while_stopped: bool, scope: Scope) -> Fleet:
    """Raises one ModelError that holds every fault, a line for each."""
    faults: list[ModelError] = []

    def read(term: Term | None, meaning: Callable[[Term, Scope], _Value], default: _Value) -> _Value:
        try:
            return default if term is None else meaning(term, scope)
        except ModelError as fault:
            faults.append(fault)
            return default

    groups = []
    for entry in entries:
        cell, earlier = entry.terms.get, len(faults)
        units = read(cell("Units"), count_in, 1)
        needed = read(cell("Needed"), count_in, units)
        full = read(cell("Full"), count_in, needed)
        if len(faults) == earlier and not needed <= full <= units:
            faults.append(ModelError(f"{entry.place}: {_disorder(entry, units, needed, full)}"))
        life, repair = (read(cell(column), time_in, Distribution()) for column in ("MTBF", "MTTR"))
        standby = read(cell("Standby"), standby_in, 1.0)
        groups.append(Group(entry.name, units, needed, full, standby, life, repair, place=entry.place))
    total = sum(group.units for group in groups)
    crew_count = read(crews, partial(count_in, most=math.inf), total)
    if faults:
        own = [str(fault) for fault in faults if not isinstance(fault, KnockOn)]
        raise ModelError("\n".join(own[:_MOST_FAULTS])) if own else faults[0]
    return Fleet(groups, min(crew_count, total), failures_while_stopped)


def count_in(term: Term, scope: Scope, most: float = MAX_EQUIPMENT_UNITS) -> int:
    value = term.number(scope)
    count = shared(value)
    if not holds(value.imag == 0):
        raise term.fault("this is a count, which changes in whole steps. Compare its values with REL_SWEEP.")
    if count < 0.5 or abs(count - round(count)) > 1e-9:
        raise term.fault(f"the count is {count:.12g}. Give a whole number, 1 or more.")
    if count > most:
        raise term.fault(f"the count is {count:.12g}, and the limit is {most:,}. Treat a set of units as one.")
    return round(count)


def standby_in(term: Term, scope: Scope) -> Number:
    factor = term.number(scope)
    if not holds((factor.real >= 0) & (factor.real <= 1)):
        raise term.fault(f"the standby factor is {first(factor):.6g}. Give hot, cold or a factor between 0 and 1.")
    return factor


def time_in(term: Term, scope: Scope) -> Distribution:
    """A bare number is the mean of an exponential time."""
    value = term(scope)
    if isinstance(value, Distribution):
        return value
    if not holds(value.real > 1e-300):
        raise term.fault(f"the mean time is {first(value):.6g}. Give a time above zero, or a distribution.")
    return Exponential(1 / value)


def _disorder(entry: Entry, units: int, needed: int, full: int) -> str:
    installed = f"Units ({units}{'' if 'Units' in entry.terms else ', since it is empty'})"
    if needed > units:
        return f"Needed ({needed}) is more than {installed}, so the plant could never run. Lower Needed, or add units."
    if full > units:
        return f"Full ({full}) is more than {installed}, so output could never be full. Lower Full, or add units."
    if "Needed" not in entry.terms:
        return f"Needed is empty, which means all {units} units, but Full is only {full}. Fill in Needed."
    return f"Needed ({needed}) is more than Full ({full}). Full output takes at least the units needed: raise Full."
