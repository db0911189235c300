"""The minimal sets of rows that stop a structure, cheapest first, without listing the rest.

Each module's sets are held in a zero-suppressed diagram (Rauzy, 1993). For a monotone function that asks first for x,
they are those of "x works", and x joined to those of "x fails" that are not among them. With the cheapest way on
known from every node, each further set is one detour from a set that has been given (Lawler, 1972).
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any, cast

from regenpoint._methods.pieces.structure.diagram import MAX_BRANCHES, Diagram, TooTangled
from regenpoint._methods.pieces.structure.gates import Structure
from regenpoint._methods.pieces.structure.plan import plan_of
from regenpoint._methods.pieces.structure.unrolling import Kind

_NO_SET, _EMPTY_SET = 0, 1


class _Sets:
    """A node is (layer, the sets that have its input, those that do not). Each comes after its two children."""

    def __init__(self, diagram: Diagram) -> None:
        self.order = diagram.order
        self.nodes = [(len(diagram.order), _NO_SET, _NO_SET)] * 2
        self._unique: dict[tuple[int, int, int], int] = {}
        self._known: dict[tuple[int, int], int] = {}
        asking = [(layer, *pair) for layer, children in enumerate(diagram.children) for pair in children.tolist()]
        sets = [_NO_SET] * len(asking) + [_EMPTY_SET, _NO_SET]
        for node, (layer, fails, works) in reversed(list(enumerate(asking))):
            sets[node] = self._node(layer, self._without(sets[fails], sets[works]), sets[works])
        self.root = sets[0]

    def cheapest(self, costs: Sequence[float]) -> list[float]:
        """From each node, given the cost of each input."""
        best = [math.inf, 0.0]
        for layer, having, lacking in self.nodes[2:]:
            best.append(min(costs[self.order[layer]] + best[having], best[lacking]))
        return best

    def _node(self, layer: int, having: int, lacking: int) -> int:
        if having == _NO_SET:
            return lacking
        node = self._unique.setdefault((layer, having, lacking), len(self.nodes))
        if node == len(self.nodes):
            self.nodes.append((layer, having, lacking))
        return node

    def _without(self, kept: int, dropped: int) -> int:
        """The difference of two families of sets."""
        known, waiting = self._known, [(kept, dropped)]
        while waiting:
            one, other = pair = waiting[-1]
            if _NO_SET in pair or one == other:
                known[waiting.pop()] = _NO_SET if one == other else one
                continue
            (layer, having, lacking), (its_layer, its_having, its_lacking) = self.nodes[one], self.nodes[other]
            if its_layer < layer:
                sides = (_NO_SET, _NO_SET), (one, its_lacking)
            elif its_layer == layer:
                sides = (having, its_having), (lacking, its_lacking)
            else:
                sides = (having, _NO_SET), (lacking, other)
            if missing := [side for side in sides if side not in known]:
                waiting += missing
            else:
                known[waiting.pop()] = self._node(layer, known[sides[0]], known[sides[1]])
            if len(known) > MAX_BRANCHES:
                raise TooTangled
        return known[kept, dropped]


def cheapest_sets(structure: Structure, costs: Sequence[float]) -> Iterator[tuple[float, list[int]]]:
    """Each row is a piece with two levels, and has a finite cost. A set costs the sum of its rows."""
    rows, least = len(costs), list(costs)
    modules = cast("list[tuple[Kind, tuple[int, ...]]]", plan_of(structure).modules)  # Two levels need no conditioning.
    sets = {kind: _Sets(kind.diagram) for kind in {kind for kind, _ in modules}}
    best = []
    for kind, inputs in modules:
        best.append(sets[kind].cheapest([least[each] for each in inputs]))
        least.append(best[-1][sets[kind].root])
    # What is still to follow, and the rows taken so far, are linked lists that the detours share.
    serial = count()
    waiting: list[Any] = [(least[-1], 0, ((len(modules) - 1, sets[modules[-1][0]].root), None), None)]
    while waiting:
        cost, _, to_follow, taken = heapq.heappop(waiting)
        while to_follow:
            (module, node), rest = to_follow
            if node == _EMPTY_SET:
                to_follow = rest
                continue
            kind, inputs = modules[module]
            layer, having, lacking = sets[kind].nodes[node]
            variable, after = inputs[kind.diagram.order[layer]], ((module, having), rest)
            if variable < rows:
                way = after, (variable, taken)
            else:
                way = ((variable - rows, sets[modules[variable - rows][0]].root), after), taken
            detour, saving = (
                (((module, lacking), rest), taken),
                best[module][lacking] - least[variable] - best[module][having],
            )
            (to_follow, taken), detour = (way, detour) if saving >= 0 else (detour, way)
            if lacking != _NO_SET:
                heapq.heappush(waiting, (cost + abs(saving), next(serial), *detour))
        found = []
        while taken:
            row, taken = taken
            found.append(row)
        yield cost, sorted(found)
