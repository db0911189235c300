"""Simulating a measure until it is precise enough, or the bound on work is reached."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from regenpoint._batch import Floats
from regenpoint._errors import ModelError, quoted
from regenpoint._input.expression import Quantity
from regenpoint._limits import MAX_SIMULATED_EVENTS
from regenpoint._methods.simulation.confidence import NOTHING_SEEN, Estimate, judge
from regenpoint._methods.simulation.diagram import DiagramReplications
from regenpoint._methods.simulation.evidence import Evidence
from regenpoint._methods.simulation.experiments import LongRun, Passages
from regenpoint._methods.simulation.fleet import FleetReplications
from regenpoint._models.case import Case
from regenpoint._models.diagrams.state_space import MTSF, Status
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.expressions.terms import Scope
from regenpoint._models.measures import Measure

__all__ = ["Estimate", "simulate"]

_PRECISION = 0.01
# Shares of MAX_SIMULATED_EVENTS: to reach the default precision, and to see enough to answer at all.
# Only a precision that the user asks for may take the whole.
_USUAL_WORK, _PATIENT_WORK = 0.1, 0.3
_CURE = "Use REL_MEASURE if the model has an exact solution."


@np.errstate(all="ignore")
def simulate(case: Case, measure: Measure) -> Estimate:
    """If the bound on work comes before the precision, the limits are wider than was asked for."""
    precision, scope = _precision(case), case.scope()
    known = {MTSF: 0.0} if MTSF in measure.quantities and _starts_failed(case, scope) else {}
    long_run = [each for each in measure.quantities if each != MTSF]
    until_failure = [MTSF] if MTSF in measure.quantities and not known else []
    quantities = long_run + until_failure

    def value_at(values: Floats) -> float:
        found = known | dict(zip(quantities, values.tolist(), strict=True))
        if until_failure:
            if found[MTSF] <= 0:
                raise ModelError("MTSF has no value, since no failure was seen.")
            found[MTSF] = 1 / found[MTSF]
        return float(measure.value(scope, found.__getitem__))

    parts = zip((long_run, until_failure), np.random.default_rng(case.seed()).spawn(2), strict=True)
    experiments = [_experiment(case, scope, group, random) for group, random in parts if group]
    if not experiments:
        return Estimate(*[value_at(np.zeros(0))] * 3)
    return _run(experiments, quantities, value_at, precision, "precision" in case.settings)


def _run(
    experiments: Sequence[LongRun],
    quantities: Sequence[Quantity],
    value_at: Callable[[Floats], float],
    precision: float,
    is_asked: bool,
) -> Estimate:
    while True:
        parts = [each.evidence for each in experiments if each.evidence]
        evidence = Evidence.joined(parts) if len(parts) == len(experiments) else None
        verdict = judge(value_at, evidence) if evidence else NOTHING_SEEN
        value, low, high = verdict.estimate
        is_precise = high - low <= 2 * precision * abs(value)
        if verdict.is_ample and is_precise:
            return verdict.estimate
        share = _USUAL_WORK if verdict.is_enough else _PATIENT_WORK
        if is_asked and (not evidence or (verdict.is_enough and not is_precise)):
            share = 1.0
        spare = share * MAX_SIMULATED_EVENTS - sum(each.work for each in experiments)
        behind = min(experiments, key=lambda each: math.inf if each.is_exact else each.work)
        if not behind.is_exact and behind.next_work <= spare:
            behind.extend(spare)
        elif verdict.is_enough:
            return verdict.estimate
        elif evidence:
            raise _too_few(quantities, evidence)
        else:
            raise _unsettled(next(each for each in experiments if not each.evidence))


def _precision(case: Case) -> float:
    precision = case.settings.get("precision", _PRECISION)
    if not 0 < precision < 1:
        raise ModelError(
            f"The precision is {precision:g}. Give the half-width of the limits as a share of the estimate, "
            "between 0 and 1, such as 0.01 or 1%."
        )
    return precision


def _starts_failed(case: Case, scope: Scope) -> bool:
    plant = case.plant(scope)
    return not isinstance(plant, Fleet) and bool(plant.space.status[plant.space.start] == Status.FAILED)


def _experiment(case: Case, scope: Scope, quantities: Sequence[Quantity], random: np.random.Generator) -> LongRun:
    plant, kind = case.plant(scope), Passages if MTSF in quantities else LongRun
    if isinstance(plant, Fleet):
        return kind(partial(FleetReplications, plant, quantities, random=random))
    return kind(partial(DiagramReplications, plant, quantities, random=random))


def _too_few(quantities: Sequence[Quantity], evidence: Evidence) -> ModelError:
    errors = evidence.errors
    thinness = np.nan_to_num((errors**4).sum(axis=1) / (errors**2).sum(axis=1) ** 2)
    kind, word = quantities[int(np.argmax(thinness + 2 * evidence.blank))]
    what = {"time": f"stays in {quoted(word)}", "count": f"firings of {quoted(word)}", "mean": "repairs"}
    cause = f"such as the state {evidence.hint}" if evidence.hint else "or on the far tail of a time"
    return ModelError(
        f"The simulation saw too few {what.get(kind, 'failures')} to tell, in {evidence.events:,} events. The measure "
        f"rests on what is very rare, {cause}. {_CURE} Otherwise try it with higher failure rates."
    )


def _unsettled(experiment: LongRun) -> ModelError:
    effort = f"{experiment.run.steps:,} events in each of {experiment.run.lanes:,} runs"
    if isinstance(experiment, Passages):
        return ModelError(
            f"The simulation saw too few failures to tell: after {effort} some had not failed, and the system "
            f"may never fail. {_CURE} Otherwise try it with higher failure rates."
        )
    return ModelError(
        f"The simulation had not settled after {effort}: the system remembers its start for longer, since some of "
        f"its events are far slower than others. {_CURE} Otherwise leave out the fastest events."
    )
