"""A Case: a model with a user's inputs applied."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from regenpoint._batch import Number
from regenpoint._errors import ModelError, Report, stop
from regenpoint._input import cells
from regenpoint._input.expression import Node
from regenpoint._input.overrides import NO_VALUE
from regenpoint._models.definition import METHOD_SETTINGS, Definition, method_setting
from regenpoint._models.diagrams.process import Process
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.expressions.parameters import Parameters
from regenpoint._models.expressions.terms import Scope, Term
from regenpoint._models.expressions.vocabulary import check_power, power_of

_LARGEST = 1.7e308
_key = lru_cache(maxsize=1024, typed=True)(cells.key)


@dataclass(slots=True)
class Case:
    definition: Definition
    parameters: Parameters
    """With the inputs that are expressions or distributions in place."""
    numbers: Mapping[str, float]
    """The inputs that are numbers, by key."""
    settings: Mapping[str, float]

    @classmethod
    def of(cls, definition: Definition) -> "Case":
        return cls(definition, definition.parameters, {}, definition.settings)

    def with_inputs(self, inputs: Iterable[tuple[cells.Cell, cells.Cell]], report: Report = stop) -> "Case":
        """Apply name and value pairs, the later one winning."""
        of_grid, plain = self.definition.parameters, self.parameters.plain
        numbers, settings = dict(self.numbers), self.settings
        expressions: dict[str, Node] = {}
        for name, value in inputs:
            key = name if name in of_grid.spellings else _key(name)
            # Most inputs are a number for a number. Only a negative one could be an error code.
            if type(value) is not float or not 0 <= value < _LARGEST or key not in plain:
                try:
                    if key not in of_grid.spellings and key in METHOD_SETTINGS:
                        if value is not NO_VALUE or key != "method":
                            settings = {**settings, key: method_setting(key, value, f"The input '{key}'")}
                        continue
                    if value is NO_VALUE and key not in of_grid.spellings and not ("." in key and of_grid.is_cell(key)):
                        continue
                    key = of_grid.key(name)
                    value = _read_input(self.definition, key, value)
                except ModelError as fault:
                    report(fault)
                    continue
                if not isinstance(value, float) or key in self.parameters.distributions:
                    expressions[key] = value
                    numbers.pop(key, None)
                    continue
            if expressions:
                expressions.pop(key, None)
            # A range of inputs mostly repeats the grid, and what does not move need not be evaluated.
            if value != plain.get(key):
                numbers[key] = value
            elif key in numbers:
                del numbers[key]
        parameters = self.parameters
        if expressions:
            redefine = _redefined if report is stop else _redefined.__wrapped__
            parameters = redefine(of_grid, parameters, tuple(expressions.items()), report)
        return Case(self.definition, parameters, numbers, settings)

    def evaluated(self, varied: Mapping[str, Number] | None = None) -> tuple[Scope, Process | Fleet]:
        """With the parameters in `varied` changed, and those defined from them following."""
        numbers = {**self.numbers, **varied} if varied else self.numbers
        change = self.parameters.change(tuple(numbers))
        scope = change.scope(numbers)
        return scope, self.definition.plant.evaluated(scope, stop, change)

    def scope(self, report: Report = stop) -> Scope:
        return self.parameters.scope(self.numbers, report)

    def plant(self, scope: Scope, report: Report = stop) -> Process | Fleet:
        return self.definition.plant.evaluated(scope, report)

    def seed(self) -> int:
        seed = self.settings.get("seed", 0.0)
        if seed < 0 or seed % 1:
            raise ModelError(f"The seed is {seed:g}. Give a whole number, zero or more.")
        return int(seed)

    def wants_estimates(self) -> bool:
        """Whether the setting `method` is `estimate`."""
        return bool(self.settings.get("method"))

    def plain_numbers(self) -> dict[str, float]:
        """The parameters that are plain numbers, by key, in the grid's order."""
        plain = {**self.parameters.plain, **self.numbers}
        return {key: plain[key] for key in self.parameters.spellings if key in plain}

    def ranked_keys(self) -> list[str]:
        """What a ranking moves: the plain parameters and the cells among the inputs, or else all typed cells."""
        parameters, own = self.parameters, list(self.plain_numbers())
        if own or not parameters.cells:
            given = (key for key, value in self.numbers.items() if key not in parameters.spellings and value < _LARGEST)
            return own + [key for key in given if parameters.least_whole(key) is None]
        keys = [parameters.key(key) for key in parameters.cells.movable()]
        return [key for key in keys if key not in parameters.distributions]


def _place(parameters: Parameters, key: str) -> str:
    return f"The input '{parameters.spellings[key]}'"


def _read_input(definition: Definition, key: str, value: cells.Cell) -> Node:
    parameters = definition.parameters
    place = _place(parameters, key)
    cell = cells.single(value, place)
    if cell is NO_VALUE or cells.is_blank(cell):
        raise ModelError(f"{place} is empty. Give it a value, or leave the name out to keep the model's.")
    try:
        is_cell = parameters.cells and key not in parameters.spellings
        node = parameters.cells.read(key, cell) if parameters.cells and is_cell else parameters.vocabulary.parse(cell)
        if power := power_of(node, {}):
            times = ((parameters.terms[each], 1) for each in parameters.distributions if each in parameters.terms)
            for term, wanted in (*definition.plant.uses(), *times):
                check_power(term.node, wanted, {key: power})
    except ModelError as fault:
        raise ModelError(f"{place}: {fault}") from None
    if isinstance(node, float) and key in parameters.distributions:
        raise _not_a_distribution(parameters, key, f"{node:g}")
    return float(node) if isinstance(node, float) else node


def _not_a_distribution(parameters: Parameters, key: str, given: str) -> ModelError:
    inside = [f"'{name.spelling}'" for name in parameters.term(key).names()]
    other = f", or change {' or '.join(inside)}" if inside else ""
    doubt = "would lose its shape" if parameters.is_cell(key) else "could be a rate or a time"
    return ModelError(
        f"{_place(parameters, key)} holds a distribution, and a bare number {doubt}. "
        f'Write "exponential(mean={given})", "exponential(rate={given})" or "fixed({given})"{other}.'
    )


@lru_cache(maxsize=128)
def _redefined(
    of_grid: Parameters, current: Parameters, expressions: tuple[tuple[str, Node], ...], report: Report
) -> Parameters:
    terms = {}
    for key, node in expressions:
        try:
            terms[key] = Term(node, _place(of_grid, key))
        except ModelError as fault:
            report(fault)
    parameters = current.redefined(terms, report)
    for key in terms:
        if key in of_grid.distributions and not parameters.is_distribution(terms[key]):
            report(_not_a_distribution(of_grid, key, "..."))
    return parameters
