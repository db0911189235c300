"""Which of a log's columns hold the date and the time of day of its stops and restarts."""

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats
from regenpoint._errors import ModelError, quoted
from regenpoint._input.cells import text
from regenpoint._logs.cells.dates import (
    BLANK,
    UNREADABLE,
    UnclearDayOrder,
    are_whole_days,
    is_date,
    read_dates,
    rough_serial,
)
from regenpoint._logs.columns import headers
from regenpoint._logs.columns.headers import GUIDED, INTENDED, LOOSE, Ranked, Role, said_in
from regenpoint._logs.columns.lengths import mostly_agrees
from regenpoint._logs.columns.table import Content, LogTable
from regenpoint._logs.doubts import NeedsGuide

_ALWAYS = 0.9
"""Real logs have slips, so this share of rows is all of them."""
_LONGEST_USUAL_STOP = 30.0
_MOST_PAIRED = 6
_TIMED: tuple[Content, ...] = ("dates", "times of day")


class Columns(NamedTuple):
    stop_date: int | None
    stop_clock: int | None
    restart_date: int | None
    restart_clock: int | None


class Moments:
    """`stops`, `restarts` and `durations` are the columns still in the running for each role."""

    def __init__(self, table: LogTable) -> None:
        self.table = table
        self.day_first: bool | None = None
        self._read: dict[int, Floats] = {}
        self.stops, self.restarts = (self._credible(table.roles[role]) for role in ("stop", "restart"))
        self.durations = [each for each in table.roles["duration"] if self._may_be_lengths(*each)]
        self._tell_durations_from_times()
        if not self._holding(self.restarts, *_TIMED):
            self._pair_start_and_stop()
        if not self._holding(self.restarts, *_TIMED) or not self._holding(self.stops, "dates"):
            self._pair_by_contents()

    def columns(self) -> Columns:
        found: list[int | None] = []
        sides: dict[Role, Ranked] = {"stop": self.stops, "restart": self.restarts}
        for role, ranked in sides.items():
            date = self.table.best(self._holding(ranked, "dates"), role)
            found += [date, self.table.best(self._holding(self.beside(date, ranked), "times of day"), role)]
        return Columns(*found)

    def beside(self, date: int | None, ranked: Ranked) -> Ranked:
        """Those that could give the time of day of a date: Alarm time does for Alarm date, but Cycle time not."""
        names = self.table.headers
        if date is None:
            return [each for each in ranked if each[0] < INTENDED]
        is_intended = {at: rank >= INTENDED for rank, at in ranked}
        return [
            (rank, at)
            for rank, at in ranked
            if (rank < LOOSE or headers.share_a_subject(names[at], names[date]))
            and is_intended[at] <= is_intended.get(date, False)
        ]

    def values(self, columns: Sequence[int | None]) -> list[Floats]:
        """Each column as serial numbers, all BLANK where the log lacks it. Together they settle day and month."""
        table, fresh = self.table, [at for at in dict.fromkeys(columns) if at is not None and at not in self._read]
        if fresh:
            forms = [*table.forms.values(), *(table.headers[at] for at in fresh)]
            hint = next((hint for form in forms if (hint := headers.says_day_first(form)) is not None), self.day_first)
            cells = [cell for at in fresh for cell in table.column(at)]
            try:
                read, self.day_first = read_dates(cells, table.place, hint)
            except UnclearDayOrder as fault:
                at = next((at for _, at in self._holding(self.stops, "dates")), fresh[0])
                orders = (table.rows_for((at, f"stop ({order}/yyyy)")) for order in ("dd/mm", "mm/dd"))
                raise NeedsGuide(str(fault), *orders) from None
            self._read |= dict(zip(fresh, read.reshape(len(fresh), -1), strict=True))
        return [np.full(len(table.rows), BLANK) if at is None else self._read[at].copy() for at in columns]

    def not_dates(self, ranked: Ranked) -> ModelError | None:
        for _, at in ranked:
            for index, cell in enumerate(self.table.column(at)):
                if cell and not is_date(np.array(rough_serial(cell))):
                    return NeedsGuide(
                        f"Under {self.table.shown(at)}, {self.table.place(index)} holds {quoted(text(cell))}. "
                        "Give a date and time such as 2024-03-15 08:30, in one column or in two.",
                    )
        return None

    def _holding(self, ranked: Ranked, *contents: Content) -> Ranked:
        return [each for each in ranked if self.table.content(each[1]) in contents]

    def _credible(self, ranked: Ranked) -> Ranked:
        """An unusual header needs its contents to bear it out, and what the guide names must hold times."""
        guided = [each for each in ranked if each[0] == GUIDED]
        if fault := self.not_dates(self._holding(guided, "numbers", "text")):
            raise fault
        has_stops = any(rank < INTENDED for rank, _ in self._holding(self.table.roles["stop"], "dates"))
        return [
            (rank, at)
            for rank, at in ranked
            if rank < LOOSE or (self.table.content(at) in _TIMED and (rank < INTENDED or not has_stops))
        ]

    def _may_be_lengths(self, rank: int, at: int) -> bool:
        """Downtime may head labels, such as Machine failure."""
        if rank == GUIDED or (rank < LOOSE and self.table.content(at) != "text"):
            return True
        return self.table.content(at) != "dates" and any(text(cell)[:1].isdigit() for cell in self.table.sample(at))

    def _tell_durations_from_times(self) -> None:
        """Down time is a time of day beside Up time, and otherwise a duration."""
        for at in {at for _, at in self.stops} & {at for _, at in self.durations}:
            content = self.table.content(at)
            is_time = content == "times of day" and "time" in said_in(self.table.headers[at])
            if content == "dates" or (is_time and (self.restarts or len(self.durations) > 1)):
                self.durations = [each for each in self.durations if each[1] != at]
            else:
                self.stops = [each for each in self.stops if each[1] != at]

    def _pair_start_and_stop(self) -> None:
        """Start and Stop, or On and Off, may be the downtime's or the machine's: the later one is the restart."""
        said = {each: said_in(self.table.headers[each[1]]) for each in self._holding(self.stops, *_TIMED)}
        starts = [
            each
            for each, words in said.items()
            if (words & headers.START and not words & {"repair", "work"})
            or ("on" in words and not words & (headers.DOWN | headers.REPORTED | {"created"}))
        ]
        halts = [each for each in said if said[each] & {"stop", "stopped", "off"} and each not in starts]
        if not starts or not halts:
            return
        columns = [
            next((at for _, at in self._holding(side, kind)), None) for kind in _TIMED for side in (starts, halts)
        ]
        start_date, halt_date, start, halt = self.values(columns)
        if None not in columns[:2]:
            start, halt = with_clock(start_date, start), with_clock(halt_date, halt)
        elif None in columns[2:]:
            return  # Such as Stop date and Start time, which are one moment.
        both = np.isfinite(start) & np.isfinite(halt)
        later = halts if (start < halt)[both].sum() > (start > halt)[both].sum() else starts
        if later[0][0] != GUIDED:
            self.table.doubt("Note", f"The restart is {self.table.shown(later[0][1])}.")
            self.stops, self.restarts = [each for each in self.stops if each not in later], later

    def _pair_by_contents(self) -> None:
        """Two columns of dates of which one always follows the other are the stop and the restart."""
        table = self.table
        stops, restarts = ([at for _, at in self._holding(side, "dates")] for side in (self.stops, self.restarts))
        free = [at for at in table.unclaimed() if headers.may_be_a_stop(table.headers[at])]
        dated = list(dict.fromkeys([*stops, *restarts, *(at for at in free if table.content(at) == "dates")]))
        known = set((stops or restarts)[:1])
        pairs = [
            (stop, restart)
            for stop, restart in permutations(dated[:_MOST_PAIRED], 2)
            if known <= {stop, restart} and self._may_pair(stop, restart)
        ]
        gaps = {pair: gap for pair in pairs if (gap := self._usual_gap(*pair)) is not None}
        if gaps:
            (stop, restart), *others = sorted(gaps, key=gaps.__getitem__)
            rows = table.rows_for((stop, "stop"), (restart, "restart"))
            question = f"{table.shown(stop)} and {table.shown(restart)} may be the log's stop and restart, "
            if others:
                instead = table.rows_for((others[0][0], "stop"), (others[0][1], "restart"))
                raise NeedsGuide(question + "but so may others of its dates.", rows, instead)
            if gaps[stop, restart] > _LONGEST_USUAL_STOP and not self.durations:
                alone = table.rows_for(
                    *((at, "stop" if at in (known or {restart}) else "ignore") for at in (stop, restart))
                )
                raise NeedsGuide(question + f"but lie some {gaps[stop, restart]:,.0f} days apart.", alone, rows)
            table.doubt("Note", f"The stop is {table.shown(stop)} and the restart {table.shown(restart)}, the later.")
            self.stops = [(GUIDED, stop), *(each for each in self.stops if each[1] not in dated)]
            self.restarts = [(GUIDED, restart), *self._holding(self.restarts, "times of day")]
        elif not stops and dated and not any(rank < LOOSE for rank, _ in self._holding(self.stops, "text")):
            self._take_only_dates(dated)

    def _take_only_dates(self, dated: list[int]) -> None:
        table, at = self.table, dated[0]
        if at in table.guided:
            return
        if len(dated) > 1:
            choices = (table.rows_for((each, "stop")) for each in dated[:2])
            raise NeedsGuide(table.missing("the date of each stop"), *choices)
        table.doubt("Check", f"The only dates, under {table.shown(at)}, are taken as those of the stops.")
        self.stops = [(GUIDED, at), *self.stops]
        self.restarts = [each for each in self.restarts if each[1] != at]

    def _may_pair(self, stop: int, restart: int) -> bool:
        earlier, later = self.table.headers[stop], self.table.headers[restart]
        if restart in self.table.named_by_guide("stop") or stop in self.table.named_by_guide("restart"):
            return False
        # The report of a failure, or the start of work on it, is no restart.
        return not headers.is_paperwork(later) and not (
            said_in(later) & headers.START and (headers.is_paperwork(earlier) or said_in(later) & {"repair", "work"})
        )

    def _usual_gap(self, stop: int, restart: int) -> float | None:
        """The median days from one column to the other, if it always follows and no duration says otherwise."""
        earlier, later = self.values([stop, restart])
        both = is_date(earlier) & is_date(later)
        gaps = later[both] - earlier[both]
        is_its_day = are_whole_days(earlier) and not are_whole_days(later) and bool((gaps < 1).all())
        if 2 * both.sum() < len(both) or (gaps >= 0).mean() < _ALWAYS or not (gaps > 0).any() or is_its_day:
            return None
        if self.durations and not are_whole_days(later):
            spans = np.full(len(both), np.nan)
            spans[both] = gaps
            if not any(mostly_agrees(self.table, at, spans) for _, at in self.durations):
                return None
        return float(np.median(gaps))


def with_clock(date: Floats, clock: Floats) -> Floats:
    """Dates joined to their times of day. Exports write 0 for a date that is missing."""
    date = np.where(date == 0, BLANK, date)
    if (clock == BLANK).all() or not are_whole_days(date):
        return date
    joined = np.where(np.abs(clock) <= 1, date + clock, np.where(is_date(clock), clock, UNREADABLE))
    return np.where(date == BLANK, np.where(clock == 0, BLANK, clock), joined)
