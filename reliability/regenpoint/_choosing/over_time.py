"""Measures over time, from whichever method gives their quantities."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from regenpoint._batch import Array, Floats, Number, first, holds, with_slope
from regenpoint._choosing.methods import answer_or_estimate, exact_methods
from regenpoint._errors import ModelError, OutOfReach
from regenpoint._methods.method import Answers, CurveKind, Method, OverTime
from regenpoint._methods.pointwise import batches_of, pointwise
from regenpoint._methods.simulation.estimator import Estimator
from regenpoint._methods.whole_chain import WholeChain
from regenpoint._models.case import Case
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import MTSF, OUTAGES
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.expressions.terms import Scope
from regenpoint._models.measures import Measure

_KINDS: dict[str, CurveKind] = {"reliability": "reliability", "at": "at", "total": "total", "npv": "total"}


def follow_over_time(
    plant: Process | Fleet, case: Case, scope: Scope, function: str, measure: Measure | None, numbers: list[Number]
) -> Number:
    """reliability(t), at(m, t), total(m, t) or npv(m, rate, years), for a batch and with derivatives."""
    asked, time = asked_of(_KINDS[function], measure), numbers[-1]
    if function == "npv":
        year = year_of(case)
        asked, time = asked._replace(discount=force_of_interest(numbers[0]) / year), time * year
    discrete = is_discrete(plant)
    if not holds((time.real >= 0) & ((abs(time.real - np.round(time.real)) <= 1e-9) | (not discrete))):
        raise faults_of_times(np.array([first(time)]), discrete)[0]
    if discrete:
        if not holds(time.imag == 0):
            raise ModelError("time passes in whole steps. Compare its values with REL_SWEEP.")
        time = np.round(time.real)
    found = _quantities_at(plant, case, asked, time)
    if not holds(np.isfinite(found).all(axis=0)):
        raise beyond_accuracy(first(time))
    rows = found[:, 0].tolist() if found.shape[1] == 1 and not np.iscomplexobj(found) else list(found)
    return measure_from(asked, measure, scope, _discounted_span(time, asked.discount, discrete), rows)


def _quantities_at(plant: Process | Fleet, case: Case, asked: OverTime, time: Number) -> Array:
    if batches_of(plant) or np.ndim(time) or np.ndim(asked.discount):
        for method in (
            exact_methods(plant, WholeChain(plant)) if asked.quantities or asked.kind == "reliability" else ()
        ):
            with suppress(OutOfReach):
                return method.at_time(asked, time)

    tried: list[Method] = []

    def at_one_point(plain: Process | Fleet, time: float, discount: float) -> Floats:
        answers = answers_over_time(plain, case, asked._replace(discount=discount), np.array([time]), tried.append)
        found = [values[0] for times, values in answers if len(times)]
        if not found or not np.isfinite(found[-1]).all():
            raise infinite_rate(time) if found and np.isinf(found[-1]).any() else beyond_accuracy(time)
        return np.asarray(found[-1])

    return pointwise(
        at_one_point, plant, [time, asked.discount], lambda: any(isinstance(each, Estimator) for each in tried)
    )


def asked_of(kind: CurveKind, measure: Measure | None) -> OverTime:
    """Without a measure, R(t)."""
    quantities = measure.quantities if measure else ()
    if MTSF in quantities or OUTAGES in quantities:
        raise ModelError(
            "mtsf, mut and mdt are means over the system's whole life, so they have no value at a time or up to "
            "one. Use REL_MEASURE for them, or ask for REL_RELIABILITY, availability or failure_frequency."
        )
    if measure and kind == "total" and not measure.is_linear:
        raise ModelError(
            "The measure cannot be summed over time, since it multiplies, divides or takes a function of other "
            "measures. Use REL_TOTAL on each of those, and combine the totals in the sheet."
        )
    return OverTime(kind, quantities)


def answers_over_time(
    plant: Process | Fleet, case: Case, asked: OverTime, times: Floats, note: Callable[[Method], object] = id
) -> Answers:
    """`note` is told of each method that is tried."""
    if asked.kind != "reliability" and not asked.quantities:
        return iter([(times, np.zeros((len(times), 0)))])

    def ask(method: Method) -> Answers:
        note(method)
        return method.over_time(asked, times)

    return answer_or_estimate(exact_methods(plant, WholeChain(plant)), plant, case, ask)


def measure_from(
    asked: OverTime, measure: Measure | None, scope: Scope, span: Number, found: Sequence[Number]
) -> Number:
    """From the values of its quantities. `span` is the total of 1 a unit of time."""
    if measure is None:
        return found[0]

    def value(quantities: Sequence[Number]) -> Number:
        return measure.value(scope, dict(zip(asked.quantities, quantities, strict=True)).__getitem__)

    if asked.kind != "total":
        return value(found)
    # A fixed time of 0 fires at once, so a total need not be 0 at time 0.
    divisor = np.where(span.real > 1e-290, span, 1.0)[()]
    return divisor * value([each / divisor for each in found]) + (span - divisor) * value([0.0] * len(found))


def year_of(case: Case) -> float:
    if case.definition.year is None:
        raise ModelError(
            "the model does not say how long a year is. In the Setting table, give 'time unit' (such as hour), "
            "or 'year' as the number of time units in one."
        )
    return case.definition.year


def force_of_interest(rate: Number) -> Number:
    """δ, such that exp(-δ) is the discount over one year."""
    if not holds((rate.real >= 0) & (rate.real < 1)):
        raise ModelError(f"the yearly rate is {first(rate):.6g}. Give 0 or more and below 100%, such as 0.08 or 8%.")
    return with_slope(np.log1p(rate.real), rate, lambda: 1 / (1 + rate.real))


def _discounted_span(time: Number, discount: Number, discrete: bool) -> Number:
    span = time * mean_discount(discount * time)
    return span / mean_discount(discount) if discrete else span


def mean_discount(x: Number) -> Number:
    """(1 - exp(-x)) / x, by its series where that would lose the digits of its derivative."""
    small = abs(x) < 1e-3
    safe = np.where(small, 1.0, x)
    return np.where(small, 1 - x / 2 * (1 - x / 3 * (1 - x / 4 * (1 - x / 5))), -np.expm1(-safe) / safe)[()]


def is_discrete(plant: Process | Fleet) -> bool:
    return isinstance(plant, Process) and plant.space.discrete


def faults_of_times(times: Floats, discrete: bool) -> dict[int, ModelError]:
    faults = {}
    for position in np.flatnonzero(discrete & (abs(times - np.round(times)) > 1e-9)).tolist():
        cause = "but the model is in discrete time. Give a whole number of steps."
        faults[position] = ModelError(f"The time is {times[position]:.15g}, {cause}")
    for position in np.flatnonzero(~((times >= 0) & (times < np.inf))).tolist():
        cause = "Times count from the start, so give a number of 0 or more."
        faults[position] = ModelError(f"The time is {times[position]:.15g}. {cause}")
    return faults


def infinite_rate(time: float) -> ModelError:
    return ModelError(
        f"At time {time:.15g} the rate of a count is infinite, since a time with a shape below 1 begins just "
        "then. Ask for another time, or use REL_TOTAL."
    )


def beyond_accuracy(time: float) -> ModelError:
    return ModelError(
        f"At time {time:.15g} the value cannot be computed to full accuracy within the limit on work. Ask for an "
        "earlier time, use REL_MEASURE for the long run, or simplify the model: fewer states, fewer fixed times, "
        "and fixed(value) for a time that hardly varies."
    )
