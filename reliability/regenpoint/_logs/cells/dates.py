"""Dates and times of day, however they were exported, as spreadsheet serial numbers (days)."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats, Mask
from regenpoint._errors import ModelError, quoted
from regenpoint._input.cells import Cell, error_text, number, text
from regenpoint._input.words import vocabulary, words

BLANK = math.inf
UNREADABLE = math.nan
EARLIEST, LATEST = 18_264.0, 109_575.0  # 1950 and 2200: a number outside these years is no date.

_EPOCH = datetime(1899, 12, 30)
_DAY = timedelta(days=1)
_CLOCK = re.compile(
    r"(?<![\d:])(\d\d?)"
    r"(?:(?:[:h]|(?<=\d \d\d)\.|(?<=\d \d)\.)(\d\d)"  # 8:30, 8h30, or after a date 8.30
    r"(?:[:.](\d\d(?:[.,]\d+)?))?|(?= ?[ap]m\b))"  # seconds; or no minutes, as in 8 pm
    r"(?: ?([ap])\.? ?m\b\.?)?"
    r"(?: ?(?:z|utc|gmt))?(?: ?([-+])(\d\d):?(\d\d)?$)?",
    re.IGNORECASE | re.ASCII,
)
_ISO_MARKS = {0: "12", 4: "-", 7: "-", 10: " T", 13: ":", 15: "0123456789", 16: ":", 18: "0123456789"}
_SECONDS_OF_MINUTE = {"": 0} | {f":{second:02}": second for second in range(60)}
_SECONDS_OF_DAY = {f" {minute // 60:02}:{minute % 60:02}": 60 * minute for minute in range(1440)}
_DIGITS_ONLY = re.compile(r"((?:19|2[01])\d{6})[ T_-]?(\d\d)(\d\d)(\d\d)?Z?", re.ASCII)  # 20240315 083000
_ZONES = {"UTC": 0, "GMT": 0, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3, "AEST": 10}
_ZONES |= {"AEDT": 11, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_MONTH_NAMES = (
    "jan january januar janv janvier ene enero",
    "feb february februar fev fevr fevrier febrero",
    "mar march marz mrz mars marzo",
    "apr april avr avril abr abril",
    "may mai mayo",
    "jun june juni juin junio",
    "jul july juli juil juillet julio",
    "aug august aout ago agosto",
    "sep sept september septembre septiembre",
    "oct october okt oktober octobre octubre",
    "nov november novembre noviembre",
    "dec december dez dezember decembre dic diciembre",
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, start=1) for name in names.split()}
_PADDING = vocabulary(
    "t at of de st nd rd th uhr 年 月 日 mon tue tues wed thu thur thurs fri sat sun "
    "monday tuesday wednesday thursday friday saturday sunday"
)
_NOTHING_YET = vocabulary("open stillopen stilldown ongoing inprogress pending tbd na nan nat null none 00000000")


class UnclearDayOrder(ModelError):
    """No date shows whether the day or the month comes first."""


class _Undecided(NamedTuple):
    """A date such as 03/04/2024, of which one number is the day and the other the month."""

    first: int
    second: int
    year: int


def read_dates(
    cells: Sequence[Cell], place: Callable[[int], str], day_first: bool | None = None
) -> tuple[Floats, bool | None]:
    """Each cell as a serial number, BLANK or UNREADABLE; and whether text dates have the day first.

    All the cells together settle the order of day and month; `day_first` serves where they cannot.
    """
    if (plain := _plain_dates(cells)) is not None:
        return plain, day_first
    # A log has far fewer days than rows, so each day's text is read once.
    day_texts: dict[str, int] = {}
    codes, parts = [], []
    for cell in cells:
        if isinstance(cell, str):
            day_text, clock = _split(cell)
            codes.append(day_texts.setdefault(day_text, len(day_texts)))
            parts.append(clock)
        else:
            codes.append(-1)
            parts.append(cell if type(cell) is float and 0 <= cell < LATEST else serial(cell))
    days = [_day(day_text) for day_text in day_texts]
    code_of, values = np.array(codes, dtype=np.intp), np.array(parts, dtype=float)
    if undecided := {code: day for code, day in enumerate(days) if isinstance(day, _Undecided)}:

        def example(code: int) -> str:
            at = codes.index(code)
            return f"{quoted(text(cells[at]))} in {place(at)}"

        _refuse_half_converted(undecided, values[code_of < 0], example)
        day_first = _day_is_first(undecided, example, day_first)
    settled = [_settled(day, bool(day_first)) if isinstance(day, _Undecided) else day for day in days]
    return values + np.array([*settled, 0.0])[code_of], day_first


def _plain_dates(cells: Sequence[Cell]) -> Floats | None:
    """The usual case at the speed of numpy: all serial numbers, or all such as 2024-03-15 08:30:00."""
    kinds = set(map(type, cells))
    if kinds == {float}:
        days = np.array(cells)
        return days if ((days >= 0) & (days < LATEST)).all() else None
    if kinds == {str} and set(map(len, cells)) in ({10}, {16}, {19}):
        joined, width = "".join(cells), len(cells[0])
        if all(set(joined[at::width]) <= set(marks) for at, marks in _ISO_MARKS.items() if at < width):
            with suppress(ValueError):
                return np.array((np.array(cells, "datetime64[s]") - np.datetime64(_EPOCH)) / np.timedelta64(1, "D"))
    return None


def rough_serial(cell: Cell) -> float:
    """Enough to tell a date from a time of day, before the order of day and month is known."""
    if not isinstance(cell, str):
        return cell if type(cell) is float and 0 <= cell < LATEST else serial(cell)
    day_text, clock = _split(cell)
    day = _day(day_text)
    return clock + (EARLIEST + 1 if isinstance(day, _Undecided) else day)


def serial(cell: Cell) -> float:
    """The days in a cell that is not text."""
    if cell is None:
        return BLANK
    if isinstance(cell, datetime):
        if cell.tzinfo:
            cell = cell.replace(tzinfo=None) - (cell.utcoffset() or timedelta())
        # A span of more than a day arrives as a date in 1900, which Excel takes for a leap year.
        return float((cell - _EPOCH) / _DAY - (cell.year == 1900))
    if isinstance(cell, date):
        return (cell - _EPOCH.date()).days
    if isinstance(cell, time):
        return serial(datetime.combine(_EPOCH, cell.replace(tzinfo=None)))
    if isinstance(cell, timedelta):
        return cell / _DAY
    value = number(cell)
    if value is not None and 19_500_101 <= value < 22_000_101 and value.is_integer():
        return calendar_day(int(value) // 10_000, int(value) // 100 % 100, int(value) % 100)
    if value is not None and value >= 1e11 and _DIGITS_ONLY.fullmatch(digits := f"{value:.0f}"):
        return rough_serial(digits)  # A spreadsheet makes a number of 20240315083000.
    return UNREADABLE if value is None else value


def is_date(days: Floats) -> Mask:
    return (days >= EARLIEST) & (days < LATEST)


def as_datetime(days: float) -> datetime:
    return _EPOCH + timedelta(milliseconds=round(days * 86_400_000))


def are_whole_days(moments: Floats) -> bool:
    dates = moments[is_date(moments)]
    return len(dates) > 0 and bool((dates == np.floor(dates)).all())


def _split(cell: str) -> tuple[str, float]:
    """The text of the day, and the days to add to it: mostly the time of day."""
    if cell[4:5] == "-" and cell[13:14] == ":":
        with suppress(ValueError, OverflowError):  # The commonest form, read several times faster.
            return "", serial(datetime.fromisoformat(cell))
    if (minute := _SECONDS_OF_DAY.get(cell[10:16])) is not None and cell[2] == cell[5] != " ":
        with suppress(KeyError):  # And the next commonest, 15/03/2024 08:30.
            return cell[:10], (minute + _SECONDS_OF_MINUTE[cell[16:]]) / 86_400
    typed = text(cell if cell.isascii() else unicodedata.normalize("NFKC", cell))
    if len(typed) > 80:
        return "", UNREADABLE
    rest, _, zone = typed.rpartition(" ")
    if (hours := _ZONES.get(zone.strip("()"))) is not None:
        day_text, clock = _split(rest)
        return day_text, clock - hours / 24
    if stamp := _DIGITS_ONLY.fullmatch(typed):
        return stamp[1], _time_of_day(stamp[2], stamp[3], stamp[4] or "", "", "")
    found = _CLOCK.search(typed)
    if not found:
        return (typed, 0.0) if typed else ("", BLANK)
    return typed[: found.start()] + typed[found.end() :], _time_of_day(*found.groups(""))


@lru_cache(maxsize=2048)
def _time_of_day(hour: str, minute: str, second: str, half: str, sign: str, *offset: str) -> float:
    hours, minutes, seconds = int(hour), int(minute or 0), float(second.replace(",", ".") or 0)
    if half and hours <= 12:
        hours = hours % 12 + (12 if half in "pP" else 0)
    total = 3600 * hours + 60 * minutes + seconds
    if minutes >= 60 or seconds >= 60 or total > 86_400:
        return UNREADABLE
    if sign:
        total -= int(sign + "60") * (60 * int(offset[0]) + int(offset[1] or 0))
    return total / 86_400


def _day(typed: str) -> float | _Undecided:
    if not typed:
        return 0.0
    if typed.replace(".", "", 1).isdecimal():
        return serial(float(typed))
    if error_text(typed):
        return UNREADABLE
    fields = [word for word in words(typed) if word not in _PADDING]
    if not fields or "".join(fields) in _NOTHING_YET:
        return BLANK
    numbers = [field for field in fields if field.isdecimal()]
    months = [_MONTHS[field] for field in fields if field in _MONTHS]
    if len(fields) == 3 and len(numbers) == 2 and months:
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        return calendar_day(int(year), months[0], int(day))
    if len(fields) == len(numbers) == 3:
        if len(numbers[0]) == 4:
            return calendar_day(*map(int, numbers))
        if len(numbers[0]) <= 2 and len(numbers[1]) <= 2 and len(numbers[2]) in (2, 4):
            return _Undecided(*map(int, numbers))
    # No serial number is as small as 45.123, so a lone mark before three digits groups thousands.
    value = number(typed, "," if re.search(r",(?!\d{3}(\.|$))", typed) else ".")
    return UNREADABLE if value is None else serial(value)


def calendar_day(year: int, month: int, day: int) -> float:
    if year < 100:
        year += 2000 if year < 70 else 1900
    try:
        return serial(date(year, month, day))
    except (ValueError, OverflowError):
        return UNREADABLE


def _settled(day: _Undecided, day_first: bool) -> float:
    return calendar_day(day.year, day.second, day.first) if day_first else calendar_day(day.year, *day[:2])


def _day_is_first(dates: dict[int, _Undecided], example: Callable[[int], str], hint: bool | None) -> bool | None:
    first_span, second_span, year_span = np.ptp(list(dates.values()), axis=0)
    if all(day.year <= 31 for day in dates.values()) and year_span > max(first_span, second_span):
        raise ModelError(
            f"The date {example(min(dates))} could have its year first or last. Write years with four digits."
        )
    day_first = [code for code, day in dates.items() if day.second <= 12 < day.first <= 31]
    month_first = [code for code, day in dates.items() if day.first <= 12 < day.second <= 31]
    if day_first and month_first:
        raise ModelError(
            f"The date {example(day_first[0])} has the day first, but {example(month_first[0])} has "
            "the month first. Write all dates one way, such as 2024-03-15."
        )
    if day_first or month_first:
        return bool(day_first)
    unclear = [code for code, day in dates.items() if day.first != day.second and max(day[:2]) <= 12]
    if unclear and hint is None:
        raise UnclearDayOrder(
            f"Day and month cannot be told apart in {example(unclear[0])}. Write dates as 2024-03-15, or "
            "add (dd/mm/yyyy) or (mm/dd/yyyy) to the header of the log's stop column."
        )
    return hint


def _refuse_half_converted(texts: dict[int, _Undecided], serials: Floats, example: Callable[[int], str]) -> None:
    """A spreadsheet swaps day and month in the foreign dates where it can, and leaves the rest as text."""
    days = np.unique(np.floor(serials[is_date(serials)]))
    if (
        min(len(days), len({*texts.values()})) >= 3
        and all(max(day[:2]) > 12 for day in texts.values())
        and all(as_datetime(day).day <= 12 for day in days)
    ):
        raise ModelError(
            f"Dates after the 12th are text, such as {example(min(texts))}, and the others are not: the "
            "spreadsheet has probably swapped their day and month. Import the log again with dates as text."
        )
