"""The censored likelihood of a family: its peak, and confidence limits from its profiles.

All searches are in one dimension and bracketed. They need no starting guess, and do not stall on the long
curved ridge that heavy censoring gives.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import special

from regenpoint._batch import Floats, Mask
from regenpoint._fits.constant_rate import TWO_SIDED_5_PERCENT, mean_limits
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
        self._failed, self._failed_weights = _condensed(sample, sample.is_exact)
        self._running, self._running_weights = _condensed(sample, sample.is_running)
        bounds = np.column_stack([sample.low, sample.high])[sample.is_interval]
        bounds, positions = np.unique(bounds, axis=0, return_inverse=True)
        self._interval_weights = np.bincount(positions.ravel(), sample.count[sample.is_interval])
        self._was_good = bounds[:, 0] > 0
        self._last_good, self._found = np.log(bounds[self._was_good, 0]), np.log(bounds[:, 1])
        self._latest = float(np.concatenate([self._failed[-1:], self._found]).max())
        self._sum_of_logs = float(self._failed @ self._failed_weights)
        if family is EXPONENTIAL:
            self.shape = 0.0
            self.scale = self._best_scale(0.0)[0] if len(bounds) else math.log(sample.total_time / sample.failures)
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
        if len(self._found):
            return self._limits(lambda scale: self._at(0.0, scale), self.mean, _LIMIT_REACH)
        low, high = mean_limits(self._sample.total_time, self._sample.failures, self._sample.still_running > 0)
        return math.log(low), math.log(high)

    def _at(self, shape: float, scale: float) -> float:
        shape = math.exp(shape)
        total = self.family.log_density(shape, self._failed - scale) @ self._failed_weights
        if len(self._running):
            total += self.family.log_survival(shape, self._running - scale) @ self._running_weights
        if len(self._found):
            total += self._log_chances(shape, scale) @ self._interval_weights
        return float(total) - self._sum_of_logs

    def _log_chances(self, shape: float, scale: float) -> Floats:
        """ln(S(last good) − S(found failed)), without taking a small chance as the difference of large ones."""
        before = np.zeros(len(self._found))
        before[self._was_good] = self.family.log_survival(shape, self._last_good - scale)
        fall = -np.expm1(np.minimum(self.family.log_survival(shape, self._found - scale) - before, 0.0))
        chances: Floats = before + np.log(np.maximum(fall, 1e-300))
        if (lost := fall < 1e-300).any():  # The density still shows a search the way back.
            chances[lost] = np.minimum(chances[lost], self.family.log_density(shape, self._found[lost] - scale))
        return chances

    def _best_scale(self, shape: float) -> tuple[float, float]:
        return _peak(lambda scale: self._at(shape, scale), self._latest, _LOG_SCALE_REACH)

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
        failures = self._sample.failures
        if self.family is EXPONENTIAL:
            return self.greatest - TWO_SIDED_5_PERCENT**2 / 2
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


def _condensed(sample: Sample, among: Mask) -> tuple[Floats, Floats]:
    """Points and weights that give the same sum of a smooth function as the logs of these times, in bounded time.

    A long list is cut into narrow bins, and each bin becomes its two-point Gauss rule, which keeps
    its count, mean, variance and skewness.
    """
    points, positions = np.unique(np.log(sample.low[among]), return_inverse=True)
    counts = np.bincount(positions, sample.count[among])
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
