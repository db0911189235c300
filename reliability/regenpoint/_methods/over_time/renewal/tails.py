"""How fast R(t) falls far out in its tail.

Inversion errs by a share of the function's largest values. R(t) exp(αt) is largest near t when α is the saddle
point, which minimises the bound R(t) ≲ exp(-αt) R*(-α). So on a line moved by α, a tiny R(t) keeps its digits.
"""

from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats
from regenpoint._methods.over_time.renewal.transform import Equation, Transform

FAINTEST = 1e-30
"""A reliability below this is given as 0."""
_STEEPEST = 140.0
_POINTS = 16
_GROWN = 20.0
_MOST_DENSE_ORIGINS = 200


class Tilt(NamedTuple):
    decay: float
    bound: float
    time: float
    """R is at most about `bound` at this time, and falls at the rate `decay` or faster from there."""

    def ceiling(self, times: Floats) -> Floats:
        return np.asarray(np.clip(self.bound * np.exp(self.decay * (self.time - times)), FAINTEST, 1))


LEVEL = Tilt(0.0, 1.0, 0.0)


def tilted(equation: Equation, times: Floats) -> tuple[Transform, Tilt]:
    """For times close together: a transform that keeps the tails, and the saddle point at the first time."""
    transform = Transform(equation, 2.5 * times[-1], tails=True)
    time, low, high = times[0], 0.0, _STEEPEST / times[0]
    markov = equation.markov_cells
    for _ in range(2):
        rates = np.linspace(low, high, _POINTS + 1)
        s = 1e-3 / time - rates.astype(complex)
        cells = transform.cells(s)
        grown = abs(equation.flows[:, markov:] @ cells[markov:]).max(axis=0) > _GROWN
        entries = transform.entries(s, cells)
        if grown.any():
            small = equation.size <= _MOST_DENSE_ORIGINS
            entries[:, grown] = equation.entries_by_subtraction(equation.flows @ cells, s)[:, grown] if small else -1
        transforms = transform.earned(entries, cells)[:, 0].real
        # Past the first pole, some of the expected entries are negative.
        valid = np.logical_and.accumulate((entries.real >= 0).all(axis=0) & (transforms > 0))
        bounds = np.where(valid, transforms * np.exp(-rates * time) * (rates + 1 / time), np.inf)
        best = int(bounds.argmin())
        low, high = rates[max(best - 1, 0)], rates[min(best + 1, _POINTS)]
    transform.subtracting = bool(grown[best])
    return transform, Tilt(float(rates[best]), float(bounds[best]), time)
