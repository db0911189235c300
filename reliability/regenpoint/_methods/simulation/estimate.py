"""REL_SIMULATE: a measure with its limits, which are as narrow as was asked for if the bound on work allows."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from regenpoint._batch import Floats
from regenpoint._input.expression import Quantity
from regenpoint._limits import MAX_SIMULATED_EVENTS
from regenpoint._methods.simulation.histories.plants import starts_failed
from regenpoint._methods.simulation.side_by_side.diagram import DiagramReplications
from regenpoint._methods.simulation.side_by_side.experiments import LongRun, Passages
from regenpoint._methods.simulation.statistics.confidence import Estimate, Verdict
from regenpoint._methods.simulation.statistics.evidence import Experiment
from regenpoint._methods.simulation.statistics.refining import Goal, named_values, precision_of, refine
from regenpoint._methods.simulation.studies.averages import averages_of
from regenpoint._models.case import Case
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import MTSF
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.measures import Measure

__all__ = ["Estimate", "simulate"]

# Shares of MAX_SIMULATED_EVENTS: to reach the default precision, and to see enough to answer at all.
# Only a precision that the user asks for may take the whole.
_USUAL_WORK, _PATIENT_WORK = 0.1, 0.3
# These take no time worth saving, and an availability would meet its precision on far fewer.
_LEAST_EVENTS = 300_000


@np.errstate(all="ignore")
def simulate(case: Case, measure: Measure) -> Estimate:
    precision, (scope, plant) = precision_of(case), case.evaluated()
    known = {MTSF: 0.0} if starts_failed(plant) else {}
    quantities = sorted((each for each in measure.quantities if each not in known), key=MTSF.__eq__)

    def value_at(values: Floats) -> float:
        return float(measure.value(scope, (known | named_values(quantities, values)).__getitem__))

    def is_precise(estimate: Estimate) -> bool:
        return estimate.high - estimate.low <= 2 * precision * abs(estimate.value)

    def most_work(verdict: Verdict | None, _: float) -> float:
        if "precision" in case.settings and (not verdict or (verdict.is_enough and not is_precise(verdict.estimate))):
            return MAX_SIMULATED_EVENTS
        return MAX_SIMULATED_EVENTS * (_USUAL_WORK if verdict and verdict.is_enough else _PATIENT_WORK)

    if not quantities:
        return Estimate(*[value_at(np.zeros(0))] * 3)
    return refine(_experiments(plant, quantities, case.seed()), quantities, value_at, Goal(is_precise, most_work))[0]


def _experiments(plant: Process | Fleet, quantities: Sequence[Quantity], seed: int) -> Sequence[Experiment]:
    if isinstance(plant, Fleet):
        experiments = averages_of(plant, quantities, seed)
        for each in experiments:
            while not each.is_exact and each.work < _LEAST_EVENTS:
                each.extend(_LEAST_EVENTS)
        return experiments
    groups = [each for each in quantities if each != MTSF], [MTSF] * (MTSF in quantities)
    parts = zip((LongRun, Passages), groups, np.random.default_rng(seed).spawn(2), strict=True)
    return [kind(partial(DiagramReplications, plant, group, random=random)) for kind, group, random in parts if group]
