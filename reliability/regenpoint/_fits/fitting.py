"""Distributions fitted to times by maximum likelihood, and the choice between them."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from regenpoint._batch import Floats
from regenpoint._errors import ModelError, quoted, suggestion
from regenpoint._fits.families import EXPONENTIAL, FAMILIES, LOGNORMAL, Family
from regenpoint._fits.likelihood import Likelihood, Limits
from regenpoint._fits.order import refuse_trend
from regenpoint._fits.reading import read_sample
from regenpoint._fits.sample import Sample
from regenpoint._input.words import words

_FEWEST_FOR_A_SHAPE = 3


class Fit:
    """A fitted distribution. `str(fit)` is its text for a model, such as `weibull(2.03…, 11792.1…)`."""

    family: str
    parameters: dict[str, float]
    mean: float
    log_likelihood: float
    aicc: float
    """Akaike's criterion for small samples; lower is better. Infinite if the times are too few for it."""

    def __init__(self, family: Family, sample: Sample) -> None:
        _refuse_too_little(family, sample)
        self._likelihood = peak = Likelihood(family, sample)
        if max(peak.scale, peak.mean) > 700:
            raise ModelError(f"The times are too scattered for a {family.name} fit. Check them for slips.")
        shape, scale = math.exp(peak.shape), math.exp(peak.scale)
        values = {"rate": 1 / scale, "shape": shape, "scale": scale, "mu": peak.scale, "sigma": shape}
        self.family = family.name
        self.parameters = {name: values[name] for name in family.parameters}
        self.mean = math.exp(peak.mean)
        self.log_likelihood = peak.greatest
        times, fitted = sample.failures + sample.still_running, len(family.parameters)
        spare = times - fitted - 1
        self.aicc = 2 * fitted * times / spare - 2 * peak.greatest if spare > 0 else math.inf

    @cached_property
    def limits(self) -> dict[str, Limits]:
        """The 95% confidence limits of each parameter and of "mean": 0 or infinite where there is none."""
        peak = self._likelihood
        mean = _unlogged(peak.mean_limits())
        if peak.family is EXPONENTIAL:
            return {"rate": (1 / mean[1], 1 / mean[0]), "mean": mean}
        shape, log_scale = _unlogged(peak.shape_limits()), peak.scale_limits()
        if peak.family is LOGNORMAL:
            return {"mu": log_scale, "sigma": shape, "mean": mean}
        return {"shape": shape, "scale": _unlogged(log_scale), "mean": mean}

    def cdf(self, times: ArrayLike) -> Floats:
        """The share that has failed by each time."""
        peak = self._likelihood
        with np.errstate(divide="ignore"):
            z = np.log(np.maximum(np.asarray(times, dtype=float), 0.0)) - peak.scale
        return -np.expm1(peak.family.log_survival(math.exp(peak.shape), z.ravel())).reshape(z.shape)

    def __str__(self) -> str:
        return f"{self.family}({', '.join(map(repr, self.parameters.values()))})"

    def __repr__(self) -> str:
        return f"<Fit {self}>"


def fit(times: ArrayLike, still_running: ArrayLike | None = None, family: str | None = None) -> Fit:
    """Fit "exponential", "weibull", "lognormal" or "gamma" to times; by default the best by AICc.

    `still_running` is true for each time that had not yet ended in a failure. `times` may also be a table with
    headers, of a time, a state and a count, or of Last good and Found failed. The default passes over a family
    whose mean is far from that of the times.
    """
    return fit_sample(read_sample(times, still_running), family)


def fit_sample(sample: Sample, family: str | None) -> Fit:
    name = "".join(words(family or ""))
    if name in FAMILIES:
        return Fit(FAMILIES[name], sample)
    if family and name not in ("best", "auto"):
        raise ModelError(f"{quoted(family)} is not a family that can be fitted. {suggestion(family, FAMILIES)}")
    fits, refusals = rank(sample)
    if len(fits) == 1:
        raise next(iter(refusals.values()))
    return next(each for each in fits if not misses_mean(each, sample))


def misses_mean(fit: Fit, sample: Sample) -> bool:
    """Whether the fit's mean is far from that of the times, where nearly all of those are known.

    An availability depends on the mean alone, and a lognormal that suits most repairs can miss the few long ones.
    """
    if sample.is_interval.any() or 10 * sample.still_running > sample.failures:
        return False
    observed = sample.total_time / sample.failures
    factor = max(fit.mean / observed, observed / fit.mean)
    return factor > 1.5 or (factor > 1.2 and not fit.limits["mean"][0] <= observed <= fit.limits["mean"][1])


def rank(sample: Sample) -> tuple[list[Fit], dict[str, ModelError]]:
    """The families that can be fitted, best first, and why each of the others cannot."""
    fits, refusals = [Fit(EXPONENTIAL, sample)], {}
    for family in FAMILIES.values():
        if family is not EXPONENTIAL:
            try:
                fits.append(Fit(family, sample))
            except ModelError as refusal:
                refusals[family.name] = refusal
    return sorted(fits, key=lambda each: each.aicc), refusals


def _refuse_too_little(family: Family, sample: Sample) -> None:
    failures = sample.failures
    if not failures:
        raise ModelError(
            "Too few failures to fit: every time is still running. At least 1 must have ended in a failure; "
            "check that the flags mark the times that are still running. REL_FITS gives a lower limit of the mean."
        )
    if not sample.low.any():
        raise ModelError("Every unit had failed by its first inspection, so its life may have been any shorter time.")
    if family is EXPONENTIAL:
        return
    if failures < _FEWEST_FOR_A_SHAPE:
        raise ModelError(
            f"Too few failures to fit a shape: {failures}, where {_FEWEST_FOR_A_SHAPE} are needed. "
            'Pool like units, or ask for the family "exponential", which gives a rough rate.'
        )
    if sample.is_interval.any():
        if sample.low.max() < 1.001 * sample.high.min():
            raise ModelError(
                'All may have failed at one time, so no shape can be fitted. Ask for the family "exponential".'
            )
    elif (failed := sample.low[sample.is_exact]).max() < 1.001 * failed.min():
        raise ModelError(
            "The failure times are all alike, so no shape can be fitted. "
            f'Use fixed({failed.mean():g}), or ask for the family "exponential".'
        )
    refuse_trend(sample)


def _unlogged(limits: Limits) -> Limits:
    low, high = limits
    return math.exp(low), math.exp(high) if high < 700 else math.inf
