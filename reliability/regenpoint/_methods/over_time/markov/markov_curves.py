"""Markov chains over time: each time goes to the cheapest method that holds 1e-10.

The estimates of cost only pick the method. They never depend on the machine, so neither does a value.
"""

from collections.abc import Callable

import numpy as np

from regenpoint._batch import Floats
from regenpoint._limits import MAX_SECONDS
from regenpoint._methods.method import Answers
from regenpoint._methods.over_time.markov import jumps, krylov, squaring
from regenpoint._methods.over_time.markov.markov_chain import MarkovChain
from regenpoint._methods.over_time.transient_problem import TransientProblem

# Up to this many jumps on average, squaring would cut off the paths to remote states.
_FEW_JUMPS = 100
_QUICK_SECONDS = 0.5
_MOST_SECONDS = MAX_SECONDS / 2


def solve(problem: TransientProblem, times: Floats) -> Answers:
    chain = MarkovChain.of(problem)
    times = times[np.isfinite(chain.pace * times)]
    methods: list[Callable[[MarkovChain, Floats], Answers]] = [_early, _settling, _stiff, _small, _any, _affordable]
    for method in methods:
        if len(times):
            answered = [times[:0]]
            for done, values in method(chain, times):
                answered.append(done)
                yield done, values
            times = np.setdiff1d(times, np.concatenate(answered))


def _early(chain: MarkovChain, times: Floats) -> Answers:
    quick = jumps.seconds(chain, times) < np.minimum(squaring.seconds(chain, times)[-1] / 10, _QUICK_SECONDS)
    early = quick | (chain.pace * times <= _FEW_JUMPS)
    if early.any():
        yield from jumps.solve(chain, times[early], _MOST_SECONDS)


def _is_costly(chain: MarkovChain, times: Floats) -> bool:
    return bool(min(jumps.seconds(chain, times)[-1], squaring.seconds(chain, times)[-1]) > _QUICK_SECONDS)


def _settling(chain: MarkovChain, times: Floats) -> Answers:
    """A large chain that is not stiff settles sooner than it can be factored."""
    if _is_costly(chain, times):
        yield from jumps.solve(chain, times, 2 * _QUICK_SECONDS)


def _stiff(chain: MarkovChain, times: Floats) -> Answers:
    if _is_costly(chain, times):
        yield from krylov.solve(chain, times, _MOST_SECONDS / 2)


def _small(chain: MarkovChain, times: Floats) -> Answers:
    if squaring.seconds(chain, times)[-1] < min(jumps.seconds(chain, times)[-1], _MOST_SECONDS):
        yield from squaring.solve(chain, times)


def _any(chain: MarkovChain, times: Floats) -> Answers:
    yield from jumps.solve(chain, times, _MOST_SECONDS)


def _affordable(chain: MarkovChain, times: Floats) -> Answers:
    if len(times := times[squaring.seconds(chain, times) < _MOST_SECONDS]):
        yield from squaring.solve(chain, times)
