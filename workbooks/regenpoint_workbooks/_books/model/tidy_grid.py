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
    is_name,
    parse,
    split,
    stop,
)

NOTES = "Notes"
TITLE = "The model"
SUBTITLE = (
    "Edit the yellow cells, fill the empty rows, or insert more. Every result follows. The drawing, the labels and "
    "the time unit do not: to renew them, run regenpoint new THIS.xlsx NEW.xlsx"
)
TOO_LARGE_TO_DRAW = "There is no diagram: one of this size could not be read."
CAPTIONS = {
    STATES: "States: what condition the system can be in",
    TRANSITIONS: "Transitions: a rate, or the distribution of a time",
    EQUIPMENT: "Equipment: groups of like units, in series",
    MEASURES: "Measures of this model's own",
    PARAMETERS: "Parameters: those in black are set among the inputs",
    SETTINGS: "Settings of the model",
}

Line = dict[str, str | float]
"""The filled cells of a row, by column."""

_OWN_TEXTS = {TITLE, SUBTITLE, TOO_LARGE_TO_DRAW, *CAPTIONS.values()}
"""What a Model sheet adds to its grid, and a workbook built from that sheet must not take for the user's notes."""
_MOST_LIFTED = 40
_NUMERIC = {"Value", "Rate", "Probability", "MTBF", "MTTR", *EQUIPMENT.optional}


@dataclass(frozen=True)
class TidyGrid:
    tables: dict[TableKind, list[Line]]
    """In the order of the Model sheet. A caption is a line with notes only."""
    preamble: list[str]

    def named(self, kind: TableKind) -> dict[str, Line]:
        """The lines of a table by the key of their first cell."""
        name = kind.required[0]
        return {cells.key(line[name]): line for line in self.tables.get(kind, ()) if name in line}

    def rows(self) -> list[list[str | float | None]]:
        rows: list[list[str | float | None]] = []
        for kind, lines in self.tables.items():
            columns = (*kind.required, *kind.optional)
            rows += [list(columns), *([line.get(column) for column in columns] for line in lines)]
        return rows


def tidied(grid: cells.Rows, model: HostModel) -> TidyGrid:
    """The grid must be sound. It keeps its meaning, its captions and its notes."""
    grid = [[] if _joined(row) in _OWN_TEXTS else row for row in grid]
    found = split(grid, stop)
    plant = [EQUIPMENT] if found.rows[EQUIPMENT] else [STATES, TRANSITIONS]
    tables = {}
    for kind in (*plant, MEASURES, PARAMETERS, SETTINGS):
        lines = {row.number: _line(row, grid[row.number - 1]) for row in found.rows[kind]}
        lines |= {row.number: {NOTES: _joined(grid[row.number - 1])} for row in found.captions[kind]}
        tables[kind] = [lines[number] for number in sorted(lines)]
    if found.time_units and not model.time_unit:  # It stood in a header, such as "MTBF (days)".
        tables[SETTINGS].append({"Setting": "time unit", "Value": found.time_units[0][1]})
    _lift(tables, {*model.parameters.spellings, *model.measures.spellings})
    return TidyGrid(tables, [_joined(filled) for _, filled in found.preamble if filled])


def _line(row: Row, whole: cells.Cell) -> Line:
    line: Line = {}
    others = list(whole)
    for column, cell in row.cells.items():
        others.remove(cell)
        is_numeric = column in _NUMERIC and not (row.kind is SETTINGS and isinstance(cell, str))
        number = cells.number(cell) if is_numeric else None
        line[column] = cells.text(cell) if number is None else number
    return line | {NOTES: notes} if (notes := _joined(others)) else line


def _joined(row: cells.Cell) -> str:
    return "; ".join(filter(None, map(cells.text, row)))


def _lift(tables: dict[TableKind, list[Line]], taken: set[str]) -> None:
    """Only a parameter can be an input, be ranked or be swept, and many grids have their rates typed in place."""
    users: defaultdict[tuple[str, str | int, Node], list[Line]] = defaultdict(list)
    for kind, column in ((TRANSITIONS, "Rate"), (EQUIPMENT, "MTBF"), (EQUIPMENT, "MTTR")):
        for index, line in enumerate(tables.get(kind, ())):
            if column in line and _is_figure(node := _divided(parse(line[column]))):
                users[column, cells.key(line.get("Clock")) or index, node].append(line)
    if len(users) > _MOST_LIFTED:
        return
    for (column, _, node), lines in users.items():
        first = lines[0]
        if column == "Rate":
            what = "time" if isinstance(node, Call) else "rate"
            words, label = (
                f"{what} {first['From']} {first['To']}",
                f"{what.title()} from {first['From']} to {first['To']}",
            )
        else:
            words = label = f"{column} of {first['Equipment']}"
        name = _free_name(words.replace(" of ", " ", 1), taken)
        value = node if isinstance(node, float) else first[column]
        tables[PARAMETERS].append({"Parameter": name, "Value": value, "Description": label})
        for line in lines:
            line[column] = name


def _is_figure(node: Node) -> bool:
    return isinstance(node, float) or (isinstance(node, Call) and node.function in FAMILIES)


def _divided(node: Node) -> Node:
    """A fraction such as 1/500 as its number."""
    match node:
        case Chain(operators="/", operands=(float() as above, float() as below)) if below:
            return above / below
    return node


def _free_name(words: str, taken: set[str]) -> str:
    stem = re.sub(r"\W+", "_", words)[:24].strip("_")
    stem = stem if is_name(stem) else words.split()[0]
    names = (f"{stem}_{number}" if number > 1 else stem for number in count(1))
    name = next(name for name in names if cells.key(name) not in taken)
    taken.add(cells.key(name))
    return name
