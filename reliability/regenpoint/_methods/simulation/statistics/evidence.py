"""What a run says of its quantities. For MTSF the quantity is its reciprocal, failures over time."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg import block_diag

from regenpoint._batch import Floats, Mask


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
    def joined(cls, parts: Sequence["Evidence"]) -> "Evidence":
        """Of independent runs."""
        values, errors, shifts, blank, events, hints = zip(*parts, strict=True)
        return cls(np.r_[values], block_diag(*errors), np.r_[shifts], np.r_[blank], sum(events), max(hints))


class Experiment(Protocol):
    """A run that grows in stages."""

    is_exact: bool

    @property
    def evidence(self) -> Evidence | None:
        """None until it has forgotten its start."""

    @property
    def work(self) -> float:
        """In events."""

    @property
    def next_work(self) -> float: ...

    def extend(self, spare_work: float) -> None: ...

    def unsettled(self) -> str:
        """Why there is no evidence, and the cure."""
