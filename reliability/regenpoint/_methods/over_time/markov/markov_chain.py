"""A Markov model as the solvers over time need it.

In continuous time the chain jumps at the events of a Poisson process, by a stochastic matrix (uniformization).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from regenpoint._batch import Floats
from regenpoint._methods.over_time.elimination import Factors
from regenpoint._methods.over_time.transient_problem import TransientProblem
from regenpoint._models.distributions.gamma_functions import log_gamma_density


@dataclass(frozen=True)
class MarkovChain:
    """The states reached from the start, and a last one for all `failed` states where failure ends the problem."""

    problem: TransientProblem
    rates: sparse.csr_array
    """Between different states. In discrete time, chances."""
    jumps: sparse.csr_array
    pace: float
    """Jumps per unit of time."""
    start: int
    earnings: Floats

    @classmethod
    def of(cls, problem: TransientProblem) -> "MarkovChain":
        space, states = problem.process.space, problem.regeneration.markov_states
        moves = problem.regeneration.markov_transitions
        moves = moves[space.source[moves] != space.target[moves]]
        position, size = problem.numbering(states), len(states) + 1
        edges = position[space.source[moves]], position[space.target[moves]]
        rates = sparse.csr_array((problem.process.weights[moves, 0], edges), shape=(size, size))
        leaving = rates.sum(axis=1)
        pace = 1.0 if space.discrete else float(leaving.max()) or 1.0
        staying = 1 - leaving / pace
        staying[staying < 1e-15] = 0  # Chances of 0.7, 0.2 and 0.1 leave nothing over.
        jumps = sparse.csr_array(rates / pace + sparse.diags_array(staying))
        earnings = np.pad(problem.earnings(space.source, space.size)[states], ((0, 1), (0, 0)))
        return cls(problem, rates, jumps, pace, int(position[space.start]), earnings)

    @property
    def size(self) -> int:
        return len(self.earnings)

    @property
    def discrete(self) -> bool:
        return self.problem.process.space.discrete

    def resolvent(self, rate: float) -> Factors:
        """What moves the chances of the surviving states on by an exponential time of this rate."""
        moves, failing = self.rates[:-1, :-1].tocoo(), self.rates[:-1, [-1]].toarray().T
        return Factors(moves.row, moves.col, moves.data[None] / rate, 1 + failing / rate, few=200)


def poisson(means: Floats, first: int, stop: int) -> Floats:
    """(means, jumps): the chances of each number of jumps in a range, which must hold all that matter."""
    log_means = np.log(np.maximum(means, math.ulp(0.0)))[:, None]
    jumps = np.arange(max(first, 1.0), stop)
    chances = np.exp(log_gamma_density(jumps, log_means)) / jumps * (means[:, None] > 0)
    if not first:
        chances = np.column_stack([np.exp(-means), chances])
    return np.asarray(chances / chances.sum(axis=1, keepdims=True))
