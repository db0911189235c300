"""The states of a fleet, and the diagram that links them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, overload

import numpy as np

from regenpoint._batch import Array, Floats, Indices
from regenpoint._models.equipment.chain.timers import Chance, Timer
from regenpoint._models.equipment.fleet import Fleet


class Tally(NamedTuple):
    """A number that a state holds beside each row's failed units and those in repair.

    Units of `row` that are hidden until a test, short of a shelf's part, in a service, or lost for good; or the
    parts that a shelf has on order. `position` is that of the test, shelf or service.
    """

    stage: Literal["hidden", "short", "service", "lost", "ordered"]
    position: int
    row: int = -1


@dataclass(frozen=True, eq=False)
class States:
    """Arrays of (slots, states). State 0 has every unit working.

    A slot holds a row. Rows that can only be out one at a time, which are most of a long list, may share one.
    """

    slot_of_row: Indices
    row: Array
    out: Array
    """Failed or in service."""
    in_repair: Array
    tallies: Mapping[Tally, Array] = field(default_factory=dict)

    def __len__(self) -> int:
        return int(self.out.shape[1])

    def out_of(self, row: int) -> Indices:
        slot = self.slot_of_row[row]
        return np.where(self.row[slot] == row, self.out[slot], 0).astype(np.intp)

    def total(self, stage: str, position: int | None = None, row: int | None = None) -> Indices:
        total = np.zeros(len(self), dtype=np.intp)
        for tally, counts in self.tallies.items():
            if tally.stage == stage and position in (None, tally.position) and row in (None, tally.row):
                total += counts
        return total


@dataclass(frozen=True, eq=False)
class Diagram:
    """All of a fleet's chain that depends on its shape alone."""

    states: States
    status: Indices
    output: Floats
    """Where shares of output are a batch, this and the status `reduced` are those of its first point."""
    timers: list[Timer]
    source: Indices
    """This and the next three have an entry for each transition."""
    target: Indices
    timer: Indices
    multiplicity: Floats
    chance: Indices | None = None
    """For each transition, an index into `chances`."""
    chances: Sequence[Chance | None] = ()
    """None is a certainty."""
    reveals: Mapping[Tally, Indices] = field(default_factory=dict)
    """For the hidden units of each row and test, in the order of rows: where finding them takes each state."""
    plans: dict[Any, Any] = field(default_factory=dict)


class StateNames(Sequence[str]):
    def __init__(self, states: States, fleet: Fleet) -> None:
        self._states, self._fleet = states, fleet

    def __len__(self) -> int:
        return len(self._states)

    @overload
    def __getitem__(self, state: int) -> str: ...
    @overload
    def __getitem__(self, state: slice) -> list[str]: ...
    def __getitem__(self, state: int | slice) -> str | list[str]:
        if isinstance(state, slice):
            return [self[each] for each in range(len(self))[state]]
        states, fleet = self._states, self._fleet
        tallies = [(tally, int(counts[state])) for tally, counts in states.tallies.items() if counts[state]]
        slots = zip(*(each[:, state].tolist() for each in (states.row, states.out, states.in_repair)), strict=True)
        parts = []
        for row, out, in_repair in sorted(slot for slot in slots if slot[1]):
            stages = [(count, self._wording(tally)) for tally, count in tallies if tally.row == row]
            stages.append((out - in_repair - sum(count for count, _ in stages), "waiting"))
            details = ", ".join(f"{count} {wording}" for count, wording in stages if count)
            parts.append(f"{fleet.groups[row].name}: {out} out" + (f" ({details})" if details else ""))
        parts = parts or ["all working"]
        parts += [f"{fleet.shelves[tally.position].name}: {n} on order" for tally, n in tallies if tally.row < 0]
        return "; ".join(parts)

    def _wording(self, tally: Tally) -> str:
        if tally.stage == "hidden":
            return f"hidden until {self._fleet.tests[tally.position].name}"
        return {"short": "without a part", "service": "in service", "lost": "for good"}[tally.stage]
