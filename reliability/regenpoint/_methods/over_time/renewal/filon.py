"""Laplace transforms of sampled functions, by Filon's method.

A function is fitted by polynomials on panels, and those are integrated exactly against exp(-su). So
one set of samples serves every frequency, and the error of the fit is a slight change of the model
that inversion does not magnify.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from regenpoint._batch import Array, Floats, Mask

_ORDER = 20
_NODES, _WEIGHTS = legendre.leggauss(_ORDER)
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(_NODES, _ORDER - 1))
_FINE_NODES, _FINE_WEIGHTS = legendre.leggauss(32)
_FINE_LEGENDRE = _FINE_WEIGHTS[:, None] * legendre.legvander(_FINE_NODES, _ORDER - 1)
_FACTORIALS = special.factorial(np.arange(30))
_TAYLOR = _FINE_LEGENDRE.T @ np.vander(_FINE_NODES, len(_FACTORIALS), increasing=True) / _FACTORIALS

_TOLERANCE = 1e-11
_NEGLIGIBLE, _NEGLIGIBLE_IN_TAILS = 1e-24, 1e-42
_ONSET = 2e-60
_MOST_PANELS = 2_000
_MOST_SAMPLES = 80_000_000
_EARLY = 0.25
_MANY_POINTS, _MANY_RADIANS = 200, 100


class TooRough(Exception):
    """The functions need more samples than are allowed."""


class Care(NamedTuple):
    """How close a fit must be, and how large it may grow."""

    functions: int
    """In all the fits that share the limit on samples."""
    tails: bool = False
    """Whether it must also be close at the low end of a panel on which a function falls steeply."""
    onset: bool = False
    """Whether it must be close far down towards 0, even where a function has next to no mass."""


@dataclass(frozen=True)
class Panels:
    lows: Floats
    highs: Floats
    samples: Floats
    """(panels, nodes, functions)."""

    @classmethod
    def fit(cls, functions: Callable[[Floats], Floats], count: int, edges: Floats, care: Care) -> "Panels":
        """`functions` takes times to (times, count). Panels between the edges are halved until they fit."""
        negligible = _NEGLIGIBLE_IN_TAILS if care.tails else _NEGLIGIBLE
        lows, highs = edges[:-1], edges[1:]
        kept = cls(lows[:0], highs[:0], np.zeros((0, _ORDER, count)))
        while len(lows):
            if len(lows) + len(kept.lows) > min(_MOST_PANELS, _MOST_SAMPLES / (_ORDER * care.functions)):
                raise TooRough
            samples = functions(_nodes(lows, highs).ravel()).reshape(len(lows), _ORDER, count)
            widths, heights = (highs - lows)[:, None], abs(samples).max(axis=1)
            masses = np.tensordot(abs(samples), _WEIGHTS, (1, 0)) * widths
            spans = np.where(care.onset & (highs > _ONSET * edges[-1]), edges[-1], highs - lows)[:, None]
            floor = negligible * (masses.sum(axis=0) + kept._masses().sum(axis=0)) / spans + 1e-290
            misfit = abs(_TO_LEGENDRE[-2:] @ samples).max(axis=1)
            sizes = np.minimum(heights, 1e3 * abs(samples[:, -1])) if care.tails else heights
            fits = (misfit <= _TOLERANCE * sizes + floor).all(axis=1)
            # Far out, a panel with nothing in it would only cost time. Near 0 it holds the limit there.
            keep = fits & ((heights > floor).any(axis=1) | (heights > floor * widths / edges[-1]).any(axis=1))
            kept = cls(
                np.append(kept.lows, lows[keep]),
                np.append(kept.highs, highs[keep]),
                np.concatenate([kept.samples, samples[keep]]),
            )
            lows, highs = lows[~fits], highs[~fits]
            middles = np.where(highs > 2 * lows, np.sqrt(lows) * np.sqrt(highs), (lows + highs) / 2)
            lows, highs = np.append(lows, middles), np.append(middles, highs)
        return kept

    def weighted(self, weight: Callable[[Floats], Floats]) -> "Panels":
        return Panels(self.lows, self.highs, self.samples * weight(_nodes(self.lows, self.highs))[:, :, None])

    def transform(self, s: Array) -> Array:
        """(points, functions)."""
        functions, fastest = self.samples.shape[2], abs(s).max()
        nodes, halves = _nodes(self.lows, self.highs), (self.highs - self.lows) / 2
        # The many panels close to 0 share one Taylor series.
        near = self.highs * fastest <= 1
        moments = np.vander(fastest * nodes[near].ravel(), _ORDER, increasing=True).T
        moments = (moments * np.outer(halves[near], _WEIGHTS).ravel()) @ self.samples[near].reshape(-1, functions)
        total = np.vander(-s / fastest, _ORDER, increasing=True) / _FACTORIALS[:_ORDER] @ moments
        far = ~near & (self.lows * s.real.min() < 100)
        scales = halves[far, None] * np.exp(-np.outer(self.lows[far], s))
        weights = _legendre_transforms(np.outer(halves[far], s).ravel()) * scales.ravel()
        coefficients = (_TO_LEGENDRE @ self.samples[far]).transpose(2, 1, 0).reshape(functions, -1)
        return np.asarray(total + _real_product(coefficients, weights.reshape(-1, len(s))).T)

    def transform_along(self, s: Array) -> Array:
        """The same for evenly spaced points. Early panels are taken apart, as they need far fewer of the points."""
        step = (s[-1] - s[0]) / max(len(s) - 1, 1)
        end = self.highs.max(initial=0)
        early = self.highs <= _EARLY * end
        if len(s) < _MANY_POINTS or abs(s[-1] - s[0]) * end < _MANY_RADIANS or not early.any():
            return self._interpolated(s, step)
        return np.asarray(self._only(early).transform_along(s) + self._only(~early)._interpolated(s, step))

    def _only(self, chosen: Mask) -> "Panels":
        return Panels(self.lows[chosen], self.highs[chosen], self.samples[chosen])

    def _interpolated(self, s: Array, step: complex) -> Array:
        """Between fewer points, where those asked for are close for so short a function."""
        run = int(min(len(s), 5 / (abs(step) * self.highs.max(initial=0) + 1e-300)))
        if run < 2 * _ORDER:
            return self.transform(s)
        sparse_points = s[::run, None] + step * (run - 1) * (1 + _NODES) / 2
        coarse = self.transform(sparse_points.ravel()).reshape(*sparse_points.shape, -1)
        between = legendre.legvander(np.linspace(-1, 1, run), _ORDER - 1) @ _TO_LEGENDRE
        return np.asarray(between @ coarse).reshape(-1, coarse.shape[2])[: len(s)]

    def _masses(self) -> Floats:
        return np.asarray(np.tensordot(abs(self.samples), _WEIGHTS, (1, 0)) * (self.highs - self.lows)[:, None])


def _nodes(lows: Floats, highs: Floats) -> Floats:
    return np.asarray(lows[:, None] + np.outer(highs - lows, (1 + _NODES) / 2))


def _legendre_transforms(z: Array) -> Array:
    """(degrees, points): the integrals of Pₖ(x) exp(-z(1 + x)) from -1 to 1.

    By Taylor's series in z, then by Gauss's rule where that would cancel, then by the recurrence of the Pₖ.
    """
    found = np.empty((_ORDER, len(z)), dtype=complex)
    size = abs(z)
    slow, fast = size < 3, size >= 12
    middle = ~slow & ~fast
    powers = np.empty((len(_TAYLOR.T), np.count_nonzero(slow)), dtype=complex)
    powers[0], powers[1:] = np.exp(-z[slow]), -z[slow]
    found[:, slow] = _real_product(_TAYLOR, powers.cumprod(axis=0, out=powers))
    # The nodes lie in pairs about 0.
    waves = np.exp(np.outer(_FINE_NODES[len(_FINE_NODES) // 2 :], -z[middle]))
    found[:, middle] = _real_product(_FINE_LEGENDRE.T, np.vstack([1 / waves[::-1], waves])) * np.exp(-z[middle])
    inverse, end = 1 / z[fast], np.exp(-2 * z[fast])
    rows = [(1 - end) * inverse, ((1 - end) * inverse - 1 - end) * inverse]
    for degree in range(1, _ORDER - 1):
        rows.append(rows[-2] + (2 * degree + 1) * inverse * rows[-1])
    found[:, fast] = rows
    return found


def _real_product(real: Floats, other: Array) -> Array:
    """real @ other, at half the cost of a complex product."""
    return np.asarray((real @ np.ascontiguousarray(other).view(float)).view(complex))
