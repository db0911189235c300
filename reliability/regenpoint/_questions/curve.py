"""A measure as a function of one parameter, for the searches."""

from collections.abc import Callable

import numpy as np

from regenpoint._batch import Floats
from regenpoint._choosing.solution import values_at
from regenpoint._errors import ModelError
from regenpoint._limits import Deadline
from regenpoint._models.case import Case
from regenpoint._models.measures import Measure
from regenpoint._questions.sensitivity import stepped


class Curve:
    """Values are NaN outside the valid range. All calls share one allowance of time."""

    def __init__(self, case: Case, measure: Measure, key: str) -> None:
        self._case, self._measure, self._key = case, measure, key
        self._deadline = Deadline()

    def values(self, points: Floats) -> Floats:
        return np.asarray(values_at(self._case, [self._measure], {self._key: points}, self._deadline)[0])

    def value(self, point: float) -> float:
        return float(self.values(np.array([point]))[0])

    def slope(self, point: float) -> float:
        moved = stepped(np.array([point]))
        result = complex(self.values(moved)[0])
        return result.imag / float(moved[0].imag) if result == result else np.nan


def bracketed_root(function: Callable[[float], float], low: float, high: float) -> float | None:
    """By Brent's method, to the last digits. None if the ends do not differ in sign, or it meets a NaN."""
    from scipy.optimize import brentq  # Slow to import, and few workbooks need it.

    try:
        return float(brentq(function, low, high, xtol=1e-16 * (high - low), rtol=1e-15, maxiter=200, disp=False))
    except ModelError:
        raise
    except ValueError:
        return None
