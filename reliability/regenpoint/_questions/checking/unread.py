"""Which parameters nothing in a model reads, so that changing them changes no result."""

from collections.abc import Iterator

from regenpoint._models.case import Case
from regenpoint._models.equipment.reading.equipment_list import EquipmentList
from regenpoint._models.expressions.terms import Term


def unread_keys(case: Case) -> list[str]:
    """Of the model's own parameters, and the cells among the inputs, with those inputs applied."""
    parameters, plant = case.parameters, case.definition.plant
    retyped = [key for key in (*parameters.terms, *case.numbers) if key not in parameters.spellings]
    waiting = [key for term in case.definition.measures.own_terms() for key in term.keys]
    if isinstance(plant, EquipmentList):
        waiting += _read_by_cells(plant, retyped)
    else:
        waiting += [key for term, _ in plant.uses() for key in term.keys]
    read: set[str] = set()
    while waiting:
        key = waiting.pop()
        if key not in read and key not in case.numbers and (key in parameters.terms or parameters.is_cell(key)):
            waiting += parameters.term(key).keys
        read.add(key)
    return [key for key in dict.fromkeys([*parameters.spellings, *retyped]) if key not in read]


def _read_by_cells(plant: EquipmentList, retyped: list[str]) -> Iterator[str]:
    places = {plant.cells.locate(key): key for key in retyped}
    for place, key in places.items():
        if place and not (place[1] == "Failure rate" and (place[0], "MTBF") in places):
            yield key
    for entry in plant.cells.entries:
        for column, content in () if entry.is_plain else entry.contents.items():
            replaced = (entry, column) in places or (column == "Failure rate" and (entry, "MTBF") in places)
            if isinstance(content, Term) and not replaced:
                yield from content.keys


def dead_inputs(case: Case) -> Iterator[str]:
    """Warnings of the inputs that change nothing, and of the parameters that an input has cut off."""
    grid, parameters = Case.of(case.definition), case.parameters
    if not case.numbers and parameters is grid.parameters:
        return
    unread_before = set(unread_keys(grid))
    for key in unread_keys(case):
        name = parameters.spellings[key]
        if key in case.numbers or parameters.terms.get(key) is not grid.parameters.terms.get(key):
            yield f"The input '{name}' changes no measure of the model, since nothing reads it."
        elif key not in unread_before:
            yield f"'{name}' no longer acts, since an input has replaced what read it."
