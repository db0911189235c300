"""Whether times grow or shrink in the order given. A fit takes them all to be alike, as after perfect repairs.

The order means something only if they are one asset's runs. A list of separate lives is often sorted, whole or
in batches, so times that hardly ever fall show no trend.
"""

import math

import numpy as np
from scipy import special

from regenpoint._batch import Floats
from regenpoint._errors import ModelError
from regenpoint._fits.constant_rate import TWO_SIDED_5_PERCENT, trend_score
from regenpoint._fits.sample import Sample

_FEWEST = 6
_ONE_IN_A_THOUSAND = 3.29


def trend_caution(sample: Sample) -> str:
    """By Laplace's test where the times may be runs, as in REL_TREND; otherwise by their ranks, at 1%."""
    score, chance, way = _evidence(sample)
    if chance < 0.01 or (sample.may_be_runs and abs(score) > TWO_SIDED_5_PERCENT and chance < 0.2):
        return f"The times {way} down the list: if they are one asset's, in order, it has a trend and no fit holds."
    return ""


def refuse_trend(sample: Sample) -> None:
    if not sample.may_be_runs:
        return
    score, chance, way = _evidence(sample)
    if chance < (0.01 if abs(score) > _ONE_IN_A_THOUSAND else 0.001):
        raise ModelError(
            f"The times {way} down the list. That is a trend, so a repair is not as good as new and no shape is "
            "fitted: see REL_TREND. If they are lives of separate units, sort them upwards or give them headers."
        )


def _evidence(sample: Sample) -> tuple[float, float, str]:
    """Laplace's score, the two-sided chance of Spearman's correlation of time with place, and its direction."""
    times = sample.low[sample.is_exact]
    if sample.is_interval.any() or (sample.count != 1).any() or len(times) < _FEWEST:
        return 0.0, 1.0, ""
    if 5 * (np.diff(times) < 0).sum() < len(times):
        return 0.0, 1.0, ""
    score = trend_score(np.cumsum(sample.low)[sample.is_exact], float(np.cumsum(sample.low)[-1]))
    correlation, spare = float(np.corrcoef(_ranks(times), np.arange(len(times)))[0, 1]), len(times) - 2
    student = abs(correlation) * math.sqrt(spare / max(1 - correlation**2, 1e-12))
    # No order is rarer than the two that are sorted.
    chance = max(2 * float(special.stdtr(spare, -student)), 2 * math.exp(-math.lgamma(len(times) + 1)))
    return score, chance, "shrink" if correlation < 0 else "grow"


def _ranks(times: Floats) -> Floats:
    _, positions, counts = np.unique(times, return_inverse=True, return_counts=True)
    return np.array((np.cumsum(counts) - counts / 2)[positions])
