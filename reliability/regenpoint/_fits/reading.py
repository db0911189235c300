"""Lives from cells: times with their flags, or a table of times, states and counts, or of inspections."""

import math
from collections.abc import Sequence

import numpy as np

from regenpoint._batch import Floats, Mask
from regenpoint._errors import ModelError, quoted
from regenpoint._fits.columns import Columns, Role, by_header, by_position, two_lists
from regenpoint._fits.sample import Sample
from regenpoint._fits.states import State, is_state, read_states
from regenpoint._input.cells import Cell, as_rows, is_blank, key, number, refuse_error, required_number, text
from regenpoint._input.words import YES_OR_NO
from regenpoint._limits import MAX_LOG_ROWS

_MOST_INTERVALS = 5000
_IN_INTERVAL = ("", "i", "interval", "interval censored", "interval-censored")


def read_sample(times: Cell, still_running: Cell = None) -> Sample:
    """Times in a row or column, with flags beside them or in a range of their own; or a table with headers."""
    lines = _all_lines(times, still_running)
    filled = [at for at, row in enumerate(zip(*lines, strict=True)) if not _is_empty(row)]
    has_header = bool(filled) and _is_header([line[filled[0]] for line in lines])
    headers = [text(line[filled[0]]) if has_header else "" for line in lines]
    filled = filled[has_header:]
    if not filled:
        raise _no_times()
    cells = [[line[at] for at in filled] for line in lines]
    places = [at + 1 for at in filled]
    if lists := two_lists(headers, cells):
        listed = [each for each in zip(places * 2, *lists, strict=True) if not is_blank(each[1])]
        places, *cells = ([each[at] for each in listed] for at in range(3))
        headers = ["Time", "State"]
    columns = by_header(headers, cells) if has_header else by_position(cells)
    low, high, count = _inspections(columns, places) if "low" in columns else _lives(columns, places)
    # What has not run yet says nothing about its life.
    kept = (count > 0) & ((low > 0) | np.isfinite(high))
    if not kept.any():
        raise _no_times()
    is_flagged = "state" in columns and all(key(flag) in YES_OR_NO for flag in set(columns["state"][1]))
    sample = Sample(low[kept], high[kept], count[kept], may_be_runs=is_flagged and not has_header)
    if len(np.unique(sample.low[sample.is_interval] + 1j * sample.high[sample.is_interval])) > _MOST_INTERVALS:
        raise ModelError(f"There are more than {_MOST_INTERVALS:,} different intervals. Round their times.")
    return sample


def _lives(columns: Columns, places: list[int]) -> tuple[Floats, Floats, Floats]:
    times, counts = _times(columns["time"][1], places), _counts(columns, "count", places)
    if "failures" in columns:
        failures, is_inspected = _counts(columns, "failures", places), "inspected" in columns
        rest = _counts(columns, "inspected" if is_inspected else "survivors", places) - failures * is_inspected
        if (rest < 0).any():
            raise ModelError(f"At time {places[int(rest.argmin())]}, more units failed than were inspected.")
        counts = np.append(failures, rest)
        states: list[State] = ["failed before" if is_inspected else "failed"] * len(times)
        states += ["running"] * len(times)
        times, places = np.tile(times, 2), places * 2
    else:
        states = _states(columns, places)
    kinds = np.array(states)
    _refuse_zero(times, (kinds != "running") & (counts > 0), places)
    return np.where(kinds == "failed before", 0.0, times), np.where(kinds == "running", math.inf, times), counts


def _inspections(columns: Columns, places: list[int]) -> tuple[Floats, Floats, Floats]:
    found = ["" if key(cell) in ("inf", "infinity", "∞", "-") else cell for cell in columns["high"][1]]
    low, high = _times(columns["low"][1], places, blank=0.0), _times(found, places, blank=math.inf)
    if "state" in columns:
        header, flags = columns["state"]
        flags = ["failed" if key(flag) in _IN_INTERVAL else flag for flag in flags]
        states = np.array(read_states(flags, header, places))
        # A life that is open at one end may have its one time in either column, or in both.
        known = np.where(np.isfinite(high) & ((low == 0) | (states == "failed before")), high, low)
        low = np.select([states == "running", states == "failed before"], [known, 0.0], low)
        high = np.select([states == "running", states == "failed before"], [math.inf, known], high)
    if (high < low).any():
        at = int((high < low).argmax())
        raise ModelError(f"Time {places[at]} was found failed at {high[at]:g}, before it was last good at {low[at]:g}.")
    _refuse_zero(high, np.isfinite(high), places)
    counts = _counts(columns, "failures" if "failures" in columns else "count", places)
    return np.where(high < low * (1 + 1e-9), high, low), high, counts


def _states(columns: Columns, places: list[int]) -> list[State]:
    header, flags = columns.get("state", ("", [None] * len(places)))
    return read_states(flags, header, places)


def _times(cells: list[Cell], places: list[int], blank: float | None = None) -> Floats:
    def read(cell: Cell, place: int) -> float:
        if blank is not None and is_blank(cell):
            return blank
        time = required_number(cell, f"Time {place}")
        if time and not 1e-100 < time < 1e100:
            raise _out_of_range(place, time)
        return time

    pairs = zip(cells, places, strict=True)
    return np.array([cell if type(cell) is float and 1e-100 < cell < 1e100 else read(cell, at) for cell, at in pairs])


def _counts(columns: Columns, role: Role, places: list[int]) -> Floats:
    if role not in columns:
        return np.ones(len(places))
    header, cells = columns[role]
    counts = []
    for cell, place in zip(cells, places, strict=True):
        what = f"{quoted(header or 'The count')} of time {place}"
        counts.append(0.0 if role != "count" and is_blank(cell) else required_number(cell, what))
        if not 0 <= counts[-1] <= 1e12 or counts[-1] % 1:
            raise ModelError(f"{what} is {counts[-1]:g}. Give a whole number of units.")
    return np.array(counts)


def _all_lines(times: Cell, still_running: Cell) -> list[list[Cell]]:
    rows, flag_lines = as_rows(times), _lines(as_rows(still_running))
    if not flag_lines and len(rows) == 1 and len(rows[0]) == 2 and is_state(rows[0][1]):
        return [[cell] for cell in rows[0]]
    lines = _lines(rows)
    if len(flag_lines) == 1 and len(flag_lines[0]) == 1 and not flag_lines[0][0]:
        return lines
    if lines and flag_lines and len(flag_lines[0]) != len(lines[0]):
        raise ModelError(
            f"The times fill {len(lines[0])} cells but the still-running flags {len(flag_lines[0])}. "
            "Give one flag for each time; a family's name is the third argument."
        )
    return lines and lines + flag_lines


def _lines(rows: Sequence[Sequence[Cell]]) -> list[list[Cell]]:
    """The columns of a range that are not empty, or its rows if it lies on its side."""
    width = max(map(len, rows), default=0)
    if max(len(rows), width) > MAX_LOG_ROWS:
        raise ModelError(f"There are more than {MAX_LOG_ROWS:,} times. Fit a part of them.")
    if len(rows) <= 2 and width > len(rows) and not (len(rows) == 2 and _is_header(rows[0])):
        lines = [[*row, *[None] * (width - len(row))] for row in rows]
    else:
        lines = [[row[at] if at < len(row) else None for row in rows] for at in range(width)]
    return [line for line in lines if not all(map(is_blank, line))]


def _is_empty(row: Sequence[Cell]) -> bool:
    return is_blank(row[0]) and all(is_blank(cell) or cell == 0 for cell in row[1:])


def _is_header(row: Sequence[Cell]) -> bool:
    refuse_error(row[0], "The first time")
    filled = [cell for cell in row if not is_blank(cell)]
    if len(filled) == 1 and is_blank(row[0]) and key(filled[0]) in YES_OR_NO:
        return False
    return all(isinstance(cell, str) and text(cell)[:1].isalpha() and number(cell, ".") is None for cell in filled)


def _refuse_zero(times: Floats, among: Mask, places: list[int]) -> None:
    if (zero := among & (times == 0)).any():
        raise _out_of_range(places[int(zero.argmax())], 0)


def _out_of_range(place: int, time: float) -> ModelError:
    return ModelError(f"Time {place} is {time:g}. A time must be above 0 and below 1e100: mend it or leave it out.")


def _no_times() -> ModelError:
    return ModelError("There are no times to fit. Give a column of times to failure or to repair.")
