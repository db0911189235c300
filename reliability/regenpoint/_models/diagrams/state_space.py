"""The states and transitions of a model, before any number is put in."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple, TypeVar

import numpy as np

from regenpoint._batch import Array, Floats, Indices, Mask
from regenpoint._errors import ModelError, listing, quoted, suggestion
from regenpoint._input import cells
from regenpoint._input.expression import Quantity
from regenpoint._models.expressions.terms import Term

_Plan = TypeVar("_Plan")
_PLANS_KEPT = 64

AVAILABLE = Quantity("available")
UNAVAILABLE = Quantity("unavailable")
FAILURES = Quantity("failures")
OUTAGES = Quantity("outages")
MTSF = Quantity("mtsf")
# Only equipment lists have these.
CREWS_BUSY = Quantity("mean", "crews")
OUTPUT = Quantity("mean", "output")
LOST_OUTPUT = Quantity("mean", "lost output")


class Status(IntEnum):
    UP = 0
    REDUCED = 1
    DOWN = 2
    FAILED = 3


class Branching(NamedTuple):
    """The Probability cells of one clock in one state, or of one row without a Clock."""

    probabilities: tuple[Term, ...]
    place: str
    unnamed_rate: int | None
    """For a row without a Clock, the index of its rate: if that is exponential, the sum is free."""


class Reward(NamedTuple):
    """What a Quantity adds up: a value per unit of time in each state, or per firing of each transition."""

    values: Array
    """With a second axis of points, where a batch moves the reward itself."""
    per_transition: bool = False
    complement: Array | None = None
    """1 minus the values, where they are shares."""

    @classmethod
    def share(cls, states: Mask) -> "Reward":
        return cls(states.astype(float), complement=(~states).astype(float))


def weighed(values: Array, amounts: Array) -> Array:
    """For each point, a reward's values times the (states or transitions, points) amounts."""
    return np.asarray(values.dot(amounts) if values.ndim == 1 else (values * amounts).sum(axis=0))


@dataclass(frozen=True, eq=False, kw_only=True)
class StateSpace:
    names: Sequence[str]
    status: Indices
    start: int
    discrete: bool

    source: Indices
    """This and the next three have one entry per transition."""
    target: Indices
    rate: Indices
    """Index into `rates`."""
    clock: Indices
    """Index into `clock_names`, or -1 for none."""

    rates: Sequence[Any]
    """What stands for each rate or distribution: in a state diagram, its Term."""
    clock_names: Sequence[str]
    place: Callable[[int], str]
    """Where a transition stands in the grid, for messages."""

    probability: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    """This and the rest are a state diagram's alone. For each transition, 0 for a probability of 1; from 1 on,
    counting through the probabilities of all `branchings`."""
    branchings: Sequence[Branching] = ()
    state_tags: Mapping[str, Indices] = field(default_factory=dict)
    transition_tags: Mapping[str, Indices] = field(default_factory=dict)
    _plans: dict[Hashable, Any] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return len(self.status)

    def planned(self, key: Hashable, plan: Callable[[], _Plan]) -> _Plan:
        """Work that depends on structure alone is done once, and kept with the state space."""
        found: _Plan | None = self._plans.get(key)
        if found is None:
            if len(self._plans) >= _PLANS_KEPT:
                self._plans.clear()
            found = self._plans[key] = plan()
        return found

    def reward(self, quantity: Quantity) -> Reward:
        return self.planned(quantity, lambda: self._reward(quantity))

    def _reward(self, quantity: Quantity) -> Reward:
        available = self.status <= Status.REDUCED
        if quantity in (FAILURES, OUTAGES):
            inside = self.status == Status.FAILED if quantity == FAILURES else ~available
            return Reward((inside[self.target] & ~inside[self.source]).astype(float), per_transition=True)
        if quantity.kind == "count":
            return Reward(self._tagged_transitions(quantity.word), per_transition=True)
        if quantity.kind == "time":
            return Reward.share(self._states_called(quantity.word))
        return Reward.share(available == (quantity == AVAILABLE))

    def _tagged_transitions(self, word: str) -> Floats:
        if word not in self.transition_tags and word != "visit":
            raise ModelError(
                f"count({word}): no transition has the tag {quoted(word)}. {suggestion(word, self.transition_tags)}"
            )
        tagged = np.zeros(len(self.source))
        tagged[self.transition_tags.get(word, [])] = 1
        return tagged

    def _states_called(self, word: str) -> Mask:
        statuses = [status.name.lower() for status in Status]
        meanings = {
            "tag": self.state_tags.get(word, []),
            "status": np.flatnonzero(self.status == statuses.index(word)) if word in statuses else [],
            "name": [state for state, name in enumerate(self.names) if cells.key(name) == word],
        }
        sets = {meaning: np.unique(states) for meaning, states in meanings.items() if len(states)}
        if not sets and word not in (*statuses, *self.state_tags, "busy"):
            hint = suggestion(word, [*self.state_tags, *statuses, *self.names])
            raise ModelError(f"time({word}): no state has the tag, status or name {quoted(word)}. {hint}")
        chosen = np.zeros(self.size, dtype=bool)
        for states in sets.values():
            chosen[states] = True
        if any(len(states) < chosen.sum() for states in sets.values()):
            readings = " and ".join(
                f"as a {meaning} it means {listing([self.names[state] for state in states])}"
                for meaning, states in sets.items()
            )
            raise ModelError(f"time({word}) is ambiguous: {readings}. Give the states that you mean their own tag.")
        return chosen
