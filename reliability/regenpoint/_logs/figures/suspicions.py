"""Signs in the stops themselves that a figure is wrong: a mistyped year, an asset that was retired, and the like.

Of n stops that fall anywhere in a period, all miss a given share g of it with the chance (1 − g)ⁿ. A quiet stretch
is pointed out where that is small, and the stretch is long enough to matter.
"""

from collections.abc import Iterator

import numpy as np

from regenpoint._batch import Floats, Mask
from regenpoint._errors import suggestion
from regenpoint._logs.cells.dates import is_date
from regenpoint._logs.columns.table import Integers
from regenpoint._logs.columns.types import IGNORED
from regenpoint._logs.doubts import Doubt, first_names, first_rows
from regenpoint._logs.figures.history import TICKS_PER_HOUR, AssetHistory, moment
from regenpoint._logs.figures.trend import direction_of
from regenpoint._logs.rows import TICKS_PER_DAY, LogRows
from regenpoint._logs.rules import Stops
from regenpoint._logs.service import Service

_MONTH = 30 * TICKS_PER_DAY
_MOMENTS = TICKS_PER_HOUR // 12
_LOST_ROWS = ("Zero length", "End before start", "Restart missing", "Unreadable")
_SERVICE = ("Asset", "From", "To")
_FEW = 3
_MOST_OFFERED = 100


def quiet_stretches(rows: LogRows, stops: Stops) -> list[Doubt]:
    """Long times in which no asset stops. A stray row beyond one is what a mistyped year looks like."""
    if rows.meter is not None:
        return []
    others, seen = _signs_of_life(rows, stops)
    order = np.argsort(np.append(stops.start, seen))
    starts, ends = np.append(stops.start, seen)[order], np.append(stops.end, seen)[order]
    numbers = rows.row_number[np.append(stops.row, others)[order]]
    marks = np.concatenate([[stops.since.min()], starts, [stops.until.max()]])
    gaps = marks[1:] - np.maximum.accumulate(np.concatenate([marks[:1], ends]))
    period, count, doubts = int(marks[-1] - marks[0]), np.count_nonzero(np.diff(marks)), []
    longest = [at for at in np.argsort(gaps)[::-1][:_FEW].tolist() if gaps[at] > max(_MONTH, period / 10)]
    for at in longest:
        # Each is set against the time that the other long ones leave, or two slips would hide each other.
        rest = period - int(gaps[longest].sum()) + int(gaps[at]) if count > 2 * _FEW else period
        if count < 3 or count * (1 - gaps[at] / rest) ** (count - 1) > (0.01 if 2 * gaps[at] > period else 0.001):
            continue
        since, until = _shown(marks[at + 1] - gaps[at], rows), _shown(marks[at + 1], rows)
        effect = f"every MTBF may be {period / max(period - gaps[at], 1):,.1f} times too long"
        strays = numbers[:at] if 2 * at < len(numbers) else numbers[at:]
        if 0 < len(strays) <= max(_FEW, len(numbers) / 50):
            cure = f"If the year is mistyped, {effect}. Check {first_rows(strays.tolist())}"
        elif len(strays):
            cure = f"If the log has a gap there, {effect}."
        else:
            cure = f"If the log does not cover that time, {effect}. Check 'until' and the dates in service."
        doubts.append(Doubt("Grave", None, f"Nothing stops from {since} to {until}. {cure}"))
    return doubts


def quiet_ends(rows: LogRows, stops: Stops, service: Service) -> list[Doubt]:
    """Assets that seem to have come late or left early. Where some did, those with few stops may have too."""
    if rows.meter is not None:
        return []
    others, at = _signs_of_life(rows, stops)
    first, last = stops.until.copy(), stops.since.copy()
    np.minimum.at(first, np.append(stops.asset, rows.asset[others]), np.append(stops.start, at))
    np.maximum.at(last, np.append(stops.asset, rows.asset[others]), np.append(stops.end, at))
    count, period = np.bincount(stops.asset, minlength=len(first)), np.maximum(stops.until - stops.since, 1)
    lead, tail = (first - stops.since) / period, (stops.until - last) / period
    has_no_start, has_no_end = np.isnan(service.since) & (count > 0), ~service.has_end & (count > 0)
    is_late = has_no_start & _is_too_quiet(lead, count - (tail == 0), lead + tail) & (count > 1)
    is_retired = has_no_end & _is_too_quiet(tail, count - (lead == 0), lead + tail) & (count > 1)
    doubts = []
    for asset in np.flatnonzero(is_late | is_retired).tolist():
        name, since = rows.names[asset], _shown(first[asset], rows) if is_late[asset] else ""
        until = _shown(last[asset] + TICKS_PER_DAY, rows) if is_retired[asset] else ""
        quiet = " or ".join([f"before {since}"] * bool(since) + [f"from {until} on"] * bool(until))
        factor = 1 / max(1 - lead[asset] * bool(since) - tail[asset] * bool(until), 1 / period[asset])
        words = f"It has no stop {quiet}. If it was not in service then, its MTBF is up to {factor:,.1f} times too long"
        doubts.append(Doubt("Grave", name, f"{words}: give its dates in a guide.", (_SERVICE, (name, since, until))))
    unsure = (lead * has_no_start + tail * has_no_end > 0.75) & ~is_late & ~is_retired
    if doubts and unsure.any():
        names = first_names([rows.names[asset] for asset in np.flatnonzero(unsure).tolist()])
        doubts.append(Doubt("Check", None, f"Too few stops to show that it was in service all the time: {names}."))
    for asset in np.flatnonzero((count >= 10) & ~is_late & ~is_retired).tolist():
        starts, ends = stops.start[stops.of_asset[asset]], stops.end[stops.of_asset[asset]]
        if 2 * (runs := starts[1:] - ends[:-1]).max() > period[asset]:
            words = f"One run, from {_shown(ends[runs.argmax()], rows)}, is over half the running hours"
            doubts.append(Doubt("Grave", rows.names[asset], f"{words}: check the dates, and that it was in service."))
    return doubts


def uncounted_ends(rows: LogRows, stops: Stops, service: Service) -> Iterator[Doubt]:
    """The figures run from the first stop to the last, though the rows that are no stop may reach much further."""
    seen = rows.stop[(rows.type == IGNORED) & is_date(rows.stop)] * TICKS_PER_DAY
    if rows.meter is not None or not len(seen):
        return
    since, until = int(stops.since.min()), int(stops.until.max())
    first = min(int(seen.min()), since) if np.isnan(service.since).all() else since
    last = max(int(seen.max()), until) if np.isnan(service.until).all() else until
    if (factor := (last - first) / max(until - since, 1)) > 1.1:
        dates = [f"{moment(ticks, rows):%Y-%m-%d %H:%M}" for ticks in (first, last)]
        yield Doubt(
            "Grave" if factor > 1.5 else "Check",
            None,
            f"The figures cover {_shown(since, rows)} to {_shown(until, rows)}, by the stops. Other rows reach from "
            f"{dates[0]} to {dates[1]}. If the assets ran all that time, give those dates in a guide.",
            (_SERVICE, *((name, *dates) for name in rows.names[:_MOST_OFFERED])),
        )


def of_whole_log(rows: LogRows, stops: Stops) -> Iterator[Doubt]:
    longest, total = int(stops.length.argmax()), int(stops.length.sum())
    usual = np.median(stops.length[stops.length > 0]) if total else 0
    if stops.length[longest] > max(_MONTH, total / 3, 30 * usual):
        yield Doubt(
            "Grave",
            rows.names[stops.asset[longest]],
            f"The stop in row {rows.row_number[stops.row[longest]]} lasts "
            f"{stops.length[longest] / TICKS_PER_HOUR:,.0f} h, {stops.length[longest] / total:.0%} of all the log's "
            "downtime. Check its dates.",
        )
    elif len(stops.start) >= 10 and rows.meter_unit is None and 2 * total > (stops.until - stops.since).sum():
        yield Doubt("Grave", None, "The assets are down most of the time. Are all rows stops, and not runs or alarms?")
    ruled = {rule: len(positions) for rule, positions in stops.rows_by_rule.items()}
    ruled["Zero length"] -= _within_stops(stops.rows_by_rule["Zero length"], rows, stops)
    lost = sum(ruled[rule] for rule in _LOST_ROWS)
    merged = ruled["Overlaps merged"] + ruled["Duplicates"]
    all_rows = len(stops.start) + lost + merged
    if ruled["Unreadable"] or 100 * ruled["End before start"] > all_rows or 20 * lost > all_rows:
        counts = ", ".join(f"{rule.lower()}: {ruled[rule]:,}" for rule in _LOST_ROWS if ruled[rule])
        words = f"{lost:,} of {all_rows:,} rows are set aside ({counts}), so failures may be missing."
        yield Doubt("Grave" if 10 * lost > all_rows else "Check", None, words)
    if merged > max(_FEW, all_rows / 5) or (merged and rows.is_instant.any()):
        words = f"{merged:,} of {all_rows:,} rows coincide with another stop of their asset, and count with it."
        yield Doubt("Check", None, words)
    runs = stops.start[1:] - stops.end[:-1]
    again = np.count_nonzero(
        (runs > 1) & (runs < _MOMENTS) & (np.diff(stops.asset) == 0) & stops.is_failure[1:] & stops.is_failure[:-1]
    )
    if rows.meter_unit is None and again > max(_FEW, stops.is_failure.sum() / 5):
        words = f"{again:,} of {stops.is_failure.sum():,} failures come within five minutes of the last one's restart."
        yield Doubt("Check", None, f"{words} If they are one fault that trips again, MTBF and MTTR are too short.")
    if rows.meter_unit is not None and not stops.since.all():
        yield Doubt(
            "Note", None, "An asset is watched from the reading 0 to its last, unless From and Until say otherwise."
        )
    if len(early := rows.row_number[stops.before_service]):
        yield Doubt("Check", None, f"Left out as before the dates in service: {first_rows(early.tolist())}")
    logged = int(rows.asset.max()) + 1
    if idle := rows.names[logged:]:
        nearest = suggestion(idle[0], rows.names[:logged])
        words = f"Only in the guide, so taken to have run without failing: {first_names(idle)}."
        yield Doubt("Check", None, f"{words} {nearest}" if nearest.startswith("Did") else words)


def of_asset(name: str, history: AssetHistory, rows: LogRows) -> Iterator[Doubt]:
    if rows.meter_unit is not None and history.failures > len(history.failure_ages):
        words = f"Its record is taken to begin at the reading {history.since:,}, not at 0."
        yield Doubt("Check", name, words, (_SERVICE, (name, "0", "")))
    direction = direction_of(history.failure_ages, history.running_hours or 0.0)
    if direction in ("Worsening", "Improving"):
        pace = "faster" if direction == "Worsening" else "slower"
        yield Doubt("Check", name, f"Its failures come {pace} over time, so the MTBF is not today's: see REL_TREND.")
    if history.failures > len(history.failure_ages):
        yield Doubt("Note", name, "MTBF leaves out the failure that opens the log.")


def _within_stops(positions: Integers, rows: LogRows, stops: Stops) -> int:
    """How many of these rows fall in a stop of their asset, as alarms do that follow from it."""
    ticks, asset = np.rint(rows.stop[positions] * TICKS_PER_DAY), rows.asset[positions]
    if not len(ticks):
        return 0
    # Complex numbers sort by their real part first.
    latest = np.searchsorted(stops.asset + 1j * stops.start, asset + 1j * ticks, "right") - 1
    return int(((latest >= 0) & (stops.asset[latest] == asset) & (ticks <= stops.end[latest])).sum())


def _signs_of_life(rows: LogRows, stops: Stops) -> tuple[Integers, Integers]:
    """The rows that are no stop, but show that the log was kept and the asset there; and their ticks."""
    others = np.flatnonzero((rows.type == IGNORED) & is_date(rows.stop))
    at = np.rint(rows.stop[others] * TICKS_PER_DAY).astype(np.int64)
    within = (stops.since[rows.asset[others]] <= at) & (at <= stops.until[rows.asset[others]])
    return others[within], at[within]


def _is_too_quiet(share: Floats, count: Integers, both_ends: Floats) -> Mask:
    """By itself, or together with the other end, for an asset that came late and left early."""
    is_bunched = (count > 2) & (count * np.abs(1 - both_ends) ** np.maximum(count - 1, 0) < 0.01)
    is_rare = (1 - share) ** np.maximum(count, 0) < np.where(share > 0.6, 0.05, 0.01)
    return np.array((share > 0.2) & (is_rare | is_bunched))


def _shown(ticks: int, rows: LogRows) -> str:
    return f"{moment(int(ticks), rows):%Y-%m-%d}"
