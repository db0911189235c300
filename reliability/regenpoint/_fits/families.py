"""The families that can be fitted, each as a shape and a scale, working on the logarithms of times.

In the log of its scale each is a location family with a log-concave density, so for a given shape
the likelihood has one peak. Every function stays finite however far a search strays.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from regenpoint._batch import Floats


@dataclass(frozen=True)
class Family:
    name: str
    parameters: tuple[str, ...]
    """In the order of the grid's syntax."""
    log_density: Callable[[float, Floats], Floats]
    """The log of the density of z = ln(time / scale), from the shape and z."""
    log_survival: Callable[[float, Floats], Floats]
    log_mean: Callable[[float], float]
    """ln(mean / scale), from the shape."""


def _exp(z: Floats) -> Floats:
    """The exponential, going on as a straight line where it would overflow."""
    rising: Floats = np.exp(np.minimum(z, 250.0)) * (1 + np.maximum(z - 250.0, 0.0))
    return rising


def _gamma_log_density(shape: float, z: Floats) -> Floats:
    return shape * z - _exp(z) - math.lgamma(shape)


def _gamma_log_survival(shape: float, z: Floats) -> Floats:
    x = _exp(z)
    early = x < shape
    result = np.empty_like(x)
    # Where x underflows, the first term of the series is exact.
    first_term = np.exp(shape * np.minimum(z[early], -600.0) - math.lgamma(shape + 1))
    result[early] = np.log1p(-np.where(z[early] < -600, first_term, special.gammainc(shape, x[early])))
    result[~early] = np.log(np.maximum(special.gammaincc(shape, x[~early]), 1e-300))
    if (far := result < -600).any():
        # Legendre's continued fraction, which needs few terms this far into the tail.
        fraction = x[far] - shape + 13
        for term in range(6, 0, -1):
            fraction = x[far] - shape + 2 * term - 1 - term * (term - shape) / fraction
        result[far] = _gamma_log_density(shape, z[far]) - np.log(fraction)
    return result


EXPONENTIAL = Family(
    "exponential",
    ("rate",),
    log_density=lambda _, z: z - _exp(z),
    log_survival=lambda _, z: -_exp(z),
    log_mean=lambda _: 0.0,
)
WEIBULL = Family(
    "weibull",
    ("shape", "scale"),
    log_density=lambda shape, z: math.log(shape) + shape * z - _exp(shape * z),
    log_survival=lambda shape, z: -_exp(shape * z),
    log_mean=lambda shape: math.lgamma(1 + 1 / shape),
)
LOGNORMAL = Family(
    "lognormal",
    ("mu", "sigma"),
    log_density=lambda sigma, z: -((z / sigma) ** 2) / 2 - math.log(sigma * math.sqrt(2 * math.pi)),
    log_survival=lambda sigma, z: special.log_ndtr(-z / sigma),
    log_mean=lambda sigma: sigma**2 / 2,
)
GAMMA = Family("gamma", ("shape", "scale"), _gamma_log_density, _gamma_log_survival, log_mean=math.log)

FAMILIES = {family.name: family for family in (EXPONENTIAL, WEIBULL, LOGNORMAL, GAMMA)}
