"""What a run says of its quantities. For MTSF the quantity is its reciprocal, failures over time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from regenpoint._batch import Floats, Mask
from regenpoint._methods.simulation.ratios import Ratios, by_class
from regenpoint._methods.simulation.replications import UNSEEN, Replications


class Evidence(NamedTuple):
    values: Floats
    errors: Floats
    """(quantities, lanes): independent terms of mean 0 that add up to the error of each value."""
    shifts: Floats
    """How far events too rare for the run might move each value."""
    blank: Mask
    """The quantities of which the run saw nothing."""
    events: int
    hint: str = ""
    """The state that matters most among those seldom seen."""

    @classmethod
    def exact(cls, values: Floats) -> "Evidence":
        return cls(values, np.zeros((len(values), 1)), np.zeros(len(values)), np.zeros(len(values), dtype=bool), 0)

    @classmethod
    def of(cls, run: Replications, ratios: Ratios) -> "Evidence":
        classes, (added, hint) = run.classes(), run.unseen()
        sums = by_class(run.totals[: run.first_control], classes, run.class_count)
        weights = np.bincount(classes, minlength=run.class_count) / run.lanes
        seen = sums[1:] / np.where(weights > 0, sums[0], 1) @ weights
        missed = weights == 0
        weights[missed] = UNSEEN / run.lanes / missed.sum()
        shifts = (sums + added)[1:] / (sums + added)[0] @ weights / weights.sum() - seen
        varies = np.isnan(run.certain)
        return cls(
            values=np.where(varies, ratios.values, run.certain),
            errors=(ratios.within + ratios.between) * varies[:, None],
            shifts=shifts * varies,
            blank=varies & ((ratios.values == 0) | (~run.is_count & (abs(ratios.values - 1) < 1e-15))),
            events=run.steps * run.lanes,
            hint=hint,
        )

    @classmethod
    def joined(cls, parts: Sequence["Evidence"]) -> "Evidence":
        """Of independent runs."""
        values, errors, shifts, blank, events, hints = zip(*parts, strict=True)
        return cls(np.r_[values], block_diag(*errors), np.r_[shifts], np.r_[blank], sum(events), max(hints))
