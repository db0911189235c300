"""A small Markov chain at any horizon, in leaps that double by squaring the matrix. No term is negative."""

import numpy as np

from regenpoint._batch import Floats
from regenpoint._methods.method import Answers
from regenpoint._methods.over_time.markov.markov_chain import MarkovChain, poisson

# More jumps than this in a leap of one on average have a chance below 1e-32.
_LEAP_TERMS = 30
_MOST_CELLS = 40_000_000


def seconds(chain: MarkovChain, times: Floats) -> Floats:
    """A rough cost of answering the sorted times up to each one."""
    rows = np.arange(len(times)) + chain.size
    squarings = np.log2(2 + chain.pace * times) + 5
    return np.where(rows * chain.size > _MOST_CELLS, np.inf, squarings * (5e-5 + 6e-11 * rows * chain.size**2))


def solve(chain: MarkovChain, times: Floats) -> Answers:
    leaps, rest = np.divmod(chain.pace * times, 1)
    chances, totals = np.zeros((len(times), chain.size)), np.zeros((len(times), chain.earnings.shape[1]))
    if chain.discrete:
        chances[:, chain.start], leap, leap_total = 1, chain.jumps.toarray(), chain.earnings
    else:
        leap, leap_total = np.zeros((chain.size, chain.size)), np.zeros(chain.earnings.shape)
        power, earned = np.eye(chain.size), np.zeros(chain.earnings.shape)
        for whole, *parts in poisson(np.append(1.0, rest), 0, _LEAP_TERMS).T:
            leap += whole * power
            leap_total += whole * earned
            chances += np.outer(parts, power[chain.start])
            totals += np.outer(parts, earned[chain.start])
            earned += power @ chain.earnings / chain.pace
            power = chain.jumps @ power
    while True:
        chain.problem.deadline.check()
        # Rows that sum to 1 keep a slow leak from drowning in the rounding of a diagonal near 1.
        leap /= leap.sum(axis=1, keepdims=True)
        leaps, odd = np.divmod(leaps, 2)
        totals[odd > 0] += chances[odd > 0] @ leap_total
        chances[odd > 0] = chances[odd > 0] @ leap
        if not leaps.any():
            break
        leap, leap_total = leap @ leap, leap_total + leap @ leap_total
    yield times, totals if chain.problem.summed else chances @ chain.earnings
