"""Exact derivatives of a measure: one batch, with an infinitesimal step in one parameter at each point."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Array, Floats, quiet
from regenpoint._choosing.solution import Solution, solution_of, values_at
from regenpoint._errors import ModelError, attempt
from regenpoint._limits import Deadline
from regenpoint._models.case import Case
from regenpoint._models.diagrams.process import Process
from regenpoint._models.measures import Measure

# Far below rounding, so that the square of a step vanishes; and powers of 2, so that dividing is exact.
_RELATIVE_STEP = 2.0**-90
_STEP_AT_ZERO = 2.0**-130
_PARAMETERS_AT_ONCE = 256


class Effect(NamedTuple):
    parameter: str
    value: float
    sensitivity: float | ModelError
    elasticity: float | ModelError


def stepped(values: Floats) -> Array:
    """The values, each with an infinitesimal step."""
    return np.asarray(values + 1j * np.where(values == 0, _STEP_AT_ZERO, np.ldexp(_RELATIVE_STEP, np.frexp(values)[1])))


@quiet
def effects(case: Case, measure: Measure, keys: Sequence[str]) -> list[Effect]:
    """The effect of each parameter. Those defined from it move with it."""
    solution = solution_of(case)
    level = float(solution.value(measure))
    values = np.array([solution.scope[key] for key in keys], dtype=float)
    moved = stepped(values)
    results = np.empty(len(keys), dtype=complex)
    deadline = Deadline()
    for begin in range(0, len(keys), _PARAMETERS_AT_ONCE):
        part = slice(begin, begin + _PARAMETERS_AT_ONCE)
        table = values[part, None] + 1j * np.diag(moved[part].imag)
        results[part] = values_at(case, [measure], dict(zip(keys[part], table, strict=True)), deadline)[0]
    slopes = results.imag / moved.imag + 0.0
    valid = np.isfinite(slopes + results.real)
    if isinstance(solution.plant, Process) and not solution.plant.weights.all():
        # A rate that leaves 0 may open a way out of a closed class, and then the measure jumps.
        valid &= abs(results.real - level) <= 1e-9 * (abs(level) + abs(values * slopes)) + 1e-30
    slopes[~valid] = np.nan
    rows = []
    for index, (key, value, slope) in enumerate(zip(keys, values.tolist(), slopes.tolist(), strict=True)):
        name = case.parameters.spellings[key]
        if slope == slope:
            rows.append(Effect(name, value, slope, value * slope / level + 0.0 if level else _no_elasticity()))
        else:
            fault = _no_derivative(case, measure, key, moved[index : index + 1])
            rows.append(Effect(name, value, fault, fault))
    return rows


def ranked_effects(case: Case, measure: Measure) -> list[Effect]:
    """For each plain number, the largest effect of a small relative change first."""

    def size(effect: Effect) -> float:
        return -math.inf if isinstance(effect.sensitivity, ModelError) else abs(effect.value * effect.sensitivity)

    return sorted(effects(case, measure, case.ranked_keys()), key=size, reverse=True)


def _no_elasticity() -> ModelError:
    return ModelError("The measure is 0, so it has no elasticity. Use the sensitivity.")


def _no_derivative(case: Case, measure: Measure, key: str, moved: Array) -> ModelError:
    found = attempt(lambda: Solution(case, {key: moved}).value(measure))
    cause = (
        found
        if isinstance(found, ModelError)
        else "The measure jumps or rises without limit there. Move off that value."
    )
    return ModelError(f"There is no derivative by '{case.parameters.spellings[key]}' at {moved[0].real:g}. {cause}")
