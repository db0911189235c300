"""A block diagram as gates over ordered levels, and each gate as an automaton that takes its parts one by one.

A level is DOWN (stopped by services alone), FAILED, or the output of something that works. Every gate is monotone.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from regenpoint._errors import OutOfReach
from regenpoint._models.equipment.structure import FULL_OUTPUT

Level: TypeAlias = Any
"""A float, or a complex number that carries a derivative."""
Levels: TypeAlias = tuple[Level, ...]
"""In rising order. A position in it is a *rank*."""

DOWN, FAILED = -2.0, -1.0
ALL_OR_NOTHING = (FAILED, 1.0)
MAX_LEVELS = 5_000


class Gate(NamedTuple):
    parts: tuple[int, ...]
    needed: int
    shares: tuple[Level, ...] | None
    """None where it gives the least level of its parts."""

    def of(self, positions: Sequence[int]) -> "Gate":
        """The gate over some of its parts, in that order. For fewer than all, it must need all or any."""
        shares = self.shares and tuple(self.shares[each] for each in positions)
        return Gate(tuple(self.parts[each] for each in positions), min(self.needed, len(positions)), shares)


class Structure(NamedTuple):
    """Nodes are numbered with the rows first, then the gates. The last gate is the top."""

    levels: tuple[Levels, ...]
    """Those that each row can have."""
    pieces: tuple[tuple[int, ...], ...]
    """The rows of each. Rows of different pieces are independent."""
    gates: tuple[Gate, ...]


class TooManyLevels(OutOfReach):
    def __init__(self) -> None:
        super().__init__(
            f"The output can take more than {MAX_LEVELS:,} different levels, the limit for an exact solution. "
            "Round the Shares, so that their sums coincide."
        )


@lru_cache(maxsize=MAX_LEVELS)
def _height(level: Level) -> tuple[float, float, float]:
    """Of two levels that are equal but for rounding, the one that the derivative moves up is the higher."""
    return round(level.real, 12), level.imag, level.real


def rising(levels: Iterable[Level]) -> Levels:
    found = tuple(sorted(set(levels), key=_height))
    if len(found) > MAX_LEVELS:
        raise TooManyLevels
    return found


class Automaton:
    """A state of a gate with shares is (parts still needed to work, parts still needed out of service, output)."""

    def __init__(self, gate: Gate) -> None:
        self._gate = gate
        self._sums: dict[Level | str, Level] = {}
        self.start: Any = 1.0 if gate.shares is None else (gate.needed, gate.needed, 0.0)

    def step(self, state: Any, position: int, level: Level) -> Any:
        if self._gate.shares is None:
            return level if _height(level) < _height(state) else state
        lacking, absent, total = state
        left = len(self._gate.parts) - position - 1
        if level != DOWN and absent:
            absent -= 1
        if level.real >= 0:
            lacking = lacking and lacking - 1
            total = self._added(total, self._gate.shares[position] * level)
        return (lacking, min(absent, left + 1), total) if lacking <= left else (left + 1, min(absent, left + 1), 0.0)

    def finish(self, state: Any) -> Level:
        if self._gate.shares is None:
            return state
        lacking, absent, total = state
        return DOWN if absent else FAILED if lacking else total

    def level_of(self, parts: Iterable[Level]) -> Level:
        state = self.start
        for position, level in enumerate(parts):
            state = self.step(state, position, level)
        return self.finish(state)

    def _added(self, total: Level, more: Level) -> Level:
        """Sums that differ only by rounding, as 0.1 + 0.2 and 0.3 do, are one level."""
        total += more
        if total not in self._sums:
            is_full = total.real >= FULL_OUTPUT
            self._sums[total] = 1.0 if is_full else self._sums.setdefault(f"{total + 0j:.12e}", total)
        return self._sums[total]
