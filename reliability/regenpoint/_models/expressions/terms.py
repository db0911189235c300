"""A Term: an expression made ready to evaluate, which knows the cell that it came from."""

from collections.abc import Callable, Iterable, Mapping
from operator import itemgetter
from typing import Any, TypeAlias

from regenpoint._batch import Number
from regenpoint._errors import KnockOn, ModelError, Report, quoted, suggestion
from regenpoint._input.cells import Cell
from regenpoint._input.expression import Call, Chain, Name, Node, Quantity, walk
from regenpoint._models.distributions.families import FAMILIES, Distribution
from regenpoint._models.expressions.arithmetic import FUNCTIONS, add_up, finite, multiply_out
from regenpoint._models.expressions.vocabulary import Vocabulary as Vocabulary

Scope: TypeAlias = dict[Any, Number]
"""The value of each parameter by its key, and within a measure also of each Quantity."""
_Evaluator: TypeAlias = Callable[[Scope], Number]

OVER_TIME = {"reliability": ("t",), "at": ("m", "t"), "total": ("m", "t"), "npv": ("m", "rate", "years")}
"""The measures over time, with their arguments. Under the key `Call`, a measure's Scope has what evaluates them."""

# Where the nearest spelling would mislead.
_HINTS = {
    "log": "Use ln.",
    "normal": "Use lognormal(mean=..., sd=...), since a normal time could be negative.",
    **dict.fromkeys(("deterministic", "det", "constant", "const"), "Use fixed(value)."),
    **dict.fromkeys(("expo", "expon"), "Use exponential(rate)."),
}


class Term:
    """Called with a Scope, it gives a Number or a Distribution, or a ModelError that names its place."""

    __slots__ = ("_evaluate", "keys", "node", "place")

    def __init__(self, node: Node, place: str) -> None:
        self.node = node
        self.place = place
        self.keys = () if isinstance(node, float) else tuple(name.key for name in self.names())
        try:
            self._evaluate = _whole(node)
        except ModelError as fault:
            raise self.fault(str(fault)) from None

    @classmethod
    def read(cls, cell: Cell, place: str, vocabulary: Vocabulary | None = None) -> "Term":
        try:
            node = (vocabulary or Vocabulary()).parse(cell)
        except ModelError as fault:
            raise ModelError(f"{place}: {fault}") from None
        return cls(node, place)

    def __call__(self, scope: Scope) -> Number:
        try:
            return self._evaluate(scope)
        except ModelError as fault:
            raise type(fault)(f"{self.place}: {fault}") from None
        except KeyError:
            raise KnockOn(f"{self.place}: it uses a name that has no value.") from None

    def number(self, scope: Scope) -> Number:
        value = self(scope)
        if isinstance(value, Distribution):
            raise self.fault("this is a distribution, where a number is needed. Give a number.")
        return value

    def names(self) -> list[Name]:
        return [node for node in walk(self.node) if isinstance(node, Name)]

    def quantities(self) -> list[Quantity]:
        return [node for node in walk(self.node) if isinstance(node, Quantity)]

    def fault(self, cause: str) -> ModelError:
        return ModelError(f"{self.place}: {cause}")


def unknown_name(name: Name, known: Iterable[str]) -> str:
    return f"unknown name {quoted(name.spelling)}. {suggestion(name.spelling, known)}"


def in_order_of_use(terms: Mapping[str, Term], spellings: Mapping[str, str], report: Report) -> list[str]:
    """The keys, each after those that its term uses. A circle is reported and left in."""
    order: dict[str, None] = {}
    for root in terms:
        # Depth first without recursion, since a chain of definitions may be long.
        path = {} if root in order else {root: iter(terms[root].keys)}
        while path:
            current = next(reversed(path))
            used = next((key for key in path[current] if key in terms and key not in order), None)
            if used is None:
                order[path.popitem()[0]] = None
            elif used in path:
                keys = list(path)
                circle = " → ".join(spellings[key] for key in [*keys[keys.index(used) :][:12], used])
                report(terms[used].fault(f"circular definition: {circle}. Give one of these a number."))
            else:
                path[used] = iter(terms[used].keys)
    return list(order)


def _whole(node: Node) -> _Evaluator:
    """Only a whole cell may be a distribution."""
    if isinstance(node, Name):
        return itemgetter(node.key)
    if isinstance(node, Call) and node.function in FAMILIES:
        return _distribution(node)
    return _number(node)


def _number(node: Node) -> _Evaluator:
    """An overflow carries on through + - * and is caught once, at the end."""
    evaluate = _unchecked(node)
    return (lambda scope: finite(evaluate(scope))) if isinstance(node, Chain) else evaluate


def _unchecked(node: Node) -> _Evaluator:
    if isinstance(node, float):
        return lambda scope: node
    if isinstance(node, Name):
        return _look_up(node)
    if isinstance(node, Quantity):
        return itemgetter(node)
    if isinstance(node, Chain):
        operators = node.operators
        operands = [(_number if "/" in operators else _unchecked)(operand) for operand in node.operands]
        combine = add_up if operators[0] in "+-" else multiply_out
        return lambda scope: combine([operand(scope) for operand in operands], operators)
    return _function(node)


def _look_up(name: Name) -> _Evaluator:
    key = name.key

    def look_up(scope: Scope) -> Number:
        value = scope[key]
        if isinstance(value, Distribution):
            raise ModelError(
                f"'{name.spelling}' holds a distribution, so it cannot be used in arithmetic or as an argument. "
                "Let it stand alone in the cell, or give it a number."
            )
        return value

    return look_up


def _function(call: Call) -> _Evaluator:
    if call.function in FAMILIES:
        raise ModelError(
            f"{call.function}(...) is a distribution and must stand alone in its cell. "
            "Change its arguments instead, or use the Probability column."
        )
    if call.function in OVER_TIME:
        return _over_time(call)
    if call.function not in FUNCTIONS:
        hint = _HINTS.get(call.function) or suggestion(call.function, [*FAMILIES, *list(FUNCTIONS)[1:], *OVER_TIME])
        raise ModelError(f"unknown function or distribution {quoted(call.function)}. {hint}")
    function, count = FUNCTIONS[call.function]
    if call.keywords or not call.arguments or count not in (None, len(call.arguments)):
        hint = " For an exponential time, write exponential(...)." if call.function == "exp" else ""
        raise ModelError(f"{call.function} takes {'one number' if count else 'numbers'}, without names.{hint}")
    arguments = [_number(argument) for argument in call.arguments]
    return lambda scope: function(*[argument(scope) for argument in arguments])


def _over_time(call: Call) -> _Evaluator:
    names = OVER_TIME[call.function]
    if call.keywords or len(call.arguments) != len(names):
        raise ModelError(f"the arguments do not fit. Write {call.function}({', '.join(names)}).")
    numbers = [_number(argument) for name, argument in zip(names, call.arguments, strict=True) if name != "m"]

    def evaluate(scope: Scope) -> Number:
        if Call not in scope:
            raise ModelError(f"{call.function}(...) is a result. Use it in the Measure table only.")
        return scope[Call](call, [number(scope) for number in numbers])

    return evaluate


def _distribution(call: Call) -> _Evaluator:
    forms = FAMILIES[call.function]
    given = dict(zip(next(iter(forms)), call.arguments, strict=False)) | dict(call.keywords)
    form = next((form for form in forms if set(form) == set(given)), None)
    if form is None or len(form) != len(call.arguments) + len(call.keywords):
        usual, *others = forms
        ways = [usual, *([name if name in usual else f"{name}=..." for name in other] for other in others)]
        written = " or ".join(f"{call.function}({', '.join(way)})" for way in ways)
        hint = " With decimal commas, put ; between the arguments." if len(call.arguments) > len(usual) else ""
        raise ModelError(f"the arguments do not fit. Write {written}.{hint}")
    build, arguments = forms[form], [_number(given[name]) for name in form]
    if len(arguments) == 1:
        only = arguments[0]
        return lambda scope: build(only(scope))
    return lambda scope: build(*[argument(scope) for argument in arguments])
