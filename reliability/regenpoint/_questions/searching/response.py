"""A measure as a function of one parameter, for the searches."""

from collections.abc import Callable

import numpy as np

from regenpoint._batch import Floats
from regenpoint._choosing.solution import Cost, solution_of, value_of, values_at
from regenpoint._errors import ModelError, attempt
from regenpoint._limits import Deadline
from regenpoint._models.case import Case
from regenpoint._models.measures import Measure
from regenpoint._questions.sensitivity import stepped

# How closely a search settles, as a share of the value. An estimate is not smooth on a finer scale.
_CLOSENESS = {Cost.QUICK: 1e-15, Cost.MODERATE: 1e-13, Cost.SLOW: 1e-10, Cost.ESTIMATED: 1e-2}


class Response:
    """Values are NaN outside the valid range. All calls share one allowance of time."""

    def __init__(self, case: Case, measure: Measure, key: str) -> None:
        self.case, self.measure, self.key = case, measure, key
        self.name = case.parameters.spellings[key]
        self._deadline = Deadline()
        self._known: dict[complex, complex] = {}
        cost = attempt(lambda: solution_of(case).cost(measure))
        self.cost = Cost.MODERATE if isinstance(cost, ModelError) else cost
        self.closeness = _CLOSENESS[self.cost]

    def values(self, points: Floats) -> Floats:
        if new := [point for point in points.tolist() if point not in self._known]:
            found = values_at(self.case, [self.measure], {self.key: np.array(new)}, self._deadline)[0]
            self._known.update(zip(new, found.tolist(), strict=True))
        return np.array([self._known[point] for point in points.tolist()])

    def value(self, point: float) -> float:
        return float(self.values(np.array([point]))[0].real)

    def slope(self, point: float) -> float:
        moved = stepped(np.array([point]))
        result = complex(self.values(moved)[0])
        return result.imag / float(moved[0].imag) if result == result else np.nan

    def fault(self, point: float) -> ModelError | None:
        """Why there is no value there."""
        found = attempt(lambda: value_of(self.case, self.measure, {self.key: point}))
        return found if isinstance(found, ModelError) else None

    def takes(self, point: float) -> bool:
        """Whether the model is sound there. Nothing is solved."""
        return not isinstance(attempt(lambda: self.case.evaluated({self.key: float(point)})), ModelError)

    def none_valid(self, low: float, high: float) -> ModelError:
        cause = self.fault(float(high))
        return ModelError(f"No value of '{self.name}' from {low:g} to {high:g} is valid. At {high:g}: {cause}")

    def today(self) -> float:
        """NaN for a cell that is empty and stands for no number, as the crews do where they have no limit."""
        scope = self.case.scope()
        found = attempt(lambda: scope[self.key])
        return np.nan if isinstance(found, ModelError) else float(found)


def bracketed_root(function: Callable[[float], float], low: float, high: float, closeness: float) -> float | None:
    """By Brent's method. None if the ends do not differ in sign, or it meets a NaN."""
    from scipy.optimize import brentq  # Slow to import, and few workbooks need it.

    try:
        return float(
            brentq(function, low, high, xtol=closeness / 10 * (high - low), rtol=closeness, maxiter=200, disp=False)
        )
    except ModelError:
        raise
    except ValueError:
        return None
