"""Totals, counts and ranks of long ranges. Each range is gone through once, however many formulas read it."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable
from functools import cached_property, partial
from itertools import chain
from typing import Any

import numpy as np
from pyopenvba.formula._calc import collate
from pyopenvba.formula._calc.cells import CellError
from pyopenvba.formula._calc.evaluator import Context
from pyopenvba.formula._calc.functions.arithmetic import checked
from pyopenvba.formula._calc.functions.common import area_of, bound, criterion, shaped
from pyopenvba.formula._calc.numbers import total
from pyopenvba.formula._calc.registry import FUNCTIONS
from pyopenvba.formula._calc.values import DIV0, EMPTY, NA, VALUE, Area, ExcelError, Reference

from regenpoint_workbooks._calc.formulas.arrays import NEAR, ORDERS, sumproduct
from regenpoint_workbooks._calc.formulas.cells import Cells


class _Coded:
    """A range as its distinct values, and for each cell the number of its value."""

    def __init__(self, cells: Cells, area: Any) -> None:
        values = list(chain.from_iterable(cells.rows(area)))
        known: dict[tuple[type, Any], int] = {}
        self.codes = np.array(
            [known.setdefault(key, len(known)) for key in zip(map(type, values), values, strict=True)]
        )
        self.values = [value for _, value in known]
        self.numbers = np.array([value if kind is float else np.nan for kind, value in known])
        self.is_error = np.array([kind is CellError for kind, _ in known])

    @cached_property
    def _texts(self) -> dict[Any, list[int]]:
        found = defaultdict(list)
        for code, value in enumerate(self.values):
            if isinstance(value, str):
                found[collate.sort_key(value)].append(code)
        return found

    def meeting(self, test: Any, context: Any) -> Any:
        """Which cells meet a criterion. The evaluator judges each value whose answer is not plain."""
        if isinstance(test.value, str) and test.op in ("=", "<>") and not test.pattern:
            meets = np.full(len(self.values), test.op == "<>")
            meets[self._texts.get(collate.sort_key(collate.unescape(test.value)), [])] = test.op == "="
            return meets[self.codes]
        if isinstance(test.value, float):
            meets = ORDERS[test.op](self.numbers, test.value)
            is_plain = np.abs(self.numbers - test.value) > NEAR * abs(test.value)
        else:
            meets, is_plain = np.full(len(self.values), test.matches(0.0, context)), ~np.isnan(self.numbers)
        for code in np.flatnonzero(~is_plain).tolist():
            meets[code] = test.matches(self.values[code], context)
        return meets[self.codes]

    def numbers_at(self, chosen: Any) -> Any:
        codes = self.codes[chosen]
        if (errors := codes[self.is_error[codes]]).size:
            raise ExcelError(self.values[errors[0]])
        return (numbers := self.numbers[codes])[~np.isnan(numbers)]


def _chosen(context: Any, pairs: tuple[Any, ...], target: Any) -> tuple[Any, int]:
    """The target's numbers where all criteria are met, and how many cells meet them."""
    areas = [area_of(each) for each in pairs[::2]]
    if len(pairs) % 2 or len({(area.height, area.width) for area in [*areas, target or areas[0]]}) > 1:
        raise ExcelError(VALUE)
    tests = [criterion(context, context.first(each)) for each in pairs[1::2]]
    height, width = (max(1, size) for size in bound(context, [*areas, target or areas[0]]))

    def coded(area: Any) -> Any:
        filled = Area(area.sheet, area.top, area.left, area.top + height - 1, area.left + width - 1)
        return context.book.derived(_Coded, filled)

    chosen = np.logical_and.reduce(
        [coded(area).meeting(test, context) for area, test in zip(areas, tests, strict=True)]
    )
    empty_end = areas[0].height * areas[0].width - height * width
    count = np.count_nonzero(chosen) + empty_end * all(test.matches(EMPTY, context) for test in tests)
    return coded(target).numbers_at(chosen) if target else None, int(count)


def _count_ifs(context: Any, *pairs: Any) -> float:
    return float(_chosen(context, pairs, None)[1])


def _ifs(reduce: Callable[[list[float]], Any], context: Any, target: Any, *pairs: Any) -> Any:
    return reduce(_chosen(context, pairs, area_of(target))[0].tolist())


def _if(reduce: Callable[[list[float]], Any], context: Any, tested: Any, test: Any, target: Any = EMPTY) -> Any:
    area = area_of(tested)
    return reduce(
        _chosen(context, (tested, test), area if target is EMPTY else shaped(area_of(target), area))[0].tolist()
    )


def _sum(numbers: list[float]) -> Any:
    """In order; as in Excel, a last addition that leaves only rounding error gives 0."""
    return checked(total([sum(numbers[:-1], 0.0), *numbers[-1:]]))


def _average(numbers: list[float]) -> Any:
    return _sum(numbers) / len(numbers) if numbers else DIV0


_REDUCERS: dict[str, Callable[[list[float]], Any]] = {
    "SUM": _sum,
    "AVERAGE": _average,
    "MIN": lambda numbers: min(numbers, default=0.0),
    "MAX": lambda numbers: max(numbers, default=0.0),
}


def _of_one_range(name: str) -> Callable[..., Any]:
    usual = FUNCTIONS[name].implementation

    def compute(cells: Cells, area: Any) -> Any:
        if name in _REDUCERS:
            values = list(chain.from_iterable(cells.columns(area).values()))
            if CellError not in set(map(type, values)):
                return _REDUCERS[name]([value for value in values if type(value) is float])
        return usual(Context(cells, area.sheet, 1, 1), Reference.of(area))

    def function(context: Any, *arguments: Any) -> Any:
        area = arguments[0].area if len(arguments) == 1 and isinstance(arguments[0], Reference) else None
        return context.book.derived(compute, area) if area else usual(context, *arguments)

    return function


def _sorted(cells: Cells, area: Any) -> Any:
    """None if the range has an error value."""
    values = list(chain.from_iterable(cells.columns(area).values()))
    return None if CellError in map(type, values) else sorted(value for value in values if type(value) is float)


def _in_order(context: Any, within: Any) -> Any:
    return context.book.derived(_sorted, within.area) if isinstance(within, Reference) and within.area else None


def _rank(name: str, context: Any, number: Any, within: Any, is_ascending: Any = False) -> Any:
    """Unlike =, a rank tells numbers apart to the last bit."""
    if (numbers := _in_order(context, within)) is None:
        return FUNCTIONS[name].implementation(context, number, within, is_ascending)
    low, high = (search(numbers, context.number(number)) for search in (bisect_left, bisect_right))
    first = 1.0 + (low if context.number(is_ascending) else len(numbers) - high)
    return NA if low == high else first + (high - low - 1) / 2 * (name == "RANK.AVG")


def _kth(name: str, context: Any, within: Any, k: Any) -> Any:
    numbers = _in_order(context, within)
    if numbers is None or not isinstance(k, float) or not k.is_integer() or not 1 <= k <= len(numbers):
        return FUNCTIONS[name].implementation(context, within, k)
    return float(numbers[int(k) - 1 if name == "SMALL" else -int(k)])


TOTALS: dict[str, Callable[..., Any]] = {
    **{name: _of_one_range(name) for name in [*_REDUCERS, "COUNT", "COUNTA", "MEDIAN", "STDEV", "STDEV.P", "STDEV.S"]},
    **{f"{name}IFS": partial(_ifs, reduce) for name, reduce in _REDUCERS.items()},
    **{f"{name}IF": partial(_if, _REDUCERS[name]) for name in ("SUM", "AVERAGE")},
    "SUMPRODUCT": sumproduct,
    **dict.fromkeys(("COUNTIF", "COUNTIFS"), _count_ifs),
    **{name: partial(_rank, name) for name in ("RANK", "RANK.AVG", "RANK.EQ")},
    **{name: partial(_kth, name) for name in ("LARGE", "SMALL")},
}
