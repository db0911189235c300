"""A declared formula as a function from which stock xlwings can write its own VBA wrapper."""

from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Any

import xlwings

from regenpoint import ModelError
from regenpoint._reading import Cell
from regenpoint_addin._declaration import Formula
from regenpoint_addin._excel.values import calculated, shortened
from regenpoint_addin._excel.wrappers import CATEGORY, argument_help

# Without these, xlwings flattens a row and a column alike, and reads an error cell as empty.
_READ_OPTIONS: dict[str, Any] = {"ndim": 2, "err_to_str": True}


def stock_function(formula: Formula) -> Callable[..., Any]:
    def function(*arguments: Any) -> list[list[Cell]]:
        rows = calculated(formula.name, arguments)
        if len(rows) == len(rows[0]) == 1 and isinstance(rows[0][0], ModelError):
            # pywin32 cannot send an error value, but Excel shows #VALUE! for an array that holds
            # a Null. An Excel that did take this array would show the message, and never 0.
            return [[_as_text(rows[0][0]), None]]
        return [[_as_text(cell) if isinstance(cell, ModelError) else cell for cell in row] for row in rows]

    helps = argument_help(formula)
    function.__name__ = function.__qualname__ = formula.name
    function.__doc__ = formula.summary
    function.__annotations__ = {}  # xlwings takes type hints for converters.
    function.__dict__["__signature__"] = _signature(formula, list(helps))
    for name, help_text in helps.items():
        xlwings.arg(name, doc=help_text, **_READ_OPTIONS)(function)
    xlwings.ret("raw")(function)
    return xlwings.func(category=CATEGORY)(function)


def _signature(formula: Formula, names: list[str]) -> Signature:
    parameters = [
        Parameter(name, Parameter.POSITIONAL_OR_KEYWORD, default=None if each.optional else Parameter.empty)
        for name, each in zip(names, formula.arguments, strict=False)
    ]
    if formula.takes_inputs:
        parameters.append(Parameter(names[-1], Parameter.VAR_POSITIONAL))
    return Signature(parameters)


def _as_text(fault: ModelError) -> str:
    return shortened(f"#VALUE! {fault}")
