"""When each asset was in service, as far as the guide, `until` and an hour meter say."""

from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats, Mask
from regenpoint._errors import ModelError, quoted
from regenpoint._input.cells import Cell, is_blank, key, number, single, text
from regenpoint._logs.cells.dates import is_date, read_dates
from regenpoint._logs.columns.meter import MOST_DAYS
from regenpoint._logs.columns.types import IGNORED
from regenpoint._logs.guide import Guide
from regenpoint._logs.rows import LogRows


class Service(NamedTuple):
    """In days for each asset, and NaN where only the log can say."""

    since: Floats
    until: Floats
    has_end: Mask
    """Whether the guide gives the asset's last day."""


def read_service(rows: LogRows, guide: Guide, until: Cell) -> Service:
    positions = {key(name): at for at, name in enumerate(rows.names)}
    given = list(guide.service.values())
    cells = [cell for each in given for cell in (each.since, each.until)]
    places = [f"{column} in {each.place}" for each in given for column in ("From", "To")]
    *spans, end = _days(rows, [*cells, single(until, "'until'")], [*places, "'until'"]).tolist()
    since, to = np.full((2, len(rows.names)), np.nan)
    for each, first, last in zip(given, spans[::2], spans[1::2], strict=True):
        if last <= first:
            raise ModelError(f"In {each.place}, To is not after From. Mend one of them.")
        since[positions[key(each.asset)]], to[positions[key(each.asset)]] = first, last
    has_end, to = np.isfinite(to), np.fmin(to, end)
    if rows.meter_unit is not None:
        opening, closing = _metered_span(rows)
        since, to = np.where(np.isnan(since), opening, since), np.where(np.isnan(to), closing, to)
    return Service(since, to, has_end)


def _metered_span(rows: LogRows) -> tuple[Floats, Floats]:
    """The readings between which each asset was watched.

    That is from 0, unless it opens with a bare reading, or the log seems to have begun after the meter: a share g
    of the way without any of n stops has the chance (1 − g)^(n − 1). Wear crowds the stops late too, so ages
    are doubted only beyond half way. What holds for most assets is taken to hold for all.
    """
    count, meter = len(rows.names), rows.stop
    is_stop = rows.readable & (rows.type != IGNORED)
    first, last, first_stop = np.full((3, count), np.nan)
    np.fmin.at(first, rows.asset[rows.readable], meter[rows.readable])
    np.fmax.at(last, rows.asset[rows.readable], meter[rows.readable])
    if rows.meter_counts == "from the start":
        return np.zeros(count), np.nan_to_num(last)
    np.fmin.at(first_stop, rows.asset[is_stop], meter[is_stop])
    opens_with_reading = (first < last) & ~(first_stop <= first)
    stops, share = np.bincount(rows.asset[is_stop], minlength=count), first / np.maximum(last, 1e-9)
    chance = (1 - share) ** np.maximum(stops - 1, 0)
    is_age = rows.meter_counts == "from new"
    is_late = (share > 0.5) & (chance < 0.02) if is_age else (share > 0.1) & (chance < 0.1)
    if is_age or 2 * is_late.sum() > (stops > 1).sum():
        is_late[:] = 2 * is_late.sum() > (stops > 1).sum()
    return np.where(opens_with_reading | is_late, first, 0.0), np.nan_to_num(last)


def _days(rows: LogRows, cells: list[Cell], places: list[str]) -> Floats:
    filled = np.array([not is_blank(cell) for cell in cells])
    if rows.meter_unit is None:
        days = read_dates(cells, places.__getitem__, rows.day_first)[0]
        valid, wanted = is_date(days), "a date such as 2024-12-31"
    else:
        days = np.array([number(cell) for cell in cells], dtype=float) * rows.meter_unit
        valid, wanted = (days >= 0) & (days < MOST_DAYS), "a reading of the meter, since the log has no dates"
    if (faulty := filled & ~valid & (days != np.inf)).any():
        at = int(faulty.argmax())
        raise ModelError(f"{places[at]} is {quoted(text(cells[at]))}. Give {wanted}, or leave it out.")
    return np.where(valid, days, np.nan)
