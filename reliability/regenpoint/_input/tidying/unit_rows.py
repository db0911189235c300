"""A row of units directly under or over a header, which is taken into that header."""

from collections.abc import Sequence

from regenpoint._input import cells, headers
from regenpoint._input.headers import PARAMETERS
from regenpoint._input.rows import Table, Tables
from regenpoint._input.tidying.scales import TIME_COLUMNS, scale_in

_FILLERS = {"", "-", "–", "—", "unit", "units", "uom", "name", "text", "einheit", "unité", "unidad"}


def join_unit_rows(grid: cells.Rows, tables: Tables) -> None:
    joined = set()
    for above, table in zip([None, *tables.found], tables.found, strict=False):
        for number, owner in ((table.number + 1, table), (table.number - 1, above)):
            line = grid[number - 1] if 1 <= number <= len(grid) and number not in joined else ()
            if (header := _with_units(table, line)) and not (owner and _is_data(line, owner, tables)):
                table.header = header
                joined.add(number)
                break
    if joined:
        tables.preamble = [each for each in tables.preamble if each[0] not in joined]
        for table in tables.found:
            table.lines = [each for each in table.lines if each[0] not in joined]


def _is_data(line: Sequence[cells.Cell], owner: Table, tables: Tables) -> bool:
    """Whether it is rather a row of the table that it stands in: one named unit, say, with the parameters h and d."""
    name = cells.key(owner.cell(line, owner.kind.required[0]))
    uses_parameter = not tables.names(PARAMETERS).isdisjoint(map(cells.key, line))
    return name not in _FILLERS or (name.isalpha() and uses_parameter)


def _with_units(table: Table, line: Sequence[cells.Cell]) -> list[cells.Cell] | None:
    """The header with the units of this row in it, or None if the row holds anything else."""
    if not all(cell is None or isinstance(cell, str) for cell in line):
        return None
    header = list(table.header)
    is_row_of_units = False
    for column, position in table.columns.items():
        unit = cells.text(line[position]).strip("()[] ") if position < len(line) else ""
        if unit.lower() in _FILLERS:
            continue
        if unit == "%" or (column in TIME_COLUMNS and scale_in(unit)):
            is_row_of_units = True
            if not (note := headers.note(header[position])):
                header[position] = f"{table.typed(position)} ({unit})"
            elif scale_in(note) != scale_in(unit):
                return None
        elif column in (*TIME_COLUMNS, table.kind.required[0]) or any(map(str.isdigit, unit)):
            return None
    return header if is_row_of_units else None
