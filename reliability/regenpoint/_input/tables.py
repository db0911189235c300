"""Cutting a grid of cells into its tables."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, compress, islice, pairwise, product, repeat
from operator import is_, itemgetter

from regenpoint._errors import ModelError, Report, quoted
from regenpoint._input import cells, headers
from regenpoint._input.cells import Cell
from regenpoint._input.headers import (
    EQUIPMENT,
    FURTHER_KINDS,
    MEASURES,
    PARAMETERS,
    SERVICES,
    SETTINGS,
    SPARES,
)
from regenpoint._input.misplaced import Suspect, refuse_lost_headers, refuse_stray_names
from regenpoint._input.rows import Remark, Table
from regenpoint._input.rows import Row as Row
from regenpoint._input.rows import Tables as Tables
from regenpoint._input.tidying.asides import doubted_structure
from regenpoint._input.tidying.conversion import convert_times
from regenpoint._input.tidying.counts import tidy_counts
from regenpoint._input.tidying.decimal_marks import settle_marks
from regenpoint._input.tidying.other_columns import sort_columns
from regenpoint._input.tidying.totals import set_totals_aside
from regenpoint._input.tidying.unit_rows import join_unit_rows

OWN_TITLE = "The model"
"""A grid that begins with this is one of our own Model sheets, whose captions need no mention."""
_MOST_NAMED = 100
_DOUBTFUL_START = re.compile(r"\n(?:[\W_]|Err:|$)")
_ORDINARY_TYPES = {str, float, int, type(None)}


def split(grid: cells.Rows, report: Report) -> Tables:
    tables = Tables()
    suspects = _cut(grid, tables, report, ())
    if data_rows := {table.number for above, table in pairwise(tables.found) if _is_data(table, above, tables)}:
        tables = Tables()
        suspects = _cut(grid, tables, report, data_rows)
    found = tables.found
    join_unit_rows(grid, tables)
    refuse_lost_headers(suspects, tables, report)
    refuse_stray_names(tables, report)
    for table in found:
        _read_rows(table, sort_columns(table, tables.remarks, report), tables, report)
        if table is not found[-1]:
            last = table.rows[-1].number if table.rows else table.number
            for caption in tables.captions[table.kind]:
                caption.above_header |= caption.number > last
    settle_marks(found, tables.remarks, report)
    for table in found:
        if table.kind in (EQUIPMENT, SPARES, SERVICES):
            set_totals_aside(table, tables, report)
        if table.kind is EQUIPMENT:
            tidy_counts(table, tables.remarks, report)
        tables.rows[table.kind] += table.rows
    convert_times(tables, report)
    tables.remarks += [Remark("Warning", doubt) for doubt in islice(doubted_structure(tables), _MOST_NAMED)]
    tables.remarks += _ignored_rows(tables)
    return tables


def _cut(grid: cells.Rows, tables: Tables, report: Report, data_rows: Collection[int]) -> list[Suspect]:
    """Fills `tables.found`."""
    try:
        distinct = set(chain.from_iterable(grid))
    except TypeError:  # Such as a list within a cell.
        grid = [[cell if type(cell) in _ORDINARY_TYPES else cells.text(cell) for cell in line] for line in grid]
        distinct = set(chain.from_iterable(grid))
    header_words = headers.required_words(cell for cell in distinct if isinstance(cell, str))
    headings = frozenset(header_words)
    suspects = []
    table: Table | None = None
    started = False
    for number, line in enumerate(grid, start=1):
        known = () if headings.isdisjoint(line) else {header_words[cell] for cell in headings.intersection(line)}
        if len(known) > 1 and number not in data_rows:
            words = [headers.heading(cell) if isinstance(cell, str) else "" for cell in line]
            try:
                header = headers.recognise(line, words, table.kind if table else None)
            except ModelError as fault:
                report(ModelError(f"Row {number} of the grid: {fault}"))
                table, started = None, True
                continue
            if header:
                tables.found.append(table := Table(header.kind, number, line, header.columns))
                started = True
                continue
        if known and all(cell is None or isinstance(cell, str) for cell in line):
            suspects.append((number, line, table))
        if table:
            table.lines.append((number, line))
        elif not started:
            tables.preamble.append((number, [cell for cell in line if not cells.is_blank(cell)]))
    return suspects


def _is_data(table: Table, above: Table, tables: Tables) -> bool:
    """Whether the header of a further table is rather a row such as that of a parameter block, whose value is parts."""
    if table.kind not in FURTHER_KINDS or above.kind not in (PARAMETERS, MEASURES, SETTINGS):
        return False
    name, value = above.kind.required
    below = {cells.key(above.cell(line, name)) for _, line in table.lines}
    if cells.key(above.cell(table.header, value)) not in tables.names(PARAMETERS, MEASURES) | below - {""}:
        return False
    equipment = tables.names(EQUIPMENT)
    lists = map(cells.key, table.filled(table.columns[table.kind.required[1]]).values())
    return not any(each in equipment or each.replace(";", ",").split(",")[0] in equipment for each in lists)


def _read_rows(table: Table, ignored: Sequence[int], tables: Tables, report: Report) -> None:
    kind, width = table.kind, max(table.columns.values()) + 1
    required = {*kind.required, *kind.others[:1]}
    lines = [line if len(line) >= width else [*line, *[None] * (width - len(line))] for _, line in table.lines]
    columns = {column: list(map(itemgetter(position), lines)) for column, position in table.columns.items()}
    doubted = [column for column, filled in columns.items() if not _are_ordinary(filled)]
    for column in doubted:
        columns[column] = [None if cells.is_blank(cell) else cell for cell in columns[column]]
    rows = [
        Row(kind, number, dict(zip(columns, values)), {})  # noqa: B905
        for (number, _), values in zip(table.lines, zip(*columns.values(), strict=True), strict=True)
    ]
    for column, filled in columns.items():
        for row in compress(rows, map(is_, filled, repeat(None))):
            del row.cells[column]
    for row, column in product(rows, doubted):
        if column != "Description" and (error := cells.error_text(row.cells.get(column))):
            report(cells.error_value(error, f"{row.place(column)}: the cell"))
    for position in ignored:
        label = table.typed(position)
        label = label if label and table.header.count(table.header[position]) == 1 else f"column {position + 1}"
        for row, line in zip(rows, lines, strict=True):
            if position < len(line) and not cells.is_blank(line[position]):
                row.notes[label] = line[position]
    first, second = kind.required[:2]
    for row in rows:
        if (first in row.cells and second in row.cells) or len(required.intersection(row.cells)) > 1:
            table.rows.append(row)
        elif row.cells or row.notes:
            tables.captions[kind].append(row)


def _are_ordinary(column: Sequence[Cell]) -> bool:
    """Whether each cell is None, or plainly neither blank nor an error value. That is quicker seen for all at once."""
    types = set(map(type, column))
    if not types <= _ORDINARY_TYPES:
        return False
    if types == {float}:
        return min(column) >= 0 and sum(column) < 1e300
    if types == {str}:
        return not _DOUBTFUL_START.search("\n".join(["", *column]))
    return all(
        cell[:1].isalnum() and cell[:4] != "Err:" if isinstance(cell, str) else cell is None or 0 <= cell < 1e300
        for cell in set(column)
    )


def _ignored_rows(tables: Tables) -> Iterator[Remark]:
    rows = tables.asides()
    if rows and rows[0][1] == [OWN_TITLE]:
        captions = {table.number - gap for table in tables.found for gap in (1, 2)}
        captions.update(number for number, _ in tables.preamble)
        rows = [row for row in rows if len(row[1]) > 1 or row[0] not in captions]
    for number, filled, _ in rows[:_MOST_NAMED]:
        shown = quoted(", ".join(map(cells.text, filled)))
        if sum(isinstance(cell, int | float) or cells.text(cell)[:1].isdigit() for cell in filled[1:]) > 1:
            cure = "If it belongs to the model, put it under its table's header."
            yield Remark("Warning", f"Row {number} ({shown}) holds numbers, but was ignored. {cure}")
        else:
            yield Remark("Ignored", f"row {number} ({shown}), as a title or a note.")
    if len(rows) > _MOST_NAMED:
        yield Remark("Ignored", f"{len(rows) - _MOST_NAMED:,} more rows that are in no table.")
