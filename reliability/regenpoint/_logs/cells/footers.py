"""The lines that a report puts among and under its stops: totals, page numbers and the like."""

import re
from collections.abc import Sequence
from datetime import date
from functools import cache

from regenpoint._input.cells import Cell, Rows, key
from regenpoint._logs.cells.dates import EARLIEST, LATEST, rough_serial

_TOTAL = (
    r"(?:grand |sub[- ]?|sous[- ])?(?:totals?|totaux|totales|sum|average|mean|count)"
    r"|(?:gesamt|zwischen)?(?:summe|ergebnis)|gesamt|insgesamt|somme|suma"
)
_FOOTER = re.compile(
    rf"^\W*(?:{_TOTAL}|(?:page|seite|p[aá]gina) \d+|end of|printed|generated|exported|report)\b"
    rf"|\b(?:{_TOTAL}|\d+ (?:rows?|records?)(?: \w+)?)\W*$"
)


def footers(rows: Rows, among: Sequence[int], stop_columns: Sequence[int]) -> list[int]:
    """Each is known by its first text, or is a lone remark: one cell that names nothing in another row.

    A row with the date of a stop is a stop, even that of a Total station.
    """

    @cache
    def keys_under(column: int) -> set[str]:
        return set(map(key, {rows[at][column] for at in among if column < len(rows[at]) and _filled(rows[at])[1:]}))

    def is_footer(row: Sequence[Cell]) -> bool:
        stops = [row[column] for column in stop_columns if column < len(row)]
        filled = _filled(row)
        column = next((column for column in filled if isinstance(row[column], str)), None)
        if column is None:
            return False
        label = key(row[column])
        is_remark = len(filled) == 1 and column not in stop_columns and label not in keys_under(column)
        if not is_remark and not _FOOTER.search(label[:200]):
            return False
        return not any(EARLIEST <= rough_serial(stop) < LATEST for stop in stops)

    return [
        at for at in _without_plain_date(rows, among, stop_columns[0] if stop_columns else 0) if is_footer(rows[at])
    ]


def _without_plain_date(rows: Rows, among: Sequence[int], column: int) -> list[int]:
    """A quick look, which spares nearly every row the search."""
    cells: list[Cell] = [rows[at][column] if column < len(rows[at]) else None for at in among]
    if set(map(type, cells)) == {float}:
        return [at for at, cell in zip(among, cells, strict=True) if not EARLIEST <= cell < LATEST]
    return [at for at, cell in zip(among, cells, strict=True) if not _is_plainly_a_date(cell)]


def _is_plainly_a_date(cell: Cell) -> bool:
    if isinstance(cell, str):
        return len(cell) >= 8 and cell[0].isdigit() and cell[-1].isdigit()
    return EARLIEST <= cell < LATEST if isinstance(cell, float) else isinstance(cell, date)


def _filled(row: Sequence[Cell]) -> list[int]:
    return [column for column, cell in enumerate(row) if cell is not None and cell != ""]
