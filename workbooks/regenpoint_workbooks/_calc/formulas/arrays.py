"""Operators, INDEX and SUMPRODUCT on long arrays: plain numbers by numpy, the rest by the evaluator, each pair once."""

from collections.abc import Callable
from itertools import chain
from typing import Any

import numpy as np
from pyopenvba.formula._calc.cells import CellError
from pyopenvba.formula._calc.functions.arithmetic import checked
from pyopenvba.formula._calc.registry import FUNCTIONS
from pyopenvba.formula._calc.values import REF, Array

NEAR = 1e-13
"""Numbers whose relative difference is less may be equal to Excel, which compares 15 digits."""
ORDERS = {"=": np.equal, "<>": np.not_equal, "<": np.less, ">": np.greater, "<=": np.less_equal, ">=": np.greater_equal}
LONG = 100

_ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}


def _numbers(values: list[Any], kinds: tuple[type, ...], otherwise: float) -> Any:
    return np.array([value if type(value) in kinds else otherwise for value in values], dtype=float)


def operated(
    operator: str, operation: Callable[[Any, Any], Any], left: Any, right: Any, height: int, width: int
) -> Any:
    """`operation` on each pair. Either Array has the whole height or one row, and the whole width or one column."""
    ones, others = (
        list(chain.from_iterable(each.rows if each.width == width else (row * width for row in each.rows)))
        * (height // each.height)
        for each in (left, right)
    )
    kinds = (float,) if operator in ORDERS else (float, bool)
    a, b = (
        _numbers(values[: 1 if each.height * each.width == 1 else None], kinds, np.nan)
        for values, each in ((ones, left), (others, right))
    )
    with np.errstate(all="ignore"):
        if operator in ORDERS:
            found, is_plain = ORDERS[operator](a, b), (a == b) | (np.abs(a - b) > NEAR * np.abs(a))
        else:
            found = _ARITHMETIC[operator](a, b) + 0.0 if operator in _ARITHMETIC else (a + b) * np.nan
            least = NEAR * np.abs(a) if operator in "+-" else np.finfo(float).tiny
            is_plain = np.isfinite(found) & ((found == 0) | (np.abs(found) > least))
    results, known = found.tolist(), {}
    for at in np.flatnonzero(~is_plain).tolist():
        one, other = ones[at], others[at]
        if (key := (id(one), id(other))) not in known:
            known[key] = operation(one, other)
        results[at] = known[key]
    return Array(list(map(list, zip(*[iter(results)] * width, strict=True))))


def picked(table: Any, rows: Any, columns: Any) -> Any:
    """INDEX of an Array by a column of row numbers and a row of column numbers. None for any other INDEX."""
    if not all(type(each) is Array for each in (table, rows, columns)) or rows.width > 1 or columns.height > 1:
        return None
    if not all(type(number) is float and number >= 1 for number in (*rows.items(), *columns.items())):
        return None
    across, width = [int(number) - 1 for number in columns.items()], table.width
    lines = (table.rows[int(number) - 1] if int(number) <= table.height else None for number in rows.items())
    return Array(
        [[line[at] if at < width else REF for at in across] if line else [REF] * len(across) for line in lines]
    )


def sumproduct(context: Any, *arguments: Any) -> Any:
    arrays = [context.array_of(each) for each in arguments]
    values = [list(chain.from_iterable(each.rows)) for each in arrays]
    is_plain = len({(each.height, each.width) for each in arrays}) == 1 and len(values[0]) > LONG
    if not is_plain or any(CellError in map(type, each) for each in values):
        return FUNCTIONS["SUMPRODUCT"].implementation(context, *arguments)
    with np.errstate(all="ignore"):
        return checked(float(np.prod([_numbers(each, (float,), 0.0) for each in values], axis=0).cumsum()[-1]))
