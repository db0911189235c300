"""A downtime log as arrays: for each row an asset, a stop, a restart and a type."""

from dataclasses import dataclass

import numpy as np

from regenpoint._batch import Floats, Mask
from regenpoint._errors import ModelError
from regenpoint._input.cells import key
from regenpoint._limits import MAX_LOG_ASSETS
from regenpoint._logs.cells.dates import BLANK, is_date
from regenpoint._logs.columns.assets import NO_ASSET, read_assets
from regenpoint._logs.columns.headers import names_a_meter
from regenpoint._logs.columns.lengths import read_lengths
from regenpoint._logs.columns.meter import (
    closing_rows,
    meter_unit,
    only_meter,
    read_meter_beside_dates,
    read_only_meter,
)
from regenpoint._logs.columns.moments import Moments
from regenpoint._logs.columns.table import Integers, LogTable
from regenpoint._logs.columns.times import Times, read_times
from regenpoint._logs.columns.types import FAILURE, IGNORED, read_types
from regenpoint._logs.doubts import NeedsGuide

# Whole milliseconds, so that a time is the same whether it came as text or as a serial number.
TICKS_PER_DAY = 86_400_000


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
    meter_counts_from_new: bool
    """Its header speaks of an age, and not of an instrument that may have run before the log began."""
    outage: Floats | None
    """The days that each stop lasted, if the log has durations and no dates."""
    day_first: bool | None


def read_rows(table: LogTable) -> LogRows:
    moments = Moments(table)
    columns = moments.columns()
    unit, outage, is_age = None, None, False
    meter: Floats | None
    if columns.stop_date is None:
        at = only_meter(moments)
        names, asset = read_assets(table)
        meter, unit, outage = read_only_meter(table, at, asset), meter_unit(table, at), _outage(moments, at)
        is_age = not names_a_meter(table.headers[at])
        times = Times(meter, meter, np.ones(len(meter), dtype=bool))
        readable, is_empty = np.isfinite(meter), np.isnan(meter)
        closing = closing_rows(table, meter, asset)
        types = np.where(closing, IGNORED, FAILURE) if closing.any() else read_types(table, by_meter=True)
    else:
        times = read_times(moments, columns)
        names, asset = read_assets(table)
        meter = read_meter_beside_dates(table, times.stop, asset)
        readable = is_date(times.stop) & (is_date(times.restart) | (times.restart == BLANK))
        is_empty = (times.stop == BLANK) & (times.restart == BLANK)
        types = read_types(table, by_meter=meter is not None)
    known = set(map(key, names))
    names = names + [each.asset for name, each in table.guide.service.items() if name not in known]
    if len(names) > MAX_LOG_ASSETS:
        raise ModelError(f"The log names {len(names):,} assets; the limit is {MAX_LOG_ASSETS:,}. Split it by area.")
    nameless = np.array([name == NO_ASSET for name in names])[asset]
    readable &= ~nameless
    used = ~(nameless & is_empty)
    _refuse_unreadable(table, used & (types != IGNORED), readable)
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
        is_age,
        None if outage is None else outage[used],
        moments.day_first,
    )


def _outage(moments: Moments, meter: int) -> Floats | None:
    table = moments.table
    durations = [each for each in moments.durations if each[1] != meter and table.content(each[1]) != "nothing"]
    if (at := table.best(durations, "duration")) is None:
        return None
    table.take(at, "duration")
    lengths = read_lengths(table, at)
    return np.where(np.isfinite(lengths) & (lengths >= 0) & (lengths < 1e5), lengths, np.nan)


def _refuse_unreadable(table: LogTable, stops: Mask, readable: Mask) -> None:
    if 2 * (stops & readable).sum() < stops.sum():
        dated = [at for at in table.unclaimed() if table.content(at) == "dates"]
        fullest = sorted(dated, key=lambda at: -sum(map(bool, table.column(at))))
        raise NeedsGuide(
            f"Only {(stops & readable).sum():,} of the log's {stops.sum():,} rows can be read; the first that cannot "
            f"is {table.place(int(np.argmax(stops & ~readable)))}. Each needs an asset and a stop such as "
            "2024-03-15 08:30, and its restart or duration must be readable or empty.",
            *(table.rows_for((at, "stop")) for at in fullest[:2]),
        )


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
