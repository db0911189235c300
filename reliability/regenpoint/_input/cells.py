"""What a cell means as text, as a name and as a number, however it was typed."""

import gc
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

from regenpoint._batch import Floats
from regenpoint._errors import ModelError, quoted

Cell: TypeAlias = Any
Rows: TypeAlias = Sequence[Sequence[Cell]]

# The integers are how COM delivers an error cell.
_ERROR_CODES: dict[float, str] = {
    -2146826288: "#NULL!",
    -2146826281: "#DIV/0!",
    -2146826273: "#VALUE!",
    -2146826265: "#REF!",
    -2146826259: "#NAME?",
    -2146826252: "#NUM!",
    -2146826246: "#N/A",
    -2146826245: "#GETTING_DATA",
    -2146826243: "#SPILL!",
    -2146826242: "#CONNECT!",
    -2146826241: "#BLOCKED!",
    -2146826240: "#UNKNOWN!",
    -2146826239: "#FIELD!",
    -2146826238: "#CALC!",
    -2146826237: "#BUSY!",
}
_ERROR_TEXT = re.compile(r"#[^\W\d][\w/ ]*[!?]|#N/A|#NV|#N/B|#N/D|#GETTING_DATA|Err:\d{3}")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff\u00ad"))
# East Asian keyboards type full-width forms. A wider normalisation would turn 10² into 102.
_NARROWED = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)} | {ord("−"): ord("-"), ord("￥"): ord("¥")}
_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺₪]|Rs\.?|USD|EUR|GBP|INR|CHF|JPY|CNY|SEK|NOK|DKK|PLN|kr\.?|zł)"
_PLAIN = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_DRESSED = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{_CURRENCY})? ?(?P<inner_sign>-?)"
    r"(?P<digits>[.,]?[0-9][0-9.,' ’]*?)(?P<exponent>[eE][-+]?[0-9]+)?"
    rf" ?(?:(?P<percent>%)|(?P<after>{_CURRENCY}))?"
)
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:(?P<mark>[.,' ’])(?:[0-9]{2,3}(?P=mark))*[0-9]{3})")
_ONE_GROUP = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def as_rows(value: Cell) -> Rows:
    """Any argument as a block of cells: one cell is 1 by 1, and a flat list is one row."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        return [[value]]
    if value and set(map(type, value)) <= {list, tuple}:
        return value
    nested = [isinstance(row, list | tuple) for row in value]
    if all(nested):
        return value
    if not any(nested):
        return [value]
    return [row if is_row else [row] for row, is_row in zip(value, nested, strict=True)]


def without_empty_end(rows: Rows) -> Rows:
    """The rows down to the last filled one: a whole-column range has a million."""
    end = len(rows)
    while end and rows[end - 1].count(None) + rows[end - 1].count("") == len(rows[end - 1]):
        end -= 1
    return rows[:end]


def single(value: Cell, what: str) -> Cell:
    """The one cell of an argument that must not be a larger range or an error."""
    if not isinstance(value, str | float):
        cells = [cell for row in as_rows(value) for cell in row]
        if len(cells) != 1:
            raise ModelError(f"{what} must be one cell, not a range of {len(cells)}.")
        value = cells[0]
    refuse_error(value, what)
    return value


def error_text(cell: Cell) -> str | None:
    """The error value, such as #N/A, that a cell holds."""
    if isinstance(cell, str):
        typed = cell.strip()
        return typed if _ERROR_TEXT.fullmatch(typed) else None
    if isinstance(cell, int | float):
        return _ERROR_CODES.get(cell) if -math.inf < cell < math.inf else "#NUM!"
    return "#VALUE!" if isinstance(cell, Exception) else None


def refuse_error(cell: Cell, what: str) -> None:
    """Raise if the cell holds an error value: it must never pass for text, a number or a blank."""
    if error := error_text(cell):
        raise error_value(error, what)


def error_value(error: str, what: str) -> ModelError:
    return ModelError(f"{what} holds the error value {error}. Mend the cell that it comes from.")


def text(cell: Cell) -> str:
    """The cell as tidy text: single plain spaces, and 2 for the 2.0 that Excel sends."""
    if cell is None:
        return ""
    if isinstance(cell, str):
        if not cell.isascii():
            cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
        return " ".join(cell.split())
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, Real | Decimal) and not isinstance(cell, int):
        return repr(float(cell)).removesuffix(".0")
    return str(cell)


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not text(cell))


def key(cell: Cell) -> str:
    """The form in which names are compared: case, spacing and look-alikes (µ, μ) do not count."""
    name = cell if type(cell) is str and cell.isascii() and cell.isidentifier() else text(cell)
    return name.lower() if name.isascii() else unicodedata.normalize("NFKC", name).casefold()


def number(cell: Cell, decimal_mark: str | None = None) -> float | None:
    """The number in a cell, also if stored as text (1 200,50 € or 5%); None if it holds none.

    `decimal_mark` is "." or "," where the source shows which is in use. Without it, text that
    could be read both ways, such as 1,234, is a ModelError.
    """
    if isinstance(cell, str):
        value = _parse(text(cell).translate(_NARROWED), decimal_mark)
    elif isinstance(cell, Real | Decimal) and not isinstance(cell, bool) and not error_text(cell):
        # Through Decimal, an integer too large for a float is infinite instead of an exception.
        value = float(Decimal(cell) if isinstance(cell, int) else cell)
    else:
        return None
    return value if value is not None and math.isfinite(value) else None


def required_number(value: Cell, what: str) -> float:
    """The number in a one-cell argument."""
    cell = single(value, what)
    try:
        found = number(cell)
    except ModelError as ambiguity:
        raise ModelError(f"{what}: {ambiguity}") from None
    if found is None:
        held = "is empty" if is_blank(cell) else f"is {quoted(text(cell))}"
        raise ModelError(f"{what} {held}. Give a number.")
    return found


def _parse(typed: str, decimal_mark: str | None) -> float | None:
    if len(typed) > 80:
        return None
    if decimal_mark != "," and _PLAIN.fullmatch(typed):
        return float(typed)
    parts = _DRESSED.fullmatch(typed)
    if not parts or (parts["sign"] and parts["inner_sign"]):
        return None
    digits = parts["digits"]
    if decimal_mark is None and _ONE_GROUP.fullmatch(digits):
        decimal_mark = _evident_mark(parts)
    plain = _without_grouping(digits, decimal_mark)
    if plain is None:
        return None
    exponent = int((parts["exponent"] or "e0")[1:]) - (2 if parts["percent"] else 0)
    magnitude = float(f"{plain}e{exponent}")
    return -magnitude if "-" in (parts["sign"], parts["inner_sign"]) else magnitude


def _evident_mark(parts: re.Match[str]) -> str:
    """The decimal mark of a number such as 1,234, where its dress gives it away."""
    digits, currency = parts["digits"], parts["before"] or parts["after"]
    if parts["exponent"] or parts["percent"] or (not currency and "." in digits):
        return digits[-4]
    if parts["before"] in ("$", "US$", "£", "¥", "₹", "Rs", "Rs.", "USD", "GBP", "INR", "JPY"):
        return "."
    whole, fraction = digits[:-4], digits[-3:]
    raise ModelError(
        f"{quoted(parts[0])} could mean {whole}{fraction} or {whole}.{fraction}. "
        "Enter it as a number, or write it in one of those two ways."
    )


def _without_grouping(digits: str, decimal_mark: str | None) -> str | None:
    """Digits with a decimal point and no thousands marks; None if they are not one number."""
    last = max(digits.rfind("."), digits.rfind(","))
    all_grouping = _GROUPED.fullmatch(digits) and (last < 0 or digits[last] != decimal_mark)
    if last < 0 or all_grouping:
        whole, fraction = digits, ""
    else:
        whole, fraction = digits[:last], digits[last + 1 :]
        if digits[last] in whole or (fraction and not fraction.isdigit()):
            return None
    if whole and not whole.isdigit() and not _GROUPED.fullmatch(whole):
        return None
    return re.sub(r"\D", "", whole) + "." + fraction


@contextmanager
def without_collection() -> Iterator[None]:
    """The garbage collector would go through all memory again and again as many rows are made."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def as_table(numbers: Floats) -> list[list[Cell]]:
    with without_collection():
        table: list[list[Cell]] = numbers.tolist()
    return table
