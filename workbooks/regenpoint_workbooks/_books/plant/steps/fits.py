"""Workings: the table of REL_FITS for a chosen asset, and its Weibull."""

from regenpoint_workbooks._books.plant.steps.log import of_times
from regenpoint_workbooks._books.plant.workings import Block, Workings

FAMILIES = 4
FAMILY, DISTRIBUTION, AICC, _, MEAN, MEAN_LOW, MEAN_HIGH, FIRST_NAME, FIRST, FIRST_LOW, FIRST_HIGH = range(1, 12)
SECOND_NAME, SECOND, FAILURES, NOTE = 12, 13, 16, 18
"""The columns of REL_FITS."""


def fit_times(workings: Workings, choice: str, kind: str) -> Block:
    return workings.table(f"{choice}: fits of the {kind} times", of_times("REL_FITS", choice, kind), FAMILIES, NOTE)


def name_weibull(workings: Workings, choice: str, fits: Block) -> None:
    """Defines CHOICE_shape, CHOICE_shape_low, CHOICE_shape_high, CHOICE_life and CHOICE_note, each "" if none."""
    at = f'SUMPRODUCT(({fits.column(FAMILY)}&""="weibull")*{{1;2;3;4}})'
    workings.value(f"{choice}_weibull", at)
    columns = {"shape": FIRST, "shape_low": FIRST_LOW, "shape_high": FIRST_HIGH, "life": MEAN, "note": NOTE}
    for word, column in columns.items():
        workings.value(f"{choice}_{word}", f'IF({choice}_weibull=0,"",INDEX({fits.column(column)},{choice}_weibull))')
