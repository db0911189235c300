"""Which of a log's columns is which, by their usual names."""

import re
from bisect import insort
from collections.abc import Iterator, Sequence
from typing import Literal, TypeAlias, get_args

from regenpoint._input.cells import Cell, key, text
from regenpoint._input.words import vocabulary, words
from regenpoint._logs.cells.durations import DAYS_PER_UNIT
from regenpoint._logs.cells.labels import PLANNED, UNPLANNED

Role: TypeAlias = Literal["asset", "stop", "restart", "duration", "type", "cause", "meter"]
Ranked: TypeAlias = list[tuple[int, int]]
"""The (rank, column) of each header that could play a role, best first."""

GUIDED = -10
LOOSE = 10
"""Added to the rank of a header that has words besides the usual ones."""
INTENDED = 20
"""Added for dates that are planned or required, and not those on which anything happened."""
KIND_AS_CAUSE = 7
"""The rank among causes of a header such as Category, which may say no more than planned or unplanned."""

_ASSETS = (
    vocabulary(
        "asset equipment equip machine tag anlage maschine equipement equipo equipamento maquina assetnum eqp eq equnr"
    ),
    vocabulary(
        "unit item device component pump functional floc turbine wtg wt engine vehicle truck excavator compressor "
        "generator motor robot crane locomotive aircraft inverter transformer boiler conveyor press tplnr plane"
    ),
    vocabulary("system line location plant resource station server linie ligne linea"),
    vocabulary("node serial"),
)
_IDENTIFIERS = vocabulary("id no nr num number code tag ref")
_ASSET_PADDING = _IDENTIFIERS.union(*_ASSETS, vocabulary("name description desc loc of the"))
_ABOUT_ASSETS = vocabulary(
    "type class category model make manufacturer status state condition age cost value criticality count failure "
    "fault speed temperature temp pressure power load size capacity operator owner manager price"
)

_WHEN = vocabulary("date time datetime timestamp dt t day when data datum zeit uhrzeit heure fecha hora")
DOWN = vocabulary(
    "stop stopped stoppage down downtime outage failure failed fail fault breakdown malfunction malfunct "
    "malf malfn trip tripped shutdown off offline out delay "
    "stopp ausfall storung stillstand arret panne parada falla"
)
START = vocabulary("start started starts begin began from since beginn von debut inicio")
REPORTED = vocabulary("reported occurred raised opened logged")
_RESTART = vocabulary(
    "restart restarted restored restoration restore resumed resume up back return returned online running "
    "startup recovered wiederanlauf neustart redemarrage reprise reinicio"
)
_END = vocabulary("end ended ends finish finished until to till ende bis fin fim")
_CLOSED = vocabulary("completed complete completion repaired fixed resolved closed cleared reset close")
_PADDING = vocabulary(
    "at on of the in and actual act event went service local utc repair work order problem prob de du re"
)
_MOMENT = _WHEN | DOWN | START | REPORTED | _RESTART | _END | _CLOSED | _PADDING
_INTENDED = vocabulary("planned plan scheduled sched basic bsc required requested target targ due expected estimated")
_PAPERWORK = vocabulary("created creation entered notification notified")
_OTHER_DATES = vocabulary(
    "install installed installation commissioned commissioning purchase purchased manufactured built warranty last "
    "next previous changed modified updated release released approved ack acknowledged printed exported"
)
_QUANTITIES = vocabulary("cost costs price amount code id no nr num number count qty km miles kwh mwh by between")

_METER = vocabulary("meter hourmeter smu smr odometer betriebsstunden horametre horometro")
DISTANCES = vocabulary("odometer km kilometers kilometres miles mileage cycles kilocycles")
_RUN = vocabulary("running run operating operation operational engine cumulative cum accumulated age reading")
_CUMULATIVE = vocabulary("cumulative cum accumulated total")
_BETWEEN = vocabulary("tbf between interval intervals interarrival interfailure uptime")
_METER_PADDING = _METER | _RUN | {*DAYS_PER_UNIT} | vocabulary("time at to failure ttf in of total machine service")

_TALLIES = vocabulary("failures breakdowns stops stoppages trips outages occurrences frequency count")
_REMARK_PADDING = vocabulary("code text system user order wo work")
_PART_LOAD = vocabulary("available unavailable disponible remaining derate derating curtailment reduction")

_CAUSES = (
    vocabulary("cause ursache causa"),
    vocabulary("reason mode grund motif motivo"),
    vocabulary("failure fault problem defect damage error alarm symptom factor"),
    vocabulary("component comp subsystem part assembly message"),
    vocabulary("description remark remarks comment comments text shorttext"),
)
_NO_ASSET = vocabulary(
    "note notes shift crew team technician operator user by priority severity cost costs order wo ticket action "
    "details status code solution resolution supervisor event incident record report index row week month year "
    "product batch lot material sku"
).union(*_CAUSES)

_DURATION = vocabulary("duration dur downtime length elapsed ttr dauer ausfallzeit ausfalldauer duree duracion")
_DURATION_PADDING = DOWN | _DURATION | {*DAYS_PER_UNIT} | vocabulary("time total lost in of to repair actual")
_NOT_DOWNTIME = vocabulary("labour labor man work response wait waiting travel shift cycle since before avg mean")
_TYPE = vocabulary("type kind category cat class classification nature worktype art typ tipo auart")
_TYPE_PADDING = vocabulary("is was or vs y n yes no flag indicator maintenance work machine equipment occurred msg")
_OTHER_KINDS = vocabulary("fuel technology climate product material customer model voltage shift cost").union(*_ASSETS)
_REMARK = vocabulary("reason cause status statut estado state label activity maintenance event")
# Formats such as dd/mm/yyyy and [h]:mm, and the French d', whose letters would pass for units.
_NOISE = re.compile(r"(?i)\b(?:(?:[dmytj]{1,4}[-./]){2}[dmytj]{1,4}|hh?\]?:m[mi]?(?::ss)?|mm:ss|d['’])\b")
_RUN_TOGETHER = re.compile(
    r"(?i)\b(act|sched|targ)?(start|stop|restart|end|finish|fail|asset|equipment|machine|report|node)"
    r"(datetime|date|time|id|name|num)?\b"
)


def candidates(row: Sequence[Cell]) -> dict[Role, Ranked]:
    found: dict[Role, Ranked] = {role: [] for role in get_args(Role)}
    for column, cell in enumerate(row):
        if isinstance(cell, str) and len(cell) <= 100:
            for role, rank in _roles(text(cell)):
                insort(found[role], (rank, column))
    return found


def said_in(header: str) -> set[str]:
    return set(words(_RUN_TOGETHER.sub(r"\1 \2 \3", _NOISE.sub(" ", header))))


def may_be_a_stop(header: str) -> bool:
    """Whether dates under this header could be those of the stops or restarts, going by their contents."""
    return not said_in(header) & (_OTHER_DATES | _QUANTITIES | _METER | _INTENDED | {*DAYS_PER_UNIT} - {"day"})


def names_a_meter(header: str) -> bool:
    """Unlike Hours or Age, which count from new."""
    return bool(said_in(header) & _METER)


def counts_from_last_stop(header: str) -> bool:
    said = said_in(header)
    return bool(said & _BETWEEN or {"since", "last"} <= said) and not said & _CUMULATIVE


def is_cumulative(header: str) -> bool:
    return bool(said_in(header) & (_METER | _CUMULATIVE))


def may_be_a_meter(header: str) -> bool:
    said = said_in(header)
    others = _IDENTIFIERS | _OTHER_DATES | _ABOUT_ASSETS - {"age", "failure"} | _PART_LOAD | _NO_ASSET - _CAUSES[2]
    return not said & (others | {"rownames"}) and "#" not in header


def names_an_edge(header: str) -> bool:
    return bool(said_in(header) & (START | _END | _RESTART | {"stop"}))


def counts_stops(header: str) -> bool:
    said = said_in(header) - {"no", "of", "number", "total"}
    return bool(said & _TALLIES) and said <= _TALLIES | DOWN


def tells_of_part_load(header: str) -> bool:
    said = said_in(header)
    return bool(said & {"mw", "kw", "capacity"} and said & _PART_LOAD)


def is_paperwork(header: str) -> bool:
    return bool(said_in(header) & (REPORTED | _PAPERWORK))


def is_of_orders(header: str) -> bool:
    return bool(said_in(header) & {"created", "opened", "raised", "closed"})


def may_be_an_asset(header: str) -> bool:
    said = said_in(header)
    return not said & (_NO_ASSET | _ABOUT_ASSETS | _TYPE | _QUANTITIES - _IDENTIFIERS | {*DAYS_PER_UNIT})


def share_a_subject(first: str, second: str) -> bool:
    """As Alarm date and Alarm time do."""
    return bool(said_in(first) & said_in(second) - _WHEN - _PADDING)


def says_day_first(header: str) -> bool | None:
    """The order of day and month in a header such as Stop (dd/mm/yyyy)."""
    order = re.search(r"\b(?:(dd?|tt|jj)[-./]mm?|mm?[-./]dd?)[-./][yja]", key(header))
    return bool(order[1]) if order else None


def _roles(header: str) -> Iterator[tuple[Role, int]]:
    said = said_in(header)
    if said:
        ranks: dict[Role, int | None] = {
            "asset": _asset_rank(said),
            "duration": _duration_rank(said),
            "type": _type_rank(said),
            "cause": _cause_rank(said),
            "meter": _meter_rank(said),
        }
        yield from ((role, rank) for role, rank in ranks.items() if rank is not None)
        yield from _moment_roles(said)


def _has_unit(said: set[str]) -> bool:
    return not said.isdisjoint(DAYS_PER_UNIT) and said != {"day"}


def _asset_rank(said: set[str]) -> int | None:
    if said == {"asset"}:
        return -1
    level = next((level for level, names in enumerate(_ASSETS) if said & names), None)
    if level is None:
        return None
    rank = 3 * level + (0 if said & _IDENTIFIERS else 1 if said <= _ASSETS[level] else 2)
    if said <= _ASSET_PADDING:
        return rank
    about = _ABOUT_ASSETS | _TYPE | _WHEN | DOWN | _OTHER_DATES | _METER | _CAUSES[0] | _CAUSES[1]
    return None if said & about or _has_unit(said) else rank + LOOSE


def _duration_rank(said: set[str]) -> int | None:
    is_usual = said <= _DURATION_PADDING
    if said & (_BETWEEN | {"start", "end", "finish"}) or {"to", "failure"} <= said:
        return None
    if not is_usual and said & (_INTENDED | _QUANTITIES | _METER | _RUN | _TYPE | _NOT_DOWNTIME | _CAUSES[1]):
        return None
    if "repair" in said and (_has_unit(said) or said & {"time", "duration"}):
        rank = 2
    elif said & _DURATION or (said & (DOWN | {"lost"}) and _has_unit(said)):
        rank = 0 if said & DOWN else 1
    elif (_has_unit(said) and is_usual) or said in ({"down", "time"}, {"lost", "time"}):
        rank = 3
    else:
        return None
    return rank if is_usual else rank + LOOSE


def _type_rank(said: set[str]) -> int | None:
    if said & (PLANNED | UNPLANNED | {"fault"}) and said <= PLANNED | UNPLANNED | DOWN | _TYPE | _TYPE_PADDING | {"x"}:
        return 0 if said & (PLANNED | {"unplanned", "unscheduled"}) else 1
    if said & _TYPE and not said & _OTHER_KINDS:
        return 1
    return 2 if said & _REMARK and said <= _REMARK | DOWN | _REMARK_PADDING else None


def _cause_rank(said: set[str]) -> int | None:
    if said & (
        _WHEN | START | _END | _CLOSED | _DURATION - {"downtime"} | {"cost", "count", "number", "no"}
    ) or _has_unit(said):
        return None
    level = next((level for level, names in enumerate(_CAUSES) if said & names), None)
    if level is None:
        return KIND_AS_CAUSE if said & _TYPE and said <= _TYPE | DOWN | {"event", "sub"} else None
    if level == len(_CAUSES) - 1 and said & _ASSETS[0].union(*_ASSETS):
        return None
    return 2 * level + bool(said & _IDENTIFIERS)


def _meter_rank(said: set[str]) -> int | None:
    """A LOOSE meter may be one only where the log has no dates."""
    if said & _BETWEEN and said <= _BETWEEN | _METER_PADDING | {"failures"}:
        return LOOSE
    if said & _METER and not said & (_WHEN | {"id", "name", "type"}):
        return 0
    if said <= _METER_PADDING and said & _RUN and (_has_unit(said) or "time" in said):
        return LOOSE if "age" in said else 1
    if said <= _METER_PADDING | {"event", "t"} and (_has_unit(said) or said & {"time", "age", "t", "day", "ttf"}):
        return LOOSE + 1
    return LOOSE + 2 if said and said <= DISTANCES else None


def _moment_roles(said: set[str]) -> Iterator[tuple[Role, int]]:
    if _has_unit(said) or said & (_OTHER_DATES | _QUANTITIES | _METER):
        return
    extra = 0 if said <= _MOMENT else INTENDED if said & _INTENDED else LOOSE
    if said & _RESTART or {"re", "start"} <= said or {"in", "service"} <= said:
        yield "restart", extra
    elif said & _END and said != {"time", "to", "repair"}:
        yield "restart", extra + (1 if said & DOWN else 2)
    elif said & _CLOSED:
        yield "restart", extra + 3
    elif said & DOWN:
        yield "stop", extra + (0 if said & START else 1)
    elif said & START:
        yield "stop", extra + 2
    elif said & REPORTED:
        yield "stop", extra + 3
    elif said & (_WHEN | {"created"}) and "repair" not in said:
        yield "stop", extra + (5 if said & _PAPERWORK else 4)
