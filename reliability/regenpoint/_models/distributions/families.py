"""The time distributions. To add one, write its class and list its forms in `FAMILIES`.

Parameters are Numbers (see `_batch`). Functions of time take both t and its logarithm, because a
small shape puts weight on times that are below the range of a float.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import special

from regenpoint._batch import Floats, Number, first, holds, with_slope
from regenpoint._errors import ModelError
from regenpoint._models.distributions.gamma_functions import log_gamma, log_gamma_density, upper_gamma
from regenpoint._models.expressions.arithmetic import finite


class Distribution:
    """A random time. The solvers ask for `survival` and `log_time_density` only inside the support."""

    __slots__: tuple[str, ...] = ()

    def mean(self) -> Number:
        raise NotImplementedError

    def sample(self, generator: np.random.Generator, size: int) -> Floats:
        raise NotImplementedError

    def support(self) -> tuple[Number, Number]:
        """The least and the greatest time. They are equal for a fixed time."""
        return 0.0, math.inf

    def survival(self, t: Number, log_t: Number) -> Number:
        """P(T > t), to full relative accuracy."""
        raise NotImplementedError

    def log_time_density(self, t: Number, log_t: Number) -> Number:
        """The density of ln T, which is t f(t)."""
        raise NotImplementedError

    def bulk(self) -> tuple[Number, Number]:
        """Where on the axis of ln t the density changes fastest, and over what width. Real."""
        return np.log(np.maximum(self.support()[1].real, 1e-300)), 1.0

    def log_reach(self, depth: float) -> Number:
        """A real ln t past which lies less than exp(-depth) of the probability and of the mean."""
        return self.bulk()[0]


@dataclass(slots=True)
class Exponential(Distribution):
    rate: Number

    def mean(self) -> Number:
        return 1 / self.rate

    def sample(self, generator: np.random.Generator, size: int) -> Floats:
        return generator.exponential(1 / self.rate if self.rate else math.inf, size)


@dataclass(slots=True)
class Fixed(Distribution):
    value: Number

    def mean(self) -> Number:
        return self.value

    def sample(self, generator: np.random.Generator, size: int) -> Floats:
        return np.full(size, self.value)

    def support(self) -> tuple[Number, Number]:
        return self.value, self.value


@dataclass(slots=True)
class Uniform(Distribution):
    low: Number
    high: Number

    def mean(self) -> Number:
        return (self.low + self.high) / 2

    def sample(self, generator: np.random.Generator, size: int) -> Floats:
        return generator.uniform(self.low, self.high, size)

    def support(self) -> tuple[Number, Number]:
        return self.low, self.high

    def survival(self, t: Number, log_t: Number) -> Number:
        left = (self.high - t) / (self.high - self.low)
        return np.where(left.real < 0, 0.0, left)

    def log_time_density(self, t: Number, log_t: Number) -> Number:
        return t / (self.high - self.low)


@dataclass(slots=True)
class Weibull(Distribution):
    shape: Number
    scale: Number

    def mean(self) -> Number:
        return self.scale * np.exp(log_gamma(1 + 1 / self.shape))

    def sample(self, generator: np.random.Generator, size: int) -> Floats:
        return generator.weibull(self.shape, size) * float(self.scale)

    def survival(self, t: Number, log_t: Number) -> Number:
        return np.exp(-self._cumulative_hazard(log_t))

    def log_time_density(self, t: Number, log_t: Number) -> Number:
        hazard = self._cumulative_hazard(log_t)
        return self.shape * hazard * np.exp(-hazard)

    def bulk(self) -> tuple[Number, Number]:
        return np.log(self.scale.real), 1 / self.shape.real

    def log_reach(self, depth: float) -> Number:
        centre, width = self.bulk()
        return centre + width * np.log(depth + 4 * width)

    def _cumulative_hazard(self, log_t: Number) -> Number:
        exponent = self.shape * (log_t - np.log(self.scale))
        return np.exp(np.where(exponent.real > 7, 7.0, exponent))  # Survival is 0 from there on.


@dataclass(slots=True)
class Gamma(Distribution):
    shape: Number
    scale: Number

    def mean(self) -> Number:
        return self.shape * self.scale

    def sample(self, generator: np.random.Generator, size: int) -> Floats:
        return generator.gamma(self.shape, self.scale, size)

    def survival(self, t: Number, log_t: Number) -> Number:
        return upper_gamma(self.shape, t / self.scale, log_t - np.log(self.scale))

    def log_time_density(self, t: Number, log_t: Number) -> Number:
        return np.exp(log_gamma_density(self.shape, log_t - np.log(self.scale)))

    def bulk(self) -> tuple[Number, Number]:
        shape = np.maximum(self.shape.real, 1)
        return np.log(shape * self.scale.real), 2 / np.sqrt(shape + 3)

    def log_reach(self, depth: float) -> Number:
        shape = self.shape.real + 1
        return np.log(self.scale.real * (shape + np.sqrt(2 * shape * depth) + depth))


@dataclass(slots=True)
class Lognormal(Distribution):
    mu: Number
    sigma: Number

    def mean(self) -> Number:
        return np.exp(self.mu + self.sigma**2 / 2)

    def sample(self, generator: np.random.Generator, size: int) -> Floats:
        return generator.lognormal(self.mu, self.sigma, size)

    def survival(self, t: Number, log_t: Number) -> Number:
        z = (log_t - self.mu) / self.sigma
        return with_slope(special.ndtr(-z.real), z, lambda: -_normal_density(z.real))

    def log_time_density(self, t: Number, log_t: Number) -> Number:
        return _normal_density((log_t - self.mu) / self.sigma) / self.sigma

    def bulk(self) -> tuple[Number, Number]:
        return self.mu.real, 2 * self.sigma.real

    def log_reach(self, depth: float) -> Number:
        return self.mu.real + self.sigma.real * (self.sigma.real + math.sqrt(2 * depth))


def _normal_density(z: Number) -> Number:
    return np.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)


def _positive(name: str, value: Number, or_zero: bool = False) -> Number:
    if type(value) is float and value > 0:
        return value
    if not holds(value.real >= 0 if or_zero else value.real > 0):
        cure = "zero or more" if or_zero else "above zero"
        sign = "negative " if first(value) < 0 else ""
        raise ModelError(f"the distribution has a {sign}{name} of {first(value):.6g}. It must be {cure}.")
    return value


def _shape(value: Number) -> Number:
    if not holds((_positive("shape", value).real >= 0.01) & (value.real <= 1e15)):
        raise ModelError(f"the distribution has a shape of {first(value):.6g}. It must lie between 0.01 and 1e15.")
    return value


def _uniform(low: Number, high: Number) -> Distribution:
    if not holds(_positive("low", low, or_zero=True).real < high.real):
        raise ModelError(
            f"uniform needs low below high, not {first(low):.6g} and {first(high):.6g}. "
            "For a time that never varies, use fixed(value)."
        )
    return Uniform(low, high)


def _weibull(shape: Number, scale: Number) -> Distribution:
    return Weibull(_shape(shape), _positive("scale", finite(scale)))


def _weibull_by_mean(shape: Number, mean: Number) -> Distribution:
    return _weibull(shape, _positive("mean", mean) * np.exp(-log_gamma(1 + 1 / _shape(shape))))


def _gamma(shape: Number, scale: Number) -> Distribution:
    return Gamma(_shape(shape), _positive("scale", finite(scale)))


def _gamma_by_mean(shape: Number, mean: Number) -> Distribution:
    return _gamma(shape, _positive("mean", mean) / _shape(shape))


def _stages(k: Number) -> Number:
    if not holds((k.real >= 1) & (k.real % 1 == 0)):
        raise ModelError(f"erlang needs a whole number k of 1 or more, not {first(k):.6g}. Use gamma instead.")
    return k


def _lognormal(mu: Number, sigma: Number) -> Distribution:
    if not holds(abs(mu.real) + _positive("sigma", sigma).real * sigma.real / 2 < 600):
        raise ModelError(
            f"lognormal({first(mu):.6g}, {first(sigma):.6g}) is out of range: mu and sigma are those of the "
            "logarithm of the time. For those of the time itself, write lognormal(mean=..., sd=...)."
        )
    return Lognormal(mu, sigma)


def _lognormal_by_moments(mean: Number, sd: Number) -> Distribution:
    variation = _positive("sd", sd) / _positive("mean", mean)
    square = finite(variation * variation)
    variance = with_slope(np.log1p(square.real), square, lambda: 1 / (1 + square.real))
    return _lognormal(np.log(mean) - variance / 2, np.sqrt(variance))


Forms: TypeAlias = dict[tuple[str, ...], Callable[..., Distribution]]

# Each family's ways of being written. Arguments by position follow the first.
FAMILIES: dict[str, Forms] = {
    "exponential": {
        ("rate",): lambda rate: Exponential(_positive("rate", rate, or_zero=True)),
        ("mean",): lambda mean: Exponential(finite(1 / _positive("mean", mean))),
    },
    "fixed": {
        ("value",): lambda value: Fixed(_positive("value", value, or_zero=True)),
        ("mean",): lambda mean: Fixed(_positive("mean", mean, or_zero=True)),
    },
    "uniform": {("low", "high"): _uniform},
    "weibull": {("shape", "scale"): _weibull, ("shape", "mean"): _weibull_by_mean},
    "gamma": {
        ("shape", "scale"): _gamma,
        ("shape", "mean"): _gamma_by_mean,
        ("shape", "rate"): lambda shape, rate: _gamma(shape, 1 / _positive("rate", rate)),
    },
    "erlang": {
        ("k", "rate"): lambda k, rate: _gamma(_stages(k), 1 / _positive("rate", rate)),
        ("k", "mean"): lambda k, mean: _gamma_by_mean(_stages(k), mean),
    },
    "lognormal": {
        ("mu", "sigma"): _lognormal,
        ("mean", "sd"): _lognormal_by_moments,
    },
}
