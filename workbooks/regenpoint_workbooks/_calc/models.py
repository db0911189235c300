"""The models that a workbook's REL_ formulas were given, and what the engine has to say of them."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from regenpoint import ModelError
from regenpoint._reading import cells, remarks, tables, unread
from regenpoint_addin._declaration import DECLARED
from regenpoint_workbooks._calc.evaluation import Evaluation
from regenpoint_workbooks._calc.formulas.our_calls import Argument
from regenpoint_workbooks._calc.grids import name_key, table_cells
from regenpoint_workbooks._xlsx.addresses import Place
from regenpoint_workbooks._xlsx.values import Block

_WORD = re.compile(r"\w+")


class _Use(NamedTuple):
    model: Argument
    inputs: list[Argument]
    measures: list[Argument]


class Role(NamedTuple):
    """What a cell is to a model."""

    name: str
    why_idle: str
    """Empty if the model reads it."""


def _uses(outcome: Evaluation) -> Iterator[_Use]:
    for call in (call for calls in outcome.made.values() for call in calls):
        named = DECLARED[call.name].arguments if call.name in DECLARED else ()
        if call.arguments and named and named[0].name == "model":
            measures = [given for given, each in zip(call.arguments, named, strict=False) if "measure" in each.name]
            yield _Use(call.arguments[0], call.arguments[len(named) :], measures)


def model_remarks(outcome: Evaluation) -> Iterator[str]:
    """What was ignored or is doubtful in each grid, with the inputs that it was given most often."""
    counts: defaultdict[bytes, Counter[tuple[bytes, ...]]] = defaultdict(Counter)
    uses: dict[tuple[bytes, tuple[bytes, ...]], _Use] = {}
    for use in _uses(outcome):
        inputs = tuple(each.content for each in use.inputs)
        counts[use.model.content][inputs] += 1
        uses.setdefault((use.model.content, inputs), use)
    said = set()
    for grid, count in counts.items():
        model, given, _ = uses[grid, count.most_common(1)[0][0]]
        where = model.value if isinstance(model.value, str) else model.area or "a formula's grid"
        for remark in remarks(model.value, [each.value for each in given]):
            if (where, remark) not in said:
                said.add((where, remark))
                kind, _, text = remark.partition(": ")
                yield f"{kind} in {where}: {text}"


def roles(outcome: Evaluation, changed: Collection[Place]) -> dict[Place, Role]:
    """Of the cells of grids and inputs. A cell is idle only if it is so wherever it is used."""
    found: dict[Place, Role] = {}
    grids: dict[tuple[object, bytes], list[tuple[str, str, Place]]] = {}
    distinct = {tuple(each[1:] for each in [use.model, *use.inputs, *use.measures]): use for use in _uses(outcome)}
    for use in distinct.values():
        if (key := (use.model.area, use.model.content)) not in grids:
            grids[key] = _named_cells(use.model, changed, found)
        given = [*grids[key], *((name, name_key(name), place) for name, place in _inputs(use.inputs))]
        last = {key: place for _, key, place in given}
        idle = set(map(name_key, unread(use.model.value, [each.value for each in use.inputs])))
        if idle.intersection(_WORD.findall(cells.key(str([each.value for each in use.measures])))):
            idle = set()  # The formula's own measure reads one, and through it perhaps the others.
        for name, spelt, place in given:
            if last[spelt] != place:
                why = f"{last[spelt] or 'an input in the formula'} overrides {name}"
            else:
                why = f"nothing in the model reads {name}" if spelt in idle else ""
            if place and not (why and place in found):
                found[place] = Role(name, why)
    return found


def _named_cells(model: Argument, changed: Collection[Place], found: dict[Place, Role]) -> list[tuple[str, str, Place]]:
    """The others get their roles at once, since no input changes them."""
    if not model.area or not isinstance(model.value, list):
        return []
    corner, grid = model.area.corner, model.value
    names = {place: name for name, place in table_cells((corner.moved(down, 0), row) for down, row in enumerate(grid))}
    for place in (place for place in changed if model.area.overlaps(place.block())):
        emptied = [list(row) for row in grid]
        emptied[place.row - corner.row][place.column - corner.column] = None
        if _as_read(emptied) == _as_read(grid):
            names.pop(place, None)
            found.setdefault(place, Role("", "the model ignores that cell"))
        else:
            names.setdefault(place, "")
    found.update((place, Role("", "")) for place, name in names.items() if not name)
    return [(name, name_key(name), place) for place, name in names.items() if name]


def _as_read(grid: Block) -> object:
    faults: list[ModelError] = []
    rows = (row for rows in tables.split(grid, report=faults.append).rows.values() for row in rows)
    return [row.cells | {"Description": None} for row in rows], list(map(str, faults))


def _inputs(arguments: list[Argument]) -> Iterator[tuple[str, Place | None]]:
    """The name of each input that has a value, and that value's cell if it has one."""
    rest = iter(arguments)
    for argument in rest:
        if isinstance(argument.value, list):
            for down, row in enumerate(argument.value):
                at = next((at for at, cell in enumerate(row[:-1]) if not cells.is_blank(cell)), None)
                if at is not None and not cells.is_blank(row[at + 1]):
                    yield cells.text(row[at]), argument.area and argument.area.corner.moved(down, at + 1)
        elif not cells.is_blank(argument.value) and (given := next(rest, None)) and not cells.is_blank(given.value):
            yield cells.text(argument.value), given.area and given.area.corner
