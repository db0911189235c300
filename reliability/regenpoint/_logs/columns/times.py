"""When each row of a log stops and restarts, from whichever columns of dates, times and durations it has."""

from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats, Mask
from regenpoint._logs.cells.dates import BLANK, are_whole_days, is_date
from regenpoint._logs.columns.headers import GUIDED, INTENDED, LOOSE, Ranked, is_of_orders, said_in
from regenpoint._logs.columns.lengths import check_lengths, mostly_agrees, read_lengths
from regenpoint._logs.columns.moments import Columns, Moments, with_clock
from regenpoint._logs.columns.table import LogTable
from regenpoint._logs.doubts import NeedsGuide


class Times(NamedTuple):
    stop: Floats
    restart: Floats
    """BLANK where the stop is still open."""
    is_instant: Mask
    """The row is a stop, though the log is too coarse to give it any length."""
    lacks_clock: bool = False
    """The stops have lengths, but no time of day."""


def read_times(moments: Moments, columns: Columns) -> Times:
    table = moments.table
    stop, restart = _stops_and_restarts(moments, columns)
    restarts = [at for at in columns[2:] if at is not None]
    durations = [each for each in moments.durations if table.content(each[1]) != "nothing"]
    # An empty column of restarts says that a stop or two are open, but not that all of a long log's are.
    has_restart = bool(restarts) or any(table.content(at) == "nothing" for _, at in moments.restarts)
    if not restarts and not durations and not (has_restart and len(stop) < 3):
        if fault := moments.not_dates([each for each in moments.restarts if each[0] < LOOSE]):
            raise NeedsGuide(str(fault), table.rows_for((moments.restarts[0][1], "ignore")))
        return Times(stop, stop.copy(), np.ones(len(stop), dtype=bool))
    if not durations and (paper := [at for at in columns[::2] if at is not None and is_of_orders(table.headers[at])]):
        table.doubt("Check", f"By {table.shown(paper[0])}, hours lost may be those for which an order was open.")
    by_dates = restart.copy()
    if durations:
        is_unusual = any(rank >= LOOSE and at in restarts for rank, at in moments.restarts)
        stop, restart = _with_durations(table, durations, stop, restart, restarts, has_restart, is_unusual)
    at_midnight = is_date(stop) & (stop == np.floor(stop))
    is_dated = 2 * at_midnight.sum() > is_date(stop).sum()
    is_instant = at_midnight & is_dated & (by_dates == stop) & (restart == stop)
    if is_instant.any():
        table.doubt(
            "Grave",
            f"{is_instant.sum():,} of the stops start and end on one date, with no time of day. They count as stops "
            "of no length, so MTTR and hours lost are rough.",
        )
    elif are_whole_days(stop) or (not durations and are_whole_days(restart)):
        is_mixed = not durations and are_whole_days(stop) != are_whole_days(restart)
        table.doubt("Grave" if is_mixed else "Check", "Dates without a time of day are taken at midnight.")
    return Times(stop, restart, is_instant, lacks_clock=bool(durations) and are_whole_days(stop))


def _stops_and_restarts(moments: Moments, columns: Columns) -> tuple[Floats, Floats]:
    table = moments.table
    stop_date, stop_clock, restart_date, restart_clock = moments.values(columns)
    stop, restart = with_clock(stop_date, stop_clock), with_clock(restart_date, restart_clock)
    sides = [(stop, moments.beside(columns.stop_date, moments.stops))]
    sides += [] if moments.durations else [(restart, moments.beside(columns.restart_date, moments.restarts))]
    for values, ranked in sides:
        # Times of day in a form that cannot be read, such as 830, must not pass for midnight.
        clocks = [each for each in ranked if "time" in said_in(table.headers[each[1]])]
        strange = [each for each in clocks if table.content(each[1]) in ("numbers", "text")]
        if are_whole_days(values) and (fault := moments.not_dates(strange)):
            raise NeedsGuide(str(fault), table.rows_for((strange[0][1], "ignore")))
    if columns.restart_date is None and columns.restart_clock is not None:
        restart = restart_clock
    restart = _on_day_of_stop(restart, stop, table)
    both = is_date(stop) & is_date(restart)
    is_reversed = (restart < stop)[both].sum() > max(1, 0.9 * both.sum()) and not table.guided & {*columns}
    if is_reversed and columns.stop_date is not None and columns.restart_date is not None:
        later, earlier = table.shown(columns.stop_date), table.shown(columns.restart_date)
        table.doubt("Check", f"{later} always follows {earlier}, so it is taken as the restart.")
        stop, restart, columns = restart, stop, Columns(*columns[2:], *columns[:2])
    for position, at in enumerate(columns):
        table.take(at, "stop" if position < 2 else "restart")
    if any(rank >= INTENDED and at == columns.stop_date for rank, at in moments.stops):
        table.doubt("Check", "The log has only planned dates, and they are taken as those of the stops.")
    return stop, restart


def _on_day_of_stop(restart: Floats, stop: Floats, table: LogTable) -> Floats:
    """A restart without a date is on the day of its stop, or on the next if it would come before it."""
    undated = (np.abs(restart) <= 1) & is_date(stop)
    dated = np.floor(stop[undated]) + restart[undated]
    overnight = dated < stop[undated] - 1e-8
    if overnight.any():
        table.doubt("Note", f"Restarts without a date taken as the next day: {overnight.sum():,}.")
    restart[undated] = dated + overnight
    return restart


def _with_durations(
    table: LogTable,
    durations: Ranked,
    stop: Floats,
    restart: Floats,
    restarts: list[int],
    has_restart: bool,
    is_unusual: bool,
) -> tuple[Floats, Floats]:
    """Durations serve where a stop or a restart lacks its time of day, or is missing. Elsewhere they are a check.

    They also go before restarts that the guide does not name, or that have an unusual header and disagree.
    """
    both = is_date(stop) & is_date(restart)
    spans = np.full(len(stop), np.nan)
    spans[both] = restart[both] - stop[both]
    coarse_stops, coarse_restarts = are_whole_days(stop), are_whole_days(restart)
    is_timed = bool(both.any()) and not coarse_stops and not coarse_restarts
    rank, at = durations[0]
    is_preferred = rank == GUIDED and not table.guided & {*restarts}
    is_preferred |= is_unusual and is_timed and rank < LOOSE and not mostly_agrees(table, at, spans)
    is_dateless = bool(restarts) and table.content(restarts[0]) == "times of day"
    is_check = is_timed and not is_preferred and not is_dateless
    wanted = (restart == BLANK) | (not is_check)
    table.take(at, "duration")
    if is_check:
        check_lengths(table, rank, at, spans, restarts)
        if not any(table.column(at)[index] for index in np.flatnonzero(wanted)):
            return stop, restart
    table.best(durations, "duration")  # Says which of several gives figures, or asks.
    length = read_lengths(table, at, spans if is_timed else None)
    known = length != BLANK
    if has_restart:
        known &= length > 0  # What systems write as the duration of an open stop is 0 or less.
    wanted &= known
    # A date without its time leaves a day of play, as does a time without its date.
    excess = np.abs(np.where(wanted & both, length, 0) - np.where(wanted & both, spans, 0))
    differs = np.minimum(excess % 1, -excess % 1) > 0.011 if is_dateless else excess > (0.011 if is_timed else 1)
    if differs.any():
        table.doubt(
            "Check" if is_preferred or 10 * differs.sum() < both.sum() else "Grave",
            f"{table.shown(at)} is used, but disagrees with the stops and restarts in {differs.sum():,} rows, "
            f"first in {table.place(int(differs.argmax()))}.",
            table.rows_for((at, "ignore")),
        )
    if coarse_stops and both.any() and not coarse_restarts:
        stop = np.where(wanted & both & ~differs, restart - np.where(wanted, length, 0), stop)
    return stop, np.where(wanted, stop + length, restart)
