"""REL_PLANT: a model from a downtime log and an equipment list."""

import math
from functools import lru_cache
from itertools import zip_longest

from regenpoint import DowntimeLog, ModelError
from regenpoint._reading import Cell, as_rows, is_blank, key, quoted, required_number, single, text
from regenpoint._records import Assembly, figures
from regenpoint_addin._declaration import formula
from regenpoint_addin.formulas._arguments import Table
from regenpoint_addin.formulas._logs import _EXAMPLE_LOG, _HELP, _read
from regenpoint_addin.formulas._tables import filled, in_pieces, shortened

_OWN_HELP = {
    "equipment": "An equipment list with any further tables and settings. Its empty MTBF and MTTR come from the log.",
    "part": 'Optional. "model" (the default), "ranges", "equipment", "assets", "doubts" or "method".',
    "typed_factor": "Optional. How far a typed mean may be off, for the ranges: 2 is half to double. By default, 1.",
}


class _Same:
    """A log as the key of a cache. `_read` gives the same object for the same cells."""

    def __init__(self, log: DowntimeLog | ModelError | None) -> None:
        self.log, self._key = log, str(log) if isinstance(log, ModelError) else id(log)

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and self._key == other._key


@formula(
    example=f'=REL_PLANT({_EXAMPLE_LOG},{{"Equipment","Units","Needed","Units in log";"Pump",2,1,1}})',
    spills=True,
    **(_HELP | _OWN_HELP),
)
def REL_PLANT(
    log: Cell,
    equipment: Cell,
    part: Cell = None,
    until: Cell = None,
    guide: Cell = None,
    rows: Cell = None,
    typed_factor: Cell = None,
) -> Table:
    """The model grid of an equipment list, with each empty MTBF and MTTR filled from a downtime log.

    A row takes the log's asset of its own name, or those under Names in log. Units in log says how many units those
    stand for: by default one each, whatever Units is. Other parts: "ranges" for REL_UNCERTAINTY; "doubts", gravest
    first; "equipment" for each row's means and their source; "assets" for each asset's row, and the output that its
    stop costs; "method" for whether the answers are exact and quick. "doubts", "equipment" and "assets" answer for a
    plant that is refused too.
    """
    wanted = key(single(part, "The part")) or "model"
    if wanted not in _PARTS:
        raise ModelError(f"The part is {quoted(text(single(part, '')))}. Give {', '.join(map(quoted, _PARTS))}.")
    factor = 1.0 if is_blank(single(typed_factor, "The factor")) else required_number(typed_factor, "The factor")
    read: DowntimeLog | ModelError | None
    try:
        read = _read(log, until, guide) if any(map(any, as_rows(log))) else None
    except ModelError as refusal:
        read = refusal
    return filled(_PARTS[wanted](_assembled(_Same(read), tuple(map(tuple, as_rows(equipment))), factor)), rows)


@lru_cache(maxsize=2)
def _assembled(same: _Same, equipment: tuple[tuple[Cell, ...], ...], factor: float) -> Assembly:
    return Assembly(same.log, equipment, factor)


def _model(plant: Assembly) -> Table:
    return [list(row) for row in plant.grid()]


def _ranges(plant: Assembly) -> Table:
    return [["Parameter", "Low", "High", "Spread", "Likely"], *([name, *each] for name, each in plant.ranges().items())]


def _entries(plant: Assembly) -> list[tuple[str, str | None, str]]:
    return [("Refused", *fault) for fault in plant.faults] + [doubt[:3] for doubt in plant.doubts]


def _doubts(plant: Assembly) -> Table:
    table: Table = [["Gravity", "About", "Doubt"]]
    for gravity, about, words in _entries(plant) or [("OK", None, "No doubts.")]:
        table += map(list, zip_longest([gravity], [about and shortened(about)], in_pieces(words)))
    return table


def _equipment(plant: Assembly) -> Table:
    table: Table = [
        ["Equipment", "MTBF (h)", "MTTR (h)", "Source", "Failures", "Units in log", "Gravity", "Doubt", "Row"]
    ]
    entries, gravest = _entries(plant), dict[str | None, int]()
    for rank, (_, about, _) in enumerate(entries):
        gravest.setdefault(about, rank)
    for row in plant.rows:
        ranks = [gravest[name] for name in (row.listed.name, *row.assets) if name in gravest]
        gravity, _, words = (
            ("Refused", None, row.fault) if row.fault else entries[min(ranks)] if ranks else ("", "", "")
        )
        cells = ["never" if cell == math.inf else cell for cell in figures(row)]
        table.append([*cells, gravity or None, shortened(words) or None, row.listed.number])
    return table


def _assets(plant: Assembly) -> Table:
    if plant.log is None:
        raise plant.refusal or ModelError("The log is empty.")
    found: dict[str, list[Cell]] = {}
    for row, lost in zip(plant.rows, plant.output_lost(), strict=True):
        for asset in row.assets if row.pool else ():
            found.setdefault(asset, [row.listed.name, row.pool and row.pool.units / row.pool.together, lost])
    table: Table = [["Asset", "Trend", "Equipment", "Units", "Output lost"]]
    for name, history in plant.log.items():
        table.append([shortened(name), history.trend.direction, *found.get(name, [None] * 3)])
    return table


def _method(plant: Assembly) -> Table:
    is_exact, is_quick, states = plant.effort()
    return [["Rows", "Exact", "Quick", "States"], [len(plant.rows), int(is_exact), int(is_quick), states]]


_PARTS = {
    "model": _model,
    "ranges": _ranges,
    "equipment": _equipment,
    "assets": _assets,
    "doubts": _doubts,
    "method": _method,
}
