"""Runs by the hour meter, in a log that has dates too. Each asset is watched from its first reading to its last."""

import numpy as np

from regenpoint._batch import Floats
from regenpoint._logs.columns.table import Integers
from regenpoint._logs.rows import TICKS_PER_DAY, LogRows
from regenpoint._logs.rules import Stops


class Meters:
    def __init__(self, meter: Floats, rows: LogRows, stops: Stops) -> None:
        when = np.rint(np.where(rows.readable, rows.stop, 0) * TICKS_PER_DAY)
        is_read = rows.readable & np.isfinite(meter)
        is_read[stops.before_service] = is_read[stops.rows_by_rule["After until"]] = False
        order = np.lexsort((meter, when, rows.asset))
        order = order[is_read[order]]
        self._when, self._readings = when[order], meter[order] * TICKS_PER_DAY
        self._edges = np.searchsorted(rows.asset[order], np.arange(len(rows.names) + 1))

    def runs(self, asset: int, starts: Integers) -> tuple[Integers, bool] | None:
        """And whether the first is from new. A stop without a reading gets one in proportion to the calendar."""
        own = slice(*self._edges[asset : asset + 2])
        when, readings = self._when[own], self._readings[own]
        if not len(when):
            return None
        marks = [readings[0], *np.interp(starts, when, readings), readings[-1]]
        return np.array(np.diff(np.rint(marks)), dtype=np.int64), bool(readings[0] == 0)
