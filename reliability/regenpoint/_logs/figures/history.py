"""What a downtime log says of each asset: its runs, its repairs and their summary, in hours."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats, Mask
from regenpoint._fits.constant_rate import mean_limits
from regenpoint._logs.cells.dates import as_datetime
from regenpoint._logs.columns.assets import NO_ASSET
from regenpoint._logs.columns.table import Integers
from regenpoint._logs.columns.types import IGNORED
from regenpoint._logs.figures.metered_runs import Meters
from regenpoint._logs.figures.trend import Trend, trend_of
from regenpoint._logs.rows import TICKS_PER_DAY, LogRows
from regenpoint._logs.rules import Stops
from regenpoint._logs.service import Service

TICKS_PER_HOUR = TICKS_PER_DAY // 24


class Durations(NamedTuple):
    """Hours in the order in which they happened; `fit(*durations)` fits them."""

    times: Floats
    still_running: Mask


@dataclass(frozen=True)
class AssetHistory:
    """One asset from `since` to `until`, in hours. A figure that the log cannot give is None."""

    since: datetime | float
    until: datetime | float
    """Readings of the meter, if the log has no dates."""
    failures: int
    planned_stops: int
    mtbf: float | None
    mttr: float | None
    availability: float | None
    """The share of the time that it ran."""
    hours_lost: float | None
    """To failures."""
    planned_hours: float | None
    running_hours: float | None
    up: Durations
    repair: Durations
    """Empty if the log is too coarse to give each repair a length."""
    rows: int
    rows_by_rule: dict[str, list[int]]
    """The numbers of the rows that each rule applied to, counted from the top of the range."""
    notes: list[str]
    """The doubts about the whole log and about this asset, gravest first."""
    failure_ages: Floats = field(default_factory=lambda: np.empty(0))
    """The running hours at each failure that counts in the MTBF."""
    repair_hours: Floats = field(default_factory=lambda: np.empty(0))
    """The length of each repair that counts in the MTTR."""

    @property
    def trend(self) -> Trend:
        return trend_of(self.failure_ages, self.running_hours or 0.0)

    @property
    def mtbf_limits(self) -> tuple[float, float] | None:
        """95%, at a constant rate of failure. With no failure the upper one is infinite."""
        return mean_limits(self.running_hours, len(self.failure_ages)) if self.running_hours else None

    @property
    def mttr_limits(self) -> tuple[float, float] | None:
        """95%: those of exponential repairs, with their number divided by (sd / mean)² where that is above 1."""
        if not self.mttr:
            return None
        count = len(self.repair_hours) / max(1.0, float(self.repair_hours.var()) / self.mttr**2)
        return mean_limits(self.mttr * count, count, is_cut_short=False)


class Histories:
    """Gives each asset's position and history, with its notes still to come."""

    def __init__(self, rows: LogRows, stops: Stops, service: Service) -> None:
        count = len(rows.names)
        self._rows, self._stops = rows, stops
        self._ruled = _rows_by_asset_and_rule(rows, stops)
        is_stop = rows.type != IGNORED
        is_stop[stops.before_service] = False
        self._counts = np.bincount(rows.asset[is_stop], minlength=count).tolist()
        self._has_start = np.isfinite(service.since).tolist()
        self._moment = cache(lambda ticks: moment(ticks, rows))
        self._down, self._lost = (_sums(each, stops.of_asset) for each in (stops.length, stops.repair))
        self._has_lengths = bool(stops.length.any()) or not rows.is_instant.any()
        self._meters = Meters(rows.meter, rows, stops) if rows.meter is not None and rows.meter_unit is None else None

    def __iter__(self) -> Iterator[tuple[int, AssetHistory]]:
        for asset, name in enumerate(self._rows.names):
            if self._counts[asset] or name != NO_ASSET:
                yield asset, self._history(asset, self._stops.of_asset[asset])

    def _runs(self, asset: int, own: slice) -> tuple[Integers, bool]:
        """The ticks before, between and after its stops; and whether the first are a whole run, from its start."""
        stops = self._stops
        if self._meters and (metered := self._meters.runs(asset, stops.start[own])):
            return metered
        since, until = stops.since[asset : asset + 1], stops.until[asset : asset + 1]
        runs = np.concatenate([stops.start[own], until]) - np.concatenate([since, stops.end[own]])
        return runs, bool(self._has_start[asset] and (self._rows.meter_unit is None or since[0] == 0))

    def _history(self, asset: int, own: slice) -> AssetHistory:
        stops, ruled, is_failure = self._stops, self._ruled[asset], self._stops.is_failure[own]
        runs, is_from_start = self._runs(asset, own)
        running, down, lost = int(runs.sum()), self._down[asset], self._lost[asset]
        # An asset whose every stop was set aside as faulty is not known to have run.
        is_seen = len(runs) > 1 or self._counts[asset] == len(ruled["After until"])
        runs *= (runs > 1) & is_seen  # One tick parts the stops that follow one another on a date.
        run_by = runs.cumsum()[:-1][is_failure]
        ages, first = run_by[run_by > 0] / TICKS_PER_HOUR, int(not is_from_start)
        repairs, is_open = stops.repair[own][is_failure], stops.repair_is_open[own][is_failure]
        finished = repairs[~is_open] / TICKS_PER_HOUR
        with_length = np.count_nonzero(finished)
        return AssetHistory(
            since=self._moment(int(stops.since[asset])),
            until=self._moment(int(stops.until[asset])),
            failures=len(repairs),
            planned_stops=len(is_failure) - len(repairs),
            mtbf=running / len(ages) / TICKS_PER_HOUR if len(ages) else None,
            mttr=float(finished.sum()) / len(finished) if with_length else None,
            availability=running / (running + down) if running + down and is_seen and self._has_lengths else None,
            hours_lost=lost / TICKS_PER_HOUR if self._has_lengths else None,
            planned_hours=(down - lost) / TICKS_PER_HOUR if self._has_lengths else None,
            running_hours=running / TICKS_PER_HOUR if is_seen else None,
            up=_durations(runs[first:], ~np.concatenate([is_failure, [False]])[first:]),
            repair=_durations(repairs * (with_length == len(finished)), is_open),
            rows=self._counts[asset],
            rows_by_rule=ruled,
            notes=[],
            failure_ages=ages,
            repair_hours=finished if with_length else finished[:0],
        )


def moment(ticks: int, rows: LogRows) -> datetime | float:
    days = ticks / TICKS_PER_DAY
    return as_datetime(days) if rows.meter_unit is None else round(days / rows.meter_unit, 6)


def _rows_by_asset_and_rule(rows: LogRows, stops: Stops) -> list[dict[str, list[int]]]:
    ruled: list[dict[str, list[int]]] = [{rule: [] for rule in stops.rows_by_rule} for _ in rows.names]
    for rule, positions in stops.rows_by_rule.items():
        for asset, row in zip(rows.asset[positions].tolist(), rows.row_number[positions].tolist(), strict=True):
            ruled[asset][rule].append(row)
    return ruled


def _sums(ticks: Integers, parts: list[slice]) -> list[int]:
    so_far = np.append(0, ticks.cumsum())
    sums: list[int] = np.diff(so_far[[0, *(part.stop for part in parts)]]).tolist()
    return sums


def _durations(ticks: Integers, still_running: Mask) -> Durations:
    kept = ticks > 0
    return Durations(ticks[kept] / TICKS_PER_HOUR, still_running[kept])
