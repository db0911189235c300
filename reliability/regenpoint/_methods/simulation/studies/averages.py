"""Long-run values and MTSF, from histories that are marked at an eighth, a quarter and all of their length."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from regenpoint._batch import Floats
from regenpoint._errors import ModelError
from regenpoint._input.expression import Quantity
from regenpoint._methods.simulation.histories.histories import Histories, Purpose
from regenpoint._methods.simulation.histories.plants import histories_of
from regenpoint._methods.simulation.histories.sampling import FIRST_HISTORIES, Sample, Tally
from regenpoint._methods.simulation.kernels.layout import FAILURES, TIME
from regenpoint._methods.simulation.side_by_side.diagram import DiagramReplications
from regenpoint._methods.simulation.side_by_side.replications import UNSEEN, never_fails
from regenpoint._methods.simulation.statistics.evidence import Evidence
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import MTSF
from regenpoint._models.equipment.fleet import Fleet

_MARKS = np.array([1 / 8, 1 / 4, 1])
# In standard errors. Groups of rare events are skewed, and a false alarm would change all the luck.
_ALARM = 5.0
# What is left of the start in a history a quarter as long is about 1% of a figure, which a difference can bear.
BRIEF = 1 / 4
_FEWEST_PAIRED, _FEWEST_GROUPS = 16, 4


def _cut_up(count: float) -> tuple[int, float]:
    """So much work, in whole histories, as a number of histories and their share of the whole length."""
    histories = int(max(count, min(max(count / BRIEF, _FEWEST_GROUPS), _FEWEST_PAIRED)))
    return histories, count / histories


def doubt(errors: Floats, change: float, count: float) -> float:
    """The half-width of the 95% limits of a change between paired runs of that count, from its groups' errors.

    The start lingers in a history that is shorter than brief: of the slowest stay, it misses an eighth at most.
    """
    groups, length = _cut_up(count)
    noise = special.stdtrit(groups - 1, 0.975) * math.hypot(*errors) / math.sqrt(1 - 1 / groups)
    return float(noise + (length < BRIEF) * abs(change) / 2048 / length**2)


class Averages:
    """Totals over time, after the first eighth. If the second eighth still differs, the histories grow longer."""

    least_count = 1 / 4
    """Of a paired run."""

    def __init__(self, histories: Histories, seed: int, length: float = 1.0) -> None:
        self.histories, self._seed, self._abandoned_work = histories, seed, 0.0
        self.is_exact = not np.isnan(histories.certain).any() and histories.purpose == Purpose.LONG_RUN
        self.evidence: Evidence | None = Evidence.exact(histories.certain)
        self.count, self.work, self.next_work = 0, 0.0, 0.0
        if not self.is_exact:
            self._begin(length * histories.scales.span)

    def extend(self, spare_work: float) -> None:
        if self.evidence:
            self._read(2 * self.count)
        else:
            self._abandoned_work = self.work
            self._begin(4 * self._sample.marks[-1])

    def unsettled(self) -> str:
        return (
            f"The simulation had not settled after {self._sample.marks[-1]:.3g} units of time: the system remembers "
            "its start for longer, since some of its events are far slower than others. Leave out the fastest events."
        )

    def paired(self, variant: Histories, count: float) -> Evidence:
        """On a variant of the plant, from so many histories with the same luck. A few are cut up into shorter ones."""
        if self.is_exact:
            return Evidence.exact(self.histories.certain)
        return self._evidence(variant, self.tally(variant, count))

    def tally(self, variant: Histories, count: float) -> Tally:
        sample, (histories, length) = self._sample, _cut_up(count)
        sample = replace(sample, histories=variant, marks=length * sample.marks, scatter=length * sample.scatter)
        return sample.tally(histories)

    def _begin(self, span: float) -> None:
        sample = Sample(self.histories, span * _MARKS, self._seed, scatter=span / 8)
        self._sample = replace(sample, is_probing=sample.gains_by_probes())
        self._read(FIRST_HISTORIES)

    def _read(self, count: int) -> None:
        tally = self._sample.tally(count)
        self.count, self.work = count, self._abandoned_work + tally.work
        self.evidence = None if self._drifts(tally) else self._evidence(self.histories, tally)
        self.next_work = tally.work * (1 if self.evidence else 8 * FIRST_HISTORIES / count)

    def _rates(self, histories: Histories, totals: Floats) -> tuple[Floats, Floats]:
        """From (groups, columns): each quantity's rate, and each group's part in its error."""
        time = totals[:, TIME]
        earned = self._coefficients(histories) @ totals.T
        rates = earned.sum(axis=1) / time.sum()
        return rates, (earned - rates[:, None] * time) / time.sum()

    def _coefficients(self, histories: Histories) -> Floats:
        return histories.coefficients

    def _drifts(self, tally: Tally) -> bool:
        (early, early_errors), (late, late_errors) = (self._rates(self.histories, tally.totals[:, at]) for at in (1, 2))
        early_spread, late_spread = (np.hypot.reduce(errors, axis=1) for errors in (early_errors, late_errors))
        # A rare event is easily missing from the early window, which is a sixth as long as the late one.
        spread = np.hypot(np.maximum(early_spread, 2.5 * late_spread), late_spread)
        return bool((abs(late - early) > _ALARM * spread + 1e-9 * abs(late)).any())

    def _evidence(self, histories: Histories, tally: Tally) -> Evidence:
        totals = tally.totals[:, 1:].sum(axis=1)
        if not np.isfinite(totals).all():
            raise ModelError("The simulated time passed 1e308, too large for a number. Narrow the widest distribution.")
        rates, errors = self._rates(histories, totals)
        varies = np.isnan(histories.certain)
        blank = varies & (rates == 0)
        unseen = UNSEEN * np.where(histories.is_count, 1, histories.scales.longest_stay) / totals[:, TIME].sum()
        return Evidence(
            values=np.where(varies, histories.ideal + rates, histories.certain),
            errors=errors * varies[:, None],
            shifts=blank * unseen * (1 - 2 * (histories.ideal == 1)),
            blank=blank,
            events=int(tally.work),
        )


class FirstFailures(Averages):
    """MTSF = ∫R up to the last mark T, plus R(T) / θ. The hazard θ has settled, and is that after the first eighth."""

    least_count = BRIEF * _FEWEST_PAIRED

    def _coefficients(self, histories: Histories) -> Floats:
        return np.eye(1, len(histories.inside), FAILURES)

    def _drifts(self, tally: Tally) -> bool:
        survival = 1 - tally.totals[..., FAILURES].sum() / tally.histories
        return bool(survival > 1e-4) and super()._drifts(tally)

    def _evidence(self, histories: Histories, tally: Tally) -> Evidence:
        groups = tally.totals.sum(axis=1) / tally.histories
        lived, survival = groups[:, TIME], 1 / len(groups) - groups[:, FAILURES]
        mtsf, errors = lived.sum(), lived - lived.mean()
        if survival.sum() > 1e-12:
            (hazard,), (hazard_errors,) = self._rates(histories, tally.totals[:, 1:].sum(axis=1))
            if not hazard:
                return Evidence(np.zeros(1), 0 * errors[None], np.full(1, UNSEEN), np.ones(1, bool), int(tally.work))
            mtsf += survival.sum() / hazard
            errors += (survival - survival.mean() - survival.sum() * hazard_errors / hazard) / hazard
        shifts = np.array([-histories.unseen_share(tally.histories) / mtsf])
        return Evidence(np.array([1 / mtsf]), -errors[None] / mtsf / mtsf, shifts, np.zeros(1, bool), int(tally.work))


def averages_of(plant: Process | Fleet, quantities: Sequence[Quantity], seed: int) -> list[Averages]:
    """For quantities among which MTSF, if it is there, comes last."""
    long_run = [each for each in quantities if each != MTSF]
    found = [Averages(histories_of(plant, long_run, Purpose.LONG_RUN), seed)] if long_run else []
    if MTSF in quantities:
        if isinstance(plant, Process):  # It refuses a diagram that may never fail.
            DiagramReplications(plant, [MTSF], 1, np.random.default_rng(0))
        histories = histories_of(plant, [], Purpose.FIRST_FAILURE)
        if not histories.may_fail:
            raise never_fails("no unit that it needs has a failure rate above 0")
        found.append(FirstFailures(histories, seed))
    return found
