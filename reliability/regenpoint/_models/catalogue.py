"""Finding a model's Definition: built in by name, or read from a grid once and cached by its content."""

import csv
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import resources
from itertools import chain

from regenpoint._errors import ModelError, quoted, stop, suggestion
from regenpoint._input import cells
from regenpoint._limits import MAX_GRID_CELLS, MAX_GRID_ROWS
from regenpoint._models.definition import Definition, read_definition

_FEW_ROWS = 500
_LONG_RANGE = 2_000
_GRIDS_KEPT = 32
_ROWS_KEPT = 300_000


@dataclass(eq=False)
class _Entry:
    grid: list[list[cells.Cell]]
    definition: Definition

    @cached_property
    def ones_and_zeros(self) -> list[tuple[int, int, bool]]:
        """Where they stand and whether they are logical values: TRUE equals 1, but is no rate."""
        return [
            (row, column, type(cell) is bool)
            for row, line in enumerate(self.grid)
            for column, cell in enumerate(line)
            if cell is not None and isinstance(cell, int | float) and cell in (0, 1)
        ]

    @cached_property
    def types(self) -> list[type]:
        return _types(self.grid)


_recent: list[_Entry] = []


@cache
def built_in_names() -> tuple[str, ...]:
    files = (resources.files("regenpoint") / "models").iterdir()
    return tuple(sorted(file.name.removesuffix(".csv") for file in files if file.name.endswith(".csv")))


def built_in_name(name: cells.Cell) -> str:
    key = cells.key(name).replace(" ", "_")
    if key not in built_in_names():
        typed = cells.text(name)
        cause = f"There is no built-in model {quoted(typed)}." if typed else "The model is empty."
        raise ModelError(f"{cause} {suggestion(typed, built_in_names())} For your own, give the range of its grid.")
    return key


def built_in_grid(name: cells.Cell) -> list[list[float | str | None]]:
    """The grid as a rectangle of cells, with numbers as numbers."""
    text = (resources.files("regenpoint") / "models" / f"{built_in_name(name)}.csv").read_text(encoding="utf-8")
    lines = list(csv.reader(text.splitlines()))
    width = max(map(len, lines))
    return [[_cell(field) for field in line] + [None] * (width - len(line)) for line in lines]


def grid_of(model: cells.Cell) -> cells.Rows:
    """The grid that a formula's `model` argument stands for."""
    rows = cells.as_rows(model)
    if _is_one_cell(rows):
        return built_in_grid(cells.single(rows, "The model"))
    if len(rows) > _LONG_RANGE:
        rows = cells.without_empty_end(rows)
    if len(rows) > MAX_GRID_ROWS or sum(map(len, rows)) > MAX_GRID_CELLS:
        raise ModelError(
            f"The grid has {len(rows):,} rows and {sum(map(len, rows)):,} cells, and the limits are "
            f"{MAX_GRID_ROWS:,} and {MAX_GRID_CELLS:,}. Give only the range that the model fills."
        )
    return rows


def definition_of(model: cells.Cell) -> Definition:
    # Most calls bring a grid of plain lists that was seen just before, so that is tried untouched.
    if type(model) is list and model and type(model[0]) is list and (found := _seen(model)):
        return found
    if isinstance(model, str) or _is_one_cell(cells.as_rows(model)):
        return _built_in(built_in_name(cells.single(model, "The model")))
    grid = [list(row) for row in grid_of(model)]
    return _seen(grid) or _remember(grid)


@cache
def _built_in(name: str) -> Definition:
    return read_definition(built_in_grid(name), stop)


def _is_one_cell(rows: cells.Rows) -> bool:
    return len(rows) == 1 and len(rows[0]) == 1


def _seen(grid: list[list[cells.Cell]]) -> Definition | None:
    """Comparing is quicker than hashing, as it stops at the first difference."""
    for entry in _recent:
        if entry.grid == grid:
            # A long grid has many ones, and its types are quicker compared all at once.
            is_alike = len(grid) > _FEW_ROWS and entry.types == _types(grid)
            for row, column, is_logical in () if is_alike else entry.ones_and_zeros:
                if (type(grid[row][column]) is bool) is not is_logical:
                    break
            else:
                if entry is not _recent[0]:
                    _keep_first(entry)
                return entry.definition
    return None


def _types(grid: list[list[cells.Cell]]) -> list[type]:
    return list(map(type, chain.from_iterable(grid)))


def _remember(grid: list[list[cells.Cell]]) -> Definition:
    with cells.without_collection():
        definition = read_definition(grid, stop)
    _keep_first(_Entry(grid, definition))
    return definition


def _keep_first(entry: _Entry) -> None:
    """The list is replaced and never changed, so that other threads can go on reading it."""
    global _recent
    kept, rows = [entry], len(entry.grid)
    for other in _recent[: _GRIDS_KEPT - 1]:
        if other is not entry and (rows := rows + len(other.grid)) <= _ROWS_KEPT:
            kept.append(other)
    _recent = kept


def _cell(field: str) -> float | str | None:
    number = cells.number(field, ".")
    return field or None if number is None else number
