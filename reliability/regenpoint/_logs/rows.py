"""A downtime log as arrays: for each row an asset, a stop, a restart and whether it was planned."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from regenpoint._batch import Floats, Mask
from regenpoint._errors import ModelError, listing, quoted
from regenpoint._input.cells import Cell, error_text, is_blank, key, text
from regenpoint._logs.dates import BLANK, is_date
from regenpoint._logs.stop_types import meanings
from regenpoint._logs.table import LogTable
from regenpoint._logs.times import read_times

Integers = NDArray[np.int64]

NO_ASSET = "(no asset)"


@dataclass(frozen=True)
class LogRows:
    names: list[str]
    asset: Integers
    """Positions in `names`."""
    row_number: Integers
    stop: Floats
    restart: Floats
    """Serial numbers, as are the stops; BLANK where the stop is open."""
    readable: Mask
    planned: Floats
    """1 or 0, and NaN where the log's word is not known."""
    day_first: bool | None
    notes: list[str]


def read_rows(log: Cell) -> LogRows:
    table = LogTable(log)
    names, asset = _assets(table)
    stop, restart, day_first = read_times(table)
    nameless = np.array([name == NO_ASSET for name in names])[asset]
    used = ~(nameless & (stop == BLANK) & (restart == BLANK))
    readable = ~nameless & is_date(stop) & (is_date(restart) | (restart == BLANK))
    if 2 * readable.sum() < used.sum():
        raise ModelError(
            f"Only {readable.sum():,} of the log's {used.sum():,} rows can be read; the first that cannot is "
            f"{table.place(int(np.argmax(used & ~readable)))}. Each needs an asset, a stop such as "
            "2024-03-15 08:30, and a restart or duration unless it is still open."
        )
    return LogRows(
        names,
        asset[used],
        table.row_numbers[used],
        stop[used],
        restart[used],
        readable[used],
        _planned(table)[used],
        day_first,
        table.notes,
    )


def _assets(table: LogTable) -> tuple[list[str], Integers]:
    """Names in their commonest spelling, and each row's position among them."""
    filled = [each for each in table.roles["asset"] if not all(map(is_blank, table.column(each[1])))]
    at = table.best(filled, "asset")
    if at is None:
        known = {column for ranked in table.roles.values() for _, column in ranked}
        if any(header and column not in known for column, header in enumerate(table.headers)):
            raise table.missing("the asset", "Asset")
        table.notes.append("No column names the asset, so all rows are taken to be of one.")
        return ["Asset"], np.zeros(len(table.row_numbers), dtype=np.int64)
    names: list[str] = []
    by_key: dict[str, int] = {}
    by_cell: dict[Cell, int] = {}
    for cell, _ in Counter(table.column(at)).most_common():
        name = NO_ASSET if is_blank(cell) or error_text(cell) else text(cell)
        by_cell[cell] = by_key.setdefault(key(name), len(names))
        if by_cell[cell] == len(names):
            names.append(name)
    return names, np.array([by_cell[cell] for cell in table.column(at)], dtype=np.int64)


def _planned(table: LogTable) -> Floats:
    """Each row's type is in the first column that says: one headed Type may be the type of pump."""
    planned = np.full(len(table.row_numbers), np.nan)
    telling = []
    for _, at in table.roles["type"]:
        unknown = np.isnan(planned)
        if not unknown.any():
            break
        said = meanings(table.column(at), table.headers[at])
        if any(meaning is not None and not is_blank(cell) for cell, meaning in said.items()):
            telling.append(at)
            planned[unknown] = np.array([said[cell] for cell in table.column(at)], dtype=float)[unknown]
    if not telling:
        table.notes.append("No column says Planned or Unplanned, so every stop counts as a failure.")
        return np.zeros_like(planned)
    strange = {table.column(telling[0])[index] for index in np.flatnonzero(np.isnan(planned))}
    if labels := sorted({text(cell)[:20] for cell in strange} - {""}):
        table.notes.append(f"Taken as unplanned under {quoted(table.headers[telling[0]])}: {listing(labels)}.")
    return planned
