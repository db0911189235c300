"""Each row's importance, from one long run of the plant and short runs of its variants that have the same luck.

The long run gives the loss q, and each row's blame b: the loss during which that row alone stands in the way. So
q - b is nearly the loss q₁ with the row never out, but for what the row does to others, as by keeping a crew busy.
Short runs give that: q₁ = (q - b) + q₁' - (q' - b'). Likewise the row's peril p, the time in which the plant hangs on
it, is nearly what its being always out adds: q₀ = (q + p) + q₀' - (q' + p').
"""

import math

import numpy as np

from regenpoint._batch import Floats
from regenpoint._input.expression import Quantity
from regenpoint._limits import MAX_SIMULATED_EVENTS
from regenpoint._methods.method import Importances
from regenpoint._methods.simulation.histories.histories import Purpose
from regenpoint._methods.simulation.histories.list_histories import ListHistories
from regenpoint._methods.simulation.kernels.layout import TIME
from regenpoint._methods.simulation.studies.averages import BRIEF, Averages, doubt
from regenpoint._methods.simulation.studies.budget import Budget
from regenpoint._methods.simulation.studies.values import Values
from regenpoint._models.diagrams.state_space import LOST_OUTPUT, UNAVAILABLE
from regenpoint._models.equipment.fleet import Fleet

# A share of MAX_SIMULATED_EVENTS, for the first short runs of all rows. Those not yet within the precision take more.
_USUAL_WORK = 0.04
# Each row that has a stand-in needs a run with it always out. With more of them than this, those runs are shorter.
_ROWS_IN_FULL = 10
# The errors of the level and of a peril must leave some of the precision to the short runs.
_LOOSER_FOR_PAIRS, _SHARE_FOR_PERIL = 1.5, 0.6


def importances_of(fleet: Fleet, precision: float, seed: int) -> Importances:
    rows, budget = len(fleet.groups), Budget("Estimating the importance of every row", precision)
    downtime = _Loss(fleet, UNAVAILABLE, precision, seed, budget)
    output = _Loss(fleet, LOST_OUTPUT, precision, seed, budget) if downtime.histories.may_be_reduced else downtime
    stops_alone = downtime.histories.stop_alone()
    looser = max(1.0, math.sqrt(np.count_nonzero(~stops_alone) / _ROWS_IN_FULL))
    never_out, always_out, lost_without = np.ones((3, rows))
    for row in budget.shared_among(range(rows)):
        never_out[row] = downtime.never_out(row)
        lost_without[row] = never_out[row] if output is downtime else output.never_out(row)
        if not stops_alone[row]:
            always_out[row] = downtime.always_out(row, looser)
    saved, gained = downtime.level - never_out, output.level - lost_without
    return Importances(downtime.level, never_out, always_out, saved, always_out - never_out, gained)


class _Loss:
    def __init__(self, fleet: Fleet, quantity: Quantity, precision: float, seed: int, budget: Budget) -> None:
        self._fleet, self._quantity, self._precision, self._seed = fleet, quantity, precision, seed
        self._budget = budget
        self.histories = ListHistories(fleet, [quantity], Purpose.LONG_RUN).blaming()
        self._run, self._loss = Averages(self.histories, seed), self.histories.coefficients[0]
        self.level = self._refined(fleet, self._run, precision)
        share = _USUAL_WORK * MAX_SIMULATED_EVENTS / len(fleet.groups) / max(self._run.work, 1)
        self._first_count = max(min(2.0 ** round(math.log2(share)), 1) * self._run.count, self._run.least_count)

    def never_out(self, row: int) -> float:
        """A rise that may be noise is none."""
        if not self.level:
            return 0.0
        # RRW divides by what is left of the downtime. Where that is little, it needs probes of its own.
        least = self.level / 2 if self._quantity == UNAVAILABLE else -math.inf
        unblamed, found = self._loss - self._column(row), None
        if self._rate(self.histories, self._run.count, unblamed)[0] > least:
            found = self._paired(self.histories.holding(row, out=False), unblamed, self._precision)
        if found is None or found[0] < least:
            return self._alone(self._fleet.holding(row, out=False), 1.0)
        left, spread = found
        return self.level if self.level < left < self.level + 2 * spread else max(left, 0.0)

    def always_out(self, row: int, looser: float) -> float:
        if not self.level or looser < _LOOSER_FOR_PAIRS:
            return self._alone(self._fleet.holding(row, out=True), looser)
        precision, count = looser * self._precision, self._run.count
        of_peril = self._column(len(self._fleet.groups) + row)
        peril, errors = self._rate(self.histories, count, of_peril)
        spread = doubt(errors, 0.0, count) + self._unseen(row, count)
        # No probe covers a peril. Where it is too rare for that, the short runs probe the stand-ins in its place.
        is_seen = spread < min(peril / 2, _SHARE_FOR_PERIL * precision * (self.level + peril))
        used = math.hypot(is_seen * spread, self._precision * self.level) / (self.level + is_seen * peril)
        variant = self.histories.holding(row, out=True, watched=not is_seen)
        found = self._paired(
            variant, self._loss + is_seen * of_peril, math.sqrt(precision**2 - used**2), None if is_seen else row
        )
        return found[0] if found else self._alone(self._fleet.holding(row, out=True), looser)

    def _paired(
        self, variant: ListHistories, control: Floats, precision: float, watched: int | None = None
    ) -> tuple[float, float] | None:
        """The variant's loss and its spread, or None if that takes more than the long run.

        `control` has the coefficients of the plant's columns whose sum is nearly that loss.
        """
        known, count = self._rate(self.histories, self._run.count, control)[0], self._first_count
        while count <= 2 * self._run.count:
            before, errors_before = self._rate(self.histories, count, control)
            after, errors_after = self._rate(variant, count, self._loss)
            self._budget.spend(self._run.tally(variant, count).work, is_least=count == self._first_count)
            value, spread = known + after - before, doubt(errors_after - errors_before, after - before, count)
            if watched is not None and after - before <= spread:
                # Probes find the last failure of several, but not the first.
                spread += self._unseen(watched, count)
            if spread <= precision * max(value, self.level):
                return value, spread
            count *= 2
        return None

    def _unseen(self, row: int, count: float) -> float:
        return self.histories.seldom_out(row, self._run.tally(self.histories, count).totals[:, 1:, TIME].sum())

    def _column(self, place: int) -> Floats:
        """The coefficients of one of the blames and perils."""
        return np.eye(1, len(self._loss), len(self._loss) - 2 * len(self._fleet.groups) + place).ravel()

    def _rate(self, histories: ListHistories, count: float, coefficients: Floats) -> tuple[float, Floats]:
        """With each group's part in its error."""
        totals = self._run.tally(histories, count).totals[:, 1:]
        lost, time = (totals @ coefficients).sum(axis=1), totals[..., TIME].sum(axis=1)
        rate = float(lost.sum() / time.sum())
        return rate, (lost - rate * time) / time.sum()

    def _alone(self, plant: Fleet, looser: float) -> float:
        histories = ListHistories(plant, [self._quantity], Purpose.LONG_RUN)
        run = Averages(histories, self._seed, BRIEF if looser > 2 else 1)
        level = self._refined(plant, run, looser * self._precision)
        self._budget.spend(run.work)
        return level

    def _refined(self, plant: Fleet, run: Averages, precision: float) -> float:
        found = Values(plant, [self._quantity], lambda values: values[self._quantity], precision, self._seed, [run])
        return float(found.evidence.values[0])
