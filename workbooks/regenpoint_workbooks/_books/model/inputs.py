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
    cells,
    parse,
    walk,
)
from regenpoint_workbooks._books.model.descriptions import Content
from regenpoint_workbooks._books.model.tidy_grid import TidyGrid

MOST_INPUTS = 150
"""Further parameters are typed in the grid."""

_REACHES = (0.5, 0.2, 0.05, 0.01)
_USUAL_SPREAD = 2.0


@dataclass(frozen=True)
class NumberInput:
    name: str
    value: float
    label: str
    unit: str
    group: str
    is_illustrative: bool
    is_signed: bool
    """Whether the model takes a negative value."""
    is_chance: bool
    is_whole: bool
    reach: float
    """How far, as a share of today's value, it can go either way and stay valid."""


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


def needs_simulation(message: str) -> bool:
    """Whether a fault or warning sends the user there, for overlapping clocks or for too many states."""
    return "Use REL_SIMULATE" in message


def number_inputs(grid: TidyGrid, model: HostModel, content: Content, unit: str, units: str) -> list[NumberInput]:
    described = {
        cells.key(name): (*words, group) for group, members in content.inputs.items() for name, words in members.items()
    }
    lines, numbers = grid.named(PARAMETERS), model.plain_numbers()
    guessed = dict(_guessed_units(grid, f"per {unit}", units))
    inputs = []
    for key in list(dict.fromkeys([*described, *numbers]))[:MOST_INPUTS]:
        name, value, takes = model.parameters.spellings[key], numbers[key], partial(_is_valid, model, key)
        label, its_unit, group = described.get(key) or (lines[key].get("Description", name), guessed.get(key, ""), "")
        is_whole = value % 1 == 0 and not takes(value + 0.01) and not takes(value - 0.01) and value > 0
        reaches = (reach for reach in _REACHES if is_whole or all(takes(value * (1 + s * reach)) for s in (-1, 1)))
        inputs.append(
            NumberInput(
                name,
                value,
                str(label),
                its_unit,
                group,
                is_illustrative=name in content.illustrative,
                is_signed=takes(-abs(value) or -1.0),
                is_chance=0 < value < 1 and not takes(1.001) and not takes(1000.0),
                is_whole=is_whole and (takes(value + 1) or takes(value - 1)),
                reach=next(reaches, _REACHES[-1]),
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


def _is_valid(model: HostModel, key: str, value: float) -> bool:
    found = model.fault_at(key, value)
    return found is None or needs_simulation(str(found))


def _arguments(distribution: Call) -> dict[str, Node]:
    by_position = zip(next(iter(FAMILIES[distribution.function])), distribution.arguments, strict=False)
    return dict(by_position) | dict(distribution.keywords)


def _guessed_units(grid: TidyGrid, rate: str, time: str) -> Iterator[tuple[str, str]]:
    """Only where its place leaves no doubt that a parameter is a rate or a time."""
    units = {"Rate": rate, "rate": rate} | dict.fromkeys(["MTBF", "MTTR", "mean", "value", "scale", "sd"], time)
    for kind in (TRANSITIONS, EQUIPMENT, PARAMETERS):
        for line in grid.tables.get(kind, ()):
            for column in (column for column in ("Rate", "MTBF", "MTTR", "Value") if column in line):
                places: dict[str, Node] = {column: parse(line[column])}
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
