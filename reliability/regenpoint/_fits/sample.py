"""A list of times, each of which ended in a failure or is still running (right-censored)."""

from dataclasses import dataclass

import numpy as np

from regenpoint._batch import Floats
from regenpoint._errors import ModelError, quoted
from regenpoint._input.cells import Cell, as_rows, is_blank, key, number, refuse_error, required_number, text
from regenpoint._input.words import YES_OR_NO, words
from regenpoint._limits import MAX_LOG_ROWS

_FLAGS = (
    YES_OR_NO
    | dict.fromkeys(["running", "still running", "censored", "c", "suspended", "suspension", "s"], True)
    | dict.fromkeys(["failed", "failure", "f"], False)
)
# Statistics packages mark the failures with 1, which is the reverse of our flag.
_REVERSED_HEADERS = {"failed", "failure", "event", "observed", "status", "dead"}


@dataclass(frozen=True)
class Sample:
    failed: Floats
    running: Floats

    def plotting_positions(self) -> tuple[Floats, Floats]:
        """Each failure time, and the share failed by then: the middle of its Kaplan-Meier step."""
        times, failures = np.unique(self.failed, return_counts=True)
        everything = np.sort(np.concatenate([self.failed, self.running]))
        at_risk = len(everything) - np.searchsorted(everything, times)
        survival = np.cumprod(np.append(1.0, 1 - failures / at_risk))
        return times, 1 - (survival[:-1] + survival[1:]) / 2


def read_sample(times: Cell, still_running: Cell = None) -> Sample:
    """Times in a row or column, with flags beside them or in a range of their own."""
    failed: list[float] = []
    running: list[float] = []
    flag_header = ""
    for place, (cell, flag) in enumerate(_pairs(times, still_running), start=1):
        if is_blank(cell) and (is_blank(flag) or flag == 0):
            continue
        if not failed and not running and _is_header(cell):
            flag_header = text(flag)
            continue
        time = cell if type(cell) is float and 0 < cell < 1e100 else required_number(cell, f"Time {place}")
        is_running = _is_running(flag, place, flag_header)
        if time == 0 and is_running:
            continue  # It has not run yet, so it says nothing about its life.
        if not 1e-100 < time < 1e100:
            raise ModelError(
                f"Time {place} is {time:g}. A time must be above 0 and below 1e100: mend it or leave it out."
            )
        (running if is_running else failed).append(time)
    if not failed and not running:
        raise ModelError("There are no times to fit. Give a column of times to failure or to repair.")
    return Sample(np.array(failed), np.array(running))


def _pairs(times: Cell, still_running: Cell) -> list[tuple[Cell, Cell]]:
    rows, flag_lines = as_rows(times), _lines(still_running)
    if not flag_lines and len(rows) == 1 and len(rows[0]) == 2 and key(rows[0][1]) in _FLAGS:
        return [(rows[0][0], rows[0][1])]
    lines = _lines(rows)
    if len(lines) + len(flag_lines) > 2 or len(flag_lines) > 1:
        raise ModelError(
            "Give the times as one column or row, and the still-running flags as one more: "
            "either beside the times or as the second argument."
        )
    if not lines:
        return []
    cells, *beside = lines + flag_lines
    flags = beside[0] if beside else [None]
    if len(flags) == 1 and not flags[0]:
        flags = flags * len(cells)
    if len(flags) != len(cells):
        raise ModelError(
            f"The times fill {len(cells)} cells but the still-running flags {len(flags)}. "
            "Give one flag for each time; a family's name is the third argument."
        )
    return list(zip(cells, flags, strict=True))


def _lines(value: Cell) -> list[list[Cell]]:
    """The columns of a range that are not empty, or its rows if it lies on its side."""
    rows = as_rows(value)
    width = max(map(len, rows), default=0)
    if max(len(rows), width) > MAX_LOG_ROWS:
        raise ModelError(f"There are more than {MAX_LOG_ROWS:,} times. Fit a part of them.")
    if len(rows) <= 2 and width > len(rows):
        lines = [list(row) for row in rows]
    else:
        lines = [[row[at] if at < len(row) else None for row in rows] for at in range(width)]
    return [line for line in lines if not all(map(is_blank, line))]


def _is_header(cell: Cell) -> bool:
    refuse_error(cell, "The first time")
    return isinstance(cell, str) and text(cell)[:1].isalpha() and number(cell) is None


def _is_running(flag: Cell, place: int, header: str) -> bool:
    if flag is None:
        return False
    if not header and isinstance(flag, int | float) and flag in (0, 1):
        return bool(flag)
    word = key(flag)
    if word in YES_OR_NO and _REVERSED_HEADERS.intersection(words(header)):
        raise ModelError(
            f"The flags are headed {quoted(header)}, so 1 may mean failed, but here 1 means still running. "
            "Head them 'Still running', and reverse them if need be."
        )
    if word and word not in _FLAGS:
        refuse_error(flag, f"The still-running flag of time {place}")
        raise ModelError(
            f"The still-running flag of time {place} is {quoted(text(flag))}. "
            "Use 1 or TRUE for still running, and 0, FALSE or nothing for a failure."
        )
    return _FLAGS.get(word, False)
