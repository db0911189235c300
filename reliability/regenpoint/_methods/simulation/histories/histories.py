"""What the studies need of a plant, whether it is a list or a diagram."""

import hashlib
import math
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from regenpoint._batch import Array, Floats, Mask
from regenpoint._errors import ModelError
from regenpoint._input.expression import Quantity
from regenpoint._methods.simulation.kernels.layout import Record, Table


class Purpose(IntEnum):
    LONG_RUN = 0
    """Units start at mixed ages."""
    FIRST_FAILURE = 1
    """The quantities are none: the columns TIME and FAILURES give ∫R and 1 - R."""
    FROM_START = 2
    LUCK = 3
    """From the start, and each history is what could really happen."""


class Scales(NamedTuple):
    """Rough times, rounded to powers of 2 so that variants of a plant mostly share them."""

    pace: float
    """Events per unit of time."""
    span: float
    """A length of history of which the first eighth is enough to forget the start."""
    settled: float
    """By then a history from the start is in its long run, but for the phases of tests and fixed times."""
    longest_stay: float
    shortest_stay: float
    sharpness: float
    """The least variation of any time that shapes the curves."""
    rough_until: float
    """Up to then, curves may have steps and corners other than at tests."""


class Histories:
    """Each quantity is `ideal + coefficients @ columns / time`."""

    quantities: Sequence[Quantity]
    purpose: Purpose
    ideal: Floats
    """The values for a plant that never fails."""
    coefficients: Floats
    inside: Floats
    """The coefficients of the time spent in the target of the probes."""
    certain: Floats
    """The long-run values that the structure alone decides. NaN for the others."""
    is_constant: Mask
    """The quantities that are ideal at all times."""
    is_count: Mask
    scales: Scales
    digest: bytes
    """Of all that the histories depend on."""
    may_fail: bool
    starts_failed: bool
    on_exposure = False
    is_discrete = False
    tests: Sequence[tuple[float, float]] = ()
    """The first time and the interval of each."""
    why_busy = "some are far faster than the rest, or take no time. Leave out the fastest events."
    """Why a history may have too many events, and the cure."""

    def follow(self, runs: Table, marks: Floats, numbers: Array, totals: Floats, outcomes: Table) -> None:
        """Run the kernel. Several threads may do so at once."""
        raise NotImplementedError

    def tie(self, outcome: Record) -> ModelError:
        raise NotImplementedError

    def unseen_share(self, count: int) -> float:
        """Roughly, of the MTSF: the time in states that so many histories are unlikely to enter."""
        return 0.0

    def up_to(self, horizon: float) -> "Histories":
        """The same, with probes that suit so short a time."""
        return self

    def of_variant(self, plant: Any) -> "Histories":
        """Those of a plant that differs a little, with the same scales and probes, and so much the same luck."""
        raise NotImplementedError


def rounded(value: float, base: int = 2) -> float:
    """The nearest power of the base."""
    return float(base) ** round(math.log(min(value, 1e300), base)) if value > 1e-300 else 0.0


def digest_of(tables: Iterable[Any]) -> bytes:
    summary = hashlib.blake2b(digest_size=16)
    for table in map(np.asarray, tables):
        summary.update(repr(table.shape).encode() + table.tobytes())
    return summary.digest()
