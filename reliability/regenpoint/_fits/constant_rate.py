"""Failures that come at a constant rate: the limits of their mean, and Laplace's test of whether they do."""

import math

from scipy import special

from regenpoint._batch import Floats

TWO_SIDED_5_PERCENT = 1.959963984540054


def mean_limits(total: float, failures: float, is_cut_short: bool = True) -> tuple[float, float]:
    """The 95% limits 2T / χ²(2n). A time that is cut short leaves room for one more failure in the lower one."""
    low = total / special.gammaincinv(failures + is_cut_short, 0.975)
    return float(low), float(total / special.gammaincinv(failures, 0.025)) if failures else math.inf


def laplace(ages: Floats, total: float) -> float:
    """(mean tᵢ − T/2) / (T / √(12n)): standard normal at a constant rate, and above 0 if the rate rises."""
    return (float(ages.sum()) / len(ages) / total - 0.5) * math.sqrt(12 * len(ages))


def trend_score(ages: Floats, total: float) -> float:
    """Laplace's, without a last failure that ends the record: that one is not free to fall anywhere."""
    free = ages[:-1] if len(ages) and ages[-1] >= total else ages
    return laplace(free, total) if len(free) else 0.0
