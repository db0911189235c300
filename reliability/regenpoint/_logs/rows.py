"""A downtime log as arrays: for each row an asset, a stop, a restart and a type."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from regenpoint._batch import Floats, Mask
from regenpoint._errors import ModelError
from regenpoint._input.cells import key
from regenpoint._limits import MAX_LOG_ASSETS
from regenpoint._logs.cells.dates import BLANK, is_date
from regenpoint._logs.columns.assets import NO_ASSET, read_assets
from regenpoint._logs.columns.changes import restarts_by_next_row
from regenpoint._logs.columns.headers import names_a_meter
from regenpoint._logs.columns.lengths import read_lengths
from regenpoint._logs.columns.meter import (
    closing_rows,
    is_between,
    meter_unit,
    only_meter,
    read_meter_beside_dates,
    read_only_meter,
)
from regenpoint._logs.columns.moments import Moments
from regenpoint._logs.columns.numbers import convert_numbered_times
from regenpoint._logs.columns.table import Integers, LogTable
from regenpoint._logs.columns.times import Times, read_times
from regenpoint._logs.columns.types import FAILURE, IGNORED, read_types
from regenpoint._logs.omissions import doubt_no_lengths, doubt_unused_columns, question_unreadable

# Whole milliseconds, so that a time is the same whether it came as text or as a serial number.
TICKS_PER_DAY = 86_400_000

MeterStart: TypeAlias = Literal["from the start", "from new", "from before"]


@dataclass(frozen=True)
class LogRows:
    names: list[str]
    """Those of the log, and then those that only the guide has."""
    asset: Integers
    """Positions in `names`."""
    position: Integers
    """Among the rows of the table."""
    row_number: Integers
    stop: Floats
    restart: Floats
    """Serial numbers, as are the stops; BLANK where the stop is open. Without dates, both are the meter's days."""
    is_instant: Mask
    readable: Mask
    type: Integers
    meter: Floats | None
    """In days, and NaN where there is no reading."""
    meter_unit: float | None
    """In days, if the log has a meter and no dates."""
    meter_counts: MeterStart
    """From the log's start for times between stops; from new for an age; an instrument may have run before."""
    outage: Floats | None
    """The days that each stop lasted, if the log has durations and no dates."""
    day_first: bool | None


def read_rows(table: LogTable) -> LogRows:
    convert_numbered_times(table)
    moments = Moments(table)
    columns = moments.columns()
    unit, outage = None, None
    counts: MeterStart = "from before"
    meter: Floats | None
    if columns.stop_date is None:
        at = only_meter(moments)
        names, asset = read_assets(table)
        meter, unit, outage = read_only_meter(table, at, asset), meter_unit(table, at), _outage(moments, at)
        if not names_a_meter(table.headers[at]):
            counts = "from the start" if is_between(table, at) else "from new"
        times = Times(meter, meter, np.ones(len(meter), dtype=bool))
        readable, is_empty = np.isfinite(meter), np.isnan(meter)
        closing = closing_rows(table, meter, asset)
        types = np.where(closing, IGNORED, FAILURE) if closing.any() else read_types(table, by_meter=True)
    else:
        times = read_times(moments, columns)
        names, asset = read_assets(table)
        meter = read_meter_beside_dates(table, times.stop, asset)
        types = read_types(table, by_meter=meter is not None)
        if not table.has("restart", "duration") and times.is_instant.all():
            times = _with_changes_of_state(table, times, asset, types)
        readable = is_date(times.stop) & (is_date(times.restart) | (times.restart == BLANK))
        is_empty = (times.stop == BLANK) & (times.restart == BLANK)
    known = set(map(key, names))
    names = names + [each.asset for name, each in table.guide.service.items() if name not in known]
    if len(names) > MAX_LOG_ASSETS:
        raise ModelError(f"The log names {len(names):,} assets; the limit is {MAX_LOG_ASSETS:,}. Split it by area.")
    nameless = np.array([name == NO_ASSET for name in names])[asset]
    readable &= ~nameless
    used = ~(nameless & is_empty)
    question_unreadable(table, used & (types != IGNORED), readable, is_date(times.stop) | (unit is not None))
    doubt_unused_columns(table, len(names))
    stop, restart = times.stop, times.restart
    if times.lacks_clock:
        stop, restart = _end_to_end(table, times, asset, readable & (types != IGNORED))
    return LogRows(
        names,
        asset[used],
        np.flatnonzero(used),
        table.row_numbers[used],
        stop[used],
        restart[used],
        times.is_instant[used],
        readable[used],
        types[used],
        None if meter is None else meter[used],
        unit,
        counts,
        None if outage is None else outage[used],
        moments.day_first,
    )


def _with_changes_of_state(table: LogTable, times: Times, asset: Integers, types: Integers) -> Times:
    restart = restarts_by_next_row(table, times.stop, asset, types == IGNORED)
    if restart is None:
        doubt_no_lengths(table)
        return times
    return Times(times.stop, restart, np.zeros(len(restart), dtype=bool))


def _outage(moments: Moments, meter: int) -> Floats | None:
    table = moments.table
    durations = [each for each in moments.durations if each[1] != meter and table.content(each[1]) != "nothing"]
    if (at := table.best(durations, "duration")) is None:
        return None
    table.take(at, "duration")
    lengths = read_lengths(table, at)
    return np.where(np.isfinite(lengths) & (lengths >= 0) & (lengths < 1e5), lengths, np.nan)


def _end_to_end(table: LogTable, times: Times, asset: Integers, stops: Mask) -> tuple[Floats, Floats]:
    """An asset's stops of one date all seem to start at midnight. They follow one another, a tick apart."""
    stop, restart = times.stop.copy(), times.restart.copy()
    rows = np.flatnonzero(stops & (restart > stop) & (restart != BLANK))
    rows = rows[np.lexsort((stop[rows], asset[rows]))]
    follows = np.flatnonzero((np.diff(stop[rows]) == 0) & (np.diff(asset[rows]) == 0)) + 1
    start, end = (np.rint(each[rows] * TICKS_PER_DAY).astype(np.int64).tolist() for each in (stop, restart))
    seen: dict[tuple[object, ...], int] = {}
    previous, reach = -1, 0
    for at in follows.tolist():
        if at != previous + 1:
            seen, reach = {tuple(table.rows[rows[at - 1]]): at - 1}, end[at - 1]
        twin = seen.setdefault(tuple(table.rows[rows[at]]), at)
        if twin == at:
            start[at], end[at] = reach + 1, reach + 1 + end[at] - start[at]
            reach = end[at]
        else:
            start[at], end[at] = start[twin], end[twin]  # A row that is alike in every cell stays a duplicate.
        previous = at
    stop[rows], restart[rows] = np.array(start) / TICKS_PER_DAY, np.array(end) / TICKS_PER_DAY
    if len(follows):
        table.doubt("Check", "Stops of one asset on one date are put one after another, so runs under a day are lost.")
    return stop, restart
