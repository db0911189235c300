"""Distributions as the kernels take them: a scale, and a power or a curve for the cumulative hazard H."""

import math
from collections.abc import Hashable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from regenpoint._batch import Floats
from regenpoint._methods.simulation.kernels.layout import AGE_QUANTILES, FIRST_KNOT, KNOT_SPACING, KNOTS, LAW, Table
from regenpoint._models.distributions.families import (
    Distribution,
    Exponential,
    Fixed,
    Gamma,
    Lognormal,
    Uniform,
    Weibull,
)

_CUMULATIVE = np.exp(FIRST_KNOT + KNOT_SPACING * np.arange(KNOTS))


class Law(NamedTuple):
    family: type
    shape: float
    scale: float

    @classmethod
    def of(cls, time: Distribution) -> "Law":
        match time:
            case Exponential(rate):
                return cls(Weibull, 1.0, 1 / float(rate) if rate else math.inf)
            case Fixed(value):
                return cls(Weibull, math.inf, float(value))
            case Weibull(shape, scale) | Gamma(shape, scale):
                return cls(type(time), float(shape), float(scale))
            case Lognormal(mu, sigma):
                return cls(Lognormal, float(sigma), math.exp(mu))
            case Uniform(low, high):
                return cls(Uniform, float(low / high), float(high))
        raise TypeError(time)

    @property
    def mean(self) -> float:
        return self.scale * _moments(self.family, self.shape)[0]

    @property
    def variation(self) -> float:
        """The standard deviation over the mean."""
        return _moments(self.family, self.shape)[1]

    @property
    def memory(self) -> float:
        """The mean, or if that is more, the mean of what is left at a random moment."""
        return self.mean * max(1.0, (1 + self.variation**2) / 2)

    def failure_rate(self, oldest: float) -> float:
        """In the long run, of a unit that is renewed at failure or at that age: P(T < oldest) / E min(T, oldest)."""
        if oldest == math.inf or self.shape == math.inf:
            return (self.scale < oldest) / self.mean
        log_cumulative = np.interp(math.log(oldest / self.scale), _log_times(*self[:2]), np.log(_CUMULATIVE), -np.inf)
        in_use = _times_and_areas(self.family, self.shape, oldest / self.scale)[1][-1]
        return -math.expm1(-math.exp(log_cumulative)) / self.scale / float(in_use)

    @property
    def is_bounded(self) -> bool:
        return self.family is Uniform or self.shape == math.inf

    @property
    def is_memoryless(self) -> bool:
        return self.family is Weibull and self.shape == 1


class Laws:
    """Gathers the laws of a plant, each once."""

    def __init__(self) -> None:
        self._numbers: dict[Law, int] = {}

    def number(self, law: Law) -> int:
        return self._numbers.setdefault(law, len(self._numbers))

    def copy(self) -> "Laws":
        laws = Laws()
        laws._numbers = self._numbers.copy()
        return laws

    def tables(self) -> tuple[Table, Floats]:
        curves: dict[tuple[Hashable, float], int] = {}
        records = [
            (-1, scale, shape) if family is Weibull else (curves.setdefault((family, shape), len(curves)), scale, 0.0)
            for family, shape, scale in self._numbers
        ]
        return np.array(records, dtype=LAW), np.array([_log_times(*key) for key in curves]).ravel()


@lru_cache(maxsize=256)
def ages_in_use(family: type, shape: float, oldest: float) -> Floats:
    """Quantiles of the age at a random moment, in scales. Its density is the survival, up to the oldest age."""
    times, area = _times_and_areas(family, shape, oldest)
    levels = np.linspace(0, 1, AGE_QUANTILES)
    levels[-1] -= math.exp(-2) / AGE_QUANTILES  # So that the last stretch has the mean of an exponential tail.
    return np.asarray(np.interp(levels, area / area[-1], times))


def _times_and_areas(family: type, shape: float, oldest: float) -> tuple[Floats, Floats]:
    """The knots, and the integral of the survival up to each."""
    times = np.minimum(np.r_[0, np.exp(_log_times(family, shape))], oldest)
    survival = np.r_[1, np.exp(-_CUMULATIVE)]
    return times, np.r_[0, np.cumsum(np.diff(times) * (survival[1:] + survival[:-1]) / 2)]


@lru_cache(maxsize=256)
def _log_times(family: Any, shape: float) -> Floats:
    """ln H⁻¹ at the knots, for a scale of 1."""
    below, above = -np.expm1(-_CUMULATIVE), np.exp(-_CUMULATIVE)
    if family is Weibull:
        found = np.log(_CUMULATIVE) / shape
    elif family is Lognormal:
        found = -shape * special.ndtri_exp(-_CUMULATIVE)
    elif family is Uniform:
        found = np.log(shape + (1 - shape) * below)
    else:
        times = np.where(below < 0.5, special.gammaincinv(shape, below), special.gammainccinv(shape, above))
        found = np.log(np.maximum(times, 1e-300))
    # Strictly rising, so that it can be inverted.
    return np.asarray(np.maximum.accumulate(found) + 1e-12 * np.arange(KNOTS))


@lru_cache(maxsize=1024)
def _moments(family: type, shape: float) -> tuple[float, float]:
    """The mean for a scale of 1, and the variation."""
    if family is Uniform:
        return (1 + shape) / 2, (1 - shape) / (1 + shape) / math.sqrt(3)
    if family is Gamma:
        return shape, shape**-0.5
    if family is Lognormal:
        log_mean, log_ratio = shape**2 / 2, shape**2
    else:
        log_mean = math.lgamma(1 + 1 / shape)
        log_ratio = math.lgamma(1 + 2 / shape) - 2 * log_mean
    return math.exp(min(log_mean, 700)), math.sqrt(max(math.expm1(min(log_ratio, 700)), 0))
