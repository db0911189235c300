"""The table in a range that holds a downtime log: its header row, and the cells of each column."""

from collections.abc import Sequence

import numpy as np

from regenpoint._errors import ModelError, listing, quoted
from regenpoint._input.cells import Cell, as_rows, refuse_error, text
from regenpoint._input.words import words
from regenpoint._limits import MAX_LOG_ROWS
from regenpoint._logs.durations import DAYS_PER_UNIT
from regenpoint._logs.footers import footers
from regenpoint._logs.headers import Ranked, candidates

_MOST_TITLE_ROWS = 50
_MOST_COLUMNS = 500


class LogTable:
    def __init__(self, log: Cell) -> None:
        rows = as_rows(log)
        if len(rows) > MAX_LOG_ROWS:
            raise ModelError(f"The log has {len(rows):,} rows; the limit is {MAX_LOG_ROWS:,}. Split it by asset.")
        filled = [at for at, row in enumerate(rows) if any(row)]
        if not filled:
            raise ModelError("The log is empty. Give a range headed Asset, Stop, Restart and Type, or the like.")
        found = {at: candidates(rows[at][:_MOST_COLUMNS]) for at in filled[:_MOST_TITLE_ROWS]}
        top = max(found, key=lambda at: sum(map(bool, found[at].values())))
        self.roles = found[top]
        self.headers = [text(cell) for cell in rows[top]]
        if not self.roles["stop"]:
            refuse_error(rows[top][0], "The log")
            raise self.missing("the time of each stop", "Stop")
        # A printed report repeats its header on each page.
        filled = [at for at in filled if at > top and rows[at] != rows[top]]
        if filled and self._take_units(rows[filled[0]]):
            del filled[0]
        self.notes: list[str] = []
        """What had to be taken for granted in reading the log."""
        if skipped := footers(rows, filled, [at for _, at in self.roles["stop"]]):
            filled = sorted(set(filled).difference(skipped))
            shown = ", ".join(str(at + 1) for at in skipped[:3])
            self.notes.append(f"Totals and footers left out: row {shown}{'…' if skipped[3:] else '.'}")
        if not filled:
            raise ModelError("The log has a header but no stops. Paste its rows under the header.")
        self.row_numbers = np.array(filled) + 1
        self._rows = [rows[at] for at in filled]
        self._columns: dict[int, list[Cell]] = {}

    def _take_units(self, row: Sequence[Cell]) -> bool:
        """Join a second header row, one that gives the unit of a duration, to the first."""
        said = [words(text(cell)) for cell in row[: len(self.headers)]]
        units = [at for at, each in enumerate(said) if len(each) == 1 and each[0] in DAYS_PER_UNIT]
        if not units or any(word.isdecimal() for each in said for word in each):
            return False
        for at in units:
            self.headers[at] += f" ({said[at][0]})"
        return True

    def column(self, at: int) -> list[Cell]:
        if at not in self._columns:
            self._columns[at] = [row[at] if at < len(row) else None for row in self._rows]
        return self._columns[at]

    def place(self, index: int) -> str:
        """Where a cell is, by its position in a column or in several laid end to end."""
        return f"row {self.row_numbers[index % len(self.row_numbers)]} of the log"

    def best(self, ranked: Ranked, role: str) -> int | None:
        """The column that plays a role, among those that could."""
        if len(ranked) > 1:
            first, second = (quoted(self.headers[at]) for _, at in ranked[:2])
            if ranked[0][0] == ranked[1][0]:
                raise ModelError(
                    f"The log's columns {first} and {second} could both be the {role}. "
                    "Rename the one that is not, or leave it out."
                )
            self.notes.append(f"The {role} is {first}, not {second}.")
        return ranked[0][1] if ranked else None

    def missing(self, what: str, name: str) -> ModelError:
        seen = listing([header[:30] for header in self.headers if header])
        return ModelError(f"The log has no column for {what}. Head one '{name}'. Its headers seem to be {seen}.")
