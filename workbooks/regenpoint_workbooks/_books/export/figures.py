"""The numbers of a grid that can be changed in an exported workbook."""

from collections.abc import Iterator
from typing import NamedTuple

from regenpoint._asking import HostModel
from regenpoint._reading import FAMILIES, PARAMETERS, Call, Name, TableKind, cells
from regenpoint_workbooks._books.model.cell_inputs import typed_cells
from regenpoint_workbooks._books.model.tidy_grid import TidyGrid, free_name

_HOLD_TIMES = ("Value", "MTBF", "MTTR", "Lead time", "Duration")
_MOST_NAMED = 60


class Figure(NamedTuple):
    name: str
    place: tuple[TableKind, str, str]
    """Its table, row and column in the grid."""


def name_arguments(grid: TidyGrid, model: HostModel) -> None:
    """Make a parameter of each number that is typed inside a distribution, such as the 6 of lognormal(sd=6, ...)."""
    taken = {*grid.named(PARAMETERS), *model.measures.spellings}
    found = [
        (kind, line, column, node)
        for kind, lines in grid.tables.items()
        for line in lines
        for column in _HOLD_TIMES
        if isinstance(text := line.get(column), str) and text.partition("(")[0].strip().lower() in FAMILIES
        if (kind is PARAMETERS or column != "Value")
        and isinstance(node := model.parameters.vocabulary.parse(text), Call)
    ]
    for kind, line, column, call in found if len(found) <= _MOST_NAMED else ():
        given = dict(zip(next(iter(FAMILIES[call.function])), call.arguments, strict=False)) | dict(call.keywords)
        is_simple = all(isinstance(each, float) or _is_parameter(each, grid) for each in given.values())
        if not is_simple or not any(isinstance(each, float) for each in given.values()):
            continue
        owner = str(line[kind.required[0]]) + f" {column}" * (kind is not PARAMETERS)
        names = {}
        for argument, node in given.items():
            names[argument] = node.spelling if isinstance(node, Name) else free_name(f"{argument} {owner}", taken)
            if isinstance(node, float):
                label = f"{line.get('Description', owner) if kind is PARAMETERS else owner}: {call.function} {argument}"
                grid.tables[PARAMETERS].append(
                    {"Parameter": names[argument], "Value": float(node), "Description": label}
                )
        line[column] = f"{call.function}({', '.join(f'{argument}={name}' for argument, name in names.items())})"


def figures_of(grid: TidyGrid, model: HostModel) -> Iterator[Figure]:
    """The cells of a list that hold one number, then the parameters that do. `model` is that of the grid."""
    for kind, row, column in typed_cells(grid):
        name = row if column == "Value" else f"{row}.{column.lower()}"
        if model.typed_number(name) is not None:
            yield Figure(name, (kind, row, column))
    for key in model.plain_numbers():
        yield Figure(model.parameters.spellings[key], (PARAMETERS, key, "Value"))


def _is_parameter(node: object, grid: TidyGrid) -> bool:
    return isinstance(node, Name) and cells.key(node.spelling) in grid.named(PARAMETERS)
