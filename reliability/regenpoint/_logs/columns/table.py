"""The table in a range that holds a downtime log: its header row, its columns, and how each was read."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, islice
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from regenpoint._batch import Floats
from regenpoint._errors import ModelError, listing, quoted, suggestion
from regenpoint._input.cells import Cell, Rows, as_rows, error_text, is_blank, key, refuse_error, text
from regenpoint._input.words import words
from regenpoint._limits import MAX_LOG_ROWS
from regenpoint._logs.cells.dates import BLANK, EARLIEST, LATEST, is_date, rough_serial
from regenpoint._logs.cells.durations import DAYS_PER_UNIT
from regenpoint._logs.cells.footers import footers
from regenpoint._logs.columns.headers import GUIDED, LOOSE, Ranked, Role, candidates
from regenpoint._logs.doubts import Doubt, Gravity, GuideRows, NeedsGuide, column_rows, first_rows
from regenpoint._logs.guide import FILL_DOWN, Guide

Integers = NDArray[np.int64]
Content: TypeAlias = Literal["dates", "times of day", "numbers", "text", "nothing"]

_MOST_TITLE_ROWS = 50
_MOST_COLUMNS = 500
_SAMPLED_CELLS = 200


class Labels(NamedTuple):
    """A column's texts in their commonest spelling, the commonest first, and each row's position among them."""

    names: list[str]
    codes: Integers


class LabelReading(NamedTuple):
    label: str
    means: str
    source: Literal["guide", "words", "assumed", "suggested"]
    rows: int
    column: str


class LogTable:
    def __init__(self, log: Cell, guide: Guide) -> None:
        rows = as_rows(log)
        if len(rows) > MAX_LOG_ROWS:
            raise ModelError(f"The log has {len(rows):,} rows; the limit is {MAX_LOG_ROWS:,}. Split it by asset.")
        filled = [at for at, row in enumerate(rows) if any(row)]
        top = _header_row(rows, filled[:_MOST_TITLE_ROWS], guide)
        self.guide = guide
        self.headers = [text(cell) for cell in rows[top][:_MOST_COLUMNS]]
        self.roles = candidates(rows[top][:_MOST_COLUMNS])
        self.forms: dict[int, str] = {}
        """A column's unit or order of day and month, where the guide or a second header row gives it."""
        self.read_as: dict[int, list[str]] = {}
        """What each column has been taken for so far."""
        self.labels_read: list[LabelReading] = []
        self.doubts: list[Doubt] = []
        # A printed report repeats its header on each page.
        header = rows[top]
        filled = [at for at in filled if at > top and rows[at] != header]
        if filled and self._take_units(rows[filled[0]]):
            del filled[0]
        self.guided = self._follow_guide()
        moments = [at for rank, at in self.roles["stop"] if rank < LOOSE] or [at for _, at in self.roles["stop"]]
        if skipped := footers(rows, filled, moments):
            filled = sorted(set(filled).difference(skipped))
            self.doubt("Note", f"Totals and footers left out: {first_rows([at + 1 for at in skipped])}")
        if not filled:
            raise ModelError("The log has a header but no stops. Paste its rows under the header.")
        self.row_numbers = np.array(filled) + 1
        self.rows = [rows[at] for at in filled]
        self._columns: dict[int, list[Cell]] = {}
        self._contents: dict[int, Content] = {}
        self._labels: dict[int, Labels] = {}
        for at in [at for at, form in self.forms.items() if FILL_DOWN in form]:
            self._columns[at] = list(accumulate(self.column(at), lambda above, cell: above if is_blank(cell) else cell))

    def _take_units(self, row: Sequence[Cell]) -> bool:
        """Take in a second header row, one that gives the unit of a duration."""
        said = [words(text(cell)) for cell in row[: len(self.headers)]]
        units = {at: each[0] for at, each in enumerate(said) if len(each) == 1 and each[0] in DAYS_PER_UNIT}
        if not units or any(word.isdecimal() for each in said for word in each):
            return False
        self.forms |= units
        return True

    def _follow_guide(self) -> set[int]:
        """A column that the guide names plays only the roles given there, but that a type may be the cause too."""
        names = {self.name(at): at for at in range(len(self.headers))}
        positions = {key(name): at for name, at in names.items()}
        meanings: dict[int, list[str]] = {}
        forms: dict[int, dict[str, None]] = {}
        for column in self.guide.columns:
            if (at := positions.get(key(column.header))) is None:
                raise ModelError(
                    f"In {column.place}: the log has no column {quoted(column.header)}. "
                    f"{suggestion(column.header, names)}"
                )
            meanings.setdefault(at, []).append(column.means)
            if len(both := set(meanings[at])) > 1 and not both <= {"asset", "type", "cause"}:
                raise ModelError(f"In {column.place}, {quoted(column.header)} gets a second meaning. Keep one.")
            if column.form:
                forms.setdefault(at, {})[column.form] = None
        self.forms |= {at: " ".join(each) for at, each in forms.items()}
        for role, ranked in self.roles.items():
            free = [
                each for each in ranked if each[1] not in meanings or (role, meanings[each[1]]) == ("cause", ["type"])
            ]
            self.roles[role] = [(GUIDED, at) for at, means in meanings.items() if role in means] + free
        self.read_as = {at: ["ignore"] for at, means in meanings.items() if "ignore" in means}
        return set(meanings)

    def name(self, at: int) -> str:
        """How a guide names the column: by its header, or by its position if that is empty or comes twice."""
        header = self.headers[at]
        return header if header and key(header) not in map(key, self.headers[:at]) else f"column {at + 1}"

    def shown(self, at: int) -> str:
        return quoted(self.name(at))

    def named_by_guide(self, role: Role) -> list[int]:
        return [at for rank, at in self.roles[role] if rank == GUIDED]

    def unclaimed(self) -> list[int]:
        return [at for at in range(len(self.headers)) if at not in self.guided and at not in self.read_as]

    def column(self, at: int) -> list[Cell]:
        if at not in self._columns:
            try:
                self._columns[at] = [row[at] for row in self.rows]
            except IndexError:
                self._columns[at] = [row[at] if at < len(row) else None for row in self.rows]
        return self._columns[at]

    def replace(self, at: int, days: Floats) -> None:
        """Put serial numbers in place of a column's cells, but for those that gave none."""
        pairs = zip(days.tolist(), self.column(at), strict=True)
        self._columns[at] = [cell if math.isnan(day) else day for day, cell in pairs]
        self._contents[at] = _content(days[np.isfinite(days)])

    def sample(self, at: int) -> list[Cell]:
        """The first cells of a column that are not empty."""
        filled = (row[at] for row in self.rows if at < len(row) and row[at] is not None and row[at] != "")
        return list(islice(filled, _SAMPLED_CELLS))

    def content(self, at: int) -> Content:
        if at not in self._contents:
            values = (rough_serial(row[at]) for row in self.rows if at < len(row) and row[at])
            telling = islice((value for value in values if value not in (0, BLANK)), _SAMPLED_CELLS // 2)
            self._contents[at] = _content(np.fromiter(telling, float))
        return self._contents[at]

    def labels(self, at: int) -> Labels:
        if at not in self._labels:
            names: list[str] = []
            by_key: dict[str, int] = {}
            by_cell: dict[Cell, int] = {}
            for cell, _ in Counter(self.column(at)).most_common():
                name = "" if error_text(cell) else text(cell)
                by_cell[cell] = by_key.setdefault(key(name), len(names))
                if by_cell[cell] == len(names):
                    names.append(name)
            self._labels[at] = Labels(names, np.fromiter(map(by_cell.__getitem__, self.column(at)), np.int64))
        return self._labels[at]

    def place(self, index: int) -> str:
        """Where a cell is, by its position in a column or in several laid end to end."""
        return f"row {self.row_numbers[index % len(self.row_numbers)]} of the log"

    def doubt(self, gravity: Gravity, words: str, guide: GuideRows = ()) -> None:
        self.doubts.append(Doubt(gravity, None, words, guide))

    def take(self, at: int | None, role: Role) -> None:
        if at is not None and role not in self.read_as.setdefault(at, []):
            self.read_as[at].append(role)

    def has(self, *roles: Role) -> bool:
        return any(role in read for read in self.read_as.values() for role in roles)

    def rows_for(self, *meanings: tuple[int, str]) -> GuideRows:
        return column_rows(*((self.name(at), means) for at, means in meanings))

    def best(self, ranked: Ranked, role: Role) -> int | None:
        """The column that plays a role, among those that could."""
        if len(ranked) > 1:
            (rank, first), (next_rank, second) = ranked[:2]
            if rank == next_rank:
                question = f"The log's columns {self.shown(first)} and {self.shown(second)} could both be the {role}."
                if rank == GUIDED:
                    raise ModelError(f"{question} Name only one of them in the guide.")
                raise NeedsGuide(question, self.rows_for((first, role)), self.rows_for((second, role)))
            if rank != GUIDED:
                choice = f"The {role} is {self.shown(first)}, not {self.shown(second)}."
                self.doubt("Note", choice, self.rows_for((second, role)))
        return ranked[0][1] if ranked else None

    def missing(self, what: str) -> str:
        return f"The log has no column for {what}. Its headers seem to be {listing([*filter(None, self.headers)])}."


def _header_row(rows: Rows, first: list[int], guide: Guide) -> int:
    """Of the first rows that hold no date, that whose words suit most roles."""
    if not first:
        raise ModelError("The log is empty. Give a range headed Asset, Stop, Restart and Type, or the like.")
    refuse_error(rows[first[0]][0], "The log")
    cells = {at: [cell for cell in rows[at][:_MOST_COLUMNS] if cell is not None and cell != ""] for at in first}
    undated = [at for at in first if not any(EARLIEST <= rough_serial(cell) < LATEST for cell in cells[at])]
    named, widest = {key(column.header) for column in guide.columns}, max(map(len, cells.values()))

    def likeness(at: int) -> tuple[int, bool, bool, int]:
        is_wordy = 2 * sum(np.isfinite(rough_serial(cell)) for cell in cells[at]) < len(cells[at])
        roles = sum(map(bool, candidates(cells[at]).values()))
        is_plain = all(np.isnan(rough_serial(cell)) for cell in cells[at])
        return len(named & set(map(key, cells[at]))), is_wordy and 2 * len(cells[at]) > widest, is_plain, roles

    if not undated:
        raise ModelError("The log has no header row. Put one over it, such as Asset, Stop, Restart and Type.")
    return max(undated, key=likeness)


def _content(values: NDArray[np.float64]) -> Content:
    if not len(values):
        return "nothing"
    dates, times, numbers = is_date(values).sum(), (np.abs(values) < 1).sum(), np.isfinite(values).sum()
    if 2 * numbers < len(values):
        return "text"
    # Hours on a meter may run into the range of dates, but do not all lie in it.
    others = numbers - dates - times
    if 2 * (dates + times) < len(values) or (others > max(1, numbers / 10) and dates > times):
        return "numbers"
    return "dates" if dates >= times else "times of day"
