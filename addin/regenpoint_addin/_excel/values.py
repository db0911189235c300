"""Cell values on their way from xlwings into a formula, and back to Excel."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

from regenpoint import ModelError
from regenpoint._reading import Cell, as_rows, error_text
from regenpoint_addin._hosting import call

# Without these, xlwings flattens a row and a column alike, and reads an error cell as empty.
READ_OPTIONS: dict[str, Any] = {"ndim": 2, "err_to_str": True}
# COM sends the error values, whose VBA numbers run from 2000, as integers with this offset.
_COM_ERRORS = range(-2146828288 + 2000, -2146828288 + 2100)
_LONGEST_TEXT = 32_767
_LONGEST_TEXT_IN_ARRAY = 255


def calculated(name: str, arguments: Sequence[Any]) -> list[list[Cell]]:
    """A formula's result as a rectangle of finite floats, booleans, text that fits, and ModelErrors."""
    rows = as_rows(call(name, [_argument(each) for each in arguments]))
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


def _argument(rows: list[list[Cell]] | None) -> Any:
    if rows is None:
        return None
    named = [[_with_error_named(cell) for cell in row] for row in rows]
    return named[0][0] if len(named) == len(named[0]) == 1 else named


def _with_error_named(cell: Cell) -> Cell:
    """xlwings names only the seven oldest error values, and would pass #SPILL! on as a number."""
    if isinstance(cell, int) and cell in _COM_ERRORS:
        return error_text(cell) or "#UNKNOWN!"
    return cell


def _result(cell: Cell, longest: int) -> Cell:
    if cell is None:
        return ""  # Excel would show an empty value as 0.
    if isinstance(cell, bool | ModelError):
        return cell
    if isinstance(cell, Real):
        # Excel shows an infinity or a NaN that comes through COM as an ordinary large number.
        return float(cell) if math.isfinite(cell) else ModelError(f"The result is {cell}, which no cell can hold.")
    return shortened(str(cell), longest)
