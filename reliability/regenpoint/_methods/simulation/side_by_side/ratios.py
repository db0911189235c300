"""Ratios of totals over independent lanes, with each lane's part in their error."""

from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats, Indices
from regenpoint._errors import ModelError
from regenpoint._methods.simulation.side_by_side.replications import Replications

_FEWEST_FOR_CONTROLS = 60


class Ratios(NamedTuple):
    values: Floats
    within: Floats
    """(quantities, lanes): terms of mean 0 whose squares add up to the variance within closed classes."""
    between: Floats
    """The same for the variance that comes from the chance of ending in each class."""

    def over(self, unit: Floats) -> "Ratios":
        return Ratios(self.values / unit, self.within / unit[:, None], self.between / unit[:, None])


def ratios_of(run: Replications, totals: Floats) -> Ratios:
    """Each quantity over the time, in each closed class, averaged by the lanes that ended there."""
    classes = run.classes()
    totals = _controlled(totals, run.first_control, classes)
    _, label, sizes = np.unique(classes, return_inverse=True, return_counts=True)
    sums = by_class(totals, label, len(sizes))
    if not np.isfinite(sums).all():
        raise ModelError("The simulated time passed 1e308, too large for a number. Narrow the widest distribution.")
    if not sums[0].all():
        raise ModelError("No time passes in the simulation, which meets only fixed times of 0. Make one longer.")
    ratios, weights = sums[1:] / sums[0], sizes / len(label)
    values = ratios @ weights
    within = (totals[1:] - ratios[:, label] * totals[0]) * (weights / sums[0])[label]
    return Ratios(values, within, (ratios[:, label] - values[:, None]) / len(label))


def by_class(totals: Floats, classes: Indices, count: int) -> Floats:
    return np.array([np.bincount(classes, row, count) for row in totals])


def _controlled(totals: Floats, first_control: int, classes: Indices) -> Floats:
    """The totals as they would be if each heavy-tailed time had averaged just its known mean.

    A sample of such a time mostly falls short of the mean, and does not show it. Regression on the
    shortfall puts the missing tail back. Each lane's residual is the one that it has when left out.
    """
    adjusted = totals[:first_control].copy()
    if len(totals) == first_control or not np.isfinite(totals).all():
        return adjusted
    for each in np.flatnonzero(np.bincount(classes) >= _FEWEST_FOR_CONTROLS):
        lanes = np.flatnonzero(classes == each)
        controls = totals[first_control:, lanes]
        controls = controls[np.count_nonzero(controls, axis=1) >= _FEWEST_FOR_CONTROLS / 2]
        design = np.vstack([np.ones(len(lanes)), controls / abs(controls).max(axis=1, keepdims=True)])
        inverse = np.linalg.pinv(design)
        fit = adjusted[:, lanes] @ inverse
        leverage = np.minimum((design.T * inverse).sum(axis=1), 1 - 1e-9)
        errors = (adjusted[:, lanes] - fit @ design) * len(lanes) * inverse[:, 0] / (1 - leverage)
        # If most of a total lies beyond the sample, regression would only guess. The raw totals get refused.
        is_firm = abs(errors).max(axis=1) < fit[:, 0] * len(lanes) / 4
        rows = np.flatnonzero(is_firm & (fit[:, 0] < 2 * adjusted[:, lanes].mean(axis=1)))
        adjusted[np.ix_(rows, lanes)] = (fit[:, :1] + errors - errors.mean(axis=1, keepdims=True))[rows]
    return adjusted
