"""Signs in the stops themselves that a figure is wrong: a mistyped year, an asset that was retired, and the like.

Of n stops that fall anywhere in a period, all miss a given share g of it with the chance (1 − g)ⁿ. A quiet stretch
is pointed out where that is small, and the stretch is long enough to matter.
"""

from collections.abc import Iterator

import numpy as np

from regenpoint._errors import suggestion
from regenpoint._logs.doubts import Doubt, first_names, first_rows
from regenpoint._logs.figures.history import TICKS_PER_HOUR, AssetHistory, moment
from regenpoint._logs.figures.trend import direction_of
from regenpoint._logs.rows import TICKS_PER_DAY, LogRows
from regenpoint._logs.rules import Stops
from regenpoint._logs.service import Service

_MONTH = 30 * TICKS_PER_DAY
_LOST_ROWS = ("Zero length", "End before start", "Restart missing", "Unreadable")
_SERVICE = ("Asset", "From", "To")
_FEW = 3


def quiet_stretches(rows: LogRows, stops: Stops) -> list[Doubt]:
    """Long times in which no asset stops. A stray row beyond one is what a mistyped year looks like."""
    if rows.meter is not None:
        return []
    order = np.argsort(stops.start)
    starts, numbers = stops.start[order], rows.row_number[stops.row[order]]
    marks = np.concatenate([[stops.since.min()], starts, [stops.until.max()]])
    gaps = marks[1:] - np.maximum.accumulate(np.concatenate([marks[:1], stops.end[order]]))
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
    lost = sum(ruled[rule] for rule in _LOST_ROWS)
    merged = ruled["Overlaps merged"] + ruled["Duplicates"]
    all_rows = len(stops.start) + lost + merged
    if ruled["Unreadable"] or 20 * lost > all_rows:
        counts = ", ".join(f"{rule.lower()}: {ruled[rule]:,}" for rule in _LOST_ROWS if ruled[rule])
        words = f"{lost:,} of {all_rows:,} rows are set aside ({counts}), so failures may be missing."
        yield Doubt("Grave" if 10 * lost > all_rows else "Check", None, words)
    if merged > max(_FEW, all_rows / 5) or (merged and rows.is_instant.any()):
        words = f"{merged:,} of {all_rows:,} rows coincide with another stop of their asset, and count with it."
        yield Doubt("Check", None, words)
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


def of_asset(
    asset: int, history: AssetHistory, rows: LogRows, stops: Stops, service: Service, is_explained: bool
) -> Iterator[Doubt]:
    """`is_explained` says that a quiet stretch of the whole log is known, which would be every asset's too."""
    name = rows.names[asset]
    own = stops.of_asset[asset]
    if rows.meter is None and not is_explained and own.stop - own.start > 1:
        yield from _quiet_ends(asset, own, rows, stops, service)
    if rows.meter_unit is not None and history.failures > len(history.failure_ages):
        words = f"Its record is taken to begin at the reading {history.since:,}, not at 0."
        yield Doubt("Check", name, words, (_SERVICE, (name, "0", "")))
    direction = direction_of(history.failure_ages, history.running_hours or 0.0)
    if direction in ("Worsening", "Improving"):
        pace = "faster" if direction == "Worsening" else "slower"
        yield Doubt("Check", name, f"Its failures come {pace} over time, so the MTBF is not today's: see REL_TREND.")
    if history.failures > len(history.failure_ages):
        yield Doubt("Note", name, "MTBF leaves out the failure that opens the log.")


def _quiet_ends(asset: int, own: slice, rows: LogRows, stops: Stops, service: Service) -> Iterator[Doubt]:
    name, starts, ends = rows.names[asset], stops.start[own], stops.end[own]
    since, until, count = int(stops.since[asset]), int(stops.until[asset]), len(starts)
    lead, tail, period = int(starts[0]) - since, until - int(ends[-1]), max(until - since, 1)
    is_late = np.isnan(service.since[asset]) and _is_too_quiet(lead / period, count - (tail == 0), lead + tail, period)
    is_retired = not service.has_end[asset] and _is_too_quiet(tail / period, count - (lead == 0), lead + tail, period)
    if is_late or is_retired:
        first, last = _shown(starts[0], rows), _shown(ends[-1] + TICKS_PER_DAY, rows)
        quiet = " or ".join([f"before {first}"] * bool(is_late) + [f"from {last} on"] * is_retired)
        factor = period / max(period - lead * is_late - tail * is_retired, 1)
        yield Doubt(
            "Grave",
            name,
            f"It has no stop {quiet}. If it was not in service then, its MTBF is up to {factor:,.1f} times too long: "
            "give its dates in a guide.",
            (_SERVICE, (name, first if is_late else "", last if is_retired else "")),
        )
    elif count >= 10 and 2 * (runs := starts[1:] - ends[:-1])[runs.argmax()] > period:
        words = f"One run, from {_shown(ends[runs.argmax()], rows)}, is over half the running hours"
        yield Doubt("Grave", name, f"{words}: check the dates, and that it was in service.")


def _is_too_quiet(share: float, count: int, both_ends: int, period: int) -> bool:
    """By itself, or together with the other end, for an asset that came late and left early."""
    is_bunched = count > 2 and count * (1 - both_ends / period) ** (count - 1) < 0.01
    return share > 0.2 and ((1 - share) ** count < (0.05 if share > 0.6 else 0.01) or is_bunched)


def _shown(ticks: int, rows: LogRows) -> str:
    return f"{moment(int(ticks), rows):%Y-%m-%d}"
