"""The whole chain of a plant with proof tests: a Markov chain between tests, which move it at fixed times."""

from contextlib import suppress
from functools import cached_property, reduce

import numpy as np

from regenpoint._batch import Array, Floats, Number, at_most, first, holds, make_room
from regenpoint._errors import OutOfReach
from regenpoint._input.expression import Quantity
from regenpoint._methods.long_run.embedded_chain import LongRun
from regenpoint._methods.method import Answers, Method, OverTime
from regenpoint._methods.phases.calendar import SAME_TIME, Corner, calendars_of, modulo
from regenpoint._methods.phases.curves import Follower, located
from regenpoint._methods.phases.drift import with_drift
from regenpoint._methods.phases.tested_chain import ChainWithTests
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import MTSF
from regenpoint._models.equipment.fleet import Fleet, with_batches

_SIDES_AGREE = 1e-8
_MOST_TEETH = 1e9


class PhasedChain(Method):
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet

    def process(self) -> Process:
        """What happens between tests."""
        return self._whole.process

    def size(self) -> int:
        return self._whole.space.size

    def description(self) -> str:
        self.long_run()
        calendars = calendars_of(self._fleet.tests)
        how = f"over their period of {first(calendars[0].period):,.10g}"
        if len(calendars) > 1:
            how = "averaged over every phase, since their intervals have no common period"
        return f"{len(self._whole.space.source):,} transitions, solved exactly from one proof test to the next, {how}"

    def value(self, quantity: Quantity) -> Number:
        if quantity is MTSF:
            return self._until_failure.mtsf()
        return with_drift(self._fleet, lambda fleet: self._like(fleet).long_run_value(quantity))

    def long_run(self) -> LongRun:
        """Means over time, without what the tests themselves count."""
        return self._whole.long_run()

    def periodic(self, times: Array) -> Array:
        """(times, states, points): the chances at these (times, points) times, once the plant has settled."""
        cycle, walk = self._whole.settled()
        cycle.evolution.afford(cycle.evolution.seconds(len(times), cycle.longest), cycle.longest)
        make_room(cycle.evolution.points, len(times) * cycle.evolution.size)
        times = modulo(times.T, cycle.timetable.end[:, None])
        phases, lasted = located(cycle.timetable, times, np.zeros(1))
        chances = walk.after[np.arange(len(walk.after))[:, None], phases, 0]
        return cycle.evolution.after(chances, lasted).transpose(1, 2, 0)

    def transient(self, times: Floats) -> Floats:
        """(times, states): the chances just after these sorted times from the start, for plain numbers."""
        follower = Follower(*self._whole.stretches(times.max(initial=0), len(times)), np.eye(self.size())[None])
        return np.vstack([np.zeros((0, self.size())), *(found for _, found in follower.answers(times))])

    def over_time(self, asked: OverTime, times: Floats) -> Answers:
        chain = self._until_failure if asked.kind == "reliability" else self._whole
        times = times[self._is_resolved(asked, times)]
        return chain.follower(asked, times.max(initial=0), len(times)).answers(times)

    def at_time(self, asked: OverTime, time: Number) -> Array:
        """Where a derivative parts two tests, or a test from the time, it is taken from both sides."""
        if not holds(self._is_resolved(asked, time)):
            raise OutOfReach
        with suppress(Corner):
            return _at_time(self._fleet, asked, time, one_sided=False)
        above = _at_time(self._fleet, asked, time, one_sided=True)
        mirrored = with_batches(self._fleet, np.conj), asked._replace(discount=np.conj(asked.discount))
        below = _at_time(*mirrored, np.conj(time) * (1 - 4 * SAME_TIME), one_sided=True).conj()
        if not all(np.allclose(part(above), part(below), _SIDES_AGREE, 0) for part in (np.real, np.imag)):
            raise OutOfReach
        return above

    def _is_resolved(self, asked: OverTime, time: Number) -> Number:
        """Whether the time has the digits to say where on a tooth it lies, if that matters."""
        shortest = reduce(np.minimum, (test.interval.real for test in self._fleet.tests))
        return (time.real <= _MOST_TEETH * shortest) | (asked.kind != "at")

    @cached_property
    def _whole(self) -> ChainWithTests:
        return ChainWithTests(self._fleet, until_failure=False)

    @cached_property
    def _until_failure(self) -> ChainWithTests:
        return ChainWithTests(self._fleet, until_failure=True)

    def _like(self, fleet: Fleet) -> ChainWithTests:
        return self._whole if fleet is self._fleet else ChainWithTests(fleet, until_failure=False)


def _at_time(fleet: Fleet, asked: OverTime, time: Number, one_sided: bool) -> Array:
    points = max(np.size(time), np.size(asked.discount))
    chain = ChainWithTests(fleet, asked.kind == "reliability", points, one_sided)
    if one_sided:
        at_most(chain.points, 1)
    follower = chain.follower(asked, time, 1)
    return np.asarray(follower.at(np.broadcast_to(time, chain.points)[:, None], one_sided)[:, 0].T)
