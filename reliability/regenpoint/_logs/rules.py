"""The stated rules by which a log's rows become stops that do not overlap."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from regenpoint._batch import Floats, Mask
from regenpoint._errors import ModelError
from regenpoint._logs.cells.dates import BLANK
from regenpoint._logs.columns.table import Integers
from regenpoint._logs.columns.types import IGNORED, PLANNED, UNKNOWN
from regenpoint._logs.rows import TICKS_PER_DAY, LogRows
from regenpoint._logs.service import Service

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
    length: Integers
    row: Integers
    """The position of its first unplanned row, or else of its first."""
    since: Integers
    until: Integers
    """For each asset."""
    of_asset: list[slice]
    before_service: Integers
    rows_by_rule: dict[str, Integers]
    """Positions in the log's rows."""


def apply_rules(log: LogRows, service: Service) -> Stops:
    is_open = log.restart == BLANK
    start = _ticks(log.stop, log.readable)
    end = np.where(is_open, _NEVER, _ticks(log.restart, log.readable & ~is_open))
    unplanned = log.type != PLANNED
    kept = np.lexsort((log.type == UNKNOWN, unplanned, end, start, log.asset))
    kept = kept[log.type[kept] != IGNORED]
    ruled: dict[str, Integers] = {}

    def set_aside(rule: str, among_kept: Mask) -> Integers:
        ruled[rule] = kept[among_kept]
        return kept[~among_kept]

    def like_previous(*columns: Integers | Mask) -> Mask:
        alike = np.arange(len(kept)) > 0
        for column in (log.asset, *columns):
            alike &= column[kept] == np.roll(column[kept], 1)
        return alike

    has_since, has_until = np.isfinite(service.since), np.isfinite(service.until)
    since, until = _ticks(service.since, has_since), np.where(has_until, _ticks(service.until, has_until), _NEVER)
    kept = set_aside("Unreadable", ~log.readable[kept])
    kept = set_aside("End before start", (end < start)[kept])
    kept = set_aside("Zero length", ((end == start) & ~log.is_instant)[kept])
    kept = set_aside("After until", (start > until[log.asset])[kept])
    kept = set_aside("Before service", ((start < since[log.asset]) & (end <= since[log.asset]))[kept])
    until = np.where(has_until, until, np.where(is_open, start, end)[kept].max(initial=0))
    kept = set_aside("Duplicates", like_previous(start, end, unplanned))
    stops_again = np.roll(like_previous(), -1)
    also_logged_closed = like_previous(start) & ~np.roll(is_open[kept], 1)
    kept = set_aside("Restart missing", is_open[kept] & (stops_again | also_logged_closed))
    if not len(kept):
        ruled["no stop by its label"] = np.flatnonzero(log.type == IGNORED)
        counts = ", ".join(f"{rule.lower()}: {len(rows):,}" for rule, rows in ruled.items() if len(rows))
        raise ModelError(f"Every row of the log was set aside ({counts}). Check its times, 'until' and the guide.")
    start = np.maximum(start, since[log.asset])
    since = np.where(has_since, since, np.minimum(start[kept].min(), until))
    until = np.maximum(until, since)
    asset, failing, is_cut = log.asset[kept], unplanned[kept], end[kept] > until[log.asset[kept]]
    ruled["Still open"] = kept[is_cut]
    ruled["Type unknown"] = kept[log.type[kept] == UNKNOWN]

    # Each asset is moved to a stretch of its own on one time line, so that one pass merges them all.
    shift = asset * (until.max() - since.min() + 1) - since.min()
    begins, ends = start[kept] + shift, np.minimum(end[kept], until[asset]) + shift
    is_first = begins > _reach_before(ends)
    ruled["Overlaps merged"] = kept[~is_first]
    firsts = np.flatnonzero(is_first)
    stop_ends = np.maximum.reduceat(ends - shift, firsts)
    if log.outage is None:
        fresh_repair = ends - np.maximum(begins, _reach_before(np.where(failing, ends, -1)))
        repair, length = np.add.reduceat(np.maximum(fresh_repair, 0) * failing, firsts), stop_ends - start[kept][firsts]
    else:
        is_cut = np.isnan(log.outage[kept])
        outage = _ticks(log.outage[kept], ~is_cut)
        repair, length = np.maximum.reduceat(outage * failing, firsts), np.maximum.reduceat(outage, firsts)
    leading = np.minimum.reduceat(np.arange(len(kept)) + len(kept) * ~failing, firsts) % len(kept)
    return Stops(
        asset=asset[firsts],
        start=start[kept][firsts],
        end=stop_ends,
        is_failure=np.logical_or.reduceat(failing, firsts),
        repair=repair,
        repair_is_open=np.logical_or.reduceat(failing & is_cut, firsts),
        length=length,
        row=kept[leading],
        since=since,
        until=until,
        of_asset=[slice(*each) for each in pairwise(np.searchsorted(asset[firsts], range(len(since) + 1)).tolist())],
        before_service=np.sort(ruled["Before service"]),
        rows_by_rule={rule: np.sort(ruled[rule]) for rule in RULES},
    )


def _ticks(days: Floats, valid: Mask) -> Integers:
    return np.array(np.rint(np.where(valid, days, 0) * TICKS_PER_DAY), dtype=np.int64)


def _reach_before(ends: Integers) -> Integers:
    """For each row, the latest end among the rows before it."""
    return np.append(-1, np.maximum.accumulate(ends)[:-1])
