"""Cell values on their way from COM into a formula, and back to Excel."""

import math
from collections.abc import Sequence
from itertools import chain
from numbers import Real
from typing import Any

from regenpoint import ModelError
from regenpoint._reading import Cell, as_rows, error_text
from regenpoint_addin._hosting import call

# COM cannot carry an error value from Python, so a fault travels as its message after this mark.
FAULT_MARK = "\x01"
# COM sends the error values, whose VBA numbers run from 2000, as integers with this offset.
_COM_ERRORS = range(-2146828288 + 2000, -2146828288 + 2100)
_TO_CONVERT = frozenset({"", *_COM_ERRORS})
_LONGEST_TEXT = 32_767
_LONGEST_TEXT_IN_ARRAY = 255


def calculated(name: str, arguments: Sequence[Any]) -> list[list[Cell]]:
    """A formula's result as a rectangle of finite floats, booleans, text that fits, and ModelErrors."""
    result = call(name, list(map(_argument, arguments)))
    if isinstance(result, float):
        return [[_result(result, _LONGEST_TEXT)]]
    rows = as_rows(result)
    width = max(map(len, rows), default=0)
    if not width:
        return [[ModelError(f"{name} has nothing to show.")]]
    longest = _LONGEST_TEXT if len(rows) == width == 1 else _LONGEST_TEXT_IN_ARRAY
    return [[_result(cell, longest) for cell in row] + [""] * (width - len(row)) for row in rows]


def shortened(text: str, longest: int = _LONGEST_TEXT_IN_ARRAY) -> str:
    """Text cut to what Excel takes: one text too long would turn a whole table into #VALUE!."""
    units = text.encode("utf-16-le", "replace")
    if len(units) <= 2 * longest:
        return text
    return units[: 2 * (longest - 1)].decode("utf-16-le", "ignore") + "…"


def _argument(value: Any) -> Any:
    """A cell or a list of rows, from a cell, a row or rows. Most ranges need no Python run for each cell."""
    if not isinstance(value, tuple | list):
        return _cell(value)
    rows = value if value and isinstance(value[0], tuple | list) else [value]
    if len(rows) == len(rows[0]) == 1:
        return _cell(rows[0][0])
    if _TO_CONVERT.isdisjoint(chain.from_iterable(rows)):
        return list(map(list, rows))
    return [list(map(_cell, row)) for row in rows]


def _cell(cell: Cell) -> Cell:
    """An error value goes by its name, so that it passes for no number, and a formula's "" is an empty cell."""
    if isinstance(cell, int) and cell in _COM_ERRORS:
        return error_text(cell) or "#UNKNOWN!"
    return None if cell == "" else cell


def _result(cell: Cell, longest: int) -> Cell:
    if cell is None:
        return ""  # Excel would show an empty value as 0.
    if isinstance(cell, bool | ModelError):
        return cell
    if isinstance(cell, float | Real):
        # Excel shows an infinity or a NaN that comes through COM as an ordinary large number.
        return float(cell) if math.isfinite(cell) else ModelError(f"The result is {cell}, which no cell can hold.")
    return shortened(str(cell), longest)
