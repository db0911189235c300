"""What the front sheet asks for: the parameters that are numbers, and those that are distributions."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from regenpoint._asking import HostModel
from regenpoint._reading import (
    EQUIPMENT,
    FAMILIES,
    PARAMETERS,
    TRANSITIONS,
    Call,
    Chain,
    Name,
    Node,
    TableKind,
    cells,
    walk,
)
from regenpoint_workbooks._books.model.descriptions import Content
from regenpoint_workbooks._books.model.tidy_grid import TidyGrid

MOST_INPUTS = 150
"""Further parameters are typed in the grid."""

SHARES = ("Fails to start", "Shares", "Beta", "Hidden")
"""The columns of a list that hold shares."""

_REACHES = (0.5, 0.2, 0.05, 0.01)
_USUAL_SPREAD = 2.0


@dataclass(frozen=True)
class NumberInput:
    name: str
    value: float
    label: str
    unit: str
    group: str
    place: tuple[TableKind, str, str]
    """Its table, row and column in the grid."""
    is_illustrative: bool
    is_signed: bool
    """Whether the model takes a negative value."""
    is_chance: bool
    is_whole: bool
    reach: float
    """How far, as a share of today's value, it can go either way and stay valid."""

    @property
    def is_cell(self) -> bool:
        return self.place[0] is not PARAMETERS


@dataclass(frozen=True)
class TimeInput:
    name: str
    label: str
    family: str
    """Or the whole distribution as written, if a mean and a spread cannot say it."""
    mean: float | Name
    by_rate: bool
    """Whether `mean` names a rate instead."""
    spread: float | Name


def share_format(column: str, value: object) -> str:
    """A round share is shown as a percentage."""
    if column not in SHARES or not isinstance(value, float) or round(value, 3) != value:
        return "General"
    return "0%" if round(value, 2) == value else "0.0%"


def reach_of(model: HostModel, key: str, value: float, is_whole: bool) -> float:
    valid = (each for each in _REACHES if is_whole or all(model.takes(key, value * (1 + s * each)) for s in (-1, 1)))
    return next(valid, _REACHES[-1])


def number_inputs(grid: TidyGrid, model: HostModel, content: Content, unit: str, units: str) -> list[NumberInput]:
    described = {
        cells.key(name): (*words, group) for group, members in content.inputs.items() for name, words in members.items()
    }
    lines, numbers = grid.named(PARAMETERS), model.plain_numbers()
    guessed = dict(_guessed_units(grid, model, f"per {unit}", units))
    inputs = []
    for key in list(dict.fromkeys([*described, *numbers]))[:MOST_INPUTS]:
        name, value, takes = model.parameters.spellings[key], numbers[key], partial(model.takes, key)
        label, its_unit, group = described.get(key) or (lines[key].get("Description", name), guessed.get(key, ""), "")
        is_whole = value % 1 == 0 and not takes(value + 0.01) and not takes(value - 0.01) and value > 0
        is_whole = model.parameters.least_whole(key) is not None or (
            is_whole and (takes(value + 1) or takes(value - 1))
        )
        inputs.append(
            NumberInput(
                name,
                value,
                str(label),
                its_unit,
                group,
                (PARAMETERS, name, "Value"),
                is_illustrative=name in content.illustrative,
                is_signed=takes(-abs(value) or -1.0),
                is_chance=0 < value < 1 and not takes(1.001) and not takes(1000.0),
                is_whole=is_whole,
                reach=reach_of(model, key, value, is_whole),
            )
        )
    return inputs


def time_inputs(grid: TidyGrid, model: HostModel, content: Content) -> list[TimeInput]:
    lines, scope, inputs = grid.named(PARAMETERS), model.parameter_values(), []
    for key in list(dict.fromkeys([*map(cells.key, content.times), *lines])):
        node, name = model.parameters.terms[key].node, model.parameters.spellings[key]
        if key not in model.parameters.distributions or not isinstance(node, Call):
            continue
        label = content.times.get(name) or str(lines[key].get("Description", name))
        given = _arguments(node)
        centre = given.pop("mean", None) or given.pop("value", None)
        by_rate = node.function == "exponential" and isinstance(given.get("rate"), Name)
        if node.function == "exponential" and (rate := given.pop("rate", None)):
            centre = 1 / rate if isinstance(rate, float) else rate
        match centre:
            case Chain(operators="/", operands=(1.0, Name() as rate)):
                centre, by_rate = rate, True
        spread = next(iter(given.values()), _USUAL_SPREAD)
        if isinstance(centre, float | Name) and isinstance(spread, float | Name):
            inputs.append(TimeInput(name, label, node.function, centre, by_rate, spread))
        else:
            mean = 1.0 if getattr(scope[key], "rate", 1) == 0 else float(f"{scope[key].mean():.6g}")
            inputs.append(TimeInput(name, label, str(lines[key]["Value"]), mean, False, _USUAL_SPREAD))
    return inputs[:MOST_INPUTS]


def _has_name(cell: str | float | None, model: HostModel) -> bool:
    return isinstance(cell, str) and any(key in cells.key(cell) for key in model.parameters.spellings)


def _arguments(distribution: Call) -> dict[str, Node]:
    by_position = zip(next(iter(FAMILIES[distribution.function])), distribution.arguments, strict=False)
    return dict(by_position) | dict(distribution.keywords)


def _guessed_units(grid: TidyGrid, model: HostModel, rate: str, time: str) -> Iterator[tuple[str, str]]:
    """Only where its place leaves no doubt that a parameter is a rate or a time."""
    units = {"Rate": rate, "rate": rate} | dict.fromkeys(["MTBF", "MTTR", "mean", "value", "scale", "sd"], time)
    for kind in (TRANSITIONS, EQUIPMENT, PARAMETERS):
        for line in grid.tables.get(kind, ()):
            for column in (
                column for column in ("Rate", "MTBF", "MTTR", "Value") if _has_name(line.get(column), model)
            ):
                places: dict[str, Node] = {column: model.parameters.vocabulary.parse(line[column])}
                for node in walk(places[column]):
                    if isinstance(node, Call) and node.function in FAMILIES:
                        places = _arguments(node)
                for place, node in places.items():
                    if place in units and isinstance(node, Name):
                        yield node.key, units[place]
                    elif place in units and isinstance(node, Chain):
                        inverse = time if units[place] == rate else rate
                        match node.operands:
                            case (float(), Name() as name):
                                yield name.key, inverse if node.operators == "/" else units[place]
