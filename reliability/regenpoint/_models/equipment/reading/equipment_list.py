"""Reading the Equipment table, its further tables and its settings into an EquipmentList."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from regenpoint._batch import Number
from regenpoint._errors import ModelError, Report, quoted, stop, suggestion
from regenpoint._input import cells
from regenpoint._input.headers import (
    BLOCKS,
    EQUIPMENT,
    FURTHER_KINDS,
    SERVICES,
    SETTINGS,
    SPARES,
    STATES,
    TRANSITIONS,
    TableKind,
)
from regenpoint._input.rows import Row, Tables
from regenpoint._limits import MAX_EQUIPMENT_ROWS
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.equipment.reading.columns import COLUMNS, column_named
from regenpoint._models.equipment.reading.entries import Entry, entry_of
from regenpoint._models.equipment.reading.members import listed_keys, members_of, parts_first, shares_in
from regenpoint._models.equipment.reading.named_cells import ListCells
from regenpoint._models.equipment.reading.numbers import fleet_of
from regenpoint._models.expressions.cell_names import CellScope
from regenpoint._models.expressions.parameters import Change
from regenpoint._models.expressions.terms import Scope, Term, Vocabulary

LIST_SETTINGS = ("crews", "failures while stopped")
_PLAINLY_A_NOTE = re.compile(r"^\*|^(?:notes?|sources?|data|rev\w*) ?:|^(?:prepared|checked|approved) by\b", re.I)
_ONE_EACH = {SPARES: "on the shelf", SERVICES: "in the service"}


@dataclass(frozen=True, eq=False)
class EquipmentList:
    tables: Mapping[TableKind, Sequence[Entry]]
    """Those that have rows, in the order of the Fleet. Under SETTINGS are the LIST_SETTINGS."""
    cells: ListCells

    def uses(self) -> Iterator[tuple[Term, int]]:
        for entry in self.cells.entries:
            for column, content in () if entry.is_plain else entry.contents.items():
                if isinstance(content, Term):
                    yield content, column_named(column).power

    def evaluated(self, scope: Scope, report: Report = stop, change: Change | None = None) -> Fleet:
        retyped: defaultdict[Entry, dict[str, Number]] = defaultdict(dict)
        for key in scope.retyped if isinstance(scope, CellScope) else ():
            if key in scope and (found := self.cells.locate(key)):
                retyped[found[0]][found[1]] = scope[key]
        return fleet_of(self.tables, scope, retyped)


def read_equipment(
    tables: Tables, settings: Mapping[str, Row], vocabulary: Vocabulary, report: Report
) -> EquipmentList:
    for kind in (STATES, TRANSITIONS):
        for row in tables.rows[kind][:1]:
            report(row.fault(f"the grid has an Equipment table too. Keep either that or the {kind.title}."))
    if "start" in settings:
        report(settings["start"].fault("an equipment list starts with every unit working. Remove the row."))
    named = _named_rows(tables, vocabulary, report)
    groups = [entry_of(row, (), vocabulary, report) for row in tables.rows[EQUIPMENT]]
    rows = {entry.key: position for position, entry in enumerate(groups)}
    entries = {EQUIPMENT: groups, BLOCKS: _blocks(named, rows, len(groups), vocabulary, report)}
    unknown = partial(_not_equipment, named)
    for kind in FURTHER_KINDS[1:]:
        entries[kind] = []
        for row in tables.rows[kind]:
            members = members_of(row, "For", listed_keys(row.cells.get("For"), named), rows, unknown, report)
            entries[kind].append(entry_of(row, members, vocabulary, report))
    for kind in _ONE_EACH:
        _check_one_each(entries[kind], groups, report)
    by_key = {entry.key: entry for table in entries.values() for entry in table}
    entries[SETTINGS] = [_setting(name, settings.get(name), vocabulary, report) for name in LIST_SETTINGS]
    named_cells = ListCells([entry for table in entries.values() for entry in table], by_key, vocabulary)
    return EquipmentList({kind: table for kind, table in entries.items() if table or kind is EQUIPMENT}, named_cells)


def _named_rows(tables: Tables, vocabulary: Vocabulary, report: Report) -> dict[str, Row]:
    """Every table shares one set of names, since time(x), count(x) and x.column take any of them."""
    named: dict[str, Row] = {}
    for kind in (EQUIPMENT, *FURTHER_KINDS):
        rows, column = tables.rows[kind], kind.required[0]
        if len(rows) > MAX_EQUIPMENT_ROWS:
            raise ModelError(
                f"The {kind.title} has {len(rows):,} rows, and the limit is {MAX_EQUIPMENT_ROWS:,}. "
                "Put like units in one row, with their number under Units."
            )
        for row in _unfinished(tables, kind, vocabulary):
            lacks = " and no ".join(kind.required[1:])
            cause = f"{quoted(row.text(column))} has no {lacks}" if column in row.cells else "the row is incomplete"
            report(
                row.fault(
                    f"{cause}. Fill in {', '.join(kind.required[:-1])} and {kind.required[-1]}, or empty the row."
                )
            )
        for row in rows:
            key, noun = cells.key(row.cells.get(column)), column.lower()
            if not key:
                is_units = row is rows[0] and not any(re.search(r"\d", row.text(each)) for each in row.cells)
                hint = " If this is a row of units, write them as h, days, years, per year or %." * is_units
                report(row.fault(f"the {noun} has no name. Type one under {column}.{hint}"))
            elif key == "busy":
                report(row.fault(f"{quoted(row.text(column))} is the tag for a repair being on. Rename the {noun}."))
            elif (earlier := named.setdefault(key, row)) is not row:
                cause = f"duplicate {noun if earlier.kind is kind else 'name'} {quoted(row.text(column))}"
                cure = ", or put like units in one row with their number under Units" if kind is EQUIPMENT else ""
                report(row.fault(f"{cause}, already in row {earlier.number}. Rename one{cure}."))
    return named


def _unfinished(tables: Tables, kind: TableKind, vocabulary: Vocabulary) -> Iterator[Row]:
    """Rows that would pass for captions, but may belong to the plant: to leave one out would flatter it."""
    if not tables.captions[kind]:
        return
    listed = {row.number for row in tables.rows[kind]}
    last = max(listed, default=0)
    filled = {row.number for rows in (*tables.rows.values(), *tables.captions.values()) for row in rows}

    def is_data(column: str, cell: cells.Cell) -> bool:
        key = cells.key(cell)
        is_name = column in ("Parts", "For") or key in COLUMNS["Standby"].words or key in vocabulary.parameters
        return column not in (kind.required[0], "Description") and (is_name or cells.number(cell, ".") is not None)

    for row in tables.captions[kind]:
        if not row.cells:
            continue
        if any(is_data(column, cell) for column, cell in row.cells.items()):
            yield row
        elif kind is not EQUIPMENT or _PLAINLY_A_NOTE.search(row.text("Equipment")):
            continue
        elif row.above_header:
            # A caption stands next to its header, and not at the foot of the list with a gap below.
            if row.number - 1 in listed and not filled & {row.number + 1, row.number + 2}:
                yield row
        elif row.number < last or row.number - 1 in listed or not listed:
            yield row


def _blocks(
    named: Mapping[str, Row], rows: Mapping[str, int], row_count: int, vocabulary: Vocabulary, report: Report
) -> list[Entry]:
    blocks = {key: row for key, row in named.items() if row.kind is BLOCKS}
    parts = {key: listed_keys(row.cells.get("Parts"), named) for key, row in blocks.items()}
    order = parts_first(blocks, parts, report)
    nodes = {**rows, **{key: node for node, key in enumerate(order, start=row_count)}} if order else rows

    def unknown(key: str) -> str:
        known = (row.text(row.kind.required[0]) for name, row in named.items() if name in nodes)
        return f"unknown part {quoted(key)}. {suggestion(key, known)} A part is a row of equipment, or a block."

    entries = []
    for key in order:
        row = blocks[key]
        members = members_of(row, "Parts", parts[key], nodes, unknown, report) if parts[key] else ()
        entry = entry_of(row, members, vocabulary, report)
        if len(members) < max(len(parts[key]), 1):
            entry.contents["Needed"] = entry.unread("Needed")
        elif "Shares" in row.cells:
            try:
                shares = shares_in(row.cells["Shares"], len(members))
            except ModelError as fault:
                shares = []
                report(entry.fault(str(fault), "Shares"))
            for part, share in enumerate(shares, start=1):
                entry.fill(f"Share {part}" if len(shares) > 1 else "Shares", share, vocabulary, report)
        entries.append(entry)
    return entries


def _not_equipment(named: Mapping[str, Row], key: str) -> str:
    if key in named and named[key].kind is BLOCKS:
        parts = quoted(named[key].text("Parts"))
        return f"{quoted(key)} is a block, and For takes rows of equipment. List the rows in it, which holds {parts}."
    known = (row.text("Equipment") for row in named.values() if row.kind is EQUIPMENT)
    return f"unknown equipment {quoted(key)}. {suggestion(key, known)}"


def _check_one_each(entries: Sequence[Entry], groups: Sequence[Entry], report: Report) -> None:
    taken: dict[int, Entry] = {}
    for entry in entries:
        for row in entry.members:
            if (earlier := taken.setdefault(row, entry)) is not entry:
                cause = f"{quoted(groups[row].name)} is already {_ONE_EACH[entry.kind]} {quoted(earlier.name)}"
                report(
                    entry.fault(f"{cause} in row {earlier.number}, and can have one only. Take it out of one.", "For")
                )


def _setting(name: str, row: Row | None, vocabulary: Vocabulary, report: Report) -> Entry:
    entry = Entry(SETTINGS, row.number if row else 0, name, name, {})
    if row:
        entry.fill(name, row.cells["Value"], vocabulary, report)
    return entry
