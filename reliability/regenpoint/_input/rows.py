"""The rows of a grid: as they were typed under a header, and as they are read."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from regenpoint._errors import ModelError, quoted
from regenpoint._input import cells
from regenpoint._input.cells import Cell
from regenpoint._input.headers import TableKind


class Remark(NamedTuple):
    """What is said back about a grid, and is no fault."""

    kind: str
    """Warning, Ignored, Assumed, Method, or the table that a row was read from."""
    text: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.text}"


@dataclass(slots=True)
class Row:
    kind: TableKind
    number: int
    """Counted from 1 at the top of the grid."""
    cells: dict[str, Cell]
    """By column, without the empty ones. Each means the same under the column's own name."""
    notes: dict[str, Cell]
    """The cells that are ignored, by their header as typed."""
    above_header: bool = False

    def place(self, column: str = "") -> str:
        return f"{self.kind.title}, row {self.number}" + (f", {column}" if column else "")

    def text(self, column: str) -> str:
        return cells.text(self.cells.get(column))

    def fault(self, cause: str) -> ModelError:
        return ModelError(f"{self.place()}: {cause}")


@dataclass
class Table:
    """One header, and all down to the next."""

    kind: TableKind
    number: int
    header: Sequence[Cell]
    columns: dict[str, int]
    lines: list[tuple[int, Sequence[Cell]]] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    unit_columns: dict[str, int] = field(default_factory=dict)
    """For a column of times, the position of another that holds their units."""

    def typed(self, position: int) -> str:
        return cells.text(self.header[position]) if position < len(self.header) else ""

    def label(self, column: str) -> str:
        return quoted(self.typed(self.columns[column]))

    def cell(self, line: Sequence[Cell], column: str) -> Cell:
        position = self.columns.get(column, len(line))
        return line[position] if position < len(line) else None

    def filled(self, position: int) -> dict[int, Cell]:
        """The cells of a column that are not empty, by row."""
        return {
            number: cell
            for number, line in self.lines
            if position < len(line) and (cell := line[position]) is not None
            if not isinstance(cell, str) or cells.text(cell)
        }

    def numbers(self, position: int | None) -> dict[int, float]:
        found = () if position is None else self.filled(position).items()
        return {row: number for row, cell in found if (number := cells.number(cell, ".")) is not None}

    def fault(self, cause: str) -> ModelError:
        return ModelError(f"Row {self.number} of the grid: {cause}")


@dataclass
class Tables:
    rows: dict[TableKind, list[Row]] = field(default_factory=lambda: defaultdict(list))
    captions: dict[TableKind, list[Row]] = field(default_factory=lambda: defaultdict(list))
    """Rows with one required cell at most: titles and notes, unless the model turns out to need them."""
    time_units: list[tuple[str, str]] = field(default_factory=list)
    """Where no setting gives the time unit: the place that it was taken from, and the unit."""
    preamble: list[tuple[int, list[Cell]]] = field(default_factory=list)
    """The filled cells of each row above the first header."""
    found: list[Table] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)

    def names(self, *kinds: TableKind) -> set[str]:
        """The keys of all that stands in the first column of such tables."""
        columns = (each.filled(each.columns[each.kind.required[0]]) for each in self.found if each.kind in kinds)
        return {cells.key(cell) for column in columns for cell in column.values()}

    def asides(self) -> list[tuple[int, list[Cell], bool]]:
        """The rows that are in no table, in order: the number, the filled cells, and whether a header follows."""
        rows = [(number, filled, True) for number, filled in self.preamble if filled]
        for captions in self.captions.values():
            rows += [(row.number, [*row.cells.values(), *row.notes.values()], row.above_header) for row in captions]
        return sorted(rows, key=lambda row: row[0])
