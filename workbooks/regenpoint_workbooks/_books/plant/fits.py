"""Workings: the table of REL_FITS for a chosen asset, and its Weibull."""

from regenpoint_workbooks._books.plant.assets import of_times
from regenpoint_workbooks._books.plant.workings import Block, Workings

FAMILIES = 4
FAMILY, DISTRIBUTION, AICC, _, MEAN, MEAN_LOW, MEAN_HIGH, FIRST_NAME, FIRST, FIRST_LOW, FIRST_HIGH = range(1, 12)
SECOND_NAME, SECOND, FAILURES = 12, 13, 16
"""The columns of REL_FITS."""


def fit_times(workings: Workings, choice: str, kind: str) -> Block:
    return workings.result(
        f"{choice}: fits of the {kind} times", of_times("REL_FITS", choice, kind), FAMILIES, FAILURES
    )


def name_weibull(workings: Workings, choice: str, fits: Block) -> None:
    """Defines CHOICE_shape, CHOICE_shape_low, CHOICE_shape_high and CHOICE_life, each "" if there is none."""
    for word, column in (("shape", FIRST), ("shape_low", FIRST_LOW), ("shape_high", FIRST_HIGH), ("life", MEAN)):
        found = f'INDEX({fits.column(column)},MATCH("weibull",{fits.column(FAMILY)},0))'
        workings.value(f"{choice}_{word}", f'IFERROR(IF({found}="","",{found}),"")')
