"""The shortest calculation that is accurate for inputs within a factor of three of today's."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats, quiet
from regenpoint._choosing.solution import value_of
from regenpoint._errors import ModelError, OutOfReach, attempt
from regenpoint._methods.written_out.calculation import Calculation
from regenpoint._methods.written_out.periods import Rule, TooCoarse
from regenpoint._models.case import Case
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.measures import Measure
from regenpoint._questions.writing_out.trace import OF_INPUTS, Given, Trace

LOST = "lost output"
"""The key of one more measure, by which a model without money values its options."""

_DRAWS, _FACTOR = 120, 3.0
_RARE, _SELDOM = 0.01, 0.05
_MOST_DIGITS = 8.0
# The search for a rule ends when about so many steps have been tried in all.
_MOST_STEPS = 50_000
_AGREEMENT = 1e-6
_TOO_EXTREME = "Its times are too far apart, or too extreme, for integrals of a fixed size."
_ADD_IN = "Its workbook needs the add-in: build it with regenpoint new."


class _Trial(NamedTuple):
    calculation: Calculation
    rule: Rule
    has_carries: bool
    failing: float
    """The share of the draws at which a check of accuracy fails. Today's inputs count as all of them."""
    shortfall: float
    """The digits that those checks lack, on average."""


@quiet
def written_out(case: Case, names: Sequence[str]) -> Calculation:
    """With those parameters and cells as inputs, but for the ones that the steps depend on."""
    scope = case.scope()
    plant = case.plant(scope)
    keys = {name: case.parameters.number_key(name) for name in names}
    given = {name: Given(key, float(scope[key])) for name, key in keys.items()}
    own = case.definition.measures
    measures = {key: own.named(key) for key in own.spellings} | {LOST: own.lost()}
    if isinstance(plant, Fleet) and "output" not in measures and "output" not in case.parameters.spellings:
        measures["output"] = own.named("output")
    frozen = Trace(case, given, Rule(), False).frozen
    zeros = [name for name, each in given.items() if each.value == 0]
    best, reason = None, ""
    # What is 0 today is planned for if it can be. Otherwise it must stay 0.
    for keeps_zeros, fixed in ((False, frozen), (True, frozen), (True, frozen + zeros)):
        met: list[bool] = []
        found = attempt(partial(_shortest, partial(_trial, case, given, fixed, measures, keeps_zeros, met)))
        if isinstance(found, ModelError):
            reason = reason or str(found)
        elif best is None or len(found.left_out) < len(best.left_out):
            best = found
        if (best and not best.left_out) or not (any(met) or (best is None and zeros)):
            break
    if best is None:
        raise OutOfReach(f"This model cannot be exported. {reason} {_ADD_IN}")
    _verify(replace(case, settings={}), best, measures)
    return best


def _trial(
    case: Case,
    given: Mapping[str, Given],
    fixed: Sequence[str],
    measures: Mapping[str, Measure],
    keeps_zeros: bool,
    met_zeros: list[bool],
    rule: Rule,
) -> _Trial:
    trace = Trace(case, {name: each for name, each in given.items() if name not in fixed}, rule, keeps_zeros)
    try:
        calculation = trace.calculation(measures, {name: given[name].value for name in fixed})
    finally:
        met_zeros.append(trace.tape.has_met_zeros)
    checks = {check.step for group in calculation.checks.values() for check in group if check.is_of_accuracy}
    if not checks or not trace.has_integrals:
        return _Trial(calculation, rule, False, 0.0, 0.0)
    values = calculation.values(_draws(calculation))
    is_valid = calculation.first_failing(OF_INPUTS, values, _DRAWS) < 0
    digits = np.zeros(_DRAWS)
    for step in checks:
        error, allowed = (values[each] if type(each) is int else each for each in calculation.steps[step].operands)
        digits = np.fmax(digits, np.log10(error / allowed))
    digits = np.minimum(digits, _MOST_DIGITS)[is_valid]
    failing = 1.0 if digits[0] > 0 else float(np.mean(digits > 0))
    return _Trial(calculation, rule, trace.has_carries, failing, float(digits.mean() + digits[0]))


def _draws(calculation: Calculation) -> Floats:
    """Today's inputs come first. Some draws move few inputs, so that chances that must sum to 1 spoil only some."""
    today, generator = np.array(list(calculation.inputs.values()))[:, None], np.random.default_rng(0)
    powers = generator.uniform(-1.2, 1.2, (len(today), _DRAWS)).clip(-1, 1)
    is_moved = generator.random(powers.shape) < np.linspace(0, 3, _DRAWS)
    return np.asarray(today * _FACTOR ** (powers * is_moved))


def _shortest(trial: Callable[[Rule], _Trial]) -> Calculation:
    """A series under the clocks that keep their age, or doubling where that falls short."""
    best = _improved(trial, Rule())
    if best.has_carries and best.failing > _SELDOM:
        doubled = attempt(partial(_improved, trial, best.rule._replace(fineness=3, length=3, doubles=True)))
        best = best if isinstance(doubled, ModelError) or doubled.failing >= best.failing else doubled
    return best.calculation


def _improved(trial: Callable[[Rule], _Trial], rule: Rule) -> _Trial:
    """Each round takes the change that mends most. Where none does, since two are needed, it takes both."""
    best = current = _first(trial, rule)
    steps = 0
    while best.failing > _RARE and steps < _MOST_STEPS:
        tried = [each for rule in current.rule.dearer(current.has_carries) if (each := _tried(trial, rule))]
        better = min(tried, key=lambda each: each.shortfall, default=current)
        if better.shortfall > 0.9 * current.shortfall:
            both = current.rule.finer(current.has_carries)
            if both != current.rule and (further := _tried(trial, both)):
                tried.append(better := further)
        if better.shortfall >= current.shortfall and (better.rule == current.rule or current.failing < 1):
            break
        steps += sum(len(each.calculation.steps) + each.calculation.work // 20 for each in tried)
        current = better
        best = min(best, current, key=lambda each: (each.failing, each.shortfall))
    return best


def _first(trial: Callable[[Rule], _Trial], rule: Rule) -> _Trial:
    while True:
        try:
            return trial(rule)
        except TooCoarse:
            if rule == (rule := rule.finer(True)._replace(is_cut=True)):
                raise OutOfReach(_TOO_EXTREME) from None


def _tried(trial: Callable[[Rule], _Trial], rule: Rule) -> _Trial | None:
    try:
        return trial(rule)
    except (TooCoarse, ModelError):
        return None


def _verify(case: Case, calculation: Calculation, measures: Mapping[str, Measure]) -> None:
    """Today, the steps must give what the engine gives."""
    values = calculation.values(np.array(list(calculation.inputs.values())).reshape(-1, 1))
    for key in ("unavailability", "failure_frequency", "mtsf"):
        step, groups = calculation.measures.get(key, (0.0, ()))
        if not groups or any(calculation.first_failing(group, values, 1)[0] >= 0 for group in groups):
            if key == "unavailability":
                raise OutOfReach(f"This model cannot be exported. {_TOO_EXTREME} {_ADD_IN}")
            continue
        value = values[step].item() if type(step) is int else step
        exact = attempt(partial(value_of, case, measures[key]))
        if isinstance(exact, float) and not math.isclose(value, exact, rel_tol=_AGREEMENT, abs_tol=1e-200):
            cause = f"as cells its {key} would be {value:.9g}, and not {exact:.9g}"
            raise OutOfReach(f"This model cannot be exported: {cause}. {_ADD_IN}")
