"""Curves by methods that share nothing with the engine's: series over the number of cycles, and time steps."""

import itertools

import mpmath
import numpy as np
from scipy import signal, special, stats


def gamma_fixed(shape, scale, down, time):
    """Unavailability and the expected failures, for gamma up times and a fixed down time."""
    cycles = np.arange(int(time / down) + 2)

    def failed_by(t):
        return special.gammainc((cycles + 1) * shape, np.maximum(t - cycles * down, 0) / scale).sum()

    return failed_by(time) - failed_by(time - down), failed_by(time)


def fixed_gamma(up, shape, scale, time):
    """Availability, for a fixed up time and gamma down times."""
    cycles = np.arange(1, int(time / up) + 2)
    begun, ended = (
        special.gammainc(cycles * shape, np.maximum(time - n * up, 0) / scale) for n in (cycles, cycles + 1)
    )
    return (time < up) + (begun - ended).sum()


def exponential_fixed_mix(rate, downs, chances, time):
    """Availability, when each down time is one of several fixed ones."""
    counts = np.array(list(itertools.product(*(range(int(time / down) + 1) for down in downs))))
    counts = counts[counts @ downs <= time]
    failures = counts.sum(axis=1)
    log_mix = special.gammaln(failures + 1) + (counts * np.log(chances) - special.gammaln(counts + 1)).sum(axis=1)
    return (np.exp(log_mix) * stats.poisson.pmf(failures, rate * (time - counts @ downs))).sum()


def uniform_fixed(low, high, down, time):
    """Unavailability, for uniform up times and a fixed down time, by the Irwin-Hall distribution."""

    def sum_below(n, t):
        x = min((t - n * mpmath.mpf(low)) / (mpmath.mpf(high) - low), n)
        terms = ((-1) ** k * mpmath.binomial(n, k) * (x - k) ** n for k in range(int(mpmath.floor(x)) + 1))
        return mpmath.fsum(terms) / mpmath.factorial(n)

    with mpmath.workdps(150):
        t, cycles = mpmath.mpf(time), range(1, int(time / (low + down)) + 2)
        return float(mpmath.fsum(sum_below(n, t - (n - 1) * down) - sum_below(n, t - n * down) for n in cycles))


def standby_reliability(rate, repair, time):
    """Cold standby with a fixed repair: no two failures may fall within one repair of each other."""
    failures = np.arange(int(time / repair) + 2)
    room = np.maximum(time - np.maximum(failures - 1, 0) * repair, 0)
    return np.exp(special.xlogy(failures, rate * room) - special.gammaln(failures + 1) - rate * time).sum()


def maintained_by_steps(wear, interval, service, repair, times, step):
    """Time running, and services begun, up to each time. `service` and `repair` are fixed times or scipy laws.

    Each time is rounded to a lattice, with its mass shared between the nearest nodes. That errs by step²,
    which extrapolation removes. The times and the fixed times must be on the lattice.
    """
    return (
        4 * _on_lattice(wear, interval, service, repair, times, step / 2)
        - _on_lattice(wear, interval, service, repair, times, step)
    ) / 3


def _on_lattice(wear, interval, service, repair, times, step):
    size, age = round(max(times) / step) + 2, round(interval / step)

    def masses(law, count):
        if isinstance(law, int | float):
            return np.eye(1, size, round(law / step))[0]
        cells = -np.diff(law.sf(step * np.arange(count + 1)))
        return np.pad(np.convolve(cells, [0.5, 0.5]), (0, size))[:size]

    def convolved(a, b):
        return signal.fftconvolve(a[:size], b[:size])[:size]

    serviced = wear.sf(interval) * masses(interval, size)
    served = convolved(serviced, masses(service, size))
    cycle = served + convolved(masses(wear, age), masses(repair, size))
    starts, power = np.eye(1, size)[0], cycle
    while power.max() > 1e-14:
        starts, power = starts + convolved(starts, power), convolved(power, power)
    running = np.pad(step * wear.sf(step * (np.arange(age) + 0.5)), (1, size))
    nodes = np.round(np.array(times) / step).astype(int)
    services = convolved(starts, serviced)
    return np.array([np.cumsum(convolved(starts, running))[nodes], np.cumsum(services)[nodes] - services[nodes] / 2])
