"""Large stiff chains, by Arnoldi's method on the resolvent (shift and invert).

The resolvent R = γ(γ - Q)⁻¹ moves the chain on by an exponential time of mean 1/γ. With γ near 1/t
it crowds all fast rates together at 0, so a few dozen of its powers span the chances at t however
stiff the chain is. It is factored by GTH elimination, since γ may be 1e-22 of the fastest rate.
"""

from contextlib import suppress
from functools import partial

import numpy as np
from scipy import linalg, special

from regenpoint._batch import Array, Floats, Mask
from regenpoint._methods.method import Answers
from regenpoint._methods.over_time.bromwich import CUT_OFF, Line
from regenpoint._methods.over_time.elimination import TooDense
from regenpoint._methods.over_time.markov import stepping
from regenpoint._methods.over_time.markov.markov_chain import MarkovChain
from regenpoint._methods.over_time.transient_problem import windows

_TOLERANCE = 2e-11
_TIMES_PER_FACTORING = 100.0
_LOOK_AHEAD = 25
_DIMENSIONS = (20, 30, 45, 65, 90, 125, 170, 230, 300)
_MOST_POINTS = 20_000
_TINY = 1e-6
_MANY_STEPS = 1e5


def solve(chain: MarkovChain, times: Floats, most_seconds: float) -> Answers:
    """Times at which the error check is not met are left out."""
    if chain.discrete:
        times = times[(times >= _MANY_STEPS) & _loses_step(chain)]
    with suppress(TooDense):
        for wide in windows(times, _TIMES_PER_FACTORING):
            values, doubt = _twice(chain, wide, _DIMENSIONS[:5])
            done = _agreed(values, doubt).all(axis=1)
            yield wide[done], values[done]
            for narrow in windows(wide[~done], 3.0):
                values, doubt = _twice(chain, narrow, _DIMENSIONS)
                done = _agreed(values, doubt).all(axis=1)
                yield narrow[done], values[done]
                # Steps would damp a lasting oscillation unseen, so they only add digits to what is nearly known.
                if (known := ~done & _nearly_known(chain, narrow, values, doubt)).any():
                    yield from stepping.solve(chain, narrow[known], most_seconds)


def _loses_step(chain: MarkovChain) -> bool:
    """Whether a discrete chain often waits, so that after many steps one step is much like the next."""
    hurried = chain.jumps.diagonal() < 0.05
    without_waiting = hurried.astype(float)
    for _ in range(20):
        without_waiting = hurried * (chain.jumps @ without_waiting)
    return bool(without_waiting.max() < 0.5)


def _agreed(values: Floats, doubt: Floats) -> Mask:
    return doubt <= _TOLERANCE * abs(values) + 1e-290


def _nearly_known(chain: MarkovChain, times: Floats, values: Floats, doubt: Floats) -> Mask:
    scale = chain.earnings.max(axis=0) * (times[:, None] if chain.problem.summed else 1)
    return np.asarray((_agreed(values, doubt / 50) | (abs(values) + doubt < _TINY * scale)).all(axis=1))


def _twice(chain: MarkovChain, times: Floats, dimensions: tuple[int, ...]) -> tuple[Floats, Floats]:
    """With two shifts, since the dimensions of one share their rounding errors."""
    middle = np.sqrt(times[0]) * np.sqrt(times[-1])
    values, doubt = _arnoldi(chain, times, 10 / middle, dimensions)
    if (good := _agreed(values, doubt).all(axis=1)).any():
        again, _ = _arnoldi(chain, times[good], 13 / middle, dimensions)
        doubt[good] = np.maximum(doubt[good], abs(again - values[good]))
    return values, doubt


def _arnoldi(chain: MarkovChain, times: Floats, shift: float, dimensions: tuple[int, ...]) -> tuple[Floats, Floats]:
    """The values and their errors, at the dimension that agrees best with the one before."""
    resolve = chain.resolvent(shift).solve
    start = chances = resolve(np.eye(1, chain.size - 1, chain.start)[0])
    # In these units the resolvent is all but a contraction, and rare states count as well as common ones.
    occupied = np.zeros(len(start))
    for _ in range(_LOOK_AHEAD):
        occupied += (chances := chances / chances.sum())
        chances = resolve(chances)
    units = np.sqrt(np.maximum(occupied, 1e-290))
    basis = np.zeros((dimensions[-1] + 1, len(start)))
    hessenberg = np.zeros((len(basis), len(basis)))
    length = np.linalg.norm(start / units)
    basis[0], earnings = start / units / length, chain.earnings[:-1] * (units * length)[:, None]
    best, least_doubt, previous = np.full((3, len(times), earnings.shape[1]), np.nan)
    left = np.ones(len(times), dtype=bool)
    for size in range(1, len(basis)):
        chain.problem.deadline.check()
        vector = resolve(basis[size - 1] * units) / units
        for _ in range(2):
            overlap = basis[:size] @ vector
            vector -= overlap @ basis[:size]
            hessenberg[:size, size - 1] += overlap
        hessenberg[size, size - 1] = length = np.linalg.norm(vector)
        # The resolvent maps the basis into itself, but for rounding. Further vectors would be noise.
        exhausted = size == len(start) or not length > 1e-15 * abs(hessenberg[:size, size - 1]).max()
        if exhausted or size in dimensions:
            values, doubt = np.full((2, *best.shape), np.nan)
            reduced = hessenberg[:size, :size], shift, basis[:size] @ earnings
            values[left], doubt[left] = _reduced(*reduced, times[left], chain)
            doubt += 0 if exhausted else abs(values - previous)
            better, previous = (doubt < least_doubt) | np.isnan(least_doubt), values
            best[better], least_doubt[better] = values[better], doubt[better]
            left[:] = ~_agreed(best, least_doubt).all(axis=1)
            if exhausted or not left.any() or (size >= 65 and _nearly_known(chain, times, best, least_doubt).all()):
                break
        basis[size] = vector / length
    return best, least_doubt


def _reduced(
    resolvent: Floats, shift: float, earnings: Floats, times: Floats, chain: MarkovChain
) -> tuple[Floats, Floats]:
    """The earnings of the small system, and their errors. Its generator may overflow, but its transform cannot."""
    triangle, rotation = linalg.schur(resolvent, output="complex")
    start, earnings = rotation[0].conj(), rotation.T @ earnings
    eigenvalues = np.diag(triangle)
    exponents = shift * (1 - 1 / eigenvalues[abs(eigenvalues) > 1e-9])
    exponents = special.log1p(exponents) if chain.discrete else exponents
    summed = chain.problem.summed
    slowest = 0.0 if summed or not len(exponents) else max(0.0, -exponents.real.max())

    def transform(s: Array, decay: float = 0.0) -> Array:
        """Of the earnings times exp(decay t). (s - Q)⁻¹ = (γ + (s - γ)R)⁻¹ R, and the basis begins after R."""
        # In discrete time the curve is a train of impulses, whose local average is the curve itself.
        s = special.expm1(s - decay) if chain.discrete else s - decay
        offset, chances = s - shift, np.zeros((len(start), len(s)), dtype=complex)
        for row in reversed(range(len(start))):
            known = triangle[row, row + 1 :] @ chances[row + 1 :]
            chances[row] = (start[row] - offset * known) / (shift + offset * triangle[row, row])
        return np.asarray((chances * (1 + chain.discrete * s)).T @ earnings / (s[:, None] if summed else 1))

    found = np.full((2, len(times), earnings.shape[1]), np.nan)
    for window in windows(times, 2.0):
        # A falling curve is lifted by the rate that gives the least bound on it (see `tails`).
        rates = np.linspace(0, min(slowest, 800 / window[0]), 200 if slowest else 1)
        decay = rates[(np.log(abs(transform(0.2 / window[-1] - rates)).sum(axis=1)) - rates * window[0]).argmin()]
        ringing = abs(exponents.imag[(exponents.real + decay) * window[0] > -40]).max(initial=0)
        line = Line(window[-1], min(window[0] / 2, CUT_OFF / (4 * ringing)), periods=10)
        if line.count <= _MOST_POINTS:
            lifted = partial(transform, decay=decay)
            values, band, noise = line.invert(lifted(line.points), window)
            both = np.array([values, abs(band) + noise + line.leakage(lifted)])
            found[:, times.searchsorted(window)] = both * np.exp(-decay * window)[:, None]
    return found[0], found[1]
