"""A cell's value, on our side and on formualizer's."""

import math
from typing import Any, TypeAlias

import formualizer


class ErrorValue(str):
    """An error such as #N/A, as against text that is spelt the same."""


Value: TypeAlias = float | bool | str | ErrorValue | None
Block: TypeAlias = list[list[Any]]

NOT_AVAILABLE, BAD_VALUE, BLOCKED = ErrorValue("#N/A"), ErrorValue("#VALUE!"), ErrorValue("#SPILL!")
CIRCULAR = "it is part of a circular reference, or reads one"
_ERROR_BY_KIND = {
    "Null": "#NULL!",
    "Div": "#DIV/0!",
    "Value": BAD_VALUE,
    "Ref": "#REF!",
    "Name": "#NAME?",
    "Num": "#NUM!",
    "Na": NOT_AVAILABLE,
    "Spill": BLOCKED,
    "Calc": "#CALC!",
}
_KIND_BY_ERROR = {error: kind for kind, error in _ERROR_BY_KIND.items()}


def new_engine(is_1904: bool) -> formualizer.Workbook:
    settings = formualizer.EvaluationConfig()
    settings.enable_parallel = False
    settings.cycle_detection = "runtime"  # as in Excel, a branch that is not taken makes no circle
    settings.date_system = "1904" if is_1904 else "1900"
    # The default, interactive mode builds the graph once; the other takes quadratic time to fill.
    engine = formualizer.Workbook(config=formualizer.WorkbookConfig(eval_config=settings, enable_changelog=False))
    engine.set_temporal_egress("serial")
    return engine


def from_engine(value: Any) -> Any:
    if isinstance(value, list):
        return [[from_engine(cell) for cell in row] for row in value]
    if isinstance(value, dict):
        return ErrorValue(_ERROR_BY_KIND.get(value["kind"], BAD_VALUE))
    return float(value) if type(value) is int else value


def to_engine(value: Any) -> Any:
    if isinstance(value, ErrorValue):
        return {"type": "Error", "kind": _KIND_BY_ERROR.get(value, "Value")}
    if isinstance(value, float) and not math.isfinite(value):
        return {"type": "Error", "kind": "Num"}
    return value


def failure(value: Any) -> str | None:
    """Why the engine gave up, if the value holds one of the errors that Excel does not have."""
    if isinstance(value, list):
        return next((why for row in value for cell in row if isinstance(cell, dict) and (why := failure(cell))), None)
    if not isinstance(value, dict) or value["kind"] in _ERROR_BY_KIND:
        return None
    if value["kind"] == "Circ":
        return CIRCULAR
    return "the calculation engine does not understand it"


def stretched(value: Any, height: int, width: int) -> Block:
    """The value over a block, as Excel lays it: one row or column repeats, and what is lacking is #N/A."""
    rows = value if isinstance(value, list) else [[value]]
    lacking = [to_engine(NOT_AVAILABLE)] * width
    rows = [row * width if len(row) == 1 else (row + lacking)[:width] for row in rows[:height]]
    is_one_row = not isinstance(value, list) or len(value) == 1
    return rows + [rows[0] if is_one_row else lacking] * (height - len(rows))
