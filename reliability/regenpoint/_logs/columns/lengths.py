"""A log's column of durations: its unit, and whether it agrees with the stops and restarts."""

import numpy as np

from regenpoint._batch import Floats, Mask
from regenpoint._logs.cells.durations import DAYS_PER_UNIT, UnclearUnit, read_amounts, stated_unit, unit_of
from regenpoint._logs.columns.headers import LOOSE
from regenpoint._logs.columns.table import LogTable
from regenpoint._logs.doubts import NeedsGuide, first_rows

_UNITS = [DAYS_PER_UNIT[name] for name in ("h", "min", "s", "d")]
_MINUTE = 1 / 1440


def read_lengths(table: LogTable, at: int, spans: Floats | None = None) -> Floats:
    """Each duration in days. `spans`, the days from stop to restart where both are known, may show the unit."""
    if spans is not None:
        compared, agrees, lengths = _comparison(table, at, spans)
        if 2 * agrees.sum() > compared.sum():
            return lengths
    amounts, plain = read_amounts(table.column(at), table.place)
    try:
        unit, note = _unit(table, at, amounts[plain & (amounts > 0)])
    except UnclearUnit as fault:
        choices = (table.rows_for((at, f"duration ({name})")) for name in ("min", "h"))
        raise NeedsGuide(f"{fault} Add (h) or (min) to its header, or use a guide.", *choices) from None
    if note:
        table.doubt("Check", note, table.rows_for((at, "duration (h)")) if unit < 1 else ())
    return np.where(plain, amounts * unit, amounts)


def mostly_agrees(table: LogTable, at: int, spans: Floats) -> bool:
    compared, agrees, _ = _comparison(table, at, spans)
    return bool(2 * agrees.sum() > compared.sum())


def check_lengths(table: LogTable, rank: int, at: int, spans: Floats, restarts: list[int]) -> None:
    """The stops and restarts give the figures, so a duration that says otherwise must be heard."""
    compared, agrees, lengths = _comparison(table, at, spans)
    differs = compared & ~agrees
    if not differs.any():
        return
    by_times, stated = 24 * spans[compared].sum(), 24 * lengths[compared].sum()
    is_material = np.abs(spans[differs] - lengths[differs]).sum() * 24 > by_times / 10
    words = (
        f"{table.shown(at)} disagrees with the stops and restarts in {differs.sum():,} of {compared.sum():,} rows, "
        f"and sums to {stated:,.1f} h against their {by_times:,.1f}: {first_rows(table.row_numbers[differs].tolist())}"
    )
    instead = table.rows_for((at, "duration"), *((each, "ignore") for each in restarts))
    # Hours of repair may well be fewer than those of the stop; a downtime may not.
    is_downtime = rank % LOOSE <= 1 and not table.guided & {at, *restarts}
    if is_material and is_downtime and 2 * differs.sum() > compared.sum():
        raise NeedsGuide(f"{words} Which are right?", instead, table.rows_for((at, "ignore")))
    table.doubt("Grave" if is_material else "Check", f"{words} The restarts are used.", instead)


def _comparison(table: LogTable, at: int, spans: Floats) -> tuple[Mask, Mask, Floats]:
    """The rows that can be compared, those that agree, and the durations in the unit that suits best."""
    amounts, plain = read_amounts(table.column(at), table.place)
    stated = stated_unit(table.forms.get(at) or table.headers[at])
    # Hours may arrive as cells in h:mm format, which hold days.
    units = np.array(_UNITS if stated is None else [stated, 1.0] if stated == DAYS_PER_UNIT["h"] else [stated])
    compared = _comparable(amounts, spans)
    usable = plain & compared & (amounts > 0) & (spans > 0)
    ratio = np.median(spans[usable] / amounts[usable]) if usable.any() else units[0]
    unit = float(units[np.abs(np.log(units / ratio)).argmin()])
    agrees = _agreeing(amounts, plain, unit, spans)
    if stated and 2 * agrees.sum() <= compared.sum():
        unit, agrees = stated, _agreeing(amounts, plain, stated, spans)
    return compared, agrees, np.where(plain, amounts * unit, amounts)


def _comparable(amounts: Floats, spans: Floats) -> Mask:
    return np.isfinite(amounts) & np.isfinite(spans) & (spans >= 0)


def _agreeing(amounts: Floats, plain: Mask, unit: float, spans: Floats) -> Mask:
    """To within a minute, 1%, or the last digit to which the numbers are rounded."""
    numbers = amounts[plain][:1000]
    digit = next((step for step in (1, 0.5, 0.25, 0.1) if np.allclose(numbers / step, np.rint(numbers / step))), 0.01)
    compared = _comparable(amounts, spans)
    lengths, spans = np.where(compared, np.where(plain, amounts * unit, amounts), 0), np.where(compared, spans, 0)
    slack = np.maximum(spans / 100, 1.001 * np.maximum(_MINUTE, plain * digit * unit / 2))
    return compared & (np.abs(lengths - spans) <= slack)


def _unit(table: LogTable, at: int, numbers: Floats) -> tuple[float, str]:
    form = table.forms.get(at, "")
    if at in table.guided and (stated := stated_unit(form)) and ":" not in form:
        return stated, ""
    return unit_of(numbers, f"{table.headers[at]} ({form})" if form else table.headers[at])
