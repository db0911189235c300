"""Cutting a grid of cells into its tables."""

from collections.abc import Collection, Iterator, Sequence
from itertools import chain, islice, pairwise
from operator import itemgetter

from regenpoint._errors import ModelError, Report, quoted
from regenpoint._input import cells, headers
from regenpoint._input.cells import Cell
from regenpoint._input.headers import (
    BLOCKS,
    EQUIPMENT,
    FURTHER_KINDS,
    MEASURES,
    PARAMETERS,
    SERVICES,
    SETTINGS,
    SPARES,
    STATES,
    TRANSITIONS,
)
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
_ORDINARY_TYPES = {str, float, int, type(None)}


def split(grid: cells.Rows, report: Report) -> Tables:
    tables = Tables()
    found, suspects = _cut(grid, tables, report, ())
    if data_rows := {table.number for above, table in pairwise(found) if _is_data(table, above, found)}:
        tables = Tables()
        found, suspects = _cut(grid, tables, report, data_rows)
    tables.found = found
    join_unit_rows(grid, tables)
    _refuse_lost_headers(suspects, found, tables, report)
    _refuse_stray_names(found, report)
    for table in found:
        _read_rows(table, sort_columns(table, tables.remarks, report), tables, report)
        if table is not found[-1]:
            last = table.rows[-1].number if table.rows else table.number
            for caption in tables.captions[table.kind]:
                caption.above_header |= caption.number > last
    settle_marks(found, tables.remarks, report)
    for table in found:
        if table.kind in (EQUIPMENT, SPARES, SERVICES):
            set_totals_aside(table, found, tables, report)
        if table.kind is EQUIPMENT:
            tidy_counts(table, tables.remarks, report)
        tables.rows[table.kind] += table.rows
    convert_times(found, tables, report)
    tables.remarks += [Remark("Warning", doubt) for doubt in islice(doubted_structure(tables), _MOST_NAMED)]
    tables.remarks += _ignored_rows(tables)
    return tables


def _cut(
    grid: cells.Rows, tables: Tables, report: Report, data_rows: Collection[int]
) -> tuple[list[Table], list[tuple[int, Sequence[Cell], Table | None]]]:
    """The tables, and the rows of text that have a header's word but are none."""
    header_words = headers.required_words({cell for cell in chain.from_iterable(grid) if isinstance(cell, str)})
    found: list[Table] = []
    suspects = []
    table: Table | None = None
    started = False
    for number, line in enumerate(grid, start=1):
        known = {header_words[cell] for cell in line if isinstance(cell, str) and cell in header_words}
        if len(known) > 1 and number not in data_rows:
            words = [headers.heading(cell) if isinstance(cell, str) else "" for cell in line]
            try:
                header = headers.recognise(line, words, table.kind if table else None)
            except ModelError as fault:
                report(ModelError(f"Row {number} of the grid: {fault}"))
                table, started = None, True
                continue
            if header:
                found.append(table := Table(header.kind, number, line, header.columns))
                started = True
                continue
        if known and all(cell is None or isinstance(cell, str) for cell in line):
            suspects.append((number, line, table))
        if table:
            table.lines.append((number, line))
        elif not started:
            tables.preamble.append((number, [cell for cell in line if not cells.is_blank(cell)]))
    return found, suspects


def _names(found: Sequence[Table], *kinds: headers.TableKind) -> set[str]:
    columns = (table.filled(table.columns[table.kind.required[0]]) for table in found if table.kind in kinds)
    return {cells.key(cell) for column in columns for cell in column.values()}


def _cell(line: Sequence[Cell], table: Table, column: str) -> Cell:
    position = table.columns.get(column, len(line))
    return line[position] if position < len(line) else None


def _is_data(table: Table, above: Table, found: Sequence[Table]) -> bool:
    """Whether the header of a further table is rather a row such as that of a parameter block, whose value is parts."""
    if table.kind not in FURTHER_KINDS or above.kind not in (PARAMETERS, MEASURES, SETTINGS):
        return False
    name, value = above.kind.required
    below = {cells.key(_cell(line, above, name)) for _, line in table.lines}
    if cells.key(_cell(table.header, above, value)) not in _names(found, PARAMETERS, MEASURES) | below - {""}:
        return False
    equipment = _names(found, EQUIPMENT)
    lists = map(cells.key, table.filled(table.columns[table.kind.required[1]]).values())
    return not any(each in equipment or each.replace(";", ",").split(",")[0] in equipment for each in lists)


def _refuse_lost_headers(
    suspects: Sequence[tuple[int, Sequence[Cell], Table | None]], found: Sequence[Table], tables: Tables, report: Report
) -> None:
    """A table whose header is misspelt, or runs down a column, would be taken for notes or for rows of another."""
    names: set[str] | None = None
    for number, line, table in suspects[:_MOST_NAMED]:
        words = [headers.heading(cell) for cell in line]
        if sum(map(bool, words)) < 2 or not (cause := headers.near_header(line, words)):
            continue
        is_misspelt = cause.startswith("'")
        if table:
            names = _names(found, *headers.KINDS) if names is None else names
            values = {cells.key(_cell(line, table, column)) for column in table.kind.required[1:]} - {""}
            header_words = headers.REQUIRED_WORDS.intersection(words) - names
            has_header_word = bool(values & header_words) or (len(header_words) > 1 and table.kind is SETTINGS)
            could_be_data = table.kind in (STATES, TRANSITIONS, SETTINGS) or not is_misspelt or values & names
            if values and could_be_data and not has_header_word:
                continue
            if not values and not is_misspelt and not any(len(row) > 1 for at, row in table.lines if at > number):
                continue
        elif not is_misspelt and not any(len(row) > 1 for at, row in tables.preamble if at == number + 1):
            continue
        report(ModelError(f"Row {number} of the grid: {cause}"))
    wide = [(number, row) for number, row in tables.preamble[:_MOST_NAMED] if len(row) > 1]
    if kind := headers.on_its_side([headers.heading(row[0]) for _, row in wide]):
        cure = "Put its headers in one row and each item in a row below (in Excel: Paste Special, Transpose)."
        report(ModelError(f"Row {wide[0][0]} of the grid: the {kind.title} lies on its side. {cure}"))


def _refuse_stray_names(found: Sequence[Table], report: Report) -> None:
    """Names of equipment outside Parts and For: a list that spills out of its cell, or an unknown header."""
    names = _names(found, EQUIPMENT, BLOCKS) - _names(found, PARAMETERS)
    for table in found:
        if table.kind in FURTHER_KINDS:
            column = table.kind.required[1]
            beside = table.columns[column] + 1
            spilt = {} if beside == table.columns[table.kind.required[0]] else table.filled(beside)
            for number, line in table.lines:
                key = cells.key(spilt[number]) if type(spilt.get(number)) is str else ""
                if key in names and key not in (cells.key(_cell(line, table, each)) for each in table.kind.required):
                    cause = f"{quoted(cells.text(spilt[number]))} stands beside {column}, and not in it"
                    cure = 'Put all the names in that one cell, with commas between them (in a CSV file, within "").'
                    report(ModelError(f"{table.kind.title}, row {number}: {cause}. {cure}"))
        elif table.kind is EQUIPMENT:
            for (number, line), (_, below) in pairwise(table.lines):
                if type(life := _cell(below, table, "MTBF")) is not str or float in map(type, line):
                    continue
                listed = cells.key(life).replace(";", ",").split(",")[0]
                if listed in names and cells.key(_cell(line, table, "MTBF")) not in names:
                    known = "; ".join(", ".join(kind.required) for kind in FURTHER_KINDS)
                    cause = "this looks like the header of a further table, but is none that is known"
                    report(ModelError(f"Row {number} of the grid: {cause}. Write one of these: {known}."))
                    break


def _read_rows(table: Table, ignored: Sequence[int], tables: Tables, report: Report) -> None:
    kind, width = table.kind, max(table.columns.values()) + 1
    required = {*kind.required, *kind.others[:1]}
    lines = [line if len(line) >= width else [*line, *[None] * (width - len(line))] for _, line in table.lines]
    rows = [Row(kind, number, {}, {}) for number, _ in table.lines]
    errors = []
    for column, position in table.columns.items():
        filled = [line[position] for line in lines]
        is_ordinary = _are_ordinary(filled)
        for row, cell in zip(rows, filled, strict=True):
            if cell is not None and (is_ordinary or not cells.is_blank(cell)):
                row.cells[column] = cell
                if not is_ordinary and column != "Description" and (error := cells.error_text(cell)):
                    errors.append((row.number, cells.error_value(error, f"{row.place(column)}: the cell")))
    for _, fault in sorted(errors, key=itemgetter(0)):
        report(fault)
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
    if not _ORDINARY_TYPES.issuperset(map(type, column)):
        return False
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
