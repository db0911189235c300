"""MTSF and R(t) of a series of pieces that share no part.

Until the first failure nothing is stopped, so with no limit on crews the pieces are independent, and R(t) is the
product of theirs. MTSF is its integral, by the trapezoidal rule in ln t, which converges geometrically.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, reduce
from itertools import accumulate, repeat

import numpy as np

from regenpoint._batch import Array, Floats, Number, holds, largest, make_room
from regenpoint._errors import ModelError, OutOfReach
from regenpoint._input.expression import Quantity
from regenpoint._limits import Deadline
from regenpoint._methods.long_run.embedded_chain import per_point
from regenpoint._methods.method import Answers, Method, OverTime
from regenpoint._methods.over_time.markov.markov_chain import poisson
from regenpoint._methods.phases.evolution import NEGLIGIBLE
from regenpoint._methods.pieces.laws import chain_of, followed
from regenpoint._methods.pieces.quantities import share
from regenpoint._methods.pieces.structure.circuit import summed
from regenpoint._methods.pieces.ties import Ties, joined
from regenpoint._methods.pointwise import batches_of
from regenpoint._models.diagrams.process import as_columns
from regenpoint._models.diagrams.state_space import MTSF, Status
from regenpoint._models.distributions.families import Distribution, Exponential, Fixed
from regenpoint._models.equipment.chain.counting import least_states
from regenpoint._models.equipment.chain.shape import shape_of
from regenpoint._models.equipment.chain.space import process_of
from regenpoint._models.equipment.fleet import Block, Fleet, Group

# In units of the quickest event. Before the first, R(t) is taken for 1, and the square of that is the error.
_FIRST_TIME, _LAST_TIME = 2.0**-22, 1e140
# The sum of the cubes of the pieces' states: about two seconds.
_MOST_WORK = 600**3
_MOST_LISTED = 20_000
# Where a quarter of a jump is expected, more than these have a chance below 1e-19.
_JUMPS = 14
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
        generators = [_generator(piece, points) for piece in pieces]
        for nodes in _NODES_AN_OCTAVE:
            fine, coarse = _area(bare, generators, nodes)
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
    """A rate that is no slower than failures come. Where they crowd towards time 0, it is far quicker."""
    if type(life) is Exponential:
        return life.rate.real
    centre, width = life.bulk()
    return np.exp(2 * width - centre) / _FIRST_TIME / np.minimum(np.real(getattr(life, "shape", 1.0)), 1.0) ** 8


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


def _generator(piece: Fleet, points: int) -> Array:
    """(points, states, states): the rates until the piece fails. Its `failed` states are one, the last."""
    if least_states(piece, shape_of(piece, until_failure=True)) > _MOST_LISTED:
        raise OutOfReach
    process = process_of(piece, until_failure=True)
    space = process.space
    alive = space.status != Status.FAILED
    size = int(alive.sum()) + 1
    if size**3 > _MOST_WORK or np.isin(space.rate, list(process.times)).any():
        raise OutOfReach
    make_room(points, size * size)
    number = np.where(alive, alive.cumsum() - 1, size - 1)
    rates = summed(number[space.source] * size + number[space.target], process.weights, size * size)
    rates = np.broadcast_to(rates.T, (points, size * size)).reshape(points, size, size)
    return np.asarray(rates - np.eye(size) * rates.sum(axis=2, keepdims=True))


def _survivals(generators: Array, times: Floats) -> Iterator[Array]:
    """(points, times): the product over pieces of one size, at these very short times, and then at twice the last.

    With J = I + Q / pace, exp(Q t) mixes the powers of J by Poisson chances. Once a jump is likely, each is the square
    of the last. Rows that sum to 1 keep a slow leak from drowning in rounding.
    """
    pace, identity = max(abs(generators).max(), 1 / _LAST_TIME), np.eye(generators.shape[-1])
    jumps = identity + generators / pace

    def survival(chances: Array) -> Array:
        return np.asarray(share(chances[..., :-1].sum(axis=-1), chances[..., -1]).prod(axis=0))

    def powers(start: Array) -> Iterator[Array]:
        return accumulate(repeat(jumps, _JUMPS - 1), np.matmul, initial=start + 0 * jumps[..., : len(start), :])

    early = np.concatenate(list(powers(identity[:1])), axis=2)
    while pace * times[-1] < 1 / 8:
        yield survival(poisson(pace * times, 0, _JUMPS) @ early)
        times = 2 * times
    terms = zip(poisson(pace * times, 0, _JUMPS).T, powers(identity), strict=True)
    leaps = reduce(np.add, (chance[:, None, None] * power[:, :, None] for chance, power in terms))
    while True:
        yield survival(leaps[..., 0, :])
        leaps = leaps @ leaps
        leaps[abs(leaps) < NEGLIGIBLE] = 0
        leaps /= leaps.sum(axis=-1, keepdims=True)


def _area(bare: list[Group], generators: list[Array], nodes: int) -> Array:
    """(2, points): under R(t), with so many nodes to an octave, and with half as many."""
    if sum(each.shape[-1] ** 3 for each in generators) * nodes > _MOST_WORK * _NODES_AN_OCTAVE[0]:
        raise OutOfReach
    for each in generators[:1]:
        make_room(len(each), nodes * sum(other[0].size for other in generators))
    pace = sum(row.units * largest(_early_pace(row.life)) for row in bare) + sum(abs(each).max() for each in generators)
    times = _FIRST_TIME / max(pace, 1 / _LAST_TIME) * 2 ** (np.arange(nodes) / nodes)
    sizes = {each.shape[-1] for each in generators}
    stacks = [_survivals(np.array([each for each in generators if each.shape[-1] == size]), times) for size in sizes]
    steps = np.log(2) / nodes * np.array([[1], [2]])
    weights = steps * [np.ones(nodes), np.arange(nodes) % 2 == 0]
    areas, deadline = times[0] * steps / np.expm1(steps), Deadline()
    for _ in range(round(math.log2(_LAST_TIME))):
        deadline.check()
        terms = math.prod(map(next, stacks), start=times * _survival_of_rows(bare, times[None]))
        areas, times = areas + weights @ terms.T, 2 * times
        if (terms[:, -1].real <= 1e-20 * areas[0].real).all():
            return np.asarray(areas)
    holds(terms[:, -1].real <= 1e-20 * areas[0].real)
    raise ModelError("MTSF has no value: the plant may never fail, or all but never. Look for an MTBF of never.")
