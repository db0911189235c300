"""The censored likelihood of a family: its peak, and confidence limits from its profiles.

All searches are in one dimension and bracketed. They need no starting guess, and do not stall on the long
curved ridge that heavy censoring gives.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import special

from regenpoint._batch import Floats
from regenpoint._fits.families import EXPONENTIAL, Family
from regenpoint._fits.sample import Sample

Limits = tuple[float, float]

_LOG_SHAPE_REACH = 30.0
_LOG_SCALE_REACH = 1e15
_LIMIT_REACH = 256.0  # A limit further than a factor of e^256 from its estimate is no limit.
_BINS = 500


class Likelihood:
    """Shapes, scales and means are all given and returned as logarithms."""

    def __init__(self, family: Family, sample: Sample) -> None:
        self.family = family
        self._sample = sample
        self._failed, self._failed_weights = _condensed(np.log(sample.failed))
        self._running, self._running_weights = _condensed(np.log(sample.running))
        self._sum_of_logs = float(self._failed @ self._failed_weights)
        if family is EXPONENTIAL:
            self.shape = 0.0
            self.scale = math.log(math.fsum([*sample.failed, *sample.running]) / len(sample.failed))
        else:
            self.shape = _peak(lambda shape: self._best_scale(shape)[1], 0.0, _LOG_SHAPE_REACH)[0]
            self.scale = self._best_scale(self.shape)[0]
        self.mean = self.scale + family.log_mean(math.exp(self.shape))
        self.greatest = self._at(self.shape, self.scale)

    def shape_limits(self) -> Limits:
        return self._limits(lambda shape: self._best_scale(shape)[1], self.shape, reach=16.0)

    def scale_limits(self) -> Limits:
        return self._limits_of_multiple(lambda _: 0.0, self.scale)

    def mean_limits(self) -> Limits:
        if self.family is not EXPONENTIAL:
            return self._limits_of_multiple(self.family.log_mean, self.mean)
        # The chi-square limits. Times still running leave room for one more failure.
        failures = len(self._sample.failed)
        most = special.gammaincinv(failures + bool(len(self._sample.running)), 0.975)
        fewest = special.gammaincinv(failures, 0.025)
        return self.mean + math.log(failures / most), self.mean + math.log(failures / fewest)

    def _at(self, shape: float, scale: float) -> float:
        shape = math.exp(shape)
        total = self.family.log_density(shape, self._failed - scale) @ self._failed_weights
        if len(self._running):
            total += self.family.log_survival(shape, self._running - scale) @ self._running_weights
        return float(total) - self._sum_of_logs

    def _best_scale(self, shape: float) -> tuple[float, float]:
        return _peak(lambda scale: self._at(shape, scale), float(self._failed[-1]), _LOG_SCALE_REACH)

    def _limits_of_multiple(self, log_factor: Callable[[float], float], estimate: float) -> Limits:
        """Limits of the scale times a factor that depends on the shape."""

        def profile(value: float) -> float:
            def along(shape: float) -> float:
                return self._at(shape, value - log_factor(math.exp(shape)))

            return _peak(along, self.shape, _LOG_SHAPE_REACH)[1]

        return self._limits(profile, estimate, _LIMIT_REACH)

    @cached_property
    def _floor(self) -> float:
        """The least log-likelihood within the 95% limits.

        The usual drop of 1.92 is too small for a handful of failures. This one is exact for the mean of
        a complete normal sample of as many values as there are failures, and tends to 1.92.
        """
        failures = len(self._sample.failed)
        student = special.stdtrit(failures - 1, 0.975)
        return self.greatest - failures / 2 * math.log1p(student**2 / (failures - 1))

    def _limits(self, profile: Callable[[float], float], estimate: float, reach: float) -> Limits:
        from scipy.optimize import brentq

        def crossing(step: float) -> float:
            inside = estimate
            while abs(step) <= reach:
                if profile(estimate + step) < self._floor:
                    return float(brentq(lambda x: profile(x) - self._floor, inside, estimate + step, xtol=1e-9))
                inside, step = estimate + step, 2 * step
            return math.copysign(math.inf, step)

        return crossing(-0.25), crossing(0.25)


def _peak(function: Callable[[float], float], start: float, reach: float) -> tuple[float, float]:
    """Where a function with one peak is greatest within `reach` of `start`, and its value there."""
    from scipy.optimize import minimize_scalar

    step = 0.25
    behind, best, height = start + step, start, function(start)
    if (other := function(behind)) > height:
        behind, best, height = best, behind, other
    else:
        step = -step
    while abs(best + step - start) < reach and (other := function(best + step)) > height:
        behind, best, height, step = best, best + step, other, 2 * step
    found = minimize_scalar(
        lambda offset: -function(best + offset),
        bounds=sorted([behind - best, step]),
        method="bounded",
        options={"xatol": 1e-9},
    )
    return best + float(found.x), -float(found.fun)


def _condensed(values: Floats) -> tuple[Floats, Floats]:
    """Points and weights that give the same sum of a smooth function as `values`, in bounded time.

    A long list is cut into narrow bins, and each bin becomes its two-point Gauss rule, which keeps
    its count, mean, variance and skewness.
    """
    points, counts = np.unique(values, return_counts=True)
    if len(points) <= 4 * _BINS:
        return points, counts.astype(float)
    even_widths = np.searchsorted(points, np.linspace(points[0], points[-1], _BINS, endpoint=False))
    firsts = np.union1d(even_widths, np.arange(_BINS) * len(points) // _BINS)
    weight = np.add.reduceat(counts, firsts)
    mean = np.add.reduceat(counts * points, firsts) / weight
    deviation = points - np.repeat(mean, np.diff(firsts, append=len(points)))
    variance = np.maximum(np.add.reduceat(counts * deviation**2, firsts) / weight, 1e-30)
    shift = np.add.reduceat(counts * deviation**3, firsts) / weight / (2 * variance)
    half_gap = np.sqrt(variance + shift**2)
    lower_share = (1 + shift / half_gap) / 2
    return (
        np.concatenate([mean + shift - half_gap, mean + shift + half_gap]),
        np.concatenate([weight * lower_share, weight * (1 - lower_share)]),
    )
