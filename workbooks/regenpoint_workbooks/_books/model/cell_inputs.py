"""The numbers that are typed in an equipment list's tables, as inputs by their names, such as pump.units."""

from collections.abc import Iterator

from regenpoint._asking import HostModel
from regenpoint._reading import EQUIPMENT, SETTINGS, TableKind, cells, headers
from regenpoint_workbooks._books.model.descriptions import Content
from regenpoint_workbooks._books.model.inputs import SHARES, NumberInput, reach_of
from regenpoint_workbooks._books.model.tidy_grid import TidyGrid

_WORDS = {
    "MTBF": ("MTBF", "{units}"),
    "Failure rate": ("failure rate", "per {unit}"),
    "MTTR": ("MTTR", "{units}"),
    "Units": ("installed", "units"),
    "Needed": ("needed", ""),
    "Full": ("for full output", "units"),
    "Standby": ("ageing on standby", "of running"),
    "Fails to start": ("fails to start", "of calls"),
    "Shares": ("share of each part", "of full output"),
    "Beta": ("beta", "of failures"),
    "Stock": ("stock", "parts"),
    "Lead time": ("lead time", "{units}"),
    "Interval": ("interval", "{units}"),
    "Hidden": ("hidden until tested", "of failures"),
    "First": ("first test", "{units}"),
    "Duration": ("duration", "{units}"),
}
_GROUPS = {
    EQUIPMENT: "Equipment",
    headers.BLOCKS: "Blocks",
    headers.CAUSES: "Common causes",
    headers.SPARES: "Spares",
    headers.TESTS: "Proof tests",
    headers.SERVICES: "Services",
}


def typed_cells(grid: TidyGrid) -> Iterator[tuple[TableKind, str, str]]:
    """The table, row and column of each cell that begins with a figure. Words such as cold stay in the grid."""
    for kind in _GROUPS:
        for line in grid.named(kind).values():
            for column in grid.columns(kind):
                # A second unit of a single item would be needed too, which is seldom what is meant.
                is_single = column == "Units" and line.get(column) == 1 and "Needed" not in line
                if column in _WORDS and str(line.get(column, "none"))[0] in "0123456789." and not is_single:
                    yield kind, str(line[kind.required[0]]), column
    if isinstance(grid.named(SETTINGS).get("crews", {}).get("Value"), float):
        yield SETTINGS, "crews", "Value"


def cell_input(
    place: tuple[TableKind, str, str], grid: TidyGrid, model: HostModel, content: Content, unit: str, units: str
) -> NumberInput | None:
    """None if the cell holds more than one plain number."""
    kind, row, column = place
    name = row if kind is SETTINGS else f"{row}.{column.lower()}"
    if (value := model.typed_number(name)) is None:
        return None
    label, its_unit = ("Repair crews", "") if kind is SETTINGS else (f"{row}: {_WORDS[column][0]}", _WORDS[column][1])
    if column == "Units" and "Needed" not in grid.named(kind)[cells.key(row)]:
        its_unit = "all needed"
    key = model.parameters.key(name)
    is_whole = model.parameters.least_whole(key) is not None
    return NumberInput(
        name,
        value,
        label,
        its_unit.format(unit=unit, units=units),
        _GROUPS.get(kind, "Crews"),
        place,
        is_illustrative=name in content.illustrative,
        is_signed=False,
        is_chance=column in SHARES and column != "Shares",
        is_whole=is_whole,
        reach=reach_of(model, key, value, is_whole),
    )
