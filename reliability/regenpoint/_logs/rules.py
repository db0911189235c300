"""The stated rules by which a log's rows become stops that do not overlap."""

from dataclasses import dataclass

import numpy as np

from regenpoint._batch import Floats, Mask
from regenpoint._errors import ModelError
from regenpoint._logs.dates import BLANK
from regenpoint._logs.rows import Integers, LogRows

# Whole milliseconds, so that a time is the same whether it came as text or as a serial number.
TICKS_PER_DAY = 86_400_000
_NEVER = np.iinfo(np.int64).max

RULES = (
    "Duplicates",
    "Overlaps merged",
    "Zero length",
    "End before start",
    "Restart missing",
    "After until",
    "Unreadable",
    "Still open",
    "Type unknown",
)
"""The last two say how a row that is kept was read; each other rule takes a row out of the count of stops."""


@dataclass(frozen=True)
class Stops:
    """In order of asset and time, with times in ticks."""

    asset: Integers
    start: Integers
    end: Integers
    is_failure: Mask
    repair: Integers
    """The part of the stop that unplanned rows cover."""
    repair_is_open: Mask
    since: int
    until: int
    rows_by_rule: dict[str, Integers]
    """Positions in the log's rows."""


def apply_rules(log: LogRows, until_day: float | None) -> Stops:
    is_open = log.restart == BLANK
    start = _ticks(log.stop, log.readable)
    end = np.where(is_open, _NEVER, _ticks(log.restart, log.readable & ~is_open))
    unplanned = log.planned != 1
    kept = np.lexsort((np.isnan(log.planned), unplanned, end, start, log.asset))
    ruled: dict[str, Integers] = {}

    def set_aside(rule: str, among_kept: Mask) -> Integers:
        ruled[rule] = kept[among_kept]
        return kept[~among_kept]

    def like_previous(*columns: Integers | Mask) -> Mask:
        alike = np.arange(len(kept)) > 0
        for column in (log.asset, *columns):
            alike &= column[kept] == np.roll(column[kept], 1)
        return alike

    kept = set_aside("Unreadable", ~log.readable[kept])
    kept = set_aside("End before start", (end < start)[kept])
    kept = set_aside("Zero length", (end == start)[kept])
    latest = np.where(is_open, start, end)[kept].max(initial=0)
    until = int(latest) if until_day is None else round(until_day * TICKS_PER_DAY)
    kept = set_aside("After until", (start > until)[kept])
    kept = set_aside("Duplicates", like_previous(start, end, unplanned))
    stops_again = np.roll(like_previous(), -1)
    also_logged_closed = like_previous(start) & ~np.roll(is_open[kept], 1)
    kept = set_aside("Restart missing", is_open[kept] & (stops_again | also_logged_closed))
    if not len(kept):
        counts = ", ".join(f"{rule.lower()}: {len(rows):,}" for rule, rows in ruled.items() if len(rows))
        raise ModelError(f"Every row of the log was set aside ({counts}). Check its times, and 'until'.")
    ruled["Still open"] = kept[(end > until)[kept]]
    ruled["Type unknown"] = kept[np.isnan(log.planned[kept])]

    # Each asset is moved to a stretch of its own on one time line, so that one pass merges them all.
    since = int(start[kept].min())
    shift = log.asset[kept] * (until - since + 1) - since
    begins, ends = start[kept] + shift, np.minimum(end[kept], until) + shift
    is_first = begins > _reach_before(ends)
    ruled["Overlaps merged"] = kept[~is_first]
    firsts, failing = np.flatnonzero(is_first), unplanned[kept]
    fresh_repair = ends - np.maximum(begins, _reach_before(np.where(failing, ends, -1)))
    return Stops(
        asset=log.asset[kept][firsts],
        start=start[kept][firsts],
        end=np.maximum.reduceat(ends - shift, firsts),
        is_failure=np.logical_or.reduceat(failing, firsts),
        repair=np.add.reduceat(np.maximum(fresh_repair, 0) * failing, firsts),
        repair_is_open=np.logical_or.reduceat(failing & (end > until)[kept], firsts),
        since=since,
        until=until,
        rows_by_rule={rule: np.sort(ruled[rule]) for rule in RULES},
    )


def _ticks(days: Floats, valid: Mask) -> Integers:
    return np.array(np.rint(np.where(valid, days, 0) * TICKS_PER_DAY), dtype=np.int64)


def _reach_before(ends: Integers) -> Integers:
    """For each row, the latest end among the rows before it."""
    return np.append(-1, np.maximum.accumulate(ends)[:-1])
