"""Where times that are not exponential leave a fleet's chain regenerative: while only one of them has an age."""

from collections.abc import Sequence

import numpy as np

from regenpoint._batch import Mask
from regenpoint._errors import OutOfReach, quoted
from regenpoint._models.equipment.chain.rules import Move
from regenpoint._models.equipment.chain.shape import Shape
from regenpoint._models.equipment.chain.states import States
from regenpoint._models.equipment.chain.timers import Kind, Timer
from regenpoint._models.equipment.fleet import Fleet

CURES = {
    Kind.LIFE: "give the MTBF as a number",
    Kind.REPAIR: "give the MTTR as a number",
    Kind.LEAD_TIME: "give the Lead time as a number",
    Kind.INTERVAL: "leave the service out",
    Kind.DURATION: "give the Duration as a number",
}


class GeneralTimes:
    """Raises OutOfReach as soon as the search comes upon a state with more than that."""

    def __init__(self, fleet: Fleet, shape: Shape, timers: Sequence[Timer]) -> None:
        self._fleet, self._shape, self._timers = fleet, shape, set(timers)
        self._ageing: dict[int, Timer] = {}
        """The rows whose running unit has an age that counts."""
        for timer in timers:
            if timer.kind == Kind.LIFE:
                row = timer.position
                if shape.units[row] > 1 and (shape.full[row] > 1 or shape.standby[row] != 0):
                    raise self._refusal(timer, "the life is not exponential, so the ages of several units count")
                self._ageing[row] = timer
            elif timer.kind == Kind.INTERVAL:
                row, *others = shape.services[timer.position]
                if others or shape.units[row] > 1:
                    raise self._refusal(timer, "the service goes by age, so the ages of several units count")
                self._ageing[row] = timer

    def check(self, moves: Sequence[Move], states: States, goes_on: Mask, exposed: Mask, at_start: bool) -> None:
        """At the start every clock is fresh, so several may race there."""
        running: dict[Timer, Mask] = {}
        for move in moves:
            if isinstance(timer := move.cause, Timer) and timer in self._timers:
                count = move.multiplicity * goes_on
                if count.max() > 1:
                    raise self._overlap(timer, timer)
                running[timer] = running.get(timer, False) | (count > 0)
        if len(running) > 1 and not at_start:
            for state in np.flatnonzero(np.sum(list(running.values()), axis=0) > 1)[:1]:
                raise self._overlap(*[timer for timer, runs in running.items() if runs[state]][:2])
        for row, timer in self._ageing.items():
            if (goes_on & ~exposed & (states.out[row] < self._shape.units[row])).any():
                raise self._refusal(
                    timer, f"{self._called(timer)} is not exponential, and pauses while the plant is stopped"
                )

    def _overlap(self, one: Timer, other: Timer) -> OutOfReach:
        second = "another like it" if one == other else self._called(other)
        crews = "set crews to 1, or " if one.kind == other.kind == Kind.REPAIR else ""
        return self._refusal(one, f"{self._called(one)} is not exponential, and can overlap {second}", crews)

    def _called(self, timer: Timer) -> str:
        return f"the {timer.kind.name.lower().replace('_', ' ')} of {quoted(timer.owner(self._fleet).name)}"

    def _refusal(self, timer: Timer, cause: str, other_cure: str = "") -> OutOfReach:
        return OutOfReach(
            f"{timer.owner(self._fleet).place}: {cause}. One chain of states cannot follow that. "
            f"For an exact answer, {other_cure}{CURES[timer.kind]}."
        )
