"""Curves over time: REL_RELIABILITY, REL_AT and REL_TOTAL."""

from typing import Any

from regenpoint._asking import CurveKind, HostModel
from regenpoint._reading import Cell
from regenpoint_addin._declaration import formula
from regenpoint_addin.formulas._arguments import NumberBlock, model_of


@formula(example='=REL_RELIABILITY("cold_standby", {720;8760})', spills=True)
def REL_RELIABILITY(model: Cell, times: Cell, *inputs: Cell) -> Any:
    """R(t): the chance of no system failure from the start up to each time.

    The result has the shape of the times. In discrete time they are whole numbers of steps.
    """
    return _at_each(model_of(model, inputs), "reliability", None, times)


@formula(example='=REL_AT("cold_standby", "availability", {24;720})', spills=True)
def REL_AT(model: Cell, measure: Cell, times: Cell, *inputs: Cell) -> Any:
    """A measure at each time after the start, such as the chance of being available then.

    A count gives its rate at that time, without the firings that fixed times put on exact instants. At a
    jump the value is the one just after it. mtsf, mut and mdt have no value at a time.
    """
    return _at_each(model_of(model, inputs), "at", measure, times)


@formula(example='=REL_TOTAL("cold_standby", "profit", 8760)', spills=True)
def REL_TOTAL(model: Cell, measure: Cell, times: Cell, *inputs: Cell) -> Any:
    """A measure summed from the start to each time, such as the expected profit of the first year.

    Availability gives the expected time available, and a count the expected number of firings, one at the
    time itself included. In discrete time the sum covers steps 0 to t-1. The measure must be a sum of
    multiples of other measures, plus any constant.
    """
    return _at_each(model_of(model, inputs), "total", measure, times)


def _at_each(model: HostModel, kind: CurveKind, measure: Cell, times: Cell) -> Any:
    block = NumberBlock(times, "The time", model)
    values, faults = model.curve(kind, measure, block.numbers)
    return block.shaped(values, faults.__getitem__)
