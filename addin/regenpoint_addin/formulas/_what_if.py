"""Formulas that vary parameters: sweeps, two-way tables, scenarios, targets and optima."""

from typing import Any

import numpy as np

from regenpoint._asking import HostModel
from regenpoint._reading import Cell, as_table, refuse_large_result
from regenpoint_addin._declaration import formula
from regenpoint_addin.formulas._arguments import NumberBlock, Table, model_of


@formula(
    example='=REL_SWEEP("cold_standby", "availability", "mttr", {6;12;24})',
    spills=True,
    values="The values to try: a column, a row or a block.",
)
def REL_SWEEP(model: Cell, measure: Cell, parameter: Cell, values: Cell, *inputs: Cell) -> Any:
    """A measure at each of several values of one parameter, in the shape of the values.

    An invalid value gives an error in its own cell, and an empty cell stays empty.
    """
    asked = model_of(model, inputs)
    block = NumberBlock(values, "The values", asked, parameter)
    return block.shaped(*asked.batch(measure, [(parameter, block.numbers)]))


@formula(
    example='=REL_GRID("cold_standby", "profit", "mtbf", {250;500}, "mttr", {6,12,24})',
    spills=True,
    row_parameter="The parameter that changes from row to row.",
    row_values="Its values, one for each row of the result.",
    column_parameter="The parameter that changes from column to column.",
    column_values="Its values, one for each column of the result.",
)
def REL_GRID(
    model: Cell,
    measure: Cell,
    row_parameter: Cell,
    row_values: Cell,
    column_parameter: Cell,
    column_values: Cell,
    *inputs: Cell,
) -> Table:
    """A two-way table of a measure over the values of two parameters.

    The result is the body of the table alone, so that it fits between the two ranges of values.
    """
    asked = model_of(model, inputs)
    down, across = (
        NumberBlock(row_values, "The row values", asked, row_parameter),
        NumberBlock(column_values, "The column values", asked, column_parameter),
    )
    refuse_large_result(down.size * across.size)
    varied = [
        (row_parameter, np.repeat(down.numbers, len(across.numbers))),
        (column_parameter, np.tile(across.numbers, len(down.numbers))),
    ]
    values, explain = asked.batch(measure, varied)
    body = np.zeros((down.size, across.size))
    body[np.ix_(down.positions, across.positions)] = values.reshape(len(down.numbers), len(across.numbers))
    table = as_table(body)
    for index in np.flatnonzero(np.isnan(values)).tolist():
        row, column = divmod(index, len(across.numbers))
        table[down.positions[row]][across.positions[column]] = explain(index)
    for column, cell in across.others.items():
        for line in table:
            line[column] = cell
    for row, cell in down.others.items():
        table[row] = [cell] * across.size
    return table


@formula(example='=REL_BREAKEVEN("self_indicating", "R0")')
def REL_BREAKEVEN(model: Cell, parameter: Cell, *inputs: Cell) -> float:
    """The value of a parameter at which profit is 0: the valid one nearest to today's.

    Where there is none, the error says how far profit ranges. A cost may come out negative: that is
    the subsidy which it would take.
    """
    return model_of(model, inputs).breakeven(parameter)


@formula(
    example='=REL_SOLVE("cold_standby", "availability", 0.9999, "mtbf")',
    target="The value that the measure should have.",
)
def REL_SOLVE(model: Cell, measure: Cell, target: Cell, parameter: Cell, *inputs: Cell) -> float:
    """The value of a parameter at which a measure meets a target: the valid one nearest to today's.

    Where there is none, the error says how far the measure ranges. For a count, such as units, crews or stock, the
    answer is a whole number: of the two between which the target lies, the one with the more available plant. If even
    the poorest plant passes a target for availability, output or failures, as with no stock at all, that is the answer.
    """
    asked = model_of(model, inputs)
    return asked.solve_for(measure, asked.number(target, "The target"), parameter)


def _ends(asked: HostModel, parameter: Cell, low: Cell, high: Cell) -> tuple[float, float]:
    return asked.number(low, "The low end", parameter), asked.number(high, "The high end", parameter)


_RANGE_HELP = {"low": "The low end of the range to search.", "high": "The high end of the range to search."}


@formula(
    example='=REL_MAXIMIZE("self_indicating", "profit", "beta3", 0.002, 0.1, "t_fail", "weibull(3, 200)", '
    '"t_pm_due", "fixed(1/beta3)", "alpha1", 0.0001)',
    spills=True,
    **_RANGE_HELP,
)
def REL_MAXIMIZE(model: Cell, measure: Cell, parameter: Cell, low: Cell, high: Cell, *inputs: Cell) -> Table:
    """One row: the value of a parameter in a range at which a measure is highest, and the measure there.

    It searches the whole range, ends included, and passes over invalid values. For a count, such as units, crews or
    stock, the answer is a whole number, and of equally good ones the least.
    """
    asked = model_of(model, inputs)
    return [list(asked.maximize(measure, parameter, *_ends(asked, parameter, low, high)))]


@formula(example='=REL_MINIMIZE("cold_standby", "unavailability", "mttr", 1, 24)', spills=True, **_RANGE_HELP)
def REL_MINIMIZE(model: Cell, measure: Cell, parameter: Cell, low: Cell, high: Cell, *inputs: Cell) -> Table:
    """One row: the value of a parameter in a range at which a measure is lowest, and the measure there.

    It searches the whole range, ends included, and passes over invalid values. For a count, such as units, crews or
    stock, the answer is a whole number, and of equally good ones the least.
    """
    asked = model_of(model, inputs)
    return [list(asked.minimize(measure, parameter, *_ends(asked, parameter, low, high)))]


@formula(
    example='=REL_SCENARIOS("cold_standby", {"availability","profit"}, {"mtbf","mttr";500,12;800,12;500,6})',
    spills=True,
    measures="One measure, or a range of them: one for each column of the result.",
    table="A header row of parameter names, and a row for each scenario. An empty cell keeps the default.",
)
def REL_SCENARIOS(model: Cell, measures: Cell, table: Cell, *inputs: Cell) -> Table:
    """A row of measures for each row of a table of scenarios.

    The result has no header row. A cell of the table may hold a number, an expression or a
    distribution, and wins over the inputs. A column headed Scenario, Option, Name or Notes holds labels.
    """
    return model_of(model, inputs).scenarios(measures, table)
