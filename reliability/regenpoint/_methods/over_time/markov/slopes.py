"""A small Markov chain at one time, for a batch and with exact derivatives.

The stretch from 0 to t is a period under a clock of fixed(t) that spans all states. So the sums behind the
regenerative kernel give the chances at its end, and the discounted time in each state before it.
"""

import numpy as np

from regenpoint._batch import Array, Number, holds, make_room
from regenpoint._errors import OutOfReach
from regenpoint._methods.long_run.quadrature import race_rule
from regenpoint._methods.long_run.subordinated import weighted_sums
from regenpoint._methods.method import OverTime
from regenpoint._models.diagrams.process import Process, as_columns
from regenpoint._models.diagrams.state_space import Reward, Status, weighed
from regenpoint._models.distributions.families import Fixed

_MOST_STATES = 200
_LEVEL = 1  # Half the kernel's first step, which leaves an error far below rounding.


def markov_at_time(process: Process, asked: OverTime, time: Number) -> Array:
    space = process.space
    if process.times or space.discrete or space.size > _MOST_STATES or not holds(time.real > 0):
        raise OutOfReach
    points = max(process.points, np.size(time), np.size(asked.discount))
    make_room(points, len(space.source) + space.size)
    rates = np.broadcast_to(process.weights, (len(space.source), points)).astype(np.result_type(time, process.weights))
    moves = space.source != space.target
    rewards = [space.reward(each) for each in asked.quantities]
    if asked.kind == "reliability":
        failed = space.status == Status.FAILED
        moves, rewards = moves & ~failed[space.source], [Reward.share(~failed)]
    times, weights = np.reshape(time, (-1, 1)), np.ones((1, 1, 1))
    if asked.kind == "total":
        fastest = float(rates.real.sum(axis=0).max() + np.max(np.real(asked.discount)))
        times, weights = race_rule([as_columns(Fixed(time))], fastest, _LEVEL)
        weights = weights[:, :1] * np.exp(-np.reshape(asked.discount, (-1, 1)) * times)[:, None]
    edges = space.source[moves], space.target[moves]
    sums = weighted_sums(space.size, *edges, rates[moves], np.array([space.start]), times, weights)
    stays = sums.reshape(points, space.size).T
    whole = np.broadcast_to(weights.sum(axis=(1, 2)), points)
    return np.array([_earned(reward, stays, stays[space.source] * rates, whole) for reward in rewards])


def _earned(reward: Reward, stays: Array, firings: Array, whole: Array) -> Array:
    """Taken from its complement, a share near 1 has an accurate derivative."""
    total = weighed(reward.values, firings if reward.per_transition else stays)
    if reward.complement is None:
        return total
    return np.where(total.real > whole.real / 2, whole - weighed(reward.complement, stays), total)
