"""Cutting a grid of cells into its tables."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache

from regenpoint._errors import ModelError, Report
from regenpoint._input import cells, headers
from regenpoint._input.headers import TableKind
from regenpoint._input.remarks import Remark


@dataclass(slots=True)
class Row:
    kind: TableKind
    number: int
    """Counted from 1 at the top of the grid."""
    cells: dict[str, cells.Cell]
    """By column, without the empty ones."""
    above_header: bool = False

    def place(self, column: str = "") -> str:
        return f"{self.kind.title}, row {self.number}" + (f", {column}" if column else "")

    def text(self, column: str) -> str:
        return cells.text(self.cells.get(column))

    def fault(self, cause: str) -> ModelError:
        return ModelError(f"{self.place()}: {cause}")


@dataclass
class Tables:
    rows: dict[TableKind, list[Row]] = field(default_factory=lambda: defaultdict(list))
    captions: dict[TableKind, list[Row]] = field(default_factory=lambda: defaultdict(list))
    """Rows with one required cell only: titles and notes, unless the model turns out to need them."""
    time_units: list[tuple[str, str]] = field(default_factory=list)
    """The place and the unit of each header such as "MTBF (days)"."""
    preamble: list[tuple[int, list[cells.Cell]]] = field(default_factory=list)
    """The filled cells of each row above the first header."""
    remarks: list[Remark] = field(default_factory=list)


def split(grid: cells.Rows, report: Report) -> Tables:
    tables = Tables()
    heading, is_blank, error_text = cache(headers.heading), cache(cells.is_blank), cache(cells.error_text)
    header: headers.Header | None = None
    started = False
    captions: list[Row] = []
    for number, line in enumerate(grid, start=1):
        words = [heading(cell) if isinstance(cell, str) else "" for cell in line]
        if len(headers.REQUIRED_WORDS.intersection(words)) > 1:
            try:
                found = headers.recognise(line, words, header.kind if header else None)
            except ModelError as fault:
                report(ModelError(f"Row {number} of the grid: {fault}"))
                header, started = None, True
                continue
            if found:
                header, started = found, True
                for caption in captions:
                    caption.above_header = True
                tables.time_units += [
                    (f"{found.kind.title}, row {number}, {column}", unit) for column, unit in found.time_units.items()
                ]
                continue
        if not started:
            tables.preamble.append((number, [cell for cell in line if not cells.is_blank(cell)]))
        if header is None:
            continue
        row = Row(header.kind, number, {})
        for column, position in header.columns.items():
            cell = line[position] if position < len(line) else None
            is_text = isinstance(cell, str)
            if cell is None or (is_text and is_blank(cell)):
                continue
            error = error_text(cell) if is_text else cells.error_text(cell)
            if error and column != "Description":
                report(cells.error_value(error, f"{row.place(column)}: the cell"))
            row.cells[column] = cell
        filled = sum(column in row.cells for column in header.kind.required)
        if filled > 1:
            tables.rows[header.kind].append(row)
            captions.clear()
        elif row.cells:
            tables.captions[header.kind].append(row)
            captions.append(row)
    return tables
