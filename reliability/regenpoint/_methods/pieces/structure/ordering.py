"""Orders in which a module's diagram may ask for its inputs.

Each is that of a depth-first walk, which keeps together what is used together. They differ in which part of a gate
they enter next, judged by how many inputs it has, and how many of those are new. No one rule suits every structure.
"""

from collections.abc import Callable, Iterator

from regenpoint._methods.pieces.structure.modules import Wiring

_RULES: tuple[Callable[[int, int], tuple[float, int]], ...] = (
    lambda inputs, new: (new / inputs, inputs),
    lambda inputs, new: (new, 0),
    lambda inputs, new: (-inputs, 0),
)


def orders(wiring: Wiring) -> Iterator[tuple[int, ...]]:
    """The most promising first."""
    if len(wiring.gates) == 1:
        yield tuple(dict.fromkeys(variable for variable, _ in wiring.leaves))
        return
    below = {~leaf: 1 << variable for leaf, (variable, _) in enumerate(wiring.leaves)}
    for position, gate in enumerate(wiring.gates):
        below[position] = 0
        for part in gate.parts:
            below[position] |= below[part]
    tried = []
    for rule in _RULES:
        if (order := _walked(wiring, below, rule)) not in tried:
            tried.append(order)
            yield order


def _walked(wiring: Wiring, below: dict[int, int], rule: Callable[[int, int], tuple[float, int]]) -> tuple[int, ...]:
    """`below` has a bit for each input under a node."""
    order, unplaced = [], below[len(wiring.gates) - 1]
    path = [[(part, below[part].bit_count()) for part in wiring.gates[-1].parts]]
    while path:
        choices = [(rule(size, new), part) for part, size in path[-1] if (new := (below[part] & unplaced).bit_count())]
        if not choices:
            path.pop()
        elif (part := min(choices, key=lambda choice: choice[0])[1]) < 0:
            order.append(wiring.leaves[~part][0])
            unplaced ^= below[part]
        else:
            path.append([(each, below[each].bit_count()) for each in wiring.gates[part].parts])
    return tuple(order)
