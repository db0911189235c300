"""When each row of a log stops and restarts, from whichever columns of dates, times and durations it has."""

from itertools import islice
from typing import Literal, NamedTuple

import numpy as np

from regenpoint._batch import Floats
from regenpoint._errors import ModelError, quoted
from regenpoint._input.cells import text
from regenpoint._input.words import words
from regenpoint._logs.dates import BLANK, UNREADABLE, is_date, read_dates, rough_serial
from regenpoint._logs.durations import read_durations
from regenpoint._logs.headers import START, Ranked, says_day_first
from regenpoint._logs.table import LogTable

_SAMPLED_CELLS = 200
_Content = Literal["dates", "times of day", "nothing", "other"]


class Times(NamedTuple):
    stop: Floats
    restart: Floats
    """BLANK where the stop is still open."""
    day_first: bool | None


def read_times(table: LogTable) -> Times:
    content = {at: _content(table, at) for _, at in table.roles["stop"] + table.roles["restart"]}
    stops, restarts, durations = _settled_roles(table, content)

    def best(ranked: Ranked, holding: _Content, role: str) -> int | None:
        return table.best([each for each in ranked if content[each[1]] == holding], role)

    columns = [
        best(stops, "dates", "stop"),
        best(stops, "times of day", "stop's time"),
        best(restarts, "dates", "restart"),
        best(restarts, "times of day", "restart's time"),
    ]
    has_restart = columns[2:] != [None, None] or any(content[at] == "nothing" for _, at in restarts)
    if columns[0] is None:
        raise _not_dates(table, stops) or table.missing("the date of each stop", "Stop")
    if not has_restart and not durations:
        raise _not_dates(table, restarts) or table.missing("the end of each stop", "Restart' or 'Duration (h)")
    (stop_date, stop_clock, restart_date, restart_clock), day_first = _read_columns(table, columns)
    stop, restart = _with_clock(stop_date, stop_clock), _with_clock(restart_date, restart_clock)
    for moments, ranked in [(stop, stops)] + ([] if durations else [(restart, restarts)]):
        # Times of day in a form that cannot be read, such as 830, must not pass for midnight.
        clocks = [(rank, at) for rank, at in ranked if "time" in words(table.headers[at])]
        strange = [each for each in clocks if content[each[1]] == "other"]
        if _are_whole_days(moments) and (fault := _not_dates(table, strange)):
            raise fault
    is_coarse = columns[2] is None or _are_whole_days(restart)
    if columns[2] is None and columns[3] is not None:
        restart = restart_clock
    restart = _on_day_of_stop(restart, stop, table)
    if durations:
        restart = _after_duration(table, durations, stop, restart, has_restart, is_coarse)
    if _are_whole_days(stop) or (not durations and _are_whole_days(restart)):
        table.notes.append("Dates without a time of day are taken at midnight.")
    return Times(stop, restart, day_first)


def _settled_roles(table: LogTable, content: dict[int, _Content]) -> tuple[Ranked, Ranked, Ranked]:
    """The stop, restart and duration columns, where a header alone leaves its role in doubt."""
    stops, restarts, durations = table.roles["stop"], table.roles["restart"], table.roles["duration"]
    for at in {at for _, at in stops} & {at for _, at in durations}:
        # Down time is a time of day beside Up time, and otherwise a duration.
        is_time = content[at] == "times of day" and "time" in words(table.headers[at])
        if content[at] == "dates" or (is_time and (restarts or len(durations) > 1)):
            durations = [each for each in durations if each[1] != at]
        else:
            stops = [each for each in stops if each[1] != at]
    if not any(content[at] != "other" for _, at in restarts):
        stops, restarts = _start_and_stop(table, stops, content) or (stops, restarts)
    return stops, restarts, durations


def _sample(table: LogTable, at: int) -> Floats:
    """The first of a column's values that say anything."""
    values = (rough_serial(cell) for cell in table.column(at) if cell)
    return np.fromiter(islice((value for value in values if value not in (0, BLANK)), _SAMPLED_CELLS), float)


def _content(table: LogTable, at: int) -> _Content:
    values = _sample(table, at)
    dates, times = is_date(values).sum(), (np.abs(values) < 1).sum()
    if not len(values):
        return "nothing"
    if 2 * (dates + times) < len(values):
        return "other"
    return "dates" if dates >= times else "times of day"


def _not_dates(table: LogTable, ranked: Ranked) -> ModelError | None:
    for _, at in ranked:
        for index, cell in enumerate(table.column(at)):
            if cell and not is_date(np.array(rough_serial(cell))):
                return ModelError(
                    f"Under {quoted(table.headers[at])}, {table.place(index)} holds {quoted(text(cell))}. "
                    "Give a date and time such as 2024-03-15 08:30, in one column or in two."
                )
    return None


def _start_and_stop(table: LogTable, stops: Ranked, content: dict[int, _Content]) -> tuple[Ranked, Ranked] | None:
    """Start and Stop may be the downtime's or the machine's: the one that is mostly later is the restart."""
    said = {each: set(words(table.headers[each[1]])) for each in stops if content[each[1]] != "other"}
    starts = [each for each in said if said[each] & START and not said[each] & {"repair", "work"}]
    halts = [each for each in said if said[each] & {"stop", "stopped"} and each not in starts]
    if not starts or not halts:
        return None
    holdings: list[_Content] = ["dates", "times of day"]
    columns = [
        next((at for _, at in side if content[at] == holding), None) for holding in holdings for side in (starts, halts)
    ]
    start_date, halt_date, start_clock, halt_clock = _read_columns(table, columns)[0]
    start, halt = start_clock, halt_clock
    if None not in columns[:2]:
        start, halt = _with_clock(start_date, start_clock), _with_clock(halt_date, halt_clock)
    elif None in columns[2:]:
        return None  # Such as Stop date and Start time, which are one moment.
    both = np.isfinite(start) & np.isfinite(halt)
    later = halts if (start < halt)[both].sum() > (start > halt)[both].sum() else starts
    table.notes.append(f"The restart is {quoted(table.headers[later[0][1]])}.")
    return [each for each in stops if each not in later], later


def _read_columns(table: LogTable, columns: list[int | None]) -> tuple[Floats, bool | None]:
    """A row of values for each column, all BLANK where the log lacks it."""
    present = [at for at in columns if at is not None]
    hints = [hint for at in present if (hint := says_day_first(table.headers[at])) is not None]
    cells = [cell for at in present for cell in table.column(at)]
    read, day_first = read_dates(cells, table.place, hints[0] if hints else None)
    values = np.full((len(columns), len(table.row_numbers)), BLANK)
    values[[at is not None for at in columns]] = read.reshape(len(present), -1)
    return values, day_first


def _are_whole_days(moments: Floats) -> bool:
    dates = moments[is_date(moments)]
    return len(dates) > 0 and bool((dates % 1 == 0).all())


def _with_clock(date: Floats, clock: Floats) -> Floats:
    """Dates joined to their times of day. Exports write 0 for a date that is missing."""
    date = np.where(date == 0, BLANK, date)
    if (clock == BLANK).all() or not _are_whole_days(date):
        return date
    joined = np.where(np.abs(clock) <= 1, date + clock, np.where(is_date(clock), clock, UNREADABLE))
    return np.where(date == BLANK, np.where(clock == 0, BLANK, clock), joined)


def _on_day_of_stop(restart: Floats, stop: Floats, table: LogTable) -> Floats:
    """A restart without a date is on the day of its stop, or on the next if it would come before it."""
    undated = (np.abs(restart) <= 1) & is_date(stop)
    dated = np.floor(stop[undated]) + restart[undated]
    overnight = dated < stop[undated] - 1e-8
    if overnight.any():
        table.notes.append(f"Restarts without a date taken as the next day: {overnight.sum():,}.")
    restart[undated] = dated + overnight
    return restart


def _after_duration(
    table: LogTable, columns: Ranked, stop: Floats, restart: Floats, has_restart: bool, is_coarse: bool
) -> Floats:
    """Durations serve where there is no restart, or where the restarts lack a date or a time of day."""
    wanted = (restart == BLANK) | is_coarse
    filled = [each for each in columns if any(table.column(each[1])[at] for at in np.flatnonzero(wanted))]
    at = table.best(filled if has_restart else filled or columns, "duration")
    if at is None:
        return restart
    duration, note = read_durations(table.column(at), table.headers[at], table.place)
    wanted &= duration != BLANK
    if has_restart:
        wanted &= duration > 0  # What systems write as the duration of an open stop is 0 or less.
    if note and wanted.any():
        table.notes.append(note)
    return np.where(wanted, stop + duration, restart)
