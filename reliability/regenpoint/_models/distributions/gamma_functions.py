"""Gamma functions that carry derivatives, that by the shape included, which scipy lacks."""

import numpy as np
from scipy import special

from regenpoint._batch import Array, Number, with_slope
from regenpoint._errors import ModelError

_MOST_TERMS = 20_000
_STEP = 2.0**-100


def log_gamma(x: Number) -> Number:
    return with_slope(special.gammaln(x.real), x, lambda: special.digamma(x.real))


def log_gamma_density(shape: Number, log_x: Number) -> Number:
    """ln(x^shape exp(-x) / Γ(shape)), written about the mode so that a large shape loses no digits."""
    offset = log_x - np.log(shape)
    offset = np.where(offset.real > 600, 600.0, offset)
    inverse_square = 1 / (shape * shape)
    stirling = 0.5 * np.log(shape / (2 * np.pi)) - (1 / 12 - inverse_square * (1 / 360 - inverse_square / 1260)) / shape
    at_mode = np.where(shape.real > 60, stirling, shape * (np.log(shape) - 1) - log_gamma(shape))
    growth = with_slope(np.expm1(offset.real), offset, lambda: np.exp(offset.real))
    return at_mode + shape * (offset - growth)


def upper_gamma(shape: Number, x: Number, log_x: Number) -> Number:
    """The regularised upper incomplete gamma function Q(shape, x)."""
    a, real_x, real_log = shape.real, x.real, log_x.real
    # Where x underflows, the series has one term.
    value = np.where(real_log < -600, -np.expm1(a * real_log - special.gammaln(a + 1)), special.gammaincc(a, real_x))
    value = with_slope(value, log_x, lambda: -np.exp(log_gamma_density(a, real_log)))
    if np.any(np.imag(shape)):
        value = with_slope(value, shape, lambda: _slope_by_shape(*np.broadcast_arrays(a, real_x, real_log)))
    return value


def _slope_by_shape(shape: Array, x: Array, log_x: Array) -> Array:
    """∂Q/∂shape, from the series of 1 - Q below the mode and the continued fraction of Q above it."""
    a = shape + 1j * _STEP
    front = np.exp(log_gamma_density(a, log_x))
    below, above = (x < shape + 1) & (front != 0), (x >= shape + 1) & (front != 0)
    slope = np.zeros(x.shape)
    slope[below] = -(front[below] * _series(a[below], x[below])).imag
    slope[above] = (front[above] * _continued_fraction(a[above], x[above])).imag
    return slope / _STEP


def _series(a: Array, x: Array) -> Number:
    term = total = 1 / a
    for n in range(1, _MOST_TERMS):
        term = term * x / (a + n)
        total = total + term
        if (term.real <= 1e-18 * total.real).all():
            return total
    raise _too_narrow()


def _continued_fraction(a: Array, x: Array) -> Number:
    """By Lentz's method."""
    b = x + 1 - a
    c = np.full_like(b, 1e100)
    value = d = 1 / b
    for n in range(1, _MOST_TERMS):
        numerator = n * (a - n)
        b = b + 2
        d = 1 / (numerator * d + b)
        c = b + numerator / c
        change = c * d
        value = value * change
        if (abs(change.real - 1) < 1e-15).all() and (abs(change.imag) < 1e-15 * _STEP).all():
            return value
    raise _too_narrow()


def _too_narrow() -> ModelError:
    return ModelError("A gamma shape is too large to differentiate by. Use fixed(value) for so steady a time.")
