"""The failures and hours lost by cause."""

from typing import NamedTuple

import numpy as np

from regenpoint._input.cells import key
from regenpoint._logs.columns.table import Labels
from regenpoint._logs.rows import TICKS_PER_DAY, LogRows
from regenpoint._logs.rules import Stops


class Cause(NamedTuple):
    name: str
    failures: int
    hours_lost: float | None
    """None if the log gives no lengths."""
    share: float
    """Of all hours lost, or else of all failures."""


def pareto(causes: Labels, rows: LogRows, stops: Stops) -> list[Cause]:
    """Most hours first. Rows that were merged into one failure go to the cause of the first."""
    codes = causes.codes[rows.position[stops.row[stops.is_failure]]]
    failures = np.bincount(codes)
    hours = np.bincount(codes, stops.repair[stops.is_failure]) / (TICKS_PER_DAY / 24)
    weights, has_hours = hours if hours.any() else failures, hours.any()
    shares = weights / max(weights.sum(), 1e-300)
    found = [
        Cause(causes.names[at], int(failures[at]), float(hours[at]) if has_hours else None, float(shares[at]))
        for at in np.flatnonzero(failures).tolist()
    ]
    return sorted(found, key=lambda cause: (-cause.share, -cause.failures, key(cause.name)))
