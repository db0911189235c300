"""An equipment list whose MTBF and MTTR may be left to a log: its rows, and the grid that awaits their means."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from regenpoint._errors import ModelError, attempt, quoted
from regenpoint._input import cells, headers
from regenpoint._input.cells import Cell, Rows
from regenpoint._input.headers import EQUIPMENT
from regenpoint._input.rows import Table
from regenpoint._input.spellings import SPELLINGS
from regenpoint._input.tables import split

NAMES, WATCHED, RUNNING = "Names in log", "Units in log", "Running in log"
MEANS = ("MTBF", "MTTR")
STAND_IN = 1.0
"""Fills a mean until the log's is known. What the grid's reader makes of it shows the unit of its cell."""

_LOG_COLUMNS = {
    NAMES: re.compile(r"(?:names? |assets? |tags? )?in (?:the )?log(?:, if they differ)?|log (?:name|asset|tag)s?"),
    WATCHED: re.compile(r"units (?:in (?:the )?log|logged|watched)|log(?:ged)? units"),
    RUNNING: re.compile(r"(?:units )?(?:running|duty) in (?:the )?log"),
}
_EMPTY = ("", "-", "–", "—", "n/a")
_SPARE_UNITS = re.compile(r"n ?\+ ?\d.*")


@dataclass
class Listed:
    number: int
    """Its row in the grid, from 1."""
    name: str
    about_log: dict[str, Cell]
    """Its cells under NAMES, WATCHED and RUNNING."""
    awaited: dict[str, int]
    """The position of each of the MEANS that is not typed."""
    duty: Cell = None
    """The typed Full, or else Needed, where it cannot follow Units. Any other text if it may."""


def listed_rows(equipment: Rows) -> tuple[list[list[Cell]], list[Listed]]:
    """The grid, row for row, without the columns about the log and with STAND_IN for each mean that is awaited."""
    grid = [[None if cell == "" else cell for cell in row] for row in cells.without_empty_end(equipment)]
    width = max((at + 1 for row in grid for at, cell in enumerate(row) if cell is not None), default=0)
    grid = [[*row[:width], *[None] * (width + len(MEANS) - len(row[:width]))] for row in grid]
    heads = _header_rows(grid)
    for at in heads:
        _add_means(grid[at], width)
    rows = []
    for table in _tables(grid):
        rows += _take_rows(table, grid)
    counts = {row.number: row.cells for table in _tables(grid) for row in table.rows}
    for row in rows:
        tidied = counts.get(row.number, {})
        row.duty = row.duty or tidied.get("Full", tidied.get("Needed"))
    return grid, rows


def _tables(grid: Rows) -> list[Table]:
    """Faults wait for the reading of the finished grid."""
    return [table for table in split(grid, lambda fault: None).found if table.kind is EQUIPMENT]


def _log_column(cell: Cell) -> str | None:
    key = cells.key(cell).replace("_", " ")
    return next((column for column, pattern in _LOG_COLUMNS.items() if pattern.fullmatch(key)), None)


def _header_rows(grid: Rows) -> list[int]:
    """Such a header needs only the column of names. With no other that we know, the widest likely row is taken."""
    sure, likely = list[int](), list[int]()
    for at, row in enumerate(grid):
        words = [headers.heading(cell) if isinstance(cell, str) else "" for cell in row]
        if not set(words) & set(SPELLINGS["Equipment"]) or any(isinstance(cell, int | float) for cell in row):
            continue
        found = attempt(lambda: headers.recognise(row, words, None))  # noqa: B023
        if isinstance(found, ModelError) or (found and found.kind is not EQUIPMENT):
            continue
        known = {headers.column_meant(EQUIPMENT, word) for word in words} | set(map(_log_column, row))
        (sure if len(known - {None}) > 1 else likely).append(at)
    if not sure and not likely:
        raise ModelError(
            "The equipment list has no header row. Head its column of names 'Equipment', and any others Units, "
            "Needed, MTBF, MTTR and so on. Check that the range takes in the header."
        )
    first_widest = max(likely, key=lambda at: sum(cell is not None for cell in grid[at]), default=0)
    return sure or [first_widest]


def _add_means(header: list[Cell], width: int) -> None:
    """A header that is nearly one of them is left to the grid's reader, which refuses it."""
    words = [headers.heading(cell) for cell in header]
    unknown = [word for word in words if word and not headers.column_meant(EQUIPMENT, word)]
    for position, mean in enumerate(MEANS, start=width):
        if not set(words) & set(SPELLINGS[mean]) and not get_close_matches(mean.lower(), unknown, 1, 0.75):
            header[position] = mean


def _take_rows(table: Table, grid: list[list[Cell]]) -> list[Listed]:
    header, about_log = grid[table.number - 1], dict[str, int]()
    for position, cell in enumerate(header):
        if column := _log_column(cell):
            if about_log.setdefault(column, position) != position:
                raise table.fault(f"the {EQUIPMENT.title} has the column {quoted(column)} twice. Remove one.")
            header[position] = None
    rows = []
    for number, _ in table.lines:
        line = grid[number - 1]
        if not any(line) or _is_caption(number, table, grid):
            continue
        typed = {column: line[at] for column, at in table.columns.items() if cells.key(line[at]) not in _EMPTY}
        row = Listed(number, cells.text(line[table.columns["Equipment"]]), {}, {})
        for column, position in about_log.items():
            cells.refuse_error(line[position], f"{EQUIPMENT.title}, row {number}, {column}: the cell")
            if cells.key(line[position]) not in _EMPTY:
                row.about_log[column] = line[position]
            line[position] = None
        if not row.name and not row.about_log:
            continue
        for mean in MEANS:
            if mean in table.columns and mean not in typed and not (mean == "MTBF" and "Failure rate" in typed):
                row.awaited[mean] = table.columns[mean]
                line[table.columns[mean]] = STAND_IN
        if not typed.keys() & {"Needed", "Full"}:
            row.duty = next(filter(_SPARE_UNITS.fullmatch, map(cells.key, typed.values())), None)
        rows.append(row)
    return rows


def _is_caption(number: int, table: Table, grid: Sequence[Sequence[Cell]]) -> bool:
    """One text, apart from the list and right above the next header."""
    is_last = number == table.lines[-1][0] < len(grid)
    return is_last and sum(cell is not None for cell in grid[number - 1]) == 1 and not any(grid[number - 2])
