"""Runs by the hour meter, in a log that has dates too."""

import numpy as np

from regenpoint._logs.columns.table import Integers
from regenpoint._logs.rows import TICKS_PER_DAY, LogRows
from regenpoint._logs.rules import Stops
from regenpoint._logs.service import metered_span


class Meters:
    def __init__(self, rows: LogRows, stops: Stops) -> None:
        assert rows.meter is not None
        when = np.rint(np.where(rows.readable, rows.stop, 0) * TICKS_PER_DAY)
        is_read = rows.readable & np.isfinite(rows.meter)
        self._from_zero = metered_span(rows)[0] == 0
        self._from_zero[rows.asset[stops.before_service]] = False
        is_read[stops.before_service] = is_read[stops.rows_by_rule["After until"]] = False
        order = np.lexsort((rows.meter, when, rows.asset))
        order = order[is_read[order]]
        self._when, self._readings = when[order], rows.meter[order] * TICKS_PER_DAY
        self._edges = np.searchsorted(rows.asset[order], np.arange(len(rows.names) + 1))

    def runs(self, asset: int, starts: Integers) -> tuple[Integers, bool] | None:
        """And whether the first is from new. A stop without a reading gets one in proportion to the calendar."""
        own = slice(*self._edges[asset : asset + 2])
        when, readings = self._when[own], self._readings[own]
        if not len(when):
            return None
        marks = [0 if self._from_zero[asset] else readings[0], *np.interp(starts, when, readings), readings[-1]]
        return np.array(np.diff(np.rint(marks)), dtype=np.int64), bool(self._from_zero[asset])
