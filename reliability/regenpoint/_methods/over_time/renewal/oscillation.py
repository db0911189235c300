"""The highest frequency at which a process can still oscillate at a given age t.

Near-periodic cycles put narrow peaks in the transform, and an inversion that stops short of the first would see a
smooth curve and no error. Each oscillation is a pole s = -σ + iω, where the kernel's transform K(s) has the
eigenvalue 1. It counts only if it has faded by less than exp(-depth) at the age t, so σ ≤ depth / t. Since
ρ(K) ≤ ρ(|K|) for the spectral radius ρ, there is none at a frequency ω where

    ρ(B(ω)) < 1,  with  B(ω) = |∫ G(τ) exp(-iωτ) dK(τ)|  entry by entry,  and  G(τ) = exp(στ).

For a Markov state that is left at the rate q, a row of B is its rates over |q - σ + iω|. Unlike ρ(K), ρ(B) varies
slowly with ω, so a geometric grid can scan it. Two kinds of step would make the bound useless, and are treated apart:

- A step longer than t / 4 lies only in loops below the lowest frequency scanned. So G is tapered to
  exp(στ (1 - (4τ / t)⁴)).
- A loop of n steps must turn a full circle, which those shorter than 1 / (nω) cannot help with. They have G = 1.

The result is a first cut-off for the inversion, which still checks its own error.
"""

import math
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats, Mask
from regenpoint._methods.over_time.bromwich import CUT_OFF
from regenpoint._methods.over_time.renewal.transform import Transform

_DEPTH = 25.0  # exp(-25) is 1e-11.
_GRID_RATIO, _MOST_FREQUENCIES = 1.4, 400
# Past this many radians in the shortest step, only fixed times are left.
_HIGHEST = 1e5
_HARMONICS = 4
_TAPER_END = 9  # There G has underflowed to 0.
# A loop without gain has ρ = 1, and these decide its side whatever the rounding of sums and of integrals.
_ROUNDING, _INTEGRAL_ROUNDING = 1e-12, 1e-9


class Oscillation(NamedTuple):
    frequency: float
    """The cut-off must be above it."""
    jumps: bool
    """Whether a loop of fixed times still causes jumps, which no cut-off can follow."""


def fastest_oscillation(transform: Transform, age: float, decay: float) -> Oscillation:
    """`decay` is a rate at which the curve itself falls, so that an oscillation must fall faster still."""
    delays = transform.mean_delays
    lowest = CUT_OFF / age
    highest = max(lowest * _GRID_RATIO, _HIGHEST / delays[delays > 0].min(initial=age))
    count = min(_MOST_FREQUENCIES, math.ceil(math.log(highest / lowest, _GRID_RATIO))) + 1
    frequencies = np.geomspace(lowest, highest, count)
    smooth, atoms = _bound(transform, delays, frequencies, age, _DEPTH + decay * age)
    oscillates = _radius_reaches_one(transform, smooth + atoms)
    if not oscillates[-1]:
        return Oscillation(_GRID_RATIO * frequencies[oscillates].max(initial=0), False)
    # Jumps are put in exactly (see `delays`), but the rest must show its first harmonics.
    first = frequencies[oscillates][0] * _HARMONICS * 2 * math.pi * transform.equation.size
    without_jumps = frequencies[_radius_reaches_one(transform, smooth)].max(initial=0)
    return Oscillation(max(first, _GRID_RATIO * without_jumps), True)


def _bound(
    transform: Transform, delays: Floats, frequencies: Floats, age: float, depth: float
) -> tuple[Floats, Floats]:
    """The cells of B, as (cells, frequencies): the part from densities, and that from fixed times."""
    equation = transform.equation
    too_quick = 1 / (frequencies * equation.size)

    def gain(times: Floats) -> Floats:
        return np.asarray(np.exp(depth * times / age * (1 - np.minimum(4 * times / age, _TAPER_END) ** 4)))

    rates = equation.leaving[:, None]
    sigma = np.where(rates * too_quick < 1, depth / age, 0.0)
    smooth = [(1 - _ROUNDING) / abs(rates - sigma + 1j * frequencies)]
    atoms = [np.zeros(smooth[0].shape)]
    begin = equation.markov_cells
    for period in transform.periods:
        gains = delays[begin : begin + period.count, None] > too_quick
        begin += period.count
        sizes = np.zeros(gains.shape)
        for delay, panels in period.pieces:
            grown = panels.weighted(lambda times, delay=delay: gain(delay + times))  # type: ignore[misc]
            piece = abs(grown.transform(1j * frequencies).T)
            if (low := ~gains.all(axis=0)).any():
                plain = abs(panels.transform(1j * frequencies[low]).T) * (1 - _INTEGRAL_ROUNDING)
                piece[:, low] = np.where(gains[:, low], piece[:, low], plain)
            sizes += piece
        smooth.append(sizes)
        grown_atom = gain(np.array(period.end)) * (1 + _ROUNDING) if period.end < math.inf else 0.0
        atoms.append(period.atom[:, None] * np.where(period.end > too_quick, grown_atom, 1 - _ROUNDING))
    return np.vstack(smooth), np.vstack(atoms)


def _radius_reaches_one(transform: Transform, cells: Floats) -> Mask:
    """At each frequency. ρ(B) < 1 if all row sums are, and otherwise just if x (I - B) = start has no x below 0."""
    equation = transform.equation
    flows = equation.flows @ cells
    row_sums = np.add.reduceat(flows, np.searchsorted(equation.source, np.arange(equation.size)))
    reaches: Mask = row_sums.max(axis=0) >= 1
    if reaches.any():
        reaches[reaches] = ~(equation.entries(flows[:, reaches], 1 - row_sums[:, reaches]) >= 0).all(axis=0)
    return reaches
