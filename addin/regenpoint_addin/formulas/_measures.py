"""Formulas that give one measure, or its sensitivity."""

from regenpoint._reading import Cell
from regenpoint_addin._declaration import formula
from regenpoint_addin.formulas._arguments import Table, model_of


@formula(example='=REL_MTSF("plate_plant", "lambda", 0.002)')
def REL_MTSF(model: Cell, *inputs: Cell) -> float:
    """Mean time from the start to the first system failure."""
    return model_of(model, inputs).named("mtsf")


@formula(example='=REL_AVAILABILITY("cold_standby", "mtbf", 300)')
def REL_AVAILABILITY(model: Cell, *inputs: Cell) -> float:
    """Long-run share of time that the system is up or at reduced output."""
    return model_of(model, inputs).named("availability")


@formula(example='=REL_BUSY("cold_standby")')
def REL_BUSY(model: Cell, *inputs: Cell) -> float:
    """Long-run share of time that the repairer is busy: in states tagged busy."""
    return model_of(model, inputs).named("busy")


@formula(example='=REL_VISITS("cold_standby")')
def REL_VISITS(model: Cell, *inputs: Cell) -> float:
    """Visits of the repairer per unit of time: firings of transitions tagged visit."""
    return model_of(model, inputs).named("visits")


@formula(example='=REL_PROFIT("plate_plant", "repair", "weibull(2, mean=8)")')
def REL_PROFIT(model: Cell, *inputs: Cell) -> float:
    """Long-run profit per unit of time: the model's own measure named profit."""
    return model_of(model, inputs).named("profit")


@formula(example='=REL_MEASURE("cold_standby", "8760*unavailability")')
def REL_MEASURE(model: Cell, measure: Cell, *inputs: Cell) -> float:
    """Any measure of the model, or any expression in its measures and parameters."""
    return model_of(model, inputs).measure(measure)


@formula(example='=REL_SENSITIVITY("cold_standby", "profit", "mttr")')
def REL_SENSITIVITY(model: Cell, measure: Cell, parameter: Cell, *inputs: Cell) -> float:
    """How much a measure changes per unit change of a parameter: the exact derivative.

    Parameters that are defined from this one move with it.
    """
    return model_of(model, inputs).sensitivity(measure, parameter)


@formula(example='=REL_ELASTICITY("cold_standby", "mtsf", "mtbf")')
def REL_ELASTICITY(model: Cell, measure: Cell, parameter: Cell, *inputs: Cell) -> float:
    """The percentage change in a measure for a 1% change in a parameter.

    It is (k/m)·∂m/∂k, so for a negative measure its sign is the opposite of the sensitivity's.
    """
    return model_of(model, inputs).elasticity(measure, parameter)


@formula(example='=REL_SENSITIVITIES("cold_standby", "profit")', spills=True)
def REL_SENSITIVITIES(model: Cell, measure: Cell, *inputs: Cell) -> Table:
    """A table of the sensitivity and elasticity of a measure to each parameter, largest effect first.

    The columns are Parameter, Value, Sensitivity and Elasticity, under a header row. It has a row for
    each parameter that is a plain number. One that cannot move by a little, such as a count of units,
    comes last, with error values. Where an equipment list has no parameters, it has a row for each number typed in
    it, such as `pump.mtbf`, but for the counts. Of an estimate, a slope too small to tell from its noise is given as 0,
    so rank a long estimated list by REL_IMPORTANCE.
    """
    rows = model_of(model, inputs).effects(measure)
    return [["Parameter", "Value", "Sensitivity", "Elasticity"], *map(list, rows)]
