"""Cutting a structure into modules: parts that share nothing with the rest, and so act as one independent input.

They are found in linear time from the dates of a depth-first walk (Dutuit and Rauzy, 1996): a gate is a module if
all below it is visited only while the walk is inside it. A gate that needs all or any of its parts is associative,
so each set of its parts that shares only within itself becomes a module too, and a long series becomes a tree.
"""

from functools import lru_cache
from typing import NamedTuple

from regenpoint._methods.pieces.structure.gates import Gate, Structure


class Wiring(NamedTuple):
    """The inside of a module, free of its place in the plant, so that like modules share one diagram."""

    leaves: tuple[tuple[int, int], ...]
    """An input, and which of its rows. A module has one row."""
    gates: tuple[Gate, ...]
    """A part is an earlier gate, or ~leaf. The last is the top."""


class Module(NamedTuple):
    inputs: tuple[int, ...]
    """Variables: the pieces, and after them the modules."""
    wiring: Wiring


def modules_of(structure: Structure, widest: int) -> list[Module]:
    """Each after those that it uses. Up to `widest` independent parts of an associative gate are taken at once."""
    return _Cutter(structure, widest).modules


class _Cutter:
    def __init__(self, structure: Structure, widest: int) -> None:
        self.modules: list[Module] = []
        self._widest, self._pieces = widest, len(structure.pieces)
        rows = len(structure.levels)
        self._gates = dict(enumerate(structure.gates, start=rows))
        # The variable and its row, for each node that is an input of some module.
        self._leaf = {row: (at, axis) for at, piece in enumerate(structure.pieces) for axis, row in enumerate(piece)}
        self._next_node = size = rows + len(structure.gates)
        self._first, self._last = first, last = [0] * size, [0] * size
        finished = self._walk(size - 1)
        tied = [piece for piece in structure.pieces if len(piece) > 1]
        self._tied = {row for piece in tied for row in piece}
        for piece in tied:
            if met := [row for row in piece if first[row]]:
                dates = min(first[row] for row in met), max(last[row] for row in met)
                for row in met:
                    first[row], last[row] = dates
        # For a node that shares something, the span of the visits to all that is in it, and a bit for each variable.
        self._shared = {
            row: (first[row], last[row], 1 << self._leaf[row][0]) for row in range(rows) if last[row] > first[row]
        }
        for node, left in finished:
            self._cut(node, left)

    def _walk(self, top: int) -> list[tuple[int, int]]:
        """Date the first and the last visit to each node. Gives each gate with the date at which it is left."""
        first, last, gates, date = self._first, self._last, self._gates, 1
        first[top] = last[top] = date
        path, finished = [(top, iter(gates[top].parts))], []
        while path:
            for part in path[-1][1]:
                last[part] = date = date + 1
                if not first[part]:
                    first[part] = date
                    if part in gates:
                        path.append((part, iter(gates[part].parts)))
                        break
            else:
                date += 1
                finished.append((path.pop()[0], date))
        return finished

    def _cut(self, node: int, left: int) -> None:
        gate, shared, entered, last = self._gates[node], self._shared, self._first[node], self._last[node]
        earliest, latest, bits, free, closed = entered + 1, entered, 0, len(gate.parts), 0
        for part in gate.parts:
            if part in shared:
                begin, end, more = shared[part]
                earliest, latest = begin if begin < earliest else earliest, end if end > latest else latest
                bits, free, closed = bits | more, free - 1, closed + (entered < begin and end < left)
        may_gather = free > (1 if bits else self._widest) or closed > 1
        if may_gather and (gate.shares is None or gate.needed == 1):
            gate = self._gates[node] = self._regrouped(gate, entered, left)
        if entered < earliest and latest < left:
            self._leaf[node] = self._module(gate), 0
            if last > entered:
                shared[node] = entered, last, 1 << self._leaf[node][0]
        else:
            shared[node] = min(earliest, entered), max(latest, last), bits

    def _regrouped(self, gate: Gate, entered: int, left: int) -> Gate:
        """With its independent parts gathered into modules."""
        clusters = self._clusters(gate.parts)
        if clusters and len(clusters[0]) == len(gate.parts):
            return gate
        members = list(zip(gate.parts, gate.shares or (1.0,) * len(gate.parts), strict=True))
        free, bound = [each for each in members if each[0] not in self._shared], []

        def joined(members: list[tuple[int, float]]) -> Gate:
            parts, shares = zip(*members, strict=True)
            return Gate(parts, min(gate.needed, len(parts)), gate.shares and shares)

        def as_module(members: list[tuple[int, float]]) -> tuple[int, float]:
            self._next_node += 1
            self._leaf[self._next_node] = self._module(joined(members)), 0
            return self._next_node, 1.0

        for positions in clusters:
            cluster = [members[each] for each in positions]
            if all(entered < begin and end < left for begin, end, _ in (self._shared[part] for part, _ in cluster)):
                free.append(as_module(cluster))
            else:
                bound += cluster
        while len(free) > (1 if bound else self._widest):
            lots = (free[begin : begin + self._widest] for begin in range(0, len(free), self._widest))
            free = [as_module(lot) if len(lot) > 1 else lot[0] for lot in lots]
        return joined(free + bound)

    def _clusters(self, parts: tuple[int, ...]) -> list[list[int]]:
        """The positions of the parts that share something, in sets that have no variable in common."""
        clusters: dict[int, list[int]] = {}
        seen = 0
        for position, part in enumerate(parts):
            if part in self._shared:
                bits, members = self._shared[part][2], [position]
                for other in [other for other in clusters if other & bits] if bits & seen else ():
                    bits, members = bits | other, clusters.pop(other) + members
                clusters[bits], seen = members, seen | bits
        return [sorted(members) for members in clusters.values()]

    def _module(self, top: Gate) -> int:
        """Add the module of a gate and all below it that is not yet in one. Gives its variable."""
        if self._shared.keys().isdisjoint(top.parts) and self._tied.isdisjoint(top.parts):
            module = Module(tuple([self._leaf[part][0] for part in top.parts]), _flat(len(top.parts), *top[1:]))
        else:
            module = self._wired(top)
        self.modules.append(module)
        return self._pieces + len(self.modules) - 1

    def _wired(self, top: Gate) -> Module:
        inputs: dict[int, int] = {}
        leaves: list[tuple[int, int]] = []
        gates: list[Gate] = []
        local: dict[int, int] = {}
        path = [(-1, top, iter(top.parts))]
        while path:
            node, gate, rest = path[-1]
            for part in rest:
                if part in local:
                    continue
                if part not in self._leaf:
                    path.append((part, self._gates[part], iter(self._gates[part].parts)))
                    break
                variable, axis = self._leaf[part]
                local[part] = ~len(leaves)
                leaves.append((inputs.setdefault(variable, len(inputs)), axis))
            else:
                local[node] = len(gates)
                gates.append(Gate(tuple(map(local.__getitem__, gate.parts)), gate.needed, gate.shares))
                path.pop()
        return Module(tuple(inputs), Wiring(tuple(leaves), tuple(gates)))


@lru_cache(maxsize=256)
def _flat(count: int, needed: int, shares: tuple[float, ...] | None) -> Wiring:
    """One gate over independent inputs, as most modules are."""
    return Wiring(tuple((at, 0) for at in range(count)), (Gate(tuple(~at for at in range(count)), needed, shares),))
