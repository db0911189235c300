"""Running histories in stages, each as large as all before it. Stages are kept, by what they depend on."""

import math
import os
from collections import OrderedDict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from threading import Lock
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats
from regenpoint._errors import ModelError
from regenpoint._limits import MAX_SIMULATED_EVENTS
from regenpoint._methods.simulation.histories.histories import Histories, Purpose, digest_of
from regenpoint._methods.simulation.kernels import layout as at

FIRST_HISTORIES, GROUPS = 32, 256
_PILOTS = 8
# A share of MAX_SIMULATED_EVENTS, for a first stage. Later ones are foreseen from it.
_FIRST_WORK = 0.25
# Where more of the time than this is spent in their target, probes gain nothing.
_RARE = 0.15
_BYTES_KEPT = 50_000_000
_THREADS, _WORK_FOR_THREADS = min(os.cpu_count() or 1, 4), 20_000


class Tally(NamedTuple):
    totals: Floats
    """(groups of histories, buckets, columns). A bucket ends at each mark."""
    histories: int
    work: float
    """In events."""


_kept: OrderedDict[bytes, Tally] = OrderedDict()
_keeping = Lock()


@dataclass(frozen=True)
class Sample:
    """The same seed gives the same histories, however they are shared among threads or calls."""

    histories: Histories
    marks: Floats
    seed: int
    scatter: float = 0.0
    discount: float = 0.0
    is_probing: bool = True

    def gains_by_probes(self) -> bool:
        inside = self.histories.inside
        if self.histories.purpose == Purpose.FIRST_FAILURE or not inside.any():
            return bool(self.histories.purpose == Purpose.FIRST_FAILURE)
        pilot = Sample(self.histories, self.marks[-1:], self.seed, is_probing=False).tally(_PILOTS)
        return bool(pilot.totals.sum(axis=(0, 1)) @ inside < _RARE * pilot.totals[..., at.TIME].sum())

    def tally(self, count: int) -> Tally:
        """Of the first so many histories, a power of 2."""
        key = self.histories.digest + digest_of([self._run(), self.marks, count])
        with _keeping:
            if key in _kept:
                _kept.move_to_end(key)
                return _kept[key]
        totals = np.zeros((min(count, GROUPS), len(self.marks), len(self.histories.inside)))
        before = self.tally(count // 2) if count > FIRST_HISTORIES else Tally(totals[:0], 0, 0.0)
        totals[: len(before.totals)] = before.totals
        found = Tally(totals, count, before.work + self.follow(before.histories, count, totals, before.work))
        with _keeping:
            _kept[key], size = found, 0
            for key, tally in reversed(list(_kept.items())):
                if (size := size + tally.totals.nbytes + 50_000) > _BYTES_KEPT and tally is not found:
                    del _kept[key]
        return found

    def follow(self, first: int, last: int, totals: Floats, likely_work: float) -> float:
        """Add these histories to the totals, and give the work. Each thread has its own groups."""
        events = 4 * (last - first) * self.marks[-1] * self.histories.scales.pace
        threads = _THREADS if (likely_work or events) > _WORK_FOR_THREADS else 1
        numbers, runs = np.arange(first, last, dtype=np.int64), self._run()
        runs["most_work"] = MAX_SIMULATED_EVENTS * (1 if likely_work else _FIRST_WORK)
        # Neighbouring groups share lines of the processor's cache, so they go together where there are enough.
        thread_of = numbers % len(totals) // (4 if len(totals) >= 4 * threads else 1) % threads

        def part(thread: int) -> at.Record:
            outcomes = np.zeros(1, dtype=at.OUTCOME)
            self.histories.follow(runs, self.marks, numbers[thread_of == thread], totals, outcomes)
            return outcomes[0]

        if threads == 1:
            outcomes = [part(0)]
        else:
            with ThreadPoolExecutor(threads) as pool:
                outcomes = list(pool.map(part, range(threads)))
        work = math.fsum(outcome["work"] for outcome in outcomes)
        for outcome in outcomes:
            if outcome["is_tied"]:
                raise self.histories.tie(outcome)
            if work >= runs["most_work"][0]:
                raise ModelError(
                    f"The simulation needs histories of {self.marks[-1]:.3g} units of time, and they have too many "
                    f"events: {self.histories.why_busy}"
                )
        return float(round(work))

    def _run(self) -> at.Table:
        histories = self.histories
        seed = np.random.SeedSequence([self.seed, histories.purpose]).generate_state(1, np.uint64)[0]
        flags = histories.purpose == Purpose.FIRST_FAILURE, histories.on_exposure, self.is_probing
        return np.array([(*flags, self.discount, self.scatter, 0.0, seed)], dtype=at.RUN)
