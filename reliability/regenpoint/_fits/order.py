"""Whether times grow or shrink in the order given. A fit takes them all to be alike, as after perfect repairs.

The order means something only if they are one asset's runs. A list of separate lives is often sorted, whole or
in batches, so times that hardly ever fall show no trend.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from regenpoint._batch import Floats
from regenpoint._errors import ModelError
from regenpoint._fits.constant_rate import TWO_SIDED_5_PERCENT, trend_score
from regenpoint._fits.sample import Sample

_FEWEST = 6
_ONE_IN_A_THOUSAND = 3.29
_SLIGHT = 0.2


class _Evidence(NamedTuple):
    laplace: float = 0.0
    scatter: float = 1.0
    """sd / mean of the times, but at least 1. Laplace's score over it allows for failures that come in bursts."""
    chance: float = 1.0
    """Two-sided, of Spearman's correlation of the times with their places."""
    way: str = ""
    correlation: float = 0.0


def trend_caution(sample: Sample) -> str:
    """By their ranks at 1%, and where the times may be runs also by Laplace's test, as in REL_TREND."""
    found = _evidence(sample)
    if found.chance < 0.01 or (sample.may_be_runs and abs(found.laplace) > TWO_SIDED_5_PERCENT):
        return f"The times {found.way} down the list: if they are one asset's, it has a trend and no fit holds."
    return ""


def refuse_trend(sample: Sample) -> None:
    if not sample.may_be_runs:
        return
    found = _evidence(sample)
    if not sample.still_running and abs(found.correlation) < _SLIGHT:
        return  # Probably repairs. Among thousands, a drift may be sure and yet too slight to matter.
    rarity = 0.01 if abs(found.laplace) > _ONE_IN_A_THOUSAND else 0.001
    if found.chance < rarity or (found.chance < 0.1 and abs(found.laplace) / found.scatter > _ONE_IN_A_THOUSAND):
        raise ModelError(
            f"The times {found.way} down the list. That is a trend, so a repair is not as good as new and no shape "
            "is fitted: see REL_TREND. If they are lives of separate units, sort them upwards or give them headers."
        )


def _evidence(sample: Sample) -> _Evidence:
    times = sample.low[sample.is_exact]
    if sample.is_interval.any() or (sample.count != 1).any() or len(times) < _FEWEST:
        return _Evidence()
    if 5 * (np.diff(times) < 0).sum() < len(times):
        return _Evidence()
    correlation, spare = float(np.corrcoef(_ranks(times), np.arange(len(times)))[0, 1]), len(times) - 2
    student = abs(correlation) * math.sqrt(spare / max(1 - correlation**2, 1e-12))
    # No order is rarer than the two that are sorted.
    chance = max(2 * float(special.stdtr(spare, -student)), 2 * math.exp(-math.lgamma(len(times) + 1)))
    # Lists of separate lives often keep those that still run together, which would pass for a long quiet spell.
    is_grouped = sample.still_running > 1 and np.count_nonzero(np.diff(sample.is_running)) == 1
    ages = np.cumsum(sample.low)
    score = 0.0 if is_grouped else trend_score(ages[sample.is_exact], float(ages[-1]))
    gaps = np.diff(ages[sample.is_exact], prepend=0.0)
    shrinks = score > 0 if abs(score) > TWO_SIDED_5_PERCENT else correlation < 0
    return _Evidence(
        score, max(1.0, float(gaps.std() / gaps.mean())), chance, "shrink" if shrinks else "grow", correlation
    )


def _ranks(times: Floats) -> Floats:
    _, positions, counts = np.unique(times, return_inverse=True, return_counts=True)
    return np.array((np.cumsum(counts) - counts / 2)[positions])
