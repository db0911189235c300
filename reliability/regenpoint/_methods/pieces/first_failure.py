"""MTSF and R(t) of a series of pieces that share no part.

Until the first failure nothing is stopped, so with no limit on crews the pieces are independent, and R(t) is the
product of theirs. MTSF is its integral, by the trapezoidal rule in ln t, which converges geometrically.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from regenpoint._batch import Array, Floats, Number, holds, largest, make_room
from regenpoint._errors import ModelError, OutOfReach
from regenpoint._input.expression import Quantity
from regenpoint._limits import Deadline
from regenpoint._methods.long_run.embedded_chain import per_point
from regenpoint._methods.method import Answers, Method, OverTime
from regenpoint._methods.phases.evolution import Evolution
from regenpoint._methods.pieces.laws import chain_of, followed
from regenpoint._methods.pieces.ties import Ties, joined
from regenpoint._methods.pointwise import batches_of
from regenpoint._models.diagrams.process import as_columns
from regenpoint._models.diagrams.state_space import MTSF, Status
from regenpoint._models.distributions.families import Distribution, Exponential, Fixed
from regenpoint._models.equipment.chain.space import process_of
from regenpoint._models.equipment.fleet import Block, Fleet, Group

_Survival = Callable[[Array], Array]
"""From (points, times) to (points, times). One point may stand for all."""

# Times, as powers of 2 over the pace of failures. Before the first, R(t) is taken for 1.
_FIRST_OCTAVE, _OCTAVES_AT_ONCE, _LAST_TIME = -44, 32, 1e295
_NODES_AN_OCTAVE = (4, 16, 64, 256)
# Halving the step squares the error.
_COARSE_TOLERANCE = 1e-7


class FirstFailure(Method):
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet

    def value(self, quantity: Quantity) -> Number:
        if quantity is not MTSF:
            raise OutOfReach
        bare, pieces = self._parts
        if self._fleet.tests or any(largest(row.life.support()[1].real) < math.inf for row in bare):
            raise OutOfReach
        points = max([1, *map(len, batches_of(self._fleet))])
        make_room(points, _OCTAVES_AT_ONCE * _NODES_AN_OCTAVE[1])
        survivals = [lambda times: _survival_of_rows(bare, times), *(_survival_of(piece, points) for piece in pieces)]
        pace = sum(group.units * largest(_early_pace(group.life)) for group in self._fleet.groups)
        for nodes in _NODES_AN_OCTAVE:
            fine, coarse = _area(survivals, pace, nodes)
            if (abs(fine - coarse) <= _COARSE_TOLERANCE * abs(fine)).all():
                return per_point(fine)
        raise OutOfReach

    def over_time(self, asked: OverTime, times: Floats) -> Answers:
        if asked.kind != "reliability":
            raise OutOfReach
        (bare, pieces), deadline = self._parts, Deadline()
        product = _survival_of_rows(bare, times[None]).T
        for piece in pieces:
            deadline.check()
            product = product * followed(chain_of(piece), asked, times)
        return iter([(times, product)])

    def at_time(self, asked: OverTime, time: Number) -> Array:
        if asked.kind != "reliability":
            raise OutOfReach
        bare, pieces = self._parts
        product = _survival_of_rows(bare, np.reshape(time, (-1, 1))).T
        return math.prod((chain_of(piece).at_time(asked, time) for piece in pieces), start=product)

    @cached_property
    def _parts(self) -> tuple[list[Group], list[Fleet]]:
        """The rows whose first failure stops the plant, and every other piece as a plant of its own."""
        fleet, rows = self._fleet, len(self._fleet.groups)
        if fleet.services or any(group.is_held_out for group in fleet.groups):
            raise OutOfReach
        roots, links = _in_series(fleet)
        ties, bare, pieces = Ties(fleet), [], []
        inside, shocked = roots.union(*links), {row for cause in fleet.causes for row in cause.rows}
        for nodes in joined(rows + len(fleet.blocks), links + ties.links):
            is_alone = len(nodes) == 1 and nodes[0] < rows and nodes[0] not in shocked
            if is_alone and (row := fleet.groups[nodes[0]]).needed == row.units:
                bare.append(row)
            elif nodes[0] in inside:
                own = [node for node in nodes if node < rows]
                piece = ties.fleet_of(own, nodes[len(own) :], failures_while_stopped=False)
                tops = tuple(at for at, node in enumerate(nodes) if node in roots)
                pieces.append(
                    replace(piece, blocks=(*piece.blocks, Block("", tops, len(tops), None))) if piece.blocks else piece
                )
        # One piece is the whole chain. Crews matter only where something is repaired before the plant fails.
        if (len(pieces) == 1 and not bare) or sum(g.units for piece in pieces for g in piece.groups) > fleet.crews:
            raise OutOfReach
        return bare, pieces


def _in_series(fleet: Fleet) -> tuple[set[int], list[tuple[int, ...]]]:
    """The nodes that must all work, with every block that needs all its parts opened; and each block inside them,
    with its parts."""
    rows, roots, inside, links = len(fleet.groups), set(fleet.series()), set[int](), []
    for node, block in reversed(list(enumerate(fleet.blocks, start=rows))):
        if node in roots and block.needed == len(block.parts):
            roots.remove(node)
            roots.update(block.parts)
        if node in roots or node in inside:
            inside.update(block.parts)
            links.append((node, *block.parts))
    return roots, links


def _early_pace(life: Distribution) -> Number:
    """A rate that is no slower than failures come."""
    if type(life) is Exponential:
        return life.rate.real
    centre, width = life.bulk()
    return np.exp(2 * width - centre) / np.minimum(np.real(getattr(life, "shape", 1.0)), 1.0) ** 8


def _survival_of_rows(rows: list[Group], times: Array) -> Array:
    rate = sum(row.units * row.life.rate for row in rows if type(row.life) is Exponential)
    product = np.exp(-np.reshape(rate, (-1, 1)) * times)
    for row in rows:
        if type(row.life) is not Exponential:
            life = as_columns(row.life)
            earliest, latest = life.support()
            is_inside = (times.real > np.real(earliest)) & (times.real < np.real(latest))
            safe = np.where(is_inside, times, life.mean())
            inside = 0.0 if type(life) is Fixed else life.survival(safe, np.log(safe))
            product = product * np.where(is_inside, inside, times.real < np.real(latest)) ** row.units
    return np.asarray(product)


def _survival_of(piece: Fleet, points: int) -> _Survival:
    process = process_of(piece, until_failure=True)
    if process.times:
        raise OutOfReach
    evolution, alive = Evolution(process, points), process.space.status != Status.FAILED
    start = np.eye(1, process.space.size)[None]

    def survival(times: Array) -> Array:
        make_room(points, times.size * process.space.size)
        if not evolution.can_leap:
            raise OutOfReach
        chances = evolution.after(start, times)
        failed = chances @ ~alive
        return np.asarray(np.where(failed.real < 0.5, 1 - failed, chances @ alive))

    return survival


def _area(survivals: list[_Survival], pace: float, nodes: int) -> Array:
    """(2, points): under the product, with so many nodes to an octave, and with half as many."""
    deadline, steps = Deadline(), np.log(2) / nodes * np.array([[1], [2]])
    weights = steps * [np.ones(_OCTAVES_AT_ONCE * nodes), np.arange(_OCTAVES_AT_ONCE * nodes) % 2 == 0]
    begin = 2.0**_FIRST_OCTAVE / pace if pace else math.inf
    areas: Array = begin * steps / np.expm1(steps)
    while begin < _LAST_TIME:
        times = begin * 2 ** (np.arange(_OCTAVES_AT_ONCE * nodes)[None] / nodes)
        terms = times
        for survival in survivals:
            deadline.check()
            terms = terms * survival(times)
        areas, begin = areas + weights @ terms.T, begin * 2.0**_OCTAVES_AT_ONCE
        if holds(terms[:, -1].real <= 1e-20 * areas[0].real):
            return np.asarray(areas)
    raise ModelError(
        "MTSF has no value, or is above 1e295: the plant may never fail. Look for an MTBF of never, or a rate of 0."
    )
