"""Tiny values of large stiff chains, by many short steps of one rational function of the generator.

With R = γ/(γ - Qh), exp(Qh) = R Σ Lₙ(γ) (1 - R)ⁿ in Laguerre polynomials. Over a step in which a chance changes
little the series converges fast relative to that chance, however small it is.
"""

import math

import numpy as np
from scipy import special

from regenpoint._batch import Floats
from regenpoint._methods.method import Answers
from regenpoint._methods.over_time.markov.markov_chain import MarkovChain

_POLE = 6.0
_TERMS = np.arange(16)
_STENCIL = np.arange(-11, 13)
_BARYCENTRIC = (-1.0) ** _STENCIL * special.comb(len(_STENCIL) - 1, np.arange(len(_STENCIL)))
_FIRST_STEPS = 30
_TOLERANCE = 5e-11
# The work grows with the number of decades that a value falls, so there is a value that counts as 0.
_NOTHING = 1e-40


def solve(chain: MarkovChain, times: Floats, most_seconds: float) -> Answers:
    """The times, which should lie close together, at which two lengths of step in a row agree."""
    step, previous = times[0] / _FIRST_STEPS, np.full((len(times), chain.earnings.shape[1]), np.nan)
    while len(times):
        factors, series = chain.resolvent(_POLE / step), _series(1 / step if chain.discrete else 0.0)
        count = math.floor(times[-1] / step) + _STENCIL[-1]
        if count * len(_TERMS) * factors.seconds_per_solve > most_seconds:
            return
        chances, total = np.eye(1, chain.size - 1, chain.start)[0], np.zeros(chain.earnings.shape[1])
        earned = np.zeros((count + 1, len(total)))
        for row in earned[1:]:
            chain.problem.deadline.check()
            term = factors.solve(chances)
            chances, spent = term.copy(), term.copy()
            for coefficient in series[1:]:
                moved = factors.solve(term)
                term = term - moved
                chances += coefficient * term
                spent -= coefficient * moved
            chances[abs(chances) < 1e-305] = 0
            total += spent @ chain.earnings[:-1] * (step / _POLE)
            row[:] = total if chain.problem.summed else chances @ chain.earnings[:-1]
        values = _interpolated(earned, times / step)
        close = abs(values - previous) <= _TOLERANCE * abs(values)
        agreed = (close | (abs(values) + abs(previous) < _NOTHING)).all(axis=1)
        yield times[agreed], np.where(close, values, 0.0)[agreed]
        times, previous, step = times[~agreed], values[~agreed], step / 1.6


def _series(grain: float) -> Floats:
    """The Lₙ(γ). With a grain of 1/h they become those for (1 + Q)ʰ, the chain in discrete time."""
    powers = np.cumprod(np.append(1.0, -_POLE * (1 - grain * _TERMS[:-1]) / _TERMS[1:]))
    return np.asarray(special.comb(_TERMS[:, None], _TERMS) @ powers)


def _interpolated(rows: Floats, places: Floats) -> Floats:
    whole, part = np.divmod(places, 1)
    weights = _BARYCENTRIC / (np.maximum(part, 1e-30)[:, None] - _STENCIL)
    weights /= weights.sum(axis=1, keepdims=True)
    return np.asarray(np.einsum("ts,tsr->tr", weights, rows[whole.astype(int)[:, None] + _STENCIL]))
