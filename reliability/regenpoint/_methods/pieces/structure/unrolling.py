"""A module's diagram, unrolled into the sums of products that give its chances, and those that give its changes.

Chances flow down from the root: reach(child) = Σ reach(node) P(state). The terminals' reach is the module's law.

A change of one input from a state s to a lower state t, with some weight, sends the diagram down two paths at once.
The weight flows down the *pairs* of nodes: it enters (child s, child t) times reach(node), passes on times P(state)
of each later input, is dropped where the paths meet, and ends in a pair of levels, as a change of the module.
With rates as weights this gives frequencies, and run backwards it gives importances, without a subtraction.
"""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Indices
from regenpoint._methods.pieces.structure.circuit import Stage
from regenpoint._methods.pieces.structure.diagram import MAX_BRANCHES, Diagram, Domain
from regenpoint._methods.pieces.structure.gates import DOWN

# Terms are made by the array, at a small part of the cost of a branch.
MOST_TERMS = 10 * MAX_BRANCHES


class Unrolled(NamedTuple):
    """Its slots are the 1 of every circuit, then those of each input, then its own. The results come last."""

    stages: list[Stage]
    input_of: Indices
    """For each slot of an input, which input, and its place among that one's slots."""
    place: Indices
    own: int
    results: int


def state_count(domain: Domain) -> int:
    return math.prod(map(len, domain))


@lru_cache(maxsize=1024)
def drops_of(domain: Domain) -> tuple[Indices, Indices]:
    """The changes of a variable that are followed: from a state to a lower one, with one row changing.

    A fall of several levels counts as its single steps, which is right for any difference of a function of the level.
    Only where a row can be DOWN is each fall kept apart, since one that passes FAILED does not enter it.
    """
    states = np.arange(state_count(domain)).reshape([len(levels) for levels in domain])
    higher, lower = [], []
    for axis, levels in enumerate(domain):
        ranks = np.arange(len(levels))
        low, high = np.array([*combinations(ranks, 2)]).T if DOWN in levels else (ranks[:-1], ranks[1:])
        higher.append(states.take(high, axis=axis).ravel())
        lower.append(states.take(low, axis=axis).ravel())
    return np.concatenate(higher), np.concatenate(lower)


class Kind:
    """All that like modules have in common."""

    def __init__(self, diagram: Diagram, domains: Sequence[Domain]) -> None:
        self.diagram, self.work = diagram, diagram.work
        self.domain: Domain = (self.diagram.levels,)
        self._domains = domains
        self._states = Slots([state_count(domain) for domain in domains])
        sizes = [*map(len, self.diagram.children), len(self.diagram.levels)]
        self._first_node = np.cumsum([0, *sizes]).tolist()
        self._layer = np.repeat(np.arange(len(sizes)), sizes)
        # The root is always reached.
        self._reach = np.arange(len(self._layer)) + self._states.end - 1
        self._reach[0] = 0

    @cached_property
    def chances(self) -> Unrolled:
        terms = [
            _broadcast(children, self._reach[begin : begin + len(children), None], self._states.of(variable))
            for variable, children, begin in zip(
                self.diagram.order, self.diagram.children, self._first_node, strict=False
            )
        ]
        child, left, right = np.concatenate(terms, axis=1)
        whole = Stage.of(self._reach[child], left, right)
        starts = [*whole.starts.tolist(), len(child)]
        stages = []
        for begin, end in zip(self._first_node[1:], self._first_node[2:], strict=False):
            nodes, cut = slice(begin - 1, end - 1), slice(starts[begin - 1], starts[end - 1])
            stages.append(
                Stage(whole.targets[nodes], whole.starts[nodes] - cut.start, whole.left[cut], whole.right[cut])
            )
        return Unrolled(stages, *self._states.origins(), len(self._layer) - 1, len(self.diagram.levels))

    @cached_property
    def changes(self) -> Unrolled | None:
        """The weights of drops and pairs, with the slots of `chances` as factors. None if there are too many."""
        drops = Slots([len(drops_of(domain)[0]) for domain in self._domains])
        nodes, layers = len(self._layer), len(self.diagram.order)
        waiting: list[list[Indices]] = [[] for _ in range(layers + 1)]
        stages, end, work = [], drops.end, 0
        for layer, (variable, children) in enumerate(zip(self.diagram.order, self.diagram.children, strict=True)):
            begin, (higher, lower) = self._first_node[layer], drops_of(self._domains[variable])
            work += len(children) * len(higher) + sum(each.shape[1] for each in waiting[layer])
            pairs = None
            if waiting[layer]:
                high, low, left, right = np.concatenate(waiting[layer], axis=1)
                stage = Stage.of(high * nodes + low, left, right)
                pairs, slots = np.array(np.divmod(stage.targets, nodes)), end + np.arange(len(stage.targets))
                stages.append(stage._replace(targets=slots))
                end, waiting[layer] = end + len(slots), []
            if work + (0 if pairs is None else pairs.size * children.shape[1]) > MOST_TERMS:
                return None
            reach = self._reach[begin : begin + len(children), None]
            terms = _broadcast(children[:, higher], children[:, lower], drops.of(variable), reach)
            if pairs is not None:
                asks = (pairs < begin + len(children))[:, :, None]
                high, low = np.where(asks, children.take(pairs - begin, axis=0, mode="clip"), pairs[:, :, None])
                terms = np.concatenate(
                    [terms, _broadcast(high, low, slots[:, None], self._states.of(variable))], axis=1
                )
            self._hand_on(terms[:, terms[0] != terms[1]], waiting)
        terms, results = np.concatenate(waiting[-1], axis=1), len(drops_of(self.domain)[0])
        if min(terms.shape[1], results**2) * results > 10 * MOST_TERMS:
            return None
        stages += self._ending(terms, end)
        own = end + len(stages[-2].targets) + results - drops.end
        return Unrolled(stages, *drops.origins(), own, results)

    def _hand_on(self, terms: Indices, waiting: list[list[Indices]]) -> None:
        """Each term to the layer at which the first of its two nodes stands."""
        layer = self._layer[np.minimum(terms[0], terms[1])]
        for each in np.bincount(layer).nonzero()[0].tolist():
            waiting[each].append(terms[:, layer == each])

    def _ending(self, terms: Indices, end: int) -> list[Stage]:
        """Into the pairs of levels, and from those into the module's drops."""
        count, (higher, lower) = len(self.diagram.levels), drops_of(self.domain)
        high, low = terms[:2] - self._first_node[-2]
        pairs = Stage.of(high * count + low, terms[2], terms[3])
        high, low = np.divmod(pairs.targets[:, None], count)
        is_kept_apart = DOWN in self.diagram.levels
        pair, drop = (
            (high == higher) & (low == lower) if is_kept_apart else (high >= higher) & (low <= lower)
        ).nonzero()
        gathered = Stage.of(end + len(high) + drop, end + pair, np.zeros_like(pair))
        return [pairs._replace(targets=end + np.arange(len(high))), gathered]


class Slots:
    """A run of slots for each input, after the 1."""

    def __init__(self, sizes: list[int]) -> None:
        self._sizes = sizes
        self._begins = np.cumsum([1, *sizes])
        self.end = int(self._begins[-1])

    def of(self, variable: int) -> Indices:
        return np.arange(self._begins[variable], self._begins[variable + 1])

    def origins(self) -> tuple[Indices, Indices]:
        input_of = np.arange(len(self._sizes)).repeat(self._sizes)
        return input_of, np.arange(1, self.end) - self._begins[input_of]


def _broadcast(*columns: Indices) -> Indices:
    """A row for each argument, all spread to the shape of the first."""
    table = np.empty((len(columns), *columns[0].shape), dtype=np.intp)
    for row, column in zip(table, columns, strict=True):
        row[...] = column
    return table.reshape(len(columns), -1)
