"""The Python interface: a plant from its downtime log and its equipment list."""

from datetime import date
from typing import NamedTuple

from regenpoint._api import Model
from regenpoint._input.cells import Rows, as_rows
from regenpoint._logs.doubts import Doubt
from regenpoint._logs.log import read_log
from regenpoint._plants.assembly import Assembly
from regenpoint._plants.doubts import counted
from regenpoint._plants.listed import MEANS
from regenpoint._plants.matching import Matched


class Equipment(NamedTuple):
    """A row of the list, and the means of one of its units, in hours."""

    name: str
    mtbf: float | None
    mttr: float | None
    source: str
    """Whether they are typed or from the log, in words."""
    failures: int | None
    units_in_log: int | None
    """Both are None for a row that is not in the log."""


class Plant(NamedTuple):
    model: Model
    grid: Rows
    """The list as it was given, with the log's means in its empty cells."""
    ranges: dict[str, tuple[float, float, str, float]]
    """For `Model.uncertainty`: 95% limits about each mean."""
    equipment: list[Equipment]
    doubts: list[Doubt]
    """Gravest first."""


def read_plant(
    log: Rows,
    equipment: Rows,
    until: date | str | float | None = None,
    guide: Rows | None = None,
    typed_factor: float = 1.0,
) -> Plant:
    """The model of an equipment list whose empty MTBF and MTTR cells are filled from a downtime log.

    `equipment` is a grid, with any further tables and settings. `until` and `guide` are those of `read_log`. A typed
    mean has a range only if `typed_factor` is above 1, such as 2 for half to double.
    """
    assembly = Assembly(read_log(log, until, guide), as_rows(equipment), typed_factor)
    grid = assembly.grid()
    return Plant(Model(grid), grid, assembly.ranges(), list(map(figures, assembly.rows)), assembly.doubts)


def figures(row: Matched) -> Equipment:
    pool, logged = row.pool, [mean for mean in MEANS if row.is_logged(mean)]
    source = "Typed" if not row.listed.awaited else ""
    if pool and logged:
        typed = [f"{mean} typed; " for mean in MEANS if mean not in row.listed.awaited]
        lead = f"{typed[0]}{logged[0]} from" if typed else "From"
        source = f"{lead} the log: {counted(pool.failures, 'failure')} of {counted(pool.units, 'unit')}"
    mtbf, mttr = map(row.hours.get, MEANS)
    return Equipment(row.listed.name, mtbf, mttr, source, pool.failures if pool else None, pool.units if pool else None)
