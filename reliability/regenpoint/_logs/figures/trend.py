"""Whether an asset's failures come faster or slower as it runs."""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from regenpoint._batch import Floats
from regenpoint._fits.constant_rate import TWO_SIDED_5_PERCENT, laplace, trend_score

Direction: TypeAlias = Literal["Worsening", "Improving", "Steady", "Unknown"]

_FEWEST_FAILURES = 4
_VERDICTS: dict[Direction, str] = {
    "Worsening": "failures come faster over time, so repairs do not leave it as good as new. Plan with MTBF now, "
    "and take no life distribution or service interval from its runs.",
    "Improving": "failures come slower over time, so its runs are not alike. Plan with MTBF now, and take no life "
    "distribution or service interval from its runs.",
    "Steady": "the log does not show that failures come faster or slower over time.",
    "Unknown": f"a trend cannot be told from fewer than {_FEWEST_FAILURES} failures.",
}


class Trend(NamedTuple):
    """With failures at running hours t₁…tₙ of T in all. A figure that they cannot give is None."""

    direction: Direction
    """By Laplace's test, two-sided at 5%."""
    laplace: float | None
    """(mean tᵢ − T/2) / (T / √(12n))"""
    shape: float | None
    """Crow-AMSAA: n / Σ ln(T / tᵢ)"""
    mtbf_now: float | None
    """T / (n × shape)"""

    @property
    def verdict(self) -> str:
        return f"{self.direction}: {_VERDICTS[self.direction]}"


def direction_of(ages: Floats, total: float) -> Direction:
    if len(ages) < _FEWEST_FAILURES:
        return "Unknown"
    score = trend_score(ages, total)
    return "Steady" if abs(score) <= TWO_SIDED_5_PERCENT else "Worsening" if score > 0 else "Improving"


def trend_of(ages: Floats, total: float) -> Trend:
    if not len(ages):
        return Trend("Unknown", None, None, None)
    logs = float(np.log(total / ages).sum())
    shape = len(ages) / logs if logs > 0 else None
    return Trend(direction_of(ages, total), laplace(ages, total), shape, shape and total / (len(ages) * shape))
