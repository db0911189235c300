"""Money over the years: REL_NPV and REL_OPTIONS."""

from regenpoint import ModelError
from regenpoint._reading import Cell, required_number
from regenpoint_addin._declaration import formula
from regenpoint_addin.formulas._arguments import Table, model_of

_RATE, _YEARS = "The yearly discount rate, such as 0.08 or 8%.", "The number of years that count."


def _terms(rate: Cell, years: Cell) -> tuple[float, float]:
    return required_number(rate, "The rate"), required_number(years, "The number of years")


@formula(example='=REL_NPV("cold_standby", "profit", 0.08, 10)', rate=_RATE, years=_YEARS)
def REL_NPV(model: Cell, measure: Cell, rate: Cell, years: Cell, *inputs: Cell) -> float:
    """The net present value of a measure that is money per unit of time, over some years from the start.

    What is earned after t years counts (1 + rate)^-t. The plant starts with everything new. A year is 8,760 hours,
    365 days or 12 months, by the setting `time unit`, unless the setting `year` gives the time units in one.
    To sweep or optimise it, use the measure `npv(profit, 0.08, 10)`.
    """
    return model_of(model, inputs).npv(measure, *_terms(rate, years))


@formula(
    example='=REL_OPTIONS("pump_station", "profit", '
    '{"Option","Price","Change","To";"Second crew",5000,"crew_size",2}, 0.08, 10)',
    spills=True,
    options="A header row Option, Price, Yearly cost, then pairs of Change, To; and a row for each option.",
    rate=_RATE,
    years=_YEARS,
)
def REL_OPTIONS(model: Cell, measure: Cell, options: Cell, rate: Cell, years: Cell, *inputs: Cell) -> Table:
    """A table of what each option gains over today's plant, and whether it is worth its price.

    The columns are Option, Output gained, Yearly gain, Payback (years) and NPV, under a header row, with a row for
    each row of the options. The measure is money earned per unit of time, such as `profit` or `2000*output`: give
    a cost with a minus. Under Change stands any input, such as `pump.units` or `crews`, and under To its new value.
    Yearly cost is optional.

    The yearly gain is that of the long run, less the yearly cost. Payback is without interest, or "never". NPV takes
    the price at once and the gain evenly through each year, as REL_NPV does. For a state diagram, Output gained is
    the availability gained.
    """
    table: Table = [["Option", "Output gained", "Yearly gain", "Payback (years)", "NPV"]]
    for name, found in model_of(model, inputs).options(measure, options, *_terms(rate, years)):
        if found is None or isinstance(found, ModelError):
            table.append([name or None, *[found] * 4])
        else:
            table.append([name, *("never" if each is None else each for each in found)])
    return table
