"""Reading a cell in a model's own time unit, and keeping times apart from rates."""

import math
from collections.abc import Mapping
from dataclasses import replace

from regenpoint._errors import ModelError
from regenpoint._input.cells import Cell
from regenpoint._input.expression import Call, Chain, Name, Node, Timed, Units, parse, walk
from regenpoint._input.time_units import UNIT_WORDS, Calendar
from regenpoint._models.distributions.families import FAMILIES

_POWERS = {"rate": -1, "shape": 0, "k": 0, "mu": 0, "sigma": 0}
"""Of time, in a distribution's arguments. The others are times."""
_WHAT = {1: "a time", -1: "a rate", 0: "a plain number"}
_CURES = {
    (1, -1): "Write exponential(mean=...) for a mean time, or fixed(...) for an exact one.",
    (-1, 1): "Give the time between events. A rate of failures may stand under the header Failure rate.",
}


class Vocabulary:
    """What the words in a model's cells depend on."""

    def __init__(
        self,
        parameters: frozenset[str] = frozenset(),
        calendar: Calendar | None = None,
        powers: Mapping[str, int] | None = None,
    ) -> None:
        self.parameters, self.calendar = parameters, calendar or Calendar()
        self._powers = powers or {}
        self._units = Units(self.calendar, frozenset(word for word in UNIT_WORDS if word in parameters))

    def parse(self, cell: Cell) -> Node:
        """A ModelError has no place."""
        node = parse(cell, self._units)
        for call in walk(node) if isinstance(cell, str) and "npv" in cell.lower() else ():
            if (
                isinstance(call, Call)
                and call.function == "npv"
                and any(power_of(each, self._powers) for each in call.arguments[1:])
            ):
                raise ModelError("npv takes its rate and its years as plain numbers. Take the unit away.")
        match node:
            case Chain(operators="*", operands=(Call() as call, Timed(power=1) as unit)) if call.function in FAMILIES:
                return _stretched(call, float(unit))
            case Call() if node.function in FAMILIES:
                return _with_sound_units(node)
        return node


def power_of(node: Node, of_names: Mapping[str, int]) -> int | None:
    """The power of time that the written units give an expression. None where a name leaves it open."""
    if isinstance(node, float):
        return node.power if isinstance(node, Timed) else 0
    if isinstance(node, Name):
        return of_names.get(node.key)
    if not isinstance(node, Chain):
        return None
    powers = [power_of(operand, of_names) for operand in node.operands]
    if node.operators[0] in "+-":
        return next(filter(None, powers), None)
    signs = [1 if operator == "*" else -1 for operator in f"*{node.operators}"]
    return None if None in powers else sum(sign * (power or 0) for sign, power in zip(signs, powers, strict=True))


def check_power(node: Node, wanted: int, of_names: Mapping[str, int]) -> None:
    """8 h under Rate would otherwise be eight times an hour. A ModelError has no place."""
    if isinstance(node, Call) and node.function in FAMILIES:
        for name, argument in _arguments(node):
            check_power(argument, _POWERS.get(name, 1), of_names)
    elif (power := power_of(node, of_names)) and power != wanted:
        cure = _CURES.get((power, wanted), "Take the unit away. A lognormal time is lognormal(mean=..., sd=...).")
        raise ModelError(f"by its unit this is {_WHAT.get(power, 'no time')}, where {_WHAT[wanted]} belongs. {cure}")


def _arguments(call: Call) -> list[tuple[str, Node]]:
    return [*zip(next(iter(FAMILIES[call.function])), call.arguments, strict=False), *call.keywords]


def _with_sound_units(call: Call) -> Call:
    if call.function == "exponential" and len(call.arguments) == 1 and power_of(call.arguments[0], {}) == 1:
        return replace(call, arguments=(), keywords=(("mean", call.arguments[0]), *call.keywords))
    check_power(call, 1, {})
    return call


def _stretched(call: Call, factor: float) -> Call:
    """A distribution that is followed by its unit, as in weibull(2, 100) days."""
    if any(isinstance(node, Timed | Name) for node in walk(call)):
        raise ModelError("a unit after a distribution is for plain numbers only. Write it after each time inside.")

    def converted(name: str, argument: Node) -> Node:
        if name == "mu":
            return Chain((argument, math.log(factor)), "+")
        scale = factor ** _POWERS.get(name, 1)
        return argument * scale if isinstance(argument, float) else Chain((argument, scale), "*")

    if len(_arguments(call)) < len(call.arguments) + len(call.keywords):
        return call
    return Call(call.function, (), tuple((name, converted(name, argument)) for name, argument in _arguments(call)))
