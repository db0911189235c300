"""Functions that keep the digits of a small value, from those that every spreadsheet has."""

import numpy as np
from scipy import special

from regenpoint._batch import Number

_SMALL = 1e-4
_FAR_TAIL, _FRACTION_DEPTH = 1e-5, 6


def growth(x: Number) -> Number:
    """(exp(x) - 1) / x."""
    return np.where(abs(x) < _SMALL, 1 + x * (0.5 + x / 6), (np.exp(x) - 1) / x)[()]


def expm1(x: Number) -> Number:
    return x * growth(x)


def log1p(x: Number) -> Number:
    return np.where(abs(x) < _SMALL, x * (1 - x * (0.5 - x / 3)), np.log(1 + x))


def upper_gamma(shape: Number, x: Number) -> Number:
    """Q(shape, x): 1 - P near the mode, and Legendre's continued fraction in the tail."""
    near, fraction = 1 - special.gammainc(shape, x), 0.0
    for n in range(_FRACTION_DEPTH, 0, -1):
        fraction = n * (n - shape) / (x + (2 * n + 1) - shape - fraction)
    front = np.exp(shape * np.log(x) - x - special.gammaln(shape))
    return np.where(near > _FAR_TAIL, near, front / (x + 1 - shape - fraction))
