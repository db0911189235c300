"""The reduced, ordered decision diagram of a module: a node asks for one input's state, and a terminal is a level.

It is written here, and not taken from a library, because both its inputs and its terminals have many values, and
because a tangled structure must be refused after a set amount of work. oxidd's Python interface has only two-valued
diagrams. relibmss has many-valued ones, but a call cannot be bounded or stopped. Both recurse on the native stack,
and neither evaluates batches or complex steps, so every node would be read back into Python anyway.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from regenpoint._batch import Indices
from regenpoint._errors import OutOfReach
from regenpoint._methods.pieces.structure.gates import MAX_LEVELS, Automaton, Gate, Levels, rising
from regenpoint._methods.pieces.structure.modules import Wiring
from regenpoint._methods.pieces.structure.ordering import orders

MAX_BRANCHES = 1_000_000
_HEAD_START = 100_000
_TURN = 40_000

Domain: TypeAlias = tuple[Levels, ...]
"""The levels of each row of a variable. Its states are all their combinations, the last row changing fastest."""


class TooTangled(OutOfReach):
    def __init__(self) -> None:
        super().__init__(
            f"The block diagram is too tangled to solve exactly: it takes more than {MAX_BRANCHES:,} branches of a "
            "decision diagram. Share fewer parts between distant blocks, or round the Shares."
        )


class Diagram(NamedTuple):
    """Nodes are numbered layer by layer from the root, and the terminals come last."""

    order: tuple[int, ...]
    """The input that each layer asks for."""
    children: tuple[Indices, ...]
    """For each layer, (its nodes, the input's states)."""
    levels: Levels
    """Of the terminals."""
    work: int


def diagram_of(wiring: Wiring, domains: Sequence[Domain], most: int) -> Diagram:
    """The size depends steeply on the order of the inputs, so if the first order is slow, others take turns with it."""
    untried = orders(wiring)
    builders = [_Builder(wiring, domains, next(untried))]
    while sum(builder.work for builder in builders) < most:
        for builder in builders:
            if diagram := builder.advance(min(_TURN, most) if builder is builders[0] else _TURN // 4):
                return diagram
        if builders[0].work > _HEAD_START:
            builders += [_Builder(wiring, domains, order) for order in untried]
    raise TooTangled


class _Builder:
    """A function is a root and its levels. Nodes below MAX_LEVELS are terminals, and stand for ranks."""

    def __init__(self, wiring: Wiring, domains: Sequence[Domain], order: tuple[int, ...]) -> None:
        self.work = self._allowed = 0
        self._order = order
        self._layer = [len(order)] * MAX_LEVELS
        self._children: list[tuple[int, ...]] = [()] * MAX_LEVELS
        self._unique: list[dict[tuple[int, ...], int]] = [{} for _ in order]
        self._known: dict[tuple[int, tuple[int, ...]], int] = {}
        self._building = self._build(wiring, domains)

    def advance(self, branches: int) -> Diagram | None:
        """Go on until the diagram is whole, or that much more work is done."""
        self._allowed = self.work + branches
        return next(self._building)

    def _build(self, wiring: Wiring, domains: Sequence[Domain]) -> Iterator[Diagram | None]:
        layer_of = {variable: layer for layer, variable in enumerate(self._order)}
        functions: dict[int, tuple[int, Levels]] = {}
        for leaf, (variable, axis) in enumerate(wiring.leaves):
            sizes = [len(levels) for levels in domains[variable]]
            stride = math.prod(sizes[axis + 1 :])
            ranks = tuple(state // stride % sizes[axis] for state in range(math.prod(sizes)))
            functions[~leaf] = self._node(layer_of[variable], ranks), domains[variable][axis]
        for position, gate in enumerate(wiring.gates):
            functions[position] = yield from self._gate(gate, functions)
        yield self._extracted(*functions[len(wiring.gates) - 1])

    def _gate(self, gate: Gate, functions: dict[int, tuple[int, Levels]]) -> Any:
        """Forwards, the automaton's states before each part. Backwards, the diagram of what follows from each."""
        gate = gate.of(sorted(range(len(gate.parts)), key=lambda each: self._layer[functions[gate.parts[each]][0]]))
        automaton, tables = Automaton(gate), []
        states = {automaton.start: 0}
        for position, part in enumerate(gate.parts):
            levels, before, states = functions[part][1], states, {}
            self.work += len(before) * len(levels) // 2
            while self.work > self._allowed:
                yield None
            after = ((automaton.step(state, position, level) for level in levels) for state in before)
            tables.append([[states.setdefault(state, len(states)) for state in row] for row in after])
        outcomes = [automaton.finish(state) for state in states]
        levels = rising(outcomes)
        rank = {level: rank for rank, level in enumerate(levels)}
        nodes = [rank[level] for level in outcomes]
        for part, table in zip(reversed(gate.parts), reversed(tables), strict=True):
            nodes = yield from self._switch([(functions[part][0], tuple(nodes[each] for each in row)) for row in table])
        return nodes[0], levels

    def _switch(self, problems: list[tuple[int, tuple[int, ...]]]) -> Any:
        """For each (chooser, branches), the node of branches[chooser]: if-then-else with many branches.

        Shannon's expansion on the first input of any of them, with a stack of its own in place of recursion.
        """
        layer, children, known = self._layer, self._children, self._known
        frames: list[Any] = []
        found: list[int] = []
        waiting: Iterator[Any] = iter(problems)
        current, top = problems[0], 0
        while True:
            for problem in waiting:
                chooser, branches = problem
                if chooser < MAX_LEVELS:
                    found.append(branches[chooser])
                elif problem in known:
                    found.append(known[problem])
                elif branches == (0, 1):
                    found.append(chooser)
                elif branches.count(branches[0]) == len(branches):
                    found.append(branches[0])
                else:
                    frames.append((waiting, found, current, top))
                    current, found, own, top = problem, [], layer[chooser], min([layer[each] for each in branches])
                    if own < top:
                        waiting, top = zip(children[chooser], repeat(branches)), own
                    else:
                        columns = [children[each] if layer[each] == top else repeat(each) for each in branches]
                        choosers = children[chooser] if own == top else repeat(chooser)
                        waiting = zip(choosers, zip(*columns, strict=False), strict=False)
                    break
            else:
                if not frames:
                    return found
                self.work += len(found) * (1 + len(current[1]) // 16)
                while self.work > self._allowed:
                    yield None
                node = known[current] = self._node(top, tuple(found))
                waiting, found, current, top = frames.pop()
                found.append(node)

    def _node(self, layer: int, children: tuple[int, ...]) -> int:
        if children.count(children[0]) == len(children):
            return children[0]
        node = self._unique[layer].setdefault(children, len(self._layer))
        if node == len(self._layer):
            self._layer.append(layer)
            self._children.append(children)
        return node

    def _extracted(self, root: int, levels: Levels) -> Diagram:
        """Only what the root reaches."""
        reached, layers = {root}, []
        for unique in self._unique:
            layers.append([node for node in unique.values() if node in reached])
            for node in layers[-1]:
                reached.update(self._children[node])
        terminals = [rank for rank in range(len(levels)) if rank in reached]
        number = {node: at for at, node in enumerate(node for layer in (*layers, terminals) for node in layer)}
        return Diagram(
            tuple(variable for variable, layer in zip(self._order, layers, strict=True) if layer),
            tuple(
                np.array([[number[each] for each in self._children[node]] for node in layer])
                for layer in layers
                if layer
            ),
            tuple(levels[rank] for rank in terminals),
            self.work,
        )
