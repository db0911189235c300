"""The likeliest minimal cut sets, and the long-run chance that all the rows of each are out together.

Rows of one piece, or on one calendar, are out together more often than their chances multiplied. So the sets are taken
in falling order of a bound that is a product, until the bound of the next is below the chance of the last one kept.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats
from regenpoint._limits import Deadline
from regenpoint._methods.pieces.laws import Chained
from regenpoint._methods.pieces.structure.minimal_sets import cheapest_sets
from regenpoint._methods.pieces.views import Laws, structure_of
from regenpoint._models.equipment.fleet import Fleet

MOST_EXAMINED = 20_000
_LEAST_BOUND = 1e-320


class Outages(NamedTuple):
    bounds: Floats
    """For each row. No set's chance is above their product."""
    chance: Callable[[Sequence[int]], float]


def outages_of(fleet: Fleet, pieces: Sequence[tuple[int, ...]], laws: Laws, weights: Floats) -> Outages:
    """In a piece of m rows, the chance of a set is at most that of each of its rows, and so at most the product of
    their m-th roots. Over a cycle, each takes its worst moment."""
    place, bounds = {}, np.empty(len(fleet.groups))
    for family, law in laws:
        needed = np.array([group.needed for group in family.groups])[:, None]
        is_out = family.states.working < needed
        for chances, member in zip(law.chances[..., 0].swapaxes(0, 1), family.members, strict=True):
            for out, row in zip(is_out, pieces[member], strict=True):
                place[row] = member, out, chances
                bounds[row] = min(float((out @ chances).max()), 1.0) ** (1 / len(is_out))

    def chance(rows: Sequence[int]) -> float:
        by_piece = defaultdict(list)
        for row in rows:
            by_piece[place[row][0]].append(row)
        product = weights
        for own in by_piece.values():
            product = product * place[own[0]][2][np.logical_and.reduce([place[row][1] for row in own])].sum(axis=0)
        return float(product.sum())

    return Outages(bounds, chance)


def outages_in_one_chain(fleet: Fleet) -> Outages:
    whole = Chained(0, fleet)
    return outages_of(fleet, [tuple(range(len(fleet.groups)))], [(whole, whole.long_run)], np.ones(1))


def likeliest_sets(fleet: Fleet, outages: Outages, wanted: int) -> tuple[list[tuple[float, list[int]]], bool]:
    """Chances and rows, likeliest first; and whether it is certain that no likelier set is missing."""
    structure = structure_of(fleet, tuple(zip(range(len(fleet.groups)))), "works")
    candidates = cheapest_sets(structure, (-np.log(np.maximum(outages.bounds, _LEAST_BOUND))).tolist())
    kept: list[tuple[float, int, list[int]]] = []
    deadline = Deadline()
    for order, (cost, rows) in enumerate(islice(candidates, MOST_EXAMINED)):
        deadline.check()
        if len(kept) == wanted and math.exp(-cost) <= kept[0][0] * (1 + 1e-9) + _LEAST_BOUND:
            is_certain = True
            break
        (heapq.heappushpop if len(kept) == wanted else heapq.heappush)(kept, (outages.chance(rows), -order, rows))
    else:
        is_certain = next(candidates, None) is None
    # Chances that differ only by rounding go in the order of the list.
    ranked = sorted(kept, key=lambda each: (-float(f"{each[0]:.11e}"), len(each[2]), each[2]))
    return [(chance, rows) for chance, _, rows in ranked], is_certain
