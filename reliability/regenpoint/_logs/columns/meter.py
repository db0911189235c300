"""A column of hour-meter readings, which give an asset's running hours where the calendar does not."""

import numpy as np

from regenpoint._batch import Floats, Mask
from regenpoint._errors import ModelError
from regenpoint._input.cells import key
from regenpoint._input.words import YES_OR_NO
from regenpoint._logs.cells.dates import UNREADABLE
from regenpoint._logs.cells.durations import DAYS_PER_UNIT, read_amounts, stated_unit
from regenpoint._logs.columns.headers import (
    DISTANCES,
    GUIDED,
    LOOSE,
    counts_from_last_stop,
    is_cumulative,
    may_be_a_meter,
    names_a_meter,
    said_in,
)
from regenpoint._logs.columns.moments import Moments
from regenpoint._logs.columns.table import Integers, LogTable
from regenpoint._logs.doubts import NeedsGuide, first_rows

MOST_DAYS = 400_000.0
"""Ten million hours. A higher reading is a slip."""


def meter_unit(table: LogTable, at: int) -> float:
    """The days that 1 stands for."""
    return _stated_unit(table, at) or DAYS_PER_UNIT["h"]


def only_meter(moments: Moments) -> int:
    """In a log without dates, the column that says how far the asset had run at each row."""
    table = moments.table
    numeric = [each for each in table.roles["meter"] if table.content(each[1]) not in ("text", "nothing")]
    unread = [each for each in moments.stops if each[0] < LOOSE and each[1] not in {at for _, at in numeric}]
    fault = moments.not_dates([each for each in unread if table.content(each[1]) != "times of day"])
    if numeric and (numeric[0][0] < LOOSE or not (fault or any(table.content(at) != "text" for _, at in unread))):
        table.take(table.best(numeric, "meter"), "meter")
        return numeric[0][1]
    numbers = [at for at in [*(at for _, at in unread), *table.unclaimed()] if table.content(at) == "numbers"]
    others = {at for role in ("asset", "duration") for _, at in table.roles[role]}
    numbers = [at for at in numbers if at not in others and may_be_a_meter(table.headers[at])]
    if not numbers:
        raise fault or ModelError(f"{table.missing('the date of each stop')} Head one 'Stop'.")
    at = max(numbers, key=lambda at: len(set(table.sample(at))))
    readings = read_amounts(table.column(at), table.place)[0]
    steps = np.diff(readings[np.isfinite(readings)])
    meanings = ["meter", "meter (between)"][:: 1 if 2 * (steps < 0).sum() < (steps > 0).sum() else -1]
    raise NeedsGuide(
        f"{fault or table.missing('the date of each stop')} Running hours may serve instead: "
        "those on a meter, or those between failures.",
        *(table.rows_for((at, means)) for means in meanings),
    )


def read_only_meter(table: LogTable, at: int, asset: Integers) -> Floats:
    """In days. A header such as Hours may as well stand for the times between failures, which do not rise."""
    readings, order = _readings(table, at), np.argsort(asset, kind="stable")
    if is_between(table, at):
        words = f"{table.shown(at)} is taken as the run since the row before, with each asset's rows in order of time."
        table.doubt("Check", words)
        for rows in np.split(order, np.flatnonzero(np.diff(asset[order])) + 1):
            readings[rows] += np.nancumsum(readings[rows]) - readings[rows]
    elif (GUIDED, at) not in table.roles["meter"]:
        steps = _steps(readings, asset, order)[1]
        is_named = any(each == at and rank <= LOOSE for rank, each in table.roles["meter"])
        wanders = min((steps < 0).sum(), (steps > 0).sum()) > len(steps) / 20
        if not is_cumulative(table.headers[at]) and (wanders or not (is_named or steps.any())):
            raise NeedsGuide(
                f"The log has no dates, and the numbers under {table.shown(at)} do not rise as a meter's do. Say "
                "whether they are times between failures, or run since new. Lives of separate units go to REL_FIT.",
                table.rows_for((at, "meter (between)")),
                table.rows_for((at, "meter")),
            )
        table.doubt("Check", f"The log has no dates, so {table.shown(at)} is taken as the time run in all by each row.")
    return readings


def is_between(table: LogTable, at: int) -> bool:
    """Whether the meter begins again at each stop."""
    return counts_from_last_stop(f"{table.headers[at]} {table.forms.get(at, '')}")


def read_meter_beside_dates(table: LogTable, stop: Floats, asset: Integers) -> Floats | None:
    """In days, if the log has a meter that rises with its dates."""
    free = table.unclaimed()
    found = [each for each in table.roles["meter"] if each[0] == GUIDED or (each[0] < LOOSE and each[1] in free)]
    found = [each for each in found if table.content(each[1]) not in ("text", "nothing")]
    if not found or (found[0][0] != GUIDED and said_in(table.headers[found[0][1]]) & DISTANCES):
        return None
    rank, at = found[0]
    readings = np.where(np.isfinite(stop), _readings(table, at), UNREADABLE)
    rows, steps = _steps(readings, asset, np.lexsort((readings, stop, asset)))
    if (steps < 0).any() or (rank != GUIDED and not steps.any()):
        where = f": {first_rows(table.row_numbers[rows[steps < 0]].tolist())}" if steps.any() else "."
        words = f"The readings under {table.shown(at)} do not rise with the dates{where}"
        if rank == GUIDED:
            raise NeedsGuide(f"{words} Mend them, or go by the calendar.", table.rows_for((at, "ignore")))
        table.doubt("Grave" if 5 * (steps < 0).sum() < len(steps) else "Check", f"{words} Hours are by the calendar.")
        return None
    table.take(at, "meter")
    words = f"Running hours are by the meter, {table.shown(at)}, from each asset's first reading to its last."
    table.doubt("Note" if rank == GUIDED else "Check", words, table.rows_for((at, "ignore")))
    return readings


def closing_rows(table: LogTable, readings: Floats, asset: Integers) -> Mask:
    """Statistics packages end each asset's record with a row flagged 0, or 1, that is no failure."""
    latest = np.full(asset.max() + 1, -np.inf)
    np.fmax.at(latest, asset, readings)
    for at in [] if table.named_by_guide("type") else table.unclaimed():
        if {key(cell) for cell in table.sample(at)} - {*YES_OR_NO}:
            continue
        names, codes = table.labels(at)
        if len(names) != 2 or all(key(name) in table.guide.labels for name in names):
            continue
        last = [code for code in (0, 1) if (readings == latest[asset])[codes == code].all()]
        closing = [code for code in last if (np.bincount(asset[codes == code], minlength=len(latest)) == 1).all()]
        if len(closing) != 1:
            likely = [(name or "(blank)", "failure" if YES_OR_NO.get(key(name)) else "ignore") for name in names]
            raise NeedsGuide(
                f"{table.shown(at)} may tell the failures from the rows that are only readings.",
                (*table.rows_for((at, "type")), ("Label", "Means"), *likely),
                table.rows_for((at, "ignore")),
            )
        table.take(at, "type")
        table.doubt("Note", f"Under {table.shown(at)}, '{names[closing[0]]}' only ends an asset's record.")
        return np.array(codes == closing[0])
    return np.zeros(len(asset), dtype=bool)


def _stated_unit(table: LogTable, at: int) -> float | None:
    return stated_unit(table.forms.get(at, "")) or stated_unit(table.headers[at])


def _readings(table: LogTable, at: int) -> Floats:
    amounts, plain = read_amounts(table.column(at), table.place)
    if _stated_unit(table, at) is None:
        said = said_in(table.headers[at])
        if said & DISTANCES:
            table.doubt("Grave", f"Figures that are headed as hours are in the unit of {table.shown(at)}.")
        elif not names_a_meter(table.headers[at]):
            in_days = "meter (days between)" if is_between(table, at) else "meter (days)"
            table.doubt("Check", f"{table.shown(at)} read as hours.", table.rows_for((at, in_days)))
    days = np.where(plain, amounts * meter_unit(table, at), amounts)
    return np.where((days >= 0) & (days < MOST_DAYS), days, UNREADABLE)


def _steps(readings: Floats, asset: Integers, order: Integers) -> tuple[Integers, Floats]:
    """The rows that follow another reading of their asset, and the rise since."""
    order = order[np.isfinite(readings[order])]
    follows = np.diff(asset[order]) == 0
    return order[1:][follows], np.diff(readings[order])[follows]
