"""A log's column of durations: numbers in the unit of the header, h:mm, or text such as 2h 30m."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime, time, timedelta
from functools import cache

import numpy as np

from regenpoint._batch import Floats, Mask
from regenpoint._errors import ModelError, quoted
from regenpoint._input.cells import Cell, key, number
from regenpoint._input.words import words
from regenpoint._logs.cells.dates import BLANK, UNREADABLE, serial

_HOUR = 1 / 24
_UNIT_NAMES = {
    _HOUR / 3600: "s sec secs second seconds sek sekunden",
    _HOUR / 60: "m min mins minute minutes minuten minutos",
    _HOUR: "h hr hrs hour hours std stunden heures horas",
    1.0: "d day days tage jours dias",
    _HOUR * 1000: "kilohours khours khrs",
}
DAYS_PER_UNIT = {name: days for days, names in _UNIT_NAMES.items() for name in names.split()}

_HOURS_AND_MINUTES = re.compile(r"(-?)(?:(\d+) ?(?:days?|d),? ?)?(\d+)[:h]([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_AMOUNT = re.compile(r"([\d.,]+) ?([a-z]+)[., ]*")


class UnclearUnit(ModelError):
    """Nothing shows whether plain numbers are hours or minutes."""


def read_amounts(cells: Sequence[Cell], place: Callable[[int], str]) -> tuple[Floats, Mask]:
    """Each cell as days, BLANK or UNREADABLE, or else as a plain number; and which are plain numbers."""
    if set(map(type, cells)) == {float} and (np.abs(numbers := np.array(cells)) < 1e9).all():
        return numbers, np.ones(len(cells), dtype=bool)
    mark = _decimal_mark(cells)
    read = cache(lambda cell: _duration(cell, mark))
    amounts, plain = np.empty(len(cells)), np.empty(len(cells), dtype=bool)
    for at, cell in enumerate(cells):
        try:
            amounts[at], plain[at] = (cell, True) if type(cell) is float and abs(cell) < 1e9 else read(cell)
        except ModelError as ambiguity:
            raise ModelError(f"The duration in {place(at)}: {ambiguity}") from None
    return amounts, plain


def stated_unit(header: str) -> float | None:
    """In days."""
    said = words(header)
    factor = 1000 if {*said} & {"thousand", "thousands", "1000"} else 1
    return next((factor * DAYS_PER_UNIT[word] for word in said if word in DAYS_PER_UNIT), None)


def _decimal_mark(cells: Sequence[Cell]) -> str | None:
    """The mark that the column's text shows to be decimal, so that 1,250 beside 2,5 is clear."""
    typed = "\n".join({cell for cell in cells if isinstance(cell, str)})
    marks = set(re.findall(r"\d([.,])(?:\d\d?|\d{4,})(?![\d.,])", typed))
    return marks.pop() if len(marks) == 1 else None


def _duration(cell: Cell, decimal_mark: str | None) -> tuple[float, bool]:
    """A plain number and True, or else days and False."""
    if isinstance(cell, datetime | time | timedelta):
        return serial(cell), False
    if isinstance(cell, str) and (clock := _HOURS_AND_MINUTES.fullmatch(cell)):
        return _days(clock), False
    typed = key(cell)
    if typed in ("", "-", "open", "ongoing", "null", "nan", "nat", "na"):
        return BLANK, False
    if len(typed) > 80:
        return UNREADABLE, False
    if (value := number(typed if isinstance(cell, str) else cell, decimal_mark)) is not None:
        return (value, True) if abs(value) < 1e9 else (UNREADABLE, False)
    if parts := _HOURS_AND_MINUTES.fullmatch(typed):
        return _days(parts), False
    if _AMOUNT.sub("", typed):
        return UNREADABLE, False
    total = 0.0
    for digits, unit in _AMOUNT.findall(typed):
        amount = number(digits, decimal_mark)
        total += UNREADABLE if amount is None else amount * DAYS_PER_UNIT.get(unit, UNREADABLE)
    return total, False


def _days(clock: re.Match[str]) -> float:
    sign, days, hours, minutes, seconds = clock.groups("0")
    total = float(days) + (float(hours) + (float(minutes) + float(seconds) / 60) / 60) * _HOUR
    return -total if sign else total


def unit_of(numbers: Floats, header: str) -> tuple[float, str]:
    """The days that 1 stands for in a column's plain numbers, and a note if its header does not say."""
    if "mm:ss" in key(header) and "h:mm" not in key(header):
        raise ModelError(f"The log's column {quoted(header)} is in mm:ss. Give durations as h:mm or minutes.")
    stated = stated_unit(header)
    if not len(numbers) or stated not in (None, _HOUR):
        return stated or _HOUR, ""
    if "h:m" in key(header):
        if _are_whole(numbers * 100) and np.median(numbers) >= 1:
            raise UnclearUnit(f"The log's column {quoted(header)} holds plain numbers such as {numbers[0]:g}.")
        return 1.0, ""
    if _are_formatted_times(numbers):
        return 1.0, f"{quoted(header)} read as cells in h:mm format."
    if stated:
        return stated, ""
    if _are_whole(numbers) and np.median(numbers) >= 15:
        raise UnclearUnit(f"The log's column {quoted(header)} could be in hours or minutes.")
    return _HOUR, f"{quoted(header)} read as hours."


def _are_formatted_times(numbers: Floats) -> bool:
    """A cell that shows 2:30 holds 0.104166…: whole minutes or seconds as days, but not as hours."""
    return (
        bool(np.median(numbers) < 2)
        and not _are_whole(numbers * 1000)
        and any(_are_whole(numbers * 24 * ticks) and not _are_whole(numbers * ticks) for ticks in (60, 3600))
    )


def _are_whole(numbers: Floats) -> bool:
    return bool(np.all(np.abs(numbers - np.round(numbers)) < 1e-4))
