"""The method for a curve over time."""

from regenpoint._batch import Floats, quiet
from regenpoint._choosing.solution import Solution
from regenpoint._methods.over_time import curves
from regenpoint._methods.over_time.curves import Curve
from regenpoint._models.case import Case
from regenpoint._models.measures import Measure


@quiet
def curve_of(case: Case, kind: str, measure: Measure | None, times: Floats) -> Curve:
    """`kind` is "at" or "total". Without a measure, R(t)."""
    solution = Solution(case)
    if measure is None:
        return curves.reliability(solution.process, times)
    return (curves.at if kind == "at" else curves.total)(solution.process, solution.scope, measure, times)
