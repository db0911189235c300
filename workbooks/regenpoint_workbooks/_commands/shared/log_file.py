"""The rows of a log or a guide, from a CSV file or from one sheet of a workbook."""

from contextlib import closing
from pathlib import Path

from regenpoint import ModelError
from regenpoint._reading import Cell, key, listing, quoted, read_csv, read_file, suggestion
from regenpoint_workbooks._commands.shared.arguments import WORKBOOK_SUFFIXES


def read_rows(file: str, usual_sheet: str, sheet: str | None = None) -> list[list[Cell]]:
    """Numbered as in the file. Of several sheets, that called `usual_sheet` is read unless another is named."""
    path = Path(file)
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        return read_csv(path)
    from regenpoint_workbooks._calc.evaluation import evaluate
    from regenpoint_workbooks._xlsx.book import Book
    from regenpoint_workbooks._xlsx.package import Package

    book = Book(Package(read_file(path)))
    filled = {place.sheet for place in (*book.constants, *book.formulas)}
    chosen = _sheet([name for name in book.sheets if name in filled], path, usual_sheet, sheet)
    if book.is_1904:
        return _saved_values(path, chosen)
    values = evaluate(book).values if any(place.sheet == chosen for place in book.formulas) else book.constants
    rows: list[list[Cell]] = [[] for _ in range(max((at.row for at in values if at.sheet == chosen), default=0))]
    for place, value in values.items():
        if place.sheet == chosen:
            row = rows[place.row - 1]
            row += [None] * (place.column - len(row))
            row[place.column - 1] = value
    return rows


def _saved_values(path: Path, sheet: str) -> list[list[Cell]]:
    """Serial numbers from 1904 are 1,462 days out, and only a cell's format shows that it holds one."""
    from openpyxl import load_workbook

    with closing(load_workbook(path, read_only=True, data_only=True)) as book:
        return [list(row) for row in book[sheet].iter_rows(values_only=True)]


def _sheet(names: list[str], path: Path, usual: str, wanted: str | None) -> str:
    if found := next((name for name in names if key(name) == key(wanted or usual)), None):
        return found
    if not names:
        raise ModelError(f"{path} is empty.")
    if wanted:
        raise ModelError(f"{path} has no filled sheet {quoted(wanted)}. {suggestion(wanted, names)}")
    if len(names) > 1:
        cure = ", or name it with --sheet" if usual == "Log" else ""
        raise ModelError(f"{path} has the sheets {listing(names)}. Call the one that you mean {usual}{cure}.")
    return names[0]
