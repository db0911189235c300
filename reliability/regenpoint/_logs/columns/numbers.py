"""Dates and times that a log writes as plain numbers. Only a header can show that they are such."""

import numpy as np

from regenpoint._batch import Floats
from regenpoint._input.cells import number
from regenpoint._logs.cells.dates import UNREADABLE, calendar_day
from regenpoint._logs.columns.headers import GUIDED, LOOSE, names_an_edge, said_in
from regenpoint._logs.columns.table import LogTable

_UNIX_EPOCH = 25_569
_PARTS = ("year", "month", "day", "hour", "minute")


def convert_numbered_times(table: LogTable) -> None:
    lengths = {at for _, at in table.roles["duration"]}
    moments = {at: rank for rank, at in table.roles["stop"] + table.roles["restart"] if at not in lengths}
    numeric = [at for at, rank in moments.items() if rank < LOOSE and table.content(at) == "numbers"]
    for at in numeric:
        _convert_unix(table, at)
    if any(table.content(at) == "dates" for at in moments):
        _convert_clocks(table, [at for at in numeric if moments[at] == GUIDED or names_an_edge(table.headers[at])])
    else:
        _join_parts(table)


def _convert_unix(table: LogTable, at: int) -> None:
    """Seconds or milliseconds since 1970, from 2001 to 2096."""
    values = _numbers(table, at)
    for seconds in (values, values / 1000):
        if (seconds >= 1e9).any() and not ((seconds < 1e9) | (seconds >= 4e9)).any():
            table.replace(at, seconds / 86_400 + _UNIX_EPOCH)
            table.doubt("Note", f"{table.shown(at)} is read as Unix time, in UTC.")


def _convert_clocks(table: LogTable, columns: list[int]) -> None:
    """830 or 8.30 for 08:30. Among twenty hours with decimals, some would have more than 59 minutes."""
    values = np.array([_numbers(table, at) for at in columns])
    known = values[np.isfinite(values)]
    factor = 100 if known.max(initial=0) <= 24 else 1
    digits = np.round(known * factor, 6)
    is_shown = np.count_nonzero(digits % 100 > 0) >= 20 and digits.max() > 1000
    if is_shown and ((digits % 1 == 0) & (digits % 100 < 60) & (digits >= 0) & (digits <= 2400)).all():
        for at, each in zip(columns, np.rint(values * factor), strict=True):
            table.replace(at, (each // 100 + each % 100 / 60) / 24)
            table.doubt("Note", f"{table.shown(at)} is read as hours and minutes of the day.")


def _join_parts(table: LogTable) -> None:
    """Year, Month and Day, and perhaps Hour and Minute, in columns of their own."""
    found = {" ".join(said_in(table.headers[at])): at for at in table.unclaimed()}
    columns = [found[part] for part in _PARTS if part in found]
    if not found.keys() >= {*_PARTS[:3]} or any(table.content(at) == "dates" for at in table.unclaimed()):
        return
    dates = np.column_stack([_numbers(table, at) for at in columns[:3]])
    days = np.array([calendar_day(*map(int, date)) if np.isfinite(date).all() else UNREADABLE for date in dates])
    if 2 * np.isfinite(days).sum() < len(days):
        return
    for part, per_day in (("hour", 24), ("minute", 1440)):
        if part in found:
            days = days + np.nan_to_num(_numbers(table, found[part])) / per_day
    table.replace(found["day"], days)
    table.roles = {role: [each for each in ranked if each[1] not in columns] for role, ranked in table.roles.items()}
    table.roles["stop"].insert(0, (0, found["day"]))
    for at in columns:
        table.take(at, "stop")


def _numbers(table: LogTable, at: int) -> Floats:
    values = np.array([number(cell, ".") for cell in table.column(at)], dtype=float)
    return np.where(np.abs(values) < 1e15, values, np.nan)
