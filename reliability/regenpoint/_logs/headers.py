"""Which of a log's columns is which, by their usual names."""

import re
from bisect import insort
from collections.abc import Iterator, Sequence
from typing import Literal, TypeAlias, get_args

from regenpoint._input.cells import Cell, key, text
from regenpoint._input.words import vocabulary, words
from regenpoint._logs.durations import DAYS_PER_UNIT
from regenpoint._logs.stop_types import PLANNED, UNPLANNED

Role: TypeAlias = Literal["asset", "stop", "restart", "duration", "type"]
Ranked: TypeAlias = list[tuple[int, int]]
"""The (rank, column) of each header that could play a role, best first."""

_ASSETS = (
    vocabulary("asset equipment equip machine tag anlage maschine equipement equipo maquina"),
    vocabulary("unit item device component pump functional floc"),
    vocabulary("system line location plant resource"),
)
_IDENTIFIERS = vocabulary("id no nr num number code tag ref")
_ASSET_PADDING = _IDENTIFIERS.union(*_ASSETS, vocabulary("name description desc loc of the"))

_WHEN = vocabulary("date time datetime timestamp dt t day when datum zeit uhrzeit heure fecha hora")
_DOWN = vocabulary(
    "stop stopped stoppage down downtime outage failure failed fail fault breakdown malfunction malfunct "
    "malf malfn trip tripped shutdown off offline out "
    "stopp ausfall storung stillstand arret panne parada falla"
)
START = vocabulary("start started starts begin began from since beginn von debut inicio")
_REPORTED = vocabulary("reported occurred raised opened logged")
_RESTART = vocabulary(
    "restart restarted restored restoration restore resumed resume up back return returned online running "
    "startup recovered wiederanlauf neustart redemarrage reprise reinicio"
)
_END = vocabulary("end ended ends finish finished until to till ende bis fin")
_CLOSED = vocabulary("completed complete completion repaired fixed resolved closed cleared")
_PADDING = vocabulary("at on of the in and actual act event went service local utc repair work de du re")
_MOMENT = _WHEN | _DOWN | START | _REPORTED | _RESTART | _END | _CLOSED | _PADDING

_DURATION = vocabulary("duration dur downtime length elapsed ttr dauer ausfallzeit ausfalldauer duree duracion")
_DURATION_PADDING = _DOWN | _DURATION | {*DAYS_PER_UNIT} | vocabulary("time total lost in of to repair actual")
_TYPE = vocabulary("type kind category class classification nature worktype art typ tipo")
_TYPE_PADDING = vocabulary("is was or vs y n yes no flag indicator maintenance work")
_REMARK = vocabulary("reason cause status activity maintenance event")
# Formats such as dd/mm/yyyy and [h]:mm, and the French d', whose letters would pass for units.
_NOISE = re.compile(r"(?i)\b(?:(?:[dmytj]{1,4}[-./]){2}[dmytj]{1,4}|hh?\]?:mm?(?::ss)?|mm:ss|d['’])\b")
_RUN_TOGETHER = re.compile(
    r"(?i)\b(act)?(start|stop|restart|end|finish|fail|asset|equipment|machine)"
    r"(datetime|date|time|id|name|num)?\b"
)


def candidates(row: Sequence[Cell]) -> dict[Role, Ranked]:
    found: dict[Role, Ranked] = {role: [] for role in get_args(Role)}
    for column, cell in enumerate(row):
        if isinstance(cell, str) and len(cell) <= 100:
            for role, rank in _roles(text(cell)):
                insort(found[role], (rank, column))
    return found


def says_day_first(header: str) -> bool | None:
    """The order of day and month in a header such as Stop (dd/mm/yyyy)."""
    order = re.search(r"\b(?:(dd?|tt|jj)[-./]mm?|mm?[-./]dd?)[-./][yja]", key(header))
    return bool(order[1]) if order else None


def _roles(header: str) -> Iterator[tuple[Role, int]]:
    """A header plays a role only if all its words suit it: Planned start and Labour hours play none."""
    said = set(words(_RUN_TOGETHER.sub(r"\1 \2 \3", _NOISE.sub(" ", header))))
    if not said:
        return
    if said == {"asset"}:
        yield "asset", -1
    elif said <= _ASSET_PADDING:
        for level, names in enumerate(_ASSETS):
            if said & names:
                yield "asset", 3 * level + (0 if said & _IDENTIFIERS else 1 if said <= names else 2)
                break
    has_unit = not said.isdisjoint(DAYS_PER_UNIT) and said != {"day"}
    if said <= _DURATION_PADDING:
        if "repair" in said and (has_unit or said & {"time", "duration"}):
            yield "duration", 2
        elif said & _DURATION or (said & (_DOWN | {"lost"}) and has_unit):
            yield "duration", 0 if said & _DOWN else 1
        elif has_unit or said in ({"down", "time"}, {"lost", "time"}):
            yield "duration", 3
    if said <= _MOMENT and not has_unit:
        yield from _moment_roles(said)
    if said & (PLANNED | UNPLANNED) and said <= PLANNED | UNPLANNED | _DOWN | _TYPE | _TYPE_PADDING:
        yield "type", 0 if said & (PLANNED | {"unplanned", "unscheduled"}) else 1
    elif said & _TYPE and not any(said & names for names in _ASSETS):
        yield "type", 1
    elif said & _REMARK and said <= _REMARK | _DOWN | {"code"}:
        yield "type", 2


def _moment_roles(said: set[str]) -> Iterator[tuple[Role, int]]:
    if said & _RESTART or {"re", "start"} <= said or {"in", "service"} <= said:
        yield "restart", 0
    elif said & _END and said != {"time", "to", "repair"}:
        yield "restart", 1 if said & _DOWN else 2
    elif said & _CLOSED:
        yield "restart", 3
    elif said & _DOWN:
        yield "stop", 0 if said & START else 1
    elif said & START:
        yield "stop", 2
    elif said & _REPORTED:
        yield "stop", 3
    elif said & _WHEN and "repair" not in said:
        yield "stop", 4
