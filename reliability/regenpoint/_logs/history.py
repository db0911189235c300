"""What a downtime log says of each asset: its runs, its repairs and their summary, in hours."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats, Mask
from regenpoint._errors import ModelError, quoted
from regenpoint._input.cells import Cell, Rows, is_blank, key, single, text
from regenpoint._limits import MAX_LOG_ASSETS
from regenpoint._logs.dates import as_datetime, is_date, read_dates
from regenpoint._logs.rows import Integers, LogRows, read_rows
from regenpoint._logs.rules import TICKS_PER_DAY, Stops, apply_rules

_TICKS_PER_HOUR = TICKS_PER_DAY // 24


class Durations(NamedTuple):
    """Hours in the order in which they happened; `fit(*durations)` fits them."""

    times: Floats
    still_running: Mask


@dataclass(frozen=True)
class AssetHistory:
    """One asset from `since` to `until`, in hours. A figure that the log cannot give is None."""

    since: datetime
    until: datetime
    failures: int
    planned_stops: int
    mtbf: float | None
    mttr: float | None
    availability: float | None
    """The share of the time that it ran."""
    hours_lost: float
    """To failures."""
    planned_hours: float
    running_hours: float | None
    up: Durations
    repair: Durations
    rows: int
    rows_by_rule: dict[str, list[int]]
    """The numbers of the rows that each rule applied to, counted from the top of the range."""
    notes: list[str]


def read_log(log: Rows, until: date | str | float | None = None) -> dict[str, AssetHistory]:
    """Each asset of a downtime log (rows of cells under a header), the one that lost most hours first.

    `until` is when the log ends; by default, its latest time.
    """
    rows = read_rows(log)
    if len(rows.names) > MAX_LOG_ASSETS:
        raise ModelError(
            f"The log names {len(rows.names):,} assets; the limit is {MAX_LOG_ASSETS:,}. Split it by area."
        )
    stops = apply_rules(rows, _until(until, rows.day_first))
    edges = np.searchsorted(stops.asset, np.arange(len(rows.names) + 1))
    ruled = _rows_by_asset_and_rule(rows, stops)
    histories = {
        rows.names[asset]: _history(stops, slice(*edges[asset : asset + 2]), int(count), ruled[asset], rows.notes)
        for asset, count in enumerate(np.bincount(rows.asset))
        if count
    }
    return dict(sorted(histories.items(), key=lambda item: (-item[1].hours_lost, key(item[0]))))


def _until(value: Cell, day_first: bool | None) -> float | None:
    cell = single(value, "'until'")
    if is_blank(cell):
        return None
    days, _ = read_dates([cell], lambda _: "'until'", day_first)
    if not is_date(days)[0]:
        raise ModelError(
            f"'until' is {quoted(text(cell))}. Give the date at which the log ends, such as 2024-12-31, or "
            "leave it out."
        )
    return float(days[0])


def _rows_by_asset_and_rule(rows: LogRows, stops: Stops) -> list[dict[str, list[int]]]:
    ruled: list[dict[str, list[int]]] = [{rule: [] for rule in stops.rows_by_rule} for _ in rows.names]
    for rule, positions in stops.rows_by_rule.items():
        for asset, row in zip(rows.asset[positions].tolist(), rows.row_number[positions].tolist(), strict=True):
            ruled[asset][rule].append(row)
    return ruled


def _history(stops: Stops, own: slice, rows: int, ruled: dict[str, list[int]], notes: list[str]) -> AssetHistory:
    start, end, is_failure = stops.start[own], stops.end[own], stops.is_failure[own]
    run_starts = np.append(stops.since, end)
    runs = np.append(start, stops.until) - run_starts
    running, lost = int(runs.sum()), int(stops.repair[own].sum())
    # The first run began before the log did, so its hours count but its length is not known.
    up = _durations(runs[1:], ~np.append(is_failure, False)[1:])
    repair = _durations(stops.repair[own][is_failure], stops.repair_is_open[own][is_failure])
    repaired = repair.times[~repair.still_running]
    failures, seen_to_fail = int(is_failure.sum()), int((is_failure & (start > stops.since)).sum())
    own_notes = []
    if len(start) >= 10 and 2 * runs.max() > running:
        own_notes.append(
            f"One run, from {_moment(run_starts[runs.argmax()]):%Y-%m-%d}, is over half the running hours: "
            "check the dates, and that it was in service."
        )
    if seen_to_fail < failures:
        own_notes.append("MTBF leaves out the failure that opens the log.")
    period = stops.until - stops.since
    return AssetHistory(
        since=_moment(stops.since),
        until=_moment(stops.until),
        failures=failures,
        planned_stops=len(start) - failures,
        mtbf=running / seen_to_fail / _TICKS_PER_HOUR if seen_to_fail else None,
        mttr=float(repaired.mean()) if len(repaired) else None,
        availability=running / period if period and len(start) else None,
        hours_lost=lost / _TICKS_PER_HOUR,
        planned_hours=(period - running - lost) / _TICKS_PER_HOUR,
        running_hours=running / _TICKS_PER_HOUR if len(start) else None,
        up=up,
        repair=repair,
        rows=rows,
        rows_by_rule=ruled,
        notes=notes + own_notes,
    )


def _durations(ticks: Integers, still_running: Mask) -> Durations:
    return Durations(ticks[ticks > 0] / _TICKS_PER_HOUR, still_running[ticks > 0])


def _moment(ticks: int) -> datetime:
    return as_datetime(ticks / TICKS_PER_DAY)
