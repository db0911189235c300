"""The families side by side, each with what its user must be told."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from regenpoint._batch import Floats
from regenpoint._fits.constant_rate import mean_limits
from regenpoint._fits.families import FAMILIES
from regenpoint._fits.fitting import Fit, fit_sample, misses_mean, rank
from regenpoint._fits.order import trend_caution
from regenpoint._fits.sample import Sample

_MOST_POINTS = 200
_FEW_FAILURES = 10
_CLASSES = 8
_WIDEST_GAP = 1.2
"""Times that are of the best family give a wider one in about 1 sample in 100 or fewer."""


class Candidate(NamedTuple):
    family: str
    fit: Fit | None
    mean_low: float | None
    """Where there is that limit, though no fit."""
    cautions: list[str]
    """Gravest first; or why it cannot be fitted."""


def compare(sample: Sample) -> list[Candidate]:
    """Best first, and then those that cannot be fitted."""
    if not sample.failures:
        low = mean_limits(sample.total_time, 0)[0]
        alone = "No failure yet, so there is only a lower limit of the mean, for a constant rate of failure."
        shapes = [Candidate(name, None, None, ["No failure yet, so no shape can be fitted."]) for name in FAMILIES]
        return [Candidate("exponential", None, low, [alone]), *shapes[1:]]
    fits, refusals = rank(sample)
    shared = [trend_caution(sample)]
    if len(fits) > 1 and _misfits(fits[0], sample):
        shared.append("Even the best family does not fit: the times may be of several kinds.")
    fitted = [Candidate(each.family, each, None, _cautions(each, fits[0], sample, shared)) for each in fits]
    return fitted + [Candidate(family, None, None, [str(refusal)]) for family, refusal in refusals.items()]


def probability_plot(sample: Sample, family: str | None) -> list[list[float | None]]:
    """Rows of a time, the observed and the fitted share failed by then, and both as ln(−ln(1 − share))."""
    fitted = fit_sample(sample, family)
    at, observed = sample.plotting_positions()
    shown = np.linspace(0, len(at) - 1, min(len(at), _MOST_POINTS)).round().astype(int)
    points = np.column_stack([at[shown], observed[shown], fitted.cdf(at[shown])]).tolist()
    return [[time, *shares, *map(_weibull_scale, shares)] for time, *shares in points]


def _cautions(fit: Fit, best: Fit, sample: Sample, shared: list[str]) -> list[str]:
    observed = sample.total_time / sample.failures
    cautions = dict.fromkeys(shared, True) | {
        f"Its mean is far from the {observed:.4g} observed: keep it out of an availability.": misses_mean(fit, sample),
        f"Its mean lies far beyond the longest time, {sample.longest:.4g}.": fit.mean > 1.5 * sample.longest,
        "Too few times for AICc.": math.isinf(fit.aicc),
        "Fits about as well as the best.": fit is not best and fit.aicc - best.aicc < 2,
        "Few failures: heed the limits.": sample.failures < _FEW_FAILURES,
        "The times set no limit where a cell is empty.": bool(np.isinf(list(fit.limits.values())).any()),
    }
    return [caution for caution, applies in cautions.items() if caution and applies]


def _misfits(fit: Fit, sample: Sample) -> bool:
    if sample.failures < _FEW_FAILURES:
        return False
    if not sample.is_interval.any():
        return _widest_gap(fit, sample) > _WIDEST_GAP
    return _likelihood_ratio_chance(fit, _in_intervals(sample)) < 0.005


def _in_intervals(sample: Sample) -> Sample:
    """Exact times are put into a few classes of like size, as if they too were found at inspections."""
    exact = sample.low[sample.is_exact]
    if not len(exact):
        return sample
    edges = np.append(0.0, np.unique(np.quantile(exact, np.linspace(0, 1, _CLASSES + 1)[1:], method="higher")))
    low, high, above = sample.low.copy(), sample.high.copy(), np.searchsorted(edges, exact)
    low[sample.is_exact], high[sample.is_exact] = edges[above - 1], edges[above]
    return Sample(low, high, sample.count)


def _widest_gap(fit: Fit, sample: Sample) -> float:
    """Kolmogorov's √n·|observed − fitted|, as Hall and Wellner extend it to times that still run.

    With C = n·Σ d / (r·(r − d)) over the steps so far, each gap is divided by (1 + C)·S, and the whole by the root
    of the share C / (1 + C) that the times cover. The middle of each step is used, which allows for rounded times.
    """
    times, before, after = sample.steps
    units, at_risk = sample.failures + sample.still_running, sample.at_risk(times)
    survival = 1 - after
    spread = units * np.cumsum((after - before) / np.maximum(survival, 1e-300) / at_risk)
    usable = survival > 0
    gaps: Floats = np.abs((before + after) / 2 - fit.cdf(times))[usable] / ((1 + spread) * survival)[usable]
    if not len(gaps):
        return 0.0
    covered = float(spread[usable][-1] / (1 + spread[usable][-1]))
    # In a large sample, a gap may be sure and yet too small to matter.
    return float(gaps.max()) * math.sqrt(min(units, 600 / covered) / covered)


def _likelihood_ratio_chance(fit: Fit, sample: Sample) -> float:
    """Of the fit against the observed steps, with a degree of freedom for each inspection that it does not use."""
    times, _, after = sample.steps
    failed = np.append(0.0, after)
    by_high = np.where(sample.is_running, 1.0, failed[np.searchsorted(times, sample.high, "right")])
    chances = by_high - failed[np.searchsorted(times, sample.low, "right")]
    fitted = np.where(sample.is_running, 1.0, fit.cdf(np.minimum(sample.high, sample.longest))) - fit.cdf(sample.low)
    ratio = 2 * float(sample.count @ np.log(np.maximum(chances, 1e-300) / np.maximum(fitted, 1e-300)))
    spare = len(np.unique(sample.high)) - 1 - len(fit.parameters)
    return float(special.chdtrc(spare, max(ratio, 0.0))) if spare > 0 else 1.0


def _weibull_scale(share: float) -> float | None:
    return math.log(-math.log1p(-share)) if 0 < share < 1 else None
