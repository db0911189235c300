"""One numerical path for a single value, a batch and a derivative.

A Number is a float, or an array with one entry per point of a batch. The engine is written as if
for one point. Where the points of a batch would take different branches, it raises `Diverged`, and
the caller runs each group of like points on its own.

A derivative is a point with an infinitesimal imaginary part: since f(x + ih) = f(x) + ih f'(x) to
the last bit, complex arithmetic does forward-mode differentiation, and nothing is ever differenced.
Decisions are taken on real parts, and functions without a complex form use `with_slope`.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Number: TypeAlias = Any
Array: TypeAlias = NDArray[Any]
"""Real or complex numbers."""
Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

_CELLS_AT_ONCE = 2_000_000

# Overflow and 0 × ∞ are expected inside the engine, and each result is checked for them.
quiet = np.errstate(all="ignore")


class Diverged(Exception):
    """The batch must be split: points with equal labels can run together."""

    def __init__(self, labels: Array) -> None:
        self.labels = labels


class Undecided:
    """A condition on numbers that are being written out as steps, and so may change later (see `written_out`)."""

    __slots__ = ()

    def assume(self) -> bool:
        """Its truth today, which the steps then rest on."""
        raise NotImplementedError


def holds(condition: Any) -> bool:
    """The truth of a condition, which must be the same at every point of a batch."""
    if condition is True or condition is False:
        return condition
    if isinstance(condition, Undecided):
        return condition.assume()
    count = np.count_nonzero(condition)
    if 0 < count < condition.size:
        raise Diverged(condition)
    return bool(count)


def anywhere(condition: Any) -> bool:
    return condition if isinstance(condition, bool) else bool(np.count_nonzero(condition))


def largest(value: Number) -> float:
    return float(value.max() if isinstance(value, np.ndarray) else value)


def shared(value: Number) -> float:
    """The real value, which must be the same at every point of a batch."""
    real = value.real
    if isinstance(real, np.ndarray) and (real != real.flat[0]).any():
        raise Diverged(real)
    return first(value)


def first(value: Number) -> float:
    """The real value at the first point, for a message."""
    return float(np.ravel(value)[0].real)


def at_most(points: int, allowed: int) -> None:
    """Split a batch that has more than `allowed` points."""
    if points > max(allowed, 1):
        raise Diverged(np.arange(points) // max(allowed, 1))


def make_room(points: int, cells_per_point: int) -> None:
    """Split a batch whose next array would take too much memory."""
    at_most(points, _CELLS_AT_ONCE // max(cells_per_point, 1))


def nonzero_rows(values: Array) -> Mask:
    """Which rows of a (rows, points) array are not zero. It must be the same rows at every point."""
    nonzero: Mask = values != 0
    if nonzero.shape[1] > 1:
        holds((nonzero == nonzero[:, :1]).all(axis=0))
    return nonzero[:, 0]


def with_slope(value: Number, argument: Number, slope: Callable[[], Number]) -> Number:
    """The chain rule: `value`, computed from real parts, plus the derivative that `argument` carries."""
    if isinstance(argument, float) or not np.iscomplexobj(argument):
        return value
    return value + 1j * np.where(argument.imag == 0, 0.0, argument.imag * slope())[()]
