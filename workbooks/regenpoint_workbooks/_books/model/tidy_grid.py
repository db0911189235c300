"""A user's grid in the standard layout, with the numbers that drive it moved into parameters."""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import count

from regenpoint._asking import HostModel
from regenpoint._reading import (
    EQUIPMENT,
    FAMILIES,
    MEASURES,
    PARAMETERS,
    SETTINGS,
    STATES,
    TRANSITIONS,
    Call,
    Chain,
    Node,
    Row,
    TableKind,
    cells,
    headers,
    is_name,
    split,
    stop,
)

NOTES = "Notes"
TITLE = "The model"
SUBTITLE = (
    "Edit the yellow cells, fill the empty rows, or insert more. White cells follow the inputs on the first sheet. "
    "Every result follows the tables, and what was understood of them stands at the foot. The drawing, the labels "
    "and the time unit do not follow: to renew them, run regenpoint new THIS.xlsx NEW.xlsx"
)
TOO_LARGE_TO_DRAW = "There is no diagram: one of this size could not be read."
CAPTIONS = {
    STATES: "States: what condition the system can be in",
    TRANSITIONS: "Transitions: a rate, or the distribution of a time",
    EQUIPMENT: "Equipment: groups of like units. A row that is part of no block is in series",
    headers.BLOCKS: "Blocks: a block works while as many of its parts work as it needs",
    headers.CAUSES: "Common causes: the share of failures that strikes all those units at once",
    headers.SPARES: "Spares: a repair takes a part from the shelf, and orders another",
    headers.TESTS: "Proof tests: a hidden failure is found only at the next test",
    headers.SERVICES: "Services: a unit is renewed after so much running time",
    MEASURES: "Measures of this model's own",
    PARAMETERS: "Parameters: those in black follow the inputs on the first sheet",
    SETTINGS: "Settings of the model",
}

Line = dict[str, str | float]
"""The filled cells of a row, by column."""

_OPENING = 26
_OWN_TEXTS = {text[:_OPENING] for text in (TITLE, SUBTITLE, TOO_LARGE_TO_DRAW, *CAPTIONS.values())}
"""How the texts begin that a Model sheet of any release adds to its grid. They are not the user's notes."""
MOST_LIFTED = 40
_TEXTS = {"Parts", "For", "From", "To", "Status", "Tags", "Clock", "Formula", "Description"}


@dataclass(frozen=True)
class TidyGrid:
    tables: dict[TableKind, list[Line]]
    """In the order of the Model sheet. A caption is a line with notes only."""
    preamble: list[str]

    def named(self, kind: TableKind) -> dict[str, Line]:
        """The lines of a table by the key of their first cell."""
        name = kind.required[0]
        return {cells.key(line[name]): line for line in self.tables.get(kind, ()) if name in line}

    def columns(self, kind: TableKind) -> list[str]:
        """Those of its kind, with Failure rate beside or in place of MTBF if the list has it."""
        used = {column for line in self.tables[kind] for column in line}
        columns = [*kind.required, *kind.optional]
        if "Failure rate" in used:
            columns[1:2] = [column for column in ("MTBF", "Failure rate") if column in used]
        return columns

    def set(self, setting: str, value: str | float) -> None:
        lines = self.tables[SETTINGS]
        lines[:] = [line for line in lines if cells.key(line.get("Setting")) != setting]
        lines.append({"Setting": setting, "Value": value})

    def rows(self) -> list[list[str | float | None]]:
        rows: list[list[str | float | None]] = []
        for kind, lines in self.tables.items():
            columns = self.columns(kind)
            rows += [list(columns), *([line.get(column) for column in columns] for line in lines)]
        return rows


def tidied(grid: cells.Rows, model: HostModel) -> TidyGrid:
    """The grid must be sound. It keeps its meaning, its captions and its notes."""
    grid = [[] if _joined(row)[:_OPENING] in _OWN_TEXTS else row for row in grid]
    found = split(grid, stop)
    plant = [EQUIPMENT, *headers.FURTHER_KINDS] if found.rows[EQUIPMENT] else [STATES, TRANSITIONS]
    tables = {}
    for kind in (*plant, MEASURES, PARAMETERS, SETTINGS):
        lines = {row.number: _line(row) for row in found.rows[kind]}
        lines |= {row.number: {NOTES: _joined(grid[row.number - 1])} for row in found.captions[kind]}
        tables[kind] = [lines[number] for number in sorted(lines)]
    if found.time_units and not model.time_unit:  # It stood in a header, such as "MTBF (days)".
        tables[SETTINGS].append({"Setting": "time unit", "Value": found.time_units[0][1]})
    if TRANSITIONS in tables:
        _lift(tables, model)
    return TidyGrid(tables, [_joined(filled) for _, filled in found.preamble if filled])


def _line(row: Row) -> Line:
    line: Line = {}
    for column, cell in row.cells.items():
        is_text = column in _TEXTS or column == row.kind.required[0]
        is_word = row.kind is SETTINGS and cells.key(row.cells.get("Setting")) in ("title", "time unit", "start")
        number = None if is_text or is_word else cells.number(cell)
        line[column] = cells.text(cell) if number is None else number
    notes = "; ".join(
        cells.text(cell) if header == NOTES else f"{header}: {cells.text(cell)}" for header, cell in row.notes.items()
    )
    return line | {NOTES: notes} if notes else line


def _joined(row: cells.Cell) -> str:
    return "; ".join(filter(None, map(cells.text, row)))


def _lift(tables: dict[TableKind, list[Line]], model: HostModel) -> None:
    """In a state diagram only a parameter can be an input, and many grids have their rates typed in place."""
    taken = {*model.parameters.spellings, *model.measures.spellings}
    users: defaultdict[tuple[str | int, Node], list[Line]] = defaultdict(list)
    for index, line in enumerate(tables[TRANSITIONS]):
        if "Rate" in line and _is_figure(node := _divided(model.parameters.vocabulary.parse(line["Rate"]))):
            users[cells.key(line.get("Clock")) or index, node].append(line)
    if len(users) > MOST_LIFTED:
        return
    for (_, node), lines in users.items():
        first, what = lines[0], "time" if isinstance(node, Call) else "rate"
        name = free_name(f"{what} {first['From']} {first['To']}", taken)
        label = f"{what.title()} from {first['From']} to {first['To']}"
        value = float(node) if isinstance(node, float) else first["Rate"]
        tables[PARAMETERS].append({"Parameter": name, "Value": value, "Description": label})
        for line in lines:
            line["Rate"] = name


def _is_figure(node: Node) -> bool:
    return isinstance(node, float) or (isinstance(node, Call) and node.function in FAMILIES)


def _divided(node: Node) -> Node:
    """A fraction such as 1/500 as its number."""
    match node:
        case Chain(operators="/", operands=(float() as above, float() as below)) if below:
            return above / below
    return node


def free_name(words: str, taken: set[str]) -> str:
    stem = re.sub(r"\W+", "_", words)[:24].strip("_")
    stem = stem if is_name(stem) else words.split()[0]
    names = (f"{stem}_{number}" if number > 1 else stem for number in count(1))
    name = next(name for name in names if cells.key(name) not in taken)
    taken.add(cells.key(name))
    return name
