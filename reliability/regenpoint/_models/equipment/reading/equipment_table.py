"""Reading the Equipment table and its settings into an EquipmentList."""

from collections.abc import Mapping
from dataclasses import dataclass

from regenpoint._errors import ModelError, Report, quoted, stop
from regenpoint._input import cells
from regenpoint._input.expression import Quantity
from regenpoint._input.headers import EQUIPMENT, STATES, TRANSITIONS
from regenpoint._input.tables import Row, Tables
from regenpoint._limits import MAX_EQUIPMENT_ROWS
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.equipment.reading.numbers import Entry, fleet_of
from regenpoint._models.expressions.parameters import Change, Parameters
from regenpoint._models.expressions.terms import Scope, Term

_STANDBY = {"hot": 1.0, "hot standby": 1.0, "cold": 0.0, "cold standby": 0.0}
_NO_LIMIT = ("no limit", "unlimited")
_ANSWERS = {
    **dict.fromkeys(["yes", "y", "true", "1"], True),
    **dict.fromkeys(["no", "n", "false", "0"], False),
}


@dataclass(frozen=True, eq=False)
class EquipmentList:
    entries: tuple[Entry, ...]
    crews: Term | None
    failures_while_stopped: bool

    def evaluated(self, scope: Scope, report: Report = stop, change: Change | None = None) -> Fleet:
        return fleet_of(self.entries, self.crews, self.failures_while_stopped, scope)


def read_equipment(
    tables: Tables, settings: Mapping[str, Row], parameters: Parameters, discrete: bool, report: Report
) -> EquipmentList:
    rows = tables.rows[EQUIPMENT]
    if len(rows) > MAX_EQUIPMENT_ROWS:
        raise ModelError(
            f"The Equipment table has {len(rows):,} rows, and the limit is {MAX_EQUIPMENT_ROWS:,}. "
            "Put like units in one row, with their number under Units."
        )
    for kind in (STATES, TRANSITIONS):
        for row in tables.rows[kind][:1]:
            report(row.fault(f"the grid has an Equipment table too. Keep either that or the {kind.title}."))
    if discrete:
        report(settings["time"].fault("an equipment list runs in continuous time. Remove the row."))
    if "start" in settings:
        report(settings["start"].fault("an equipment list starts with every unit working. Remove the row."))
    for row in _unfinished(tables, parameters):
        cause = f"{quoted(row.text('Equipment'))} has no MTBF and no MTTR" if "Equipment" in row.cells else ""
        report(row.fault(f"{cause or 'the row is incomplete'}. Fill in Equipment, MTBF and MTTR, or empty the row."))
    named: dict[str, Row] = {}
    for row in rows:
        name, key = row.text("Equipment"), cells.key(row.cells.get("Equipment"))
        if not name:
            report(row.fault("the equipment has no name. Type one under Equipment."))
        elif key == "busy":
            report(row.fault(f"{quoted(name)} is the tag for a repair being on. Rename the equipment."))
        elif (earlier := named.setdefault(key, row)) is not row:
            cause = f"duplicate equipment {quoted(name)}, already in row {earlier.number}"
            report(row.fault(f"{cause}. Rename one, or put like units in one row with their number under Units."))
    return EquipmentList(
        entries=tuple(_entry(row, parameters, report) for row in rows),
        crews=_crews(settings.get("crews"), parameters, report),
        failures_while_stopped=_is_yes(settings.get("failures while stopped"), report),
    )


def _unfinished(tables: Tables, parameters: Parameters) -> list[Row]:
    """Rows that would pass for captions, but may be equipment: to leave one out would flatter the plant."""
    listed = {row.number for row in tables.rows[EQUIPMENT]}
    last = max(listed, default=0)
    filled = {row.number for rows in (*tables.rows.values(), *tables.captions.values()) for row in rows}

    def is_data(cell: cells.Cell) -> bool:
        key = cells.key(cell)
        return key in _STANDBY or key in parameters.spellings or cells.number(cell, ".") is not None

    def is_unfinished(row: Row) -> bool:
        if any(is_data(cell) for column, cell in row.cells.items() if column != "Equipment"):
            return True
        if row.above_header:
            # A caption stands next to its header, and not at the foot of the list with a gap below.
            return row.number - 1 in listed and not filled & {row.number + 1, row.number + 2}
        return row.number < last or row.number - 1 in listed or not listed

    return list(filter(is_unfinished, tables.captions[EQUIPMENT]))


def _entry(row: Row, parameters: Parameters, report: Report) -> Entry:
    name = row.text("Equipment")
    label = f" ({name[:60]})" if name else ""
    terms = {}
    for column in (*EQUIPMENT.required[1:], *EQUIPMENT.optional):
        place, cell = row.place(column) + label, row.cells.get(column)
        word = cells.key(cell) if column == "Standby" else ""
        if word in ("warm", "warm standby") and word not in parameters.spellings:
            report(ModelError(f"{place}: say how warm. Give the share of the running failure rate, such as 0.2."))
        elif cell is not None:
            terms[column] = _term(_STANDBY.get(word, cell), place, parameters, report)
        elif column in EQUIPMENT.required:
            report(ModelError(f"{place}: the cell is empty. Give a mean time or a distribution."))
            terms[column] = Term(1.0, place)
    return Entry(name, row.place() + label, terms)


def _term(cell: cells.Cell, place: str, parameters: Parameters, report: Report) -> Term:
    """A cell with a fault becomes a term without a value, so that nothing more is said about it."""
    try:
        term = Term.read(cell, place)
    except ModelError as fault:
        if not cells.error_text(cell):
            report(fault)
        return Term(Quantity("unread"), place)
    parameters.check_names(term, report)
    return term


def _crews(row: Row | None, parameters: Parameters, report: Report) -> Term | None:
    if row is None or (cells.key(row.cells["Value"]) in _NO_LIMIT and row.text("Value") not in parameters.spellings):
        return None
    return _term(row.cells["Value"], f"{row.place()} (crews)", parameters, report)


def _is_yes(row: Row | None, report: Report) -> bool:
    answer = _ANSWERS.get(cells.key(row.cells["Value"])) if row else False
    if row and answer is None:
        report(row.fault(f"failures while stopped is {quoted(row.text('Value'))}. Use yes or no."))
    return bool(answer)
