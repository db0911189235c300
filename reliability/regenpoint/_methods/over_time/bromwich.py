"""Inverting a Laplace transform by the trapezoidal rule on a vertical line, with a smooth cut-off.

The cut-off makes the result a local average of the function, over `reach` to either side. It is the
function itself unless that has detail finer than the cut-off there. A band of frequencies about the
cut-off measures such detail, and so the error.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from regenpoint._batch import Array, Floats

# The cut-off is erfc((ω - 6w) / w) / 2. It is 1 at ω = 0 and 0 at 12w to the last bit, and in time it
# falls as exp(-(wt / 2)²), to 1e-13 at 11 / w.
_CENTRE, _REACH = 6.0, 11.0
CUT_OFF = _CENTRE * _REACH
"""The frequency of the cut-off, times its reach."""
# Later periods of the Fourier series leak in with weight exp(-40).
_DAMPING = 40.0
_ROUNDING = 2.0**-52


class Inverse(NamedTuple):
    values: Floats
    band: Array
    """Complex, so that its size does not depend on the phase of the detail."""
    noise: Floats
    """What rounding may have added to either."""


@dataclass(frozen=True)
class Line:
    horizon: float
    """The latest time."""
    reach: float
    decay: float = 0.0
    """A rate at which the function is known to fall. Moving the line by it keeps relative accuracy.
    It must be below about 4 / reach."""
    periods: int = 4
    """The period in horizons. Rounding is magnified by exp(40 / periods)."""

    @property
    def spacing(self) -> float:
        return 2 * math.pi / (self.periods * self.horizon)

    @property
    def count(self) -> int:
        return math.ceil(2 * CUT_OFF / (self.reach * self.spacing))

    @cached_property
    def points(self) -> Array:
        """Where the transform is needed. A shorter reach only adds to them."""
        abscissa = _DAMPING / (self.periods * self.horizon) - self.decay
        return np.asarray(abscissa + 1j * self.spacing * np.arange(self.count))

    @cached_property
    def _weights(self) -> Array:
        frequency = -1j * self.points * self.reach / _REACH
        passed = (special.erfc(frequency - _CENTRE) - special.erfc(frequency + _CENTRE)) / 2
        weights = np.array([passed, np.exp(-((frequency - _CENTRE) ** 2))]) * (self.spacing / math.pi)
        weights[:, 0] /= 2
        return np.asarray(weights)

    def leakage(self, transform: Callable[[Array], Array]) -> Floats:
        """About what leaks in from later periods. It counts where a function is still far below its later size."""
        s = np.array([2 / (self.periods * self.horizon)], dtype=complex)
        return np.asarray(math.exp(3 - _DAMPING) * abs(s * transform(s))[0])

    def invert(self, transform: Array, times: Floats) -> Inverse:
        """From (points, functions) to (times, functions)."""
        # exp(ikδt) is a product of two short tables, which makes the sum a matrix product.
        side = math.isqrt(self.count) + 1
        terms = np.zeros((side * side, 2, transform.shape[1]), dtype=complex)
        terms[: self.count] = self._weights.T[:, :, None] * transform[:, None, :]
        sums = []
        for some in np.array_split(times, len(times) * side // 200_000 + 1):
            phases = 1j * self.spacing * np.outer(some, np.arange(side))
            partial = (np.exp(side * phases) @ terms.reshape(side, -1)).reshape(len(some), side, -1)
            sums.append(np.exp(phases)[:, None, :] @ partial)
        return self._inverse(np.concatenate(sums).reshape(len(times), 2, -1), transform, times)

    def invert_each(self, transforms: Array, times: Floats) -> Inverse:
        """From (times, points, functions), with a transform of its own for each time."""
        side = math.isqrt(self.count) + 1
        phases = 1j * self.spacing * np.outer(times, np.arange(side))
        waves = (np.exp(side * phases)[:, :, None] * np.exp(phases)[:, None, :]).reshape(-1, side * side, 1)
        terms = (waves[:, : self.count] * transforms).swapaxes(1, 2).reshape(-1, self.count)
        sums = (terms @ self._weights.T).reshape(len(times), transforms.shape[2], 2).swapaxes(1, 2)
        return self._inverse(sums, transforms, times)

    def _inverse(self, sums: Array, transform: Array, times: Floats) -> Inverse:
        growth = np.exp(self.points[0].real * times)[:, None]
        sizes = abs(self._weights[0]) * abs(transform).swapaxes(-1, -2)
        total = sizes.sum(axis=-1)
        # The phase of a term is rounded in proportion to its frequency.
        shares = sizes / (total[..., None] + 1e-300)
        noise = _ROUNDING * growth * total * (4 + np.sqrt(shares**2 @ (self.points.imag * self.horizon) ** 2))
        return Inverse(growth * sums[:, 0].real, growth * sums[:, 1], noise)
