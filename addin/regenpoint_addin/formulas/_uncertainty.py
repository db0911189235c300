"""The spread of a result: from what is not known (REL_UNCERTAINTY), and from luck (REL_RISK)."""

import numpy as np

from regenpoint._reading import Cell, Floats
from regenpoint_addin._declaration import formula
from regenpoint_addin.formulas._arguments import Table, model_of

_PERCENTILES = (5, 25, 50, 75, 95)


@formula(
    example='=REL_UNCERTAINTY("cold_standby", "profit", {"mtbf",300,700;"mttr",8,20})',
    spills=True,
    ranges="A row for each uncertain parameter: its name, Low, High, and optionally Spread and Likely.",
)
def REL_UNCERTAINTY(model: Cell, measure: Cell, ranges: Cell, *inputs: Cell) -> Table:
    """The mean and percentiles of a measure, and its chance of being negative, when parameters are uncertain.

    The columns are Statistic and Value, under a header row. The rows are the mean; the 5th, 25th, 50th,
    75th and 95th percentiles; the chance of being negative; and the number of samples.

    Spread is `uniform` (the default), `log` (uniform on a log scale), `triangular` (peaking at Likely),
    or `confidence`: Low and High are 95% limits about Likely, as REL_FITS gives them. Without Likely,
    the middle is taken. Parameters vary independently. The input `seed` chooses other samples.

    This is the spread of a long-run average. For the chance of a bad year, use REL_RISK.
    """
    return _statistics(model_of(model, inputs).samples(measure, ranges))


@formula(
    example='=REL_RISK("pump_station", "availability - 0.998", 8760)',
    spills=True,
    horizon='The length of the period, in the model\'s time unit or with its own, such as "1 year".',
)
def REL_RISK(model: Cell, measure: Cell, horizon: Cell, *inputs: Cell) -> Table:
    """How a measure's mean over one period, such as a year, varies by luck, and its chance of being negative.

    The table is that of REL_UNCERTAINTY, over simulated histories that start with everything new. The chance that
    `availability - 0.97` is negative is that of missing a guarantee of 97%. A profit is its mean per unit of time:
    for the year's, ask for `8760*profit`. The result is the same on every recalculation, and the input `seed`
    chooses other histories.
    """
    asked = model_of(model, inputs)
    return _statistics(asked.risk(measure, asked.number(horizon, "The horizon")))


def _statistics(samples: Floats) -> Table:
    percentiles = zip(_PERCENTILES, np.percentile(samples, _PERCENTILES).tolist(), strict=True)
    return [
        ["Statistic", "Value"],
        ["Mean", float(samples.mean())],
        *([f"{percent}th percentile", value] for percent, value in percentiles),
        ["Chance of being negative", float((samples < 0).mean())],
        ["Samples", float(len(samples))],
    ]
