"""Where the evaluator differs from Excel, or lacks a limit, or may be wrong."""

import re
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import partial
from types import SimpleNamespace
from typing import Any

from pyopenvba.formula._calc import nodes, registry
from pyopenvba.formula._calc.cells import CellError
from pyopenvba.formula._calc.registry import FUNCTIONS, LAZY, A, R
from pyopenvba.formula._calc.values import EMPTY, NA, Array
from scipy import special

from regenpoint_workbooks._calc.formulas.cells import refuse_large
from regenpoint_workbooks._xlsx.syntax import Uncomputable

_DAYS_FROM_1900_TO_1904 = 1462
_MOST_STEPS = 20_000
_NO_CODE = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)
_DATE_CODE = re.compile(r"[^\[]*[dmy][^\[]*", re.IGNORECASE)


def _if_error(name: str, context: Any, first: Any, otherwise: Any) -> Any:
    """The second argument is computed only if it is needed."""
    value = context.operand(context.evaluate(first))
    if not any(isinstance(each, CellError) for each in (value.items() if isinstance(value, Array) else [value])):
        return value
    if isinstance(value, Array):  # Even outside an array formula, what is an array already is taken whole.
        instead = _operand(context, otherwise)
        if name == "IFERROR" and isinstance(instead, str | float):
            return Array([[instead if type(cell) is CellError else cell for cell in row] for row in value.rows])
        return context.broadcast(partial(FUNCTIONS[name].implementation, context), value, instead)
    return value if name == "IFNA" and value != NA else context.evaluate(otherwise)


def _operand(context: Any, node: Any) -> Any:
    return context.operand(context.evaluate(node))


def _ifs(context: Any, *arguments: Any) -> Any:
    """As nested IFs, since the evaluator's own looks at the first value of an array only."""
    nested = nodes.Given(NA)
    for test, value in reversed(list(zip(arguments[::2], arguments[1::2], strict=False))):
        nested = nodes.Call("IF", (test, value, nested))
    return context.evaluate(nested)


def _switch(context: Any, subject: Any, *arguments: Any) -> Any:
    given = nodes.Given(_operand(context, subject))
    pairs = zip(arguments[::2], arguments[1::2], strict=False)
    branches = [node for case, value in pairs for node in (nodes.Binary("=", given, case), value)]
    return _ifs(context, *branches, *((nodes.Given(True), arguments[-1]) * (len(arguments) % 2)))


def _formatted(name: str, context: Any, value: Any, *rest: Any) -> Any:
    """The evaluator formats nothing in a workbook whose dates start in 1904."""
    if context.epoch_1904:
        number = context.coerce_number(value)
        value = number if isinstance(number, float) and not isinstance(value, bool) else value
        if (
            name == "TEXT"
            and isinstance(value, float)
            and _DATE_CODE.fullmatch(_NO_CODE.sub("", context.text(rest[0])))
        ):
            if value < 0:
                raise Uncomputable("it formats a negative date or time")
            value += _DAYS_FROM_1900_TO_1904
        context = copy(context)
        context.book = SimpleNamespace(epoch_1904=False)
    return FUNCTIONS[name].implementation(context, value, *rest)


def _poisson(context: Any, count: Any, mean: Any, is_cumulative: Any) -> Any:
    """The evaluator fails at a mean of 0, and adds up every term."""
    if context.number(mean) == 0 and context.number(count) >= 0:
        return float(context.logical(is_cumulative) or context.number(count) < 1)
    if context.number(mean) > 0 and context.number(count) >= 0 and context.logical(is_cumulative):
        return float(special.pdtr(int(context.number(count)), context.number(mean)))
    return FUNCTIONS["POISSON.DIST"].implementation(context, count, mean, is_cumulative)


def _limited(name: str, sizes: tuple[int, ...], context: Any, *arguments: Any) -> Any:
    """`sizes` are the positions of the arguments that give the result's height and width."""
    given = [context.coerce_number(arguments[at]) if at < len(arguments) else 1.0 for at in sizes]
    refuse_large(*(max(int(size), 1) if isinstance(size, float) else 1 for size in given))
    return FUNCTIONS[name].implementation(context, *arguments)


def _doubted(name: str, position: int, is_sure: Callable[..., bool], context: Any, *arguments: Any) -> Any:
    if position < len(arguments):
        given = arguments[position]
        if given is EMPTY or not is_sure(context.number(given)):
            raise Uncomputable(f"Excel does not say what {name} makes of such an argument {position + 1}")
    return FUNCTIONS[name].implementation(context, *arguments)


def _counting(name: str, position: int, context: Any, *arguments: Any) -> Any:
    """For functions that take a step for each unit of an argument."""
    if context.number(arguments[position]) > _MOST_STEPS:
        raise Uncomputable(f"it gives {name} a count above the limit of {_MOST_STEPS:,}")
    return FUNCTIONS[name].implementation(context, *arguments)


def _taking_arrays(function: registry.Function) -> registry.Function:
    return replace(function, kinds=tuple(A if kind is R else kind for kind in function.kinds), legacy_cell=frozenset())


# Excel computes their arguments as arrays even in a formula that is no array formula.
_TAKING_ARRAYS = """
    CHISQ.TEST CHITEST CORREL COVAR COVARIANCE.P COVARIANCE.S F.TEST FORECAST FORECAST.LINEAR FTEST GROWTH INTERCEPT
    LINEST LOGEST LOOKUP MDETERM MINVERSE MMULT MODE MODE.MULT MODE.SNGL PEARSON PROB RSQ SLOPE STEYX T.TEST TREND TTEST
"""
_SIZES = {
    **dict.fromkeys(("SEQUENCE", "RANDARRAY", "MAKEARRAY"), (0, 1)),
    **dict.fromkeys(("WRAPROWS", "WRAPCOLS"), (1, 2)),
    "MUNIT": (0, 0),
    "EXPAND": (1, 2),
}
_COUNTS = {
    **dict.fromkeys(("FACTDOUBLE", "BINOM.INV", "CRITBINOM", "NEGBINOM.DIST"), 0),
    **dict.fromkeys(("BESSELI", "BESSELJ", "BESSELK", "BESSELY"), 1),
}
_SURE: dict[str, tuple[int, Callable[[float], bool]]] = {
    **dict.fromkeys(("Z.TEST", "ZTEST", "PERCENTRANK", "PERCENTRANK.INC", "PERCENTRANK.EXC"), (2, lambda x: x >= 0)),
    **dict.fromkeys(("WEEKDAY", "ERF"), (1, lambda _: True)),
    "DB": (4, float.is_integer),
}
_IMPLEMENTATIONS: dict[str, Callable[..., Any]] = {
    **{name: partial(_limited, name, sizes) for name, sizes in _SIZES.items()},
    **{name: partial(_counting, name, position) for name, position in _COUNTS.items()},
    **{name: partial(_doubted, name, *sure) for name, sure in _SURE.items()},
    **{name: partial(_formatted, name) for name in ("TEXT", "FIXED", "DOLLAR", "USDOLLAR")},
    **dict.fromkeys(("POISSON", "POISSON.DIST"), _poisson),
    "IFS": _ifs,
}

MENDED: dict[str, registry.Function] = {
    **{name: replace(FUNCTIONS[name], implementation=mended) for name, mended in _IMPLEMENTATIONS.items()},
    **{
        name: replace(FUNCTIONS[name], implementation=partial(_if_error, name), kinds=(LAZY, LAZY))
        for name in ("IFERROR", "IFNA")
    },
    "SWITCH": replace(FUNCTIONS["SWITCH"], implementation=_switch, kinds=(LAZY,), repeat=1),
    **{name: _taking_arrays(FUNCTIONS[name]) for name in _TAKING_ARRAYS.split()},
}
