"""Extending experiments until a measure is precise enough, or the bound on work is reached."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats
from regenpoint._errors import ModelError, quoted
from regenpoint._input.expression import Quantity
from regenpoint._methods.simulation.statistics.confidence import NOTHING_SEEN, Estimate, Verdict, judge
from regenpoint._methods.simulation.statistics.evidence import Evidence, Experiment
from regenpoint._models.case import Case
from regenpoint._models.diagrams.state_space import MTSF

_PRECISION = 0.01
_OR_EXACTLY = "REL_MEASURE answers if the model has an exact solution."


class Goal(NamedTuple):
    is_precise: Callable[[Estimate], bool]
    most_work: Callable[[Verdict | None, float], float]
    """From the verdict so far, if there is evidence, and the work that it took."""


def precision_of(case: Case) -> float:
    precision = case.settings.get("precision", _PRECISION)
    if not 0 < precision < 1:
        raise ModelError(
            f"The precision is {precision:g}. Give the half-width of the limits as a share of the estimate, "
            "between 0 and 1, such as 0.01 or 1%."
        )
    return precision


def named_values(quantities: Sequence[Quantity], values: Floats) -> dict[Quantity, float]:
    """Evidence has the reciprocal of MTSF."""
    found = dict(zip(quantities, values.tolist(), strict=True))
    if MTSF in found:
        if found[MTSF] <= 0:
            raise ModelError("MTSF has no value, since no failure was seen.")
        found[MTSF] = 1 / found[MTSF]
    return found


def refine(
    experiments: Sequence[Experiment], quantities: Sequence[Quantity], measure: Callable[[Floats], float], goal: Goal
) -> tuple[Estimate, Evidence]:
    """The limits can be trusted, but may be wider than the goal."""
    while True:
        parts = [each.evidence for each in experiments if each.evidence]
        evidence = Evidence.joined(parts) if len(parts) == len(experiments) else None
        verdict = judge(measure, evidence) if evidence else NOTHING_SEEN
        if evidence and verdict.is_ample and goal.is_precise(verdict.estimate):
            return verdict.estimate, evidence
        work = sum(each.work for each in experiments)
        spare = goal.most_work(verdict if evidence else None, work) - work
        behind = min(experiments, key=lambda each: math.inf if each.is_exact else each.work)
        if not behind.is_exact and behind.next_work <= spare:
            behind.extend(spare)
        elif not evidence:
            raise ModelError(f"{next(each for each in experiments if not each.evidence).unsettled()} {_OR_EXACTLY}")
        elif verdict.is_enough:
            return verdict.estimate, evidence
        else:
            raise _too_few(quantities, evidence)


def _too_few(quantities: Sequence[Quantity], evidence: Evidence) -> ModelError:
    errors = evidence.errors
    thinness = np.nan_to_num((errors**4).sum(axis=1) / (errors**2).sum(axis=1) ** 2)
    kind, word = quantities[int(np.argmax(thinness + 2 * evidence.blank))]
    what = {"time": f"stays in {quoted(word)}", "count": f"firings of {quoted(word)}"}
    cause = f"such as the state {evidence.hint}" if evidence.hint else "or on the far tail of a time"
    return ModelError(
        f"The simulation saw too few {what.get(kind, 'failures')} to tell, in {evidence.events:,} events. The measure "
        f"rests on what is very rare, {cause}. Try it with higher failure rates. {_OR_EXACTLY}"
    )
