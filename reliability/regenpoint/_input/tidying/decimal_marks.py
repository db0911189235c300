"""Text such as 4.000, read by the decimal mark that the grid's other numbers show."""

import re
from collections.abc import Sequence

from regenpoint._errors import ModelError, Report, quoted
from regenpoint._input import cells
from regenpoint._input.headers import BLOCKS, MEASURES, STATES
from regenpoint._input.rows import Remark, Row, Table

_NOT_NUMBERS = {"Description", "Tags", "Clock", "To", "For", "Parts"}
_MARK = re.compile(r"[.,][0-9]")
_ALONE = re.compile(r"[^\w(]*([0-9][0-9.,]*)[^(),;]*")
_TWO_WAY = re.compile(r"(?<![\w.,])([1-9][0-9]{0,2})\.([0-9]{3})(?![0-9.,eE]| ?%)")


def settle_marks(found: Sequence[Table], remarks: list[Remark], report: Report) -> None:
    shown: set[str] = set()
    two_way: list[tuple[Row, str]] = []
    for table in found:
        columns = [] if table.kind is STATES else table.columns.keys() - {*_NOT_NUMBERS, table.kind.required[0]}
        for column in sorted(columns):
            for row in table.rows:
                cell = row.cells.get(column)
                if type(cell) is str and _MARK.search(cell) and cells.key(row.cells.get("Setting")) != "title":
                    if _TWO_WAY.search(cell):
                        two_way.append((row, column))
                    shown |= _marks(_TWO_WAY.sub("", cell), ";" in cell and table.kind is not BLOCKS)
    for row, column in two_way:
        cell = row.text(column)
        parts = _TWO_WAY.search(cell)
        if not parts or shown == {"."}:
            continue
        doubt = f"{row.place(column)}: {quoted(parts[0])} could mean {parts[1]}{parts[2]} or {float(parts[0]):g}"
        if shown == {","} and _ALONE.fullmatch(cell):
            row.cells[column] = _TWO_WAY.sub(r"\1\2", cell)
            remarks.append(Remark("Assumed", f"{doubt}. It is read as the first, since the grid has decimal commas."))
        elif shown:
            report(
                ModelError(f"{doubt}, since the grid has decimal commas. Write it without the point, or with a comma.")
            )
        elif parts[2].endswith("00") and _ALONE.fullmatch(cell) and row.kind is not MEASURES:
            remarks.append(Remark("Warning", f"{doubt}. It is read as the second. Write it in one of those two ways."))


def _marks(cell: str, has_semicolon: bool) -> set[str]:
    """The decimal marks that a cell can only have meant as such."""
    if alone := _ALONE.fullmatch(cell):
        digits = alone[1]
        mark = max(".,", key=digits.rfind)
        is_evident = digits.count(mark) == 1 and cells.number(digits, ".") == cells.number(digits, ",") is not None
        return {mark} if is_evident else set()
    return {mark for mark in ".," if re.search(rf"[0-9][{mark}][0-9]", cell) and (mark == "." or has_semicolon)}
