"""A module that only a few widely shared inputs hold together, as utilities hold the stages of a plant.

With many levels of output its diagram would be huge. But in each *context*, a state of all those hubs, every use of
one is a constant, and the rest falls into modules again. So that inner structure is planned once, its circuit is
copied for each context, and the results are weighted by the contexts' chances.

A drop of a hub changes all its uses at once. That is the sum of changing them one by one, so the inner changes run
with the inputs that a diagram has passed in the new context, and those still to come in the old.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from regenpoint._batch import Indices
from regenpoint._methods.pieces.structure.circuit import Circuit, Stage
from regenpoint._methods.pieces.structure.diagram import Domain, TooTangled
from regenpoint._methods.pieces.structure.gates import Automaton, Level, Levels, Structure, rising
from regenpoint._methods.pieces.structure.modules import Wiring
from regenpoint._methods.pieces.structure.unrolling import MOST_TERMS, Slots, Unrolled, drops_of, state_count

_MOST_CONTEXTS = 256


class Split(NamedTuple):
    hubs: list[int]
    others: list[int]
    """The remaining inputs. They are the first pieces of the inner structure, and the uses of hubs are the rest."""
    inner: Structure
    ranks: Indices
    """(contexts, uses)."""


class InnerPlan(Protocol):
    """The factors of its changes are the slots of its chances twice over: as they were, and as they become."""

    levels: Levels
    chances: Circuit
    work: int

    @property
    def changes(self) -> Circuit: ...


def split_of(wiring: Wiring, domains: Sequence[Domain]) -> Split | None:
    if not (hubs := _hubs(wiring, domains)):
        return None
    others = [variable for variable in range(len(domains)) if variable not in hubs]
    known = _settled(wiring, domains, hubs)
    if len(wiring.gates) - 1 in known:
        return None
    levels = [each for variable in others for each in domains[variable]]
    begins = np.cumsum([0, *(len(domains[variable]) for variable in others)]).tolist()
    first_row = dict(zip(others, begins, strict=False))
    pieces = [tuple(range(begin, begin + len(domains[variable]))) for variable, begin in first_row.items()]
    open_gates = {position: gate for position, gate in enumerate(wiring.gates) if position not in known}
    uses = [part for gate in open_gates.values() for part in gate.parts if part in known]
    use_rows = range(len(levels), len(levels) + len(uses))
    node = {~leaf: first_row[each] + axis for leaf, (each, axis) in enumerate(wiring.leaves) if each in first_row}
    node |= {position: at for at, position in enumerate(open_gates, start=use_rows.stop)}
    fresh = iter(use_rows)
    gates = [
        gate._replace(parts=tuple(next(fresh) if part in known else node[part] for part in gate.parts))
        for gate in open_gates.values()
    ]
    taken = {part: rising(known[part]) for part in set(uses)}
    ranks = {part: [own.index(level) for level in known[part]] for part, own in taken.items()}
    inner = Structure((*levels, *(taken[part] for part in uses)), (*pieces, *zip(use_rows)), tuple(gates))
    return Split(hubs, others, inner, np.array([ranks[part] for part in uses]).T)


def _hubs(wiring: Wiring, domains: Sequence[Domain]) -> list[int]:
    """The inputs to which most paths lead, as many as the limit on contexts allows."""
    paths, uses = {len(wiring.gates) - 1: 1}, [0] * len(domains)
    for position, gate in reversed(list(enumerate(wiring.gates))):
        for part in gate.parts:
            paths[part] = paths.get(part, 0) + paths[position]
    for leaf, (variable, _) in enumerate(wiring.leaves):
        uses[variable] += paths[~leaf]
    hubs, contexts = [], 1
    for variable in sorted(range(len(domains)), key=lambda each: -uses[each]):
        if uses[variable] > 1 and contexts * state_count(domains[variable]) <= _MOST_CONTEXTS:
            hubs.append(variable)
            contexts *= state_count(domains[variable])
    return hubs


def _settled(wiring: Wiring, domains: Sequence[Domain], hubs: list[int]) -> dict[int, list[Level]]:
    """For each node that depends on the hubs alone, its level in each context."""
    axes = [(hub, axis) for hub in hubs for axis in range(len(domains[hub]))]
    grid = np.indices([len(domains[hub][axis]) for hub, axis in axes]).reshape(len(axes), -1)
    ranks = dict(zip(axes, grid.tolist(), strict=True))
    known = {
        ~leaf: [domains[variable][axis][rank] for rank in ranks[variable, axis]]
        for leaf, (variable, axis) in enumerate(wiring.leaves)
        if variable in hubs
    }
    for position, gate in enumerate(wiring.gates):
        if all(part in known for part in gate.parts):
            contexts = zip(*(known[part] for part in gate.parts), strict=True)
            known[position] = list(map(Automaton(gate).level_of, contexts))
    return known


class Conditioned:
    """Stands in for a Kind. Each *pass* is a copy of the inner changes: one for each context, in which the other
    inputs drop, and one for each drop of a hub in each context of the other hubs."""

    def __init__(self, split: Split, domains: Sequence[Domain], inner: InnerPlan) -> None:
        self.domain: Domain = (inner.levels,)
        self.work = inner.work + len(split.ranks) * _terms(inner.chances) // 20
        self._split, self._domains, self._inner = split, domains, inner
        self._states = Slots([state_count(domain) for domain in domains])
        self._drops = Slots([len(drops_of(domain)[0]) for domain in domains])
        self._contexts = len(split.ranks)
        if self._contexts * _terms(inner.chances) > MOST_TERMS:
            raise TooTangled
        self._before, self._after, self._dropping, self._factors = self._passes()
        # Own slots: a 0, the running products of each pass's factors, the inner slots, and the results.
        zero = self._states.end
        self._products = zero + 1 + np.arange(self._factors.size).reshape(self._factors.shape)
        self._slots = _copies(inner.chances, self._contexts, int(self._products.max()) + 1)
        self._join_others(self._slots, inner.chances, self._states)
        for first, levels, ranks in self._uses(inner.chances):
            self._slots[:, first : first + len(levels)] = np.where(ranks[:, None] == np.arange(len(levels)), 0, zero)

    @cached_property
    def chances(self) -> Unrolled:
        stages, so_far = [], np.zeros(len(self._before), dtype=np.intp)
        for factor, product in zip(self._factors, self._products, strict=True):
            stages.append(Stage.of(product, so_far, factor))
            so_far = product
        return self._unrolled(stages, self._inner.chances, self._slots, self._slots, self._states)

    @cached_property
    def changes(self) -> Unrolled | None:
        try:
            circuit = self._inner.changes
        except TooTangled:
            return None
        if len(self._before) * _terms(circuit) > MOST_TERMS:
            return None
        # Among weights, slot 0 holds 0.
        slots = _copies(circuit, len(self._before), self._drops.end)
        self._join_others(slots[: self._contexts], circuit, self._drops)
        for first, levels, ranks in self._uses(circuit):
            steps = np.arange(len(levels) - 1)
            is_crossed = (ranks[self._after, None] <= steps) & (steps < ranks[self._before, None])
            slots[:, first : first + len(steps)] = is_crossed * self._dropping[:, None]
        factors = np.hstack([self._slots[self._before], self._slots[self._after]])
        return self._unrolled([], circuit, slots, factors, self._drops)

    def _passes(self) -> tuple[Indices, Indices, Indices, Indices]:
        """For each, the context before and after, and the slot of the hub's drop; and (hubs, passes), the slots
        whose product is its weight."""
        hubs = self._split.hubs
        sizes = [state_count(self._domains[hub]) for hub in hubs]
        contexts = np.arange(math.prod(sizes)).reshape(sizes)
        states = np.array(
            [self._states.of(hub)[each.ravel()] for hub, each in zip(hubs, np.indices(sizes), strict=True)]
        )
        passes = [(contexts.ravel(), contexts.ravel(), 0 * contexts.ravel(), states)]
        for axis, hub in enumerate(hubs):
            before, after = (
                np.moveaxis(contexts, axis, -1)[..., ends].ravel() for ends in drops_of(self._domains[hub])
            )
            others = states[:, before] * (np.arange(len(hubs)) != axis)[:, None]
            passes.append((before, after, np.resize(self._drops.of(hub), len(before)), others))
        before, after, dropping, factors = map(np.hstack, zip(*passes, strict=True))
        return before, after, dropping, factors

    def _uses(self, circuit: Circuit) -> list[tuple[int, Levels, Indices]]:
        """For each use of a hub, its first slot, its levels, and its rank in each context."""
        count = self._split.ranks.shape[1]
        columns = circuit.first_slot[-count:].tolist(), self._split.inner.levels[-count:], self._split.ranks.T
        return list(zip(*columns, strict=True))

    def _join_others(self, slots: Indices, circuit: Circuit, outer: Slots) -> None:
        for first, variable in zip(circuit.first_slot.tolist(), self._split.others, strict=False):
            slots[:, first : first + len(outer.of(variable))] = outer.of(variable)

    def _unrolled(
        self, stages: list[Stage], circuit: Circuit, slots: Indices, factors: Indices, outer: Slots
    ) -> Unrolled:
        results = int(slots.max()) + 1 + np.arange(len(circuit.results))
        weights = self._products[-1, : len(slots)].repeat(len(results))
        stages += [stage.copies(slots, factors) for stage in circuit.stages]
        stages.append(Stage.of(np.tile(results, len(slots)), slots[:, circuit.results].ravel(), weights))
        return Unrolled(stages, *outer.origins(), int(results[-1]) + 1 - outer.end, len(results))


def _terms(circuit: Circuit) -> int:
    return sum(len(stage.left) for stage in circuit.stages)


def _copies(circuit: Circuit, count: int, begin: int) -> Indices:
    """(count, the circuit's slots): new ones for all that it works out, and slot 0 for the rest."""
    own = np.concatenate([stage.targets for stage in circuit.stages])
    slots = np.zeros((count, circuit.size), dtype=np.intp)
    slots[:, own] = begin + np.arange(count * len(own)).reshape(count, -1)
    return slots
