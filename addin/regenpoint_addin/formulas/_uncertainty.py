"""REL_UNCERTAINTY."""

import numpy as np

from regenpoint._reading import Cell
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
    """
    samples = model_of(model, inputs).samples(measure, ranges)
    percentiles = zip(_PERCENTILES, np.percentile(samples, _PERCENTILES).tolist(), strict=True)
    return [
        ["Statistic", "Value"],
        ["Mean", float(samples.mean())],
        *([f"{percent}th percentile", value] for percent, value in percentiles),
        ["Chance of being negative", float((samples < 0).mean())],
        ["Samples", float(len(samples))],
    ]
