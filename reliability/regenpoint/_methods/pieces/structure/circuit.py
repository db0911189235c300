"""Arithmetic as plain data: sums of products over numbered slots. Nothing is subtracted, so nothing loses digits."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Array, Indices


class Stage(NamedTuple):
    """slots[targets[i]] = Σ slots[left[j]] × factors[right[j]], for j from starts[i] up to the next start."""

    targets: Indices
    starts: Indices
    left: Indices
    right: Indices

    @classmethod
    def of(cls, target: Indices, left: Indices, right: Indices) -> "Stage":
        """From terms in any order."""
        order = target.argsort(kind="stable")
        target = target[order]
        is_first = np.ones(len(target), dtype=bool)
        is_first[1:] = target[1:] != target[:-1]
        return cls(target[is_first], is_first.nonzero()[0], left[order], right[order])

    def copies(self, slots: Indices, factors: Indices) -> "Stage":
        """One for each row of the arguments, which renumber its slots and its factors."""
        starts = self.starts + len(self.left) * np.arange(len(slots))[:, None]
        columns = slots[:, self.targets], starts, slots[:, self.left], factors[:, self.right]
        return Stage(*(column.ravel() for column in columns))


class Circuit(NamedTuple):
    """Each piece has a run of slots to be filled in, and the stages then give the results.

    All other slots begin at 0, except that among chances slot 0 holds 1.
    """

    size: int
    first_slot: Indices
    """Of each piece."""
    stages: list[Stage]
    results: Indices


def together(stages: Sequence[Stage]) -> Stage:
    """Stages that do not read one another, as one."""
    if len(stages) == 1:
        return stages[0]
    before = np.cumsum([0, *(len(stage.left) for stage in stages[:-1])])
    shifted = [stage._replace(starts=stage.starts + terms) for stage, terms in zip(stages, before, strict=True)]
    return Stage(*map(np.concatenate, zip(*shifted, strict=True)))


def summed(labels: Indices, values: Array, count: int) -> Array:
    """The sum of the values that have each label below `count`."""
    totals = np.zeros((count, *values.shape[1:]), dtype=values.dtype)
    if len(labels):
        sums = Stage.of(labels, np.arange(len(labels)), labels)
        totals[sums.targets] = np.add.reduceat(values[sums.left], sums.starts)
    return totals


def run(stages: Iterable[Stage], slots: Array, factors: Array) -> None:
    """Fill in the slots, in place. `factors` may be the slots themselves. Further axes are a batch."""
    for targets, starts, left, right in stages:
        terms = slots.take(left, axis=0) * factors.take(right, axis=0)
        slots[targets] = np.add.reduceat(terms, starts) if len(starts) < len(left) else terms


def run_backwards(stages: Sequence[Stage], worth: Array, factors: Array) -> None:
    """From what a unit in some slots is worth, what one in every slot is worth, in place. The factors stay fixed."""
    for targets, starts, left, right in reversed(stages):
        counts = np.append(starts[1:], len(left)) - starts
        np.add.at(worth, left, worth.take(targets.repeat(counts), axis=0) * factors.take(right, axis=0))
