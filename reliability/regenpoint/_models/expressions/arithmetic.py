"""The operators and functions of expressions, on Numbers. Each refuses what has no value."""

import math
from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from regenpoint._batch import Number, anywhere, first, holds, with_slope
from regenpoint._errors import ModelError

_ROUNDING = 2.0**-52


def add_up(terms: Sequence[Number], operators: str) -> Number:
    """A sum. As in Excel, what is left only by rounding, as in 1 - 0.7 - 0.3, is zero."""
    total = before = terms[0]
    for operator, term in zip(operators, terms[1:], strict=True):
        before, total = total, total + term if operator == "+" else total - term
    residue = abs(total.real) < _ROUNDING * (abs(terms[0].real) + abs(before.real))
    return total - total.real * residue if anywhere(residue) else total


def multiply_out(factors: Sequence[Number], operators: str) -> Number:
    product = factors[0]
    for operator, factor in zip(operators, factors[1:], strict=True):
        if operator == "*":
            product = product * factor
        elif holds(factor.real != 0):
            product = product / factor
        else:
            raise ModelError("it divides by zero. Change the divisor.")
    return product


def finite(value: Number) -> Number:
    if not holds(abs(value.real) < math.inf):
        raise ModelError("the result is too large for a number (above 1e308). Look at its powers and products.")
    return value


def _power(base: Number, exponent: Number) -> Number:
    b, e = base.real, exponent.real
    if not holds((b > 0) | ((b == 0) & (e >= 0)) | ((b < 0) & (e % 1 == 0))):
        raise ModelError(f"({first(b):.6g})^{first(e):.6g} has no value. Keep the base above zero.")
    value = finite(np.power(b, e))
    by_base = with_slope(value, base, lambda: np.where(e == 0, 0.0, e * np.power(b, e - 1)))
    return with_slope(by_base, exponent, lambda: np.where(value == 0, 0.0, value * np.log(b)))


def _ln(x: Number) -> Number:
    if not holds(x.real > 0):
        raise ModelError(f"ln({first(x):.6g}) has no value. Keep its argument above zero.")
    return np.log(x)


def _sqrt(x: Number) -> Number:
    if not holds(x.real >= 0):
        raise ModelError(f"sqrt({first(x):.6g}) has no value. Its argument must not be negative.")
    root = np.sqrt(x.real)
    return with_slope(root, x, lambda: 0.5 / root)


def _larger(a: Number, b: Number) -> Number:
    if holds((a.real == b.real) & (a.imag != b.imag)):
        raise ModelError("min, max or abs has a corner just here, so there is no one slope. Move off the corner.")
    larger: Number = np.where(a.real < b.real, b, a)
    return larger[()]


# Each function, with its number of arguments (None: any).
FUNCTIONS: dict[str, tuple[Callable[..., Number], int | None]] = {
    "^": (_power, 2),
    "exp": (lambda x: finite(np.exp(x)), 1),
    "ln": (_ln, 1),
    "sqrt": (_sqrt, 1),
    "abs": (lambda x: _larger(x, -x), 1),
    "max": (lambda *values: reduce(_larger, values), None),
    "min": (lambda *values: -reduce(_larger, [-value for value in values]), None),
}
