"""The jumps and kinks that fixed and uniform times cause, put in exactly.

The kernel is a sum of terms exp(-sd) K_d(s), one for each break d, with no break inside any K_d.
Expanding (I - K)⁻¹ then writes the answer as Σ f_τ(t - τ) over the sums τ of breaks, where each f_τ is
smooth after 0. That series is useless as it stands, since its terms grow and cancel. But inversion on
a Line misses only the fine detail of those few terms that begin within its reach of t, and so soon
after they begin they are small. So we add each of those exactly, less its local average.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from regenpoint._batch import Array, Floats, Indices
from regenpoint._methods.over_time.bromwich import Inverse, Line
from regenpoint._methods.over_time.renewal.transform import Transform
from regenpoint._methods.over_time.transient_problem import windows

# A time this close to a jump is on it: 3 × 0.1 is not 0.3 in floats.
_SAME_TIME = 2e-14
_LARGEST_TERM = 1e4
_MOST_MATRIX_CELLS = 30_000_000
_MOST_WORK = 4e8
_MOST_PAIRS = 3_000_000
_PAIRS_AT_ONCE = 300


class Unwieldy(Exception):
    """The terms are too large or too many at this reach. A shorter one may do."""


def correction(transform: Transform, times: Floats, reach: float, periods: int, negligible: float) -> Inverse:
    """What a Line of this reach misses at the sorted times. Terms below `negligible` are left out."""
    shape = len(times), transform.equation.earnings.shape[1]
    values, band, noise = np.zeros(shape), np.zeros(shape, dtype=complex), np.zeros(shape)
    # Both passes must take the same terms, so they stop at an age that no round figure falls on.
    oldest = reach * (1 + 1e-5 * math.pi)
    line, ages = Line(reach, reach, periods=periods), [np.zeros(0)]
    for owner, age, terms in _terms_near(transform, line.points, times, -reach, oldest, negligible, impulses=True):
        average = line.invert_each(terms, age)
        np.subtract.at(values, owner, average.values)
        np.subtract.at(band, owner, average.band)
        np.add.at(noise, owner, average.noise)
        ages.append(_snapped(age, times[owner]))
    begun = np.unique(np.concatenate(ages))
    doubt = np.zeros(shape)
    edge = math.ulp(0.0)
    for window in windows(begun[begun > 0], 4.0):
        line = Line(window[-1], window[0], periods=periods)
        # The margin takes in the rounding of τ, which may differ from that in the first pass.
        low, edge = max(edge, window[0] / 1.1), min(window[-1] * (1 + 1e-9) + 1e-15 * times[-1], oldest)
        for owner, age, terms in _terms_near(transform, line.points, times, low, edge, negligible):
            exact = line.invert_each(terms, age)
            np.add.at(values, owner, exact.values)
            np.add.at(doubt, owner, abs(exact.band))
            np.add.at(noise, owner, exact.noise)
    if 0 in begun:
        jumps, unsure = jumps_at(transform, times, negligible)
        values, doubt = values + jumps, doubt + unsure
    return Inverse(values, np.array([band, doubt]), noise)


def jumps_at(transform: Transform, times: Floats, negligible: float) -> tuple[Floats, Floats]:
    """The first values of the terms that begin at the times, and their errors: f(0+) is the limit of s F(s)."""
    s = np.geomspace(1e20, 1e35, 4).astype(complex) / transform.horizon
    values, doubt = np.zeros((2, len(times), transform.equation.earnings.shape[1]))
    for owner, _, terms in _terms_near(transform, s, times, 0.0, 0.0, negligible):
        limits, errors = _limits((s[:, None] * terms).real, 1e-9 / transform.horizon)
        np.add.at(values, owner, limits)
        np.add.at(doubt, owner, errors)
    return values, doubt


def _limits(found: Floats, least_growth: float) -> tuple[Floats, Floats]:
    """From (terms, 4, rewards). A shape near 1 leaves a power of s, which Aitken's extrapolation removes."""
    gains = np.diff(found, axis=1)
    ratios, moving = gains[:, 1:] / gains[:, :-1], abs(gains[:, 1:]) > 1e-10 * abs(found[:, 2:])
    limits = found[:, 2:] + np.where(moving & (abs(ratios) < 1), gains[:, 1:] * ratios / (1 - ratios), 0.0)
    infinite = (moving & (ratios > 1) & (gains[:, 1:] > least_growth)).all(axis=1)
    vanishing = (abs(limits) <= 1e-8 * abs(found[:, :1])).all(axis=1)
    errors = np.where(infinite | vanishing, 0.0, np.ptp(limits, axis=1))
    return np.where(infinite, np.inf, np.where(vanishing, 0.0, limits[:, 1])), errors


def _snapped(ages: Floats, times: Floats) -> Floats:
    return np.where(abs(ages) <= _SAME_TIME * times, 0.0, ages)


def _terms_near(
    transform: Transform, s: Array, times: Floats, low: float, high: float, negligible: float, impulses: bool = False
) -> Iterator[tuple[Indices, Floats, Array]]:
    """For each term whose age at one of the times is from `low` to `high`: which time, the age and the transform.

    Without `impulses`, the rate of a count leaves out the firings that fall on exact instants.
    """
    problem, slack = transform.equation.problem, 2 * _SAME_TIME * times[-1]
    if problem.asks_rates:
        # A rate is about s times its transform, where a fixed time passes on the density of the entries.
        negligible *= min(1, 10 / (s[0].real * transform.horizon))
    found: list[tuple[Indices, Floats, Array]] = []
    for starts, terms in _expansion(transform, s, times[-1] - low + slack, negligible, impulses):
        first, last = times.searchsorted(starts + (low - slack)), times.searchsorted(starts + (high + slack), "right")
        if (counts := last - first).any():
            if counts.sum() > _MOST_PAIRS:
                raise Unwieldy
            term = np.repeat(np.arange(len(starts)), counts)
            owner = np.arange(len(term)) + np.repeat(first - (np.cumsum(counts) - counts), counts)
            age = times[owner] - starts[term]
            wanted = (low <= _snapped(age, times[owner])) & (_snapped(age, times[owner]) <= high)
            for pairs in np.array_split(np.flatnonzero(wanted), len(term) // _PAIRS_AT_ONCE + 1):
                found.append((owner[pairs], age[pairs], terms[:, term[pairs]].swapaxes(0, 1)))
                if sum(len(each[0]) for each in found) > _PAIRS_AT_ONCE or len(found) > 50:
                    problem.deadline.check()
                    yield _joined(found)
                    found = []
    if found:
        yield _joined(found)


def _joined(found: list[tuple[Indices, Floats, Array]]) -> tuple[Indices, Floats, Array]:
    owners, ages, terms = zip(*found, strict=True)
    return np.concatenate(owners), np.concatenate(ages), np.concatenate(terms)


def _expansion(
    transform: Transform, s: Array, until: float, negligible: float, impulses: bool
) -> Iterator[tuple[Floats, Array]]:
    """The sums τ of 0, 1, 2... breaks in turn, and the (points, sums, rewards) transforms of their terms."""
    equation = transform.equation
    breaks, steps, earnings = _steps(transform, s, until, impulses)
    size, rewards = steps.shape[1], equation.earnings.shape[1]
    # Each τ is kept as its count of every break, since adding them up one by one would drift.
    counts, work = np.zeros((1, len(breaks))), 0.0
    entering = np.zeros((len(s), 1, size), dtype=complex)
    entering[:, 0, equation.start] = 1
    moves = np.eye(len(breaks))
    while len(counts):
        equation.problem.deadline.check()
        counts = (counts[:, None, :] + moves).reshape(-1, len(breaks))
        starts = counts @ breaks
        yield starts, (entering @ earnings).reshape(len(s), -1, rewards)
        if len(breaks) == 1:
            return
        starts, counts = (
            starts.reshape(-1, len(breaks))[:, 1:].ravel(),
            counts.reshape(-1, len(breaks), len(breaks))[:, 1:].reshape(-1, len(breaks)),
        )
        order = starts.argsort()
        starts, counts, is_new = starts[order], counts[order], np.ones(len(order), dtype=bool)
        is_new[1:] = starts[1:] - starts[:-1] > 1e-15 * starts[1:]
        heads = is_new.nonzero()[0]
        entering = np.add.reduceat((entering @ steps).reshape(len(s), -1, size).take(order, 1), heads, axis=1)
        sizes = abs(entering[:: max(1, len(s) // 6)]).max(axis=(0, 2))
        work += entering.size * len(breaks) * (1 + size / 30) + 5_000
        if not sizes.max() < _LARGEST_TERM or work > _MOST_WORK or entering.size * len(breaks) > _MOST_MATRIX_CELLS:
            raise Unwieldy
        alive = (sizes > negligible) & (starts[heads] <= until)
        counts, entering = counts[heads[alive]], entering[:, alive]


def _steps(transform: Transform, s: Array, until: float, impulses: bool) -> tuple[Floats, Array, Array]:
    """The breaks from 0 up. Then, for an entry into each origin and side by side for each break: the entries
    that follow it by that break (but for 0), and the earnings. Both take in any steps without a break before."""
    equation = transform.equation
    size, cell_count = equation.size, len(equation.origin)
    smooth: dict[float, Array] = defaultdict(lambda: np.zeros((cell_count, len(s)), dtype=complex))
    atoms: dict[float, Array] = defaultdict(lambda: np.zeros((cell_count, 1)))
    begin = equation.markov_cells
    if len(s) * cell_count > _MOST_MATRIX_CELLS:
        raise Unwieldy
    smooth[0.0][:begin] = 1 / (equation.leaving[:, None] + s)
    for period in transform.periods:
        rows = slice(begin, begin := begin + period.count)
        for delay, panels in period.switches:
            if delay <= until:
                smooth[delay][rows] += panels.transform(s).T
        if period.atom.any() and period.end <= until:
            atoms[period.end][rows, 0] = period.atom
    breaks = sorted({*smooth, *atoms})
    # To tell impulses apart, the origins are there twice: entered by fixed times alone, and otherwise.
    apart = not (impulses or equation.problem.summed) and any((a * equation.earnings).any() for a in atoms.values())
    if len(s) * len(breaks) * (size * (1 + apart)) ** 2 > _MOST_MATRIX_CELLS:
        raise Unwieldy

    def matrices(cells: Array) -> tuple[Array, Array]:
        kernel = np.zeros((len(s), size, size + 1), dtype=complex)
        kernel[:, equation.source, equation.target] = (equation.flows @ cells).T
        earned = np.zeros((size, len(s), equation.earnings.shape[1]), dtype=complex)
        earning = equation.earnings.any(axis=1)
        np.add.at(earned, equation.origin[earning], cells[earning, :, None] * equation.earnings[earning, None, :])
        return kernel[:, :, :size], earned.swapaxes(0, 1) / (s[:, None, None] if equation.problem.summed else 1)

    kernels, earnings = [], []
    for each in breaks:
        kernel, earned = matrices(smooth[each] + atoms[each])
        if apart:
            spread, spread_earned = matrices(smooth[each])
            kernel = np.block([[matrices(atoms[each])[0], spread], [0 * kernel, kernel]])
            earned = np.concatenate([spread_earned, earned], axis=1)
        kernels.append(kernel)
        earnings.append(earned)
    try:
        both = np.linalg.solve(np.eye(kernels[0].shape[1]) - kernels[0], np.concatenate(kernels[1:] + earnings, axis=2))
    except np.linalg.LinAlgError:
        raise Unwieldy from None
    steps, earned = np.split(both, [(len(breaks) - 1) * both.shape[1]], axis=2)
    return np.array(breaks), np.ascontiguousarray(steps), np.ascontiguousarray(earned)
