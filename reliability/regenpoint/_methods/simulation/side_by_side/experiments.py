"""The two experiments, long-run averages and passages to failure. Their lanes grow longer in stages."""

import math
from collections.abc import Callable

import numpy as np

from regenpoint._batch import Floats
from regenpoint._methods.simulation.side_by_side.ratios import Ratios, by_class, ratios_of
from regenpoint._methods.simulation.side_by_side.replications import LANES, UNSEEN, Replications
from regenpoint._methods.simulation.side_by_side.settling import Reading, settled_ratios
from regenpoint._methods.simulation.statistics.evidence import Evidence

_GROWTH = math.sqrt(2)
# Every second one of these is at an eighth, a quarter, half and all of the length.
_READINGS = 7
_FIRST_STEPS = 32.0
_MOST_LANES = 2**18
# Before this many steps, only whole passages give an MTSF.
_PATIENT_STEPS = 2000
# A memory just too short for the tests to show still biases the result. At twice the length it does not.
_CALM_STAGES = 3


class LongRun:
    """Averages over the last three quarters of each lane."""

    def __init__(self, start: Callable[[int], Replications]) -> None:
        self._start, self._abandoned_work = start, 0.0
        self._needs_lanes = False
        self._begin(start(LANES))
        self.is_exact = not np.isnan(self.run.certain).any()
        self.evidence = Evidence.exact(self.run.certain) if self.is_exact else None

    @property
    def work(self) -> float:
        return self._abandoned_work + self.run.work

    @property
    def next_work(self) -> float:
        """What one more stage will take."""
        return (_GROWTH - 1) * self.run.work

    def extend(self, spare_work: float) -> None:
        """One more stage."""
        if self._needs_lanes and (more := min(4, _MOST_LANES / self.run.lanes, spare_work / self.run.work / 1.2)) >= 2:
            wider = self._start(int(more * self.run.lanes))
            if wider.lanes > self.run.lanes:
                self._abandoned_work = self.work
                self._begin(wider)
        run = self.run
        if run.classes().min() < 0:
            for _ in range(int((_GROWTH - 1) * run.steps) + 1):
                run.step()
            self._began = run.steps
            return
        ratios = self._settled()
        # Wider lanes leave the last evidence standing until they are long enough to be judged.
        if self._stages >= _READINGS + _CALM_STAGES - 1:
            self.evidence = ratios and _evidence(run, ratios)
        self._needs_lanes = bool(ratios and _chance_of_class_matters(run, ratios))

    def unsettled(self) -> str:
        return (
            f"The simulation had not settled after {self._effort()}: the system remembers its start for longer, "
            "since some of its events are far slower than others. Leave out the fastest events."
        )

    def _effort(self) -> str:
        return f"{self.run.steps:,} events in each of {self.run.lanes:,} runs"

    def _begin(self, run: Replications) -> None:
        self.run, self._began, self._length, self._needs_lanes = run, 0, _FIRST_STEPS / _GROWTH, False
        self._readings: list[Reading] = []
        self._stages = self._calm_stages = 0

    def _step(self) -> None:
        self.run.step()

    def _settled(self) -> Ratios | None:
        """Lanes are read at scattered steps, or those of a periodic system would all be read in one phase."""
        run, before = self.run, self._length
        self._length *= _GROWTH
        self._stages += 1
        scatter = (self._length - before) * run.random.beta(3, 3, run.lanes)
        steps = self._began + np.ceil(before + scatter).astype(np.intp)
        order = np.argsort(steps, kind="stable")
        due, first = np.unique(steps[order], return_index=True)
        reading = Reading(np.empty_like(run.totals), np.empty(run.lanes, dtype=np.intp), np.empty(run.lanes))
        for step, lanes in zip(due.tolist(), np.split(order, first[1:]), strict=True):
            while run.steps < step:
                self._step()
            reading.totals[:, lanes] = run.totals[:, lanes]
            reading.places[lanes], reading.ages[lanes] = run.marks(lanes)
        run.work += 100 * len(due)
        self._readings = [*self._readings, reading][-_READINGS:]
        ratios = settled_ratios(run, self._readings[::2], self._length) if self._stages >= _READINGS else None
        self._calm_stages = min(self._calm_stages + 1, _CALM_STAGES) if ratios else max(self._calm_stages - 1, 0)
        return ratios if self._calm_stages == _CALM_STAGES else None


class Passages(LongRun):
    """Failures over time, in lanes that start again at each failure.

    Each lane is read where it next stands as at the start, so that no passage is cut short and nothing
    need settle. If passages are too long to wait for the last, the long-run average is the same number.
    """

    def __init__(self, start: Callable[[int], Replications]) -> None:
        super().__init__(start)
        self._awaited = np.zeros(self.run.lanes, dtype=bool)
        self._gathering = self.run.totals.copy()
        self._whole: Floats | None = None
        self._opened = self._whole_steps = 0

    def extend(self, spare_work: float) -> None:
        run, settled = self.run, self._settled()
        whole = None if self._whole is None else ratios_of(run, self._whole)
        is_stale = run.steps > max(_PATIENT_STEPS, 4 * self._whole_steps)
        ratios = settled if settled and is_stale else whole
        self.evidence = ratios and _evidence(run, ratios)

    def unsettled(self) -> str:
        return (
            f"The simulation saw too few failures to tell: after {self._effort()} some had not failed, and the "
            "system may never fail. Try it with higher failure rates."
        )

    def _step(self) -> None:
        run = self.run
        run.step()
        if run.steps == int(0.9 * self._length) and not self._awaited.any():
            self._awaited[:], self._opened = True, run.steps
        if (done := self._awaited & run.renewed).any():
            self._gathering[:, done] = run.totals[:, done]
            self._awaited &= ~done
            if not self._awaited.any():
                self._whole, self._whole_steps = self._gathering.copy(), self._opened


def _chance_of_class_matters(run: Replications, ratios: Ratios) -> bool:
    """Longer lanes say no more about the chance of ending in each closed class. More lanes do."""
    unexplored = len(np.unique(run.classes())) < run.class_count
    return unexplored or bool(((ratios.between**2).sum(axis=1) > (ratios.within**2).sum(axis=1)).any())


def _evidence(run: Replications, ratios: Ratios) -> Evidence:
    classes, (added, hint) = run.classes(), run.unseen()
    sums = by_class(run.totals[: run.first_control], classes, run.class_count)
    weights = np.bincount(classes, minlength=run.class_count) / run.lanes
    seen = sums[1:] / np.where(weights > 0, sums[0], 1) @ weights
    missed = weights == 0
    weights[missed] = UNSEEN / run.lanes / missed.sum()
    shifts = (sums + added)[1:] / (sums + added)[0] @ weights / weights.sum() - seen
    varies = np.isnan(run.certain)
    return Evidence(
        values=np.where(varies, ratios.values, run.certain),
        errors=(ratios.within + ratios.between) * varies[:, None],
        shifts=shifts * varies,
        blank=varies & ((ratios.values == 0) | (~run.is_count & (abs(ratios.values - 1) < 1e-15))),
        events=run.steps * run.lanes,
        hint=hint,
    )
