"""Measures: expressions in quantities, other measures and parameters."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeAlias

from regenpoint._batch import Number, holds
from regenpoint._errors import ModelError, Report, quoted, stop
from regenpoint._input import cells
from regenpoint._input.expression import Call, Chain, Name, Node, Quantity
from regenpoint._models.diagrams.state_space import (
    AVAILABLE,
    CREWS_BUSY,
    FAILURES,
    LOST_OUTPUT,
    MTSF,
    OUTAGES,
    OUTPUT,
    UNAVAILABLE,
)
from regenpoint._models.expressions.terms import OVER_TIME, Scope, Term, in_order_of_use, unknown_name
from regenpoint._models.expressions.vocabulary import Vocabulary

BUILT_IN: dict[str, tuple[Node, str]] = {
    "mtsf": (MTSF, "Mean time from the start to the first system failure"),
    "availability": (AVAILABLE, "Long-run share of time up or reduced"),
    "unavailability": (UNAVAILABLE, "Long-run share of time down or failed"),
    "busy": (Quantity("time", "busy"), "Long-run share of time that the repairer is busy"),
    "visits": (Quantity("count", "visit"), "Visits of the repairer per unit of time"),
    "failure_frequency": (FAILURES, "System failures per unit of time"),
    "mut": (Chain((AVAILABLE, OUTAGES), "/"), "Mean length of an available stretch"),
    "mdt": (Chain((UNAVAILABLE, OUTAGES), "/"), "Mean length of an unavailable stretch"),
}
LIST_MEASURES: dict[str, tuple[Node, str]] = {**BUILT_IN, "crews_busy": (CREWS_BUSY, "Mean number of crews at work")}
_OUTPUT = "Long-run mean output, as a share of full"
_ALIASES = {"mttf": "mtsf", "failure frequency": "failure_frequency"}
_FALSE_FRIENDS = {
    "mttr": "unknown name 'mttr'. The mean length of a stop of the system is 'mdt'.",
    "output": "unknown name 'output'. Only an equipment list has it. Write it out, as time(up) + 0.5*time(reduced).",
    "mtbf": "unknown name 'mtbf'. The mean run between stops is 'mut', and that to the first failure is 'mtsf'.",
}
_NONLINEAR = 2


OverTimeFinder: TypeAlias = Callable[[str, "Measure | None", list[Number]], Number]
"""From a function of `OVER_TIME`, its measure and its other arguments, its value."""


def _not_over_time(function: str, *_: object) -> Number:
    raise ModelError(
        f"{function}(...) runs over time itself, so it cannot be followed over time, or through one simulated history. "
        'Ask for it with REL_MEASURE, and add the input "method", "estimate" if there is no exact answer.'
    )


@dataclass(frozen=True)
class Measure:
    steps: tuple[tuple[str, Term], ...]
    """The measures that it uses, in order."""
    term: Term
    quantities: tuple[Quantity, ...]
    """Without those that stand only inside a measure over time."""
    is_linear: bool
    """Whether it is a constant plus multiples of its quantities, so that it can be summed over time."""
    over_time: Mapping[Call, "Measure | None"]
    """Each call of a measure over time, with the measure that it follows."""

    def value(
        self, scope: Scope, find: Callable[[Quantity], Number], follow: OverTimeFinder = _not_over_time
    ) -> Number:
        if type(self.term.node) is Quantity:
            return find(self.term.node)
        scope = scope | {quantity: find(quantity) for quantity in self.quantities}
        if self.over_time:
            scope[Call] = lambda call, numbers: follow(call.function, self.over_time[call], numbers)
        if OUTAGES in self.quantities and holds(scope[OUTAGES] == 0):
            raise ModelError(
                "mut and mdt have no value: in the long run the system never passes from available to "
                "unavailable. Look for a rate of 0 or a state with no way out."
            )
        for key, term in self.steps:
            scope[key] = term.number(scope)
        return self.term.number(scope)

    def terms(self) -> list[Term]:
        """All that it rests on."""
        inner = [term for measure in self.over_time.values() if measure for term in measure.terms()]
        return [*(term for _, term in self.steps), self.term, *inner]


class Measures:
    """The built-in measures and a model's own."""

    def __init__(
        self, parameters: Mapping[str, str], vocabulary: Vocabulary, is_list: bool = False, has_blocks: bool = False
    ) -> None:
        built_in = LIST_MEASURES if is_list else BUILT_IN
        self._is_list, self._vocabulary = is_list, vocabulary
        self._has_output, self._lists_output = is_list and "output" not in parameters, has_blocks
        self.spellings = {name: name for name in built_in}
        self.descriptions = {name: description for name, (_, description) in built_in.items()}
        self._terms = {name: Term(node, f"The measure '{name}'") for name, (node, _) in built_in.items()}
        self._terms |= {alias: self._terms[name] for alias, name in _ALIASES.items()}
        self._parameters = parameters
        self._order = list(self._terms)
        self._asked = lru_cache(maxsize=256, typed=True)(self._read)
        self._own: list[str] = []
        self._named: dict[str, Measure] = {}

    def is_taken(self, key: str) -> bool:
        return key in self._terms

    def add(self, own: Mapping[str, tuple[str, Term | None, str]], report: Report) -> None:
        """Take the Measure table: each key's spelling, formula (None if it has a fault) and description."""
        # A model's own parameter or measure of that name wins.
        self._has_output &= "output" not in own
        if self._has_output:
            self._terms["output"] = Term(OUTPUT, "The measure 'output'")
            self._order.append("output")
            if self._lists_output:
                self.spellings["output"], self.descriptions["output"] = "output", _OUTPUT
        self._own = list(own)
        terms = {key: self._exact_complements(term) for key, (_, term, _) in own.items() if term}
        self.spellings |= {key: spelling for key, (spelling, _, _) in own.items()}
        self.descriptions |= {key: description for key, (_, _, description) in own.items()}
        self._terms |= terms
        for term in terms.values():
            self._check_names(term, report)
        self._order += in_order_of_use(terms, self.spellings, report)

    def own_terms(self) -> list[Term]:
        return [self._terms[key] for key in self._order if key in self._own]

    def named(self, key: str) -> Measure:
        """A built-in measure or one of the model's own, even if a parameter has its name."""
        if key not in self._named:
            if key not in self._terms:
                raise ModelError(
                    f"The model has no measure '{key}'. Add a table headed Measure, Formula with a row such as: "
                    f"{key}, revenue*availability - wage*busy."
                )
            self._named[key] = self._compile(self._terms[key])
        return self._named[key]

    def lost(self) -> Measure:
        """The output that is lost, whatever the model's own names. For a state diagram, the unavailability."""
        return self._compile(Term(LOST_OUTPUT if self._is_list else UNAVAILABLE, "The lost output"))

    def discounted(self, measure: Measure, rate: float, years: float) -> Measure:
        call = Call("npv", (measure.term.node, rate, years))
        return Measure((), Term(call, "The net present value"), (), False, {call: measure})

    def asked(self, measure: cells.Cell) -> Measure:
        """The measure in a formula's argument: a name or any expression."""
        if not isinstance(measure, str):
            measure = cells.single(measure, "The measure")
        if not isinstance(measure, str) or not measure.strip():
            held = "empty" if cells.is_blank(measure) else quoted(cells.text(measure))
            raise ModelError(f'The measure is {held}. Name one in quotes, such as "availability".')
        return self._asked(measure)

    def _read(self, text: str) -> Measure:
        key = cells.key(text)
        if (key in self._terms or key == "profit") and key not in self._parameters:
            return self.named(key)
        term = self._exact_complements(Term.read(text, f"The measure {quoted(cells.text(text))}", self._vocabulary))
        self._check_names(term, stop)
        return self._compile(term)

    def _check_names(self, term: Term, report: Report) -> None:
        for name in term.names():
            if name.key in self._terms and name.key in self._parameters:
                cause = f"'{name.spelling}' is both a parameter and a built-in measure. Rename the parameter."
                report(term.fault(cause))
            elif not any(name.key in names for names in (self._terms, self.spellings, self._parameters)):
                known = [*self.spellings.values(), *self._parameters.values()]
                report(term.fault(_FALSE_FRIENDS.get(name.key) or unknown_name(name, known)))

    def _exact_complements(self, term: Term) -> Term:
        """1 - availability would lose every digit on a reliable system, so it is read as unavailability."""
        complements = {"availability": UNAVAILABLE} | ({"output": LOST_OUTPUT} if self._has_output else {})

        def rewritten(node: Node) -> Node:
            match node:
                case Chain(operators="-", operands=(1.0, Name(key=key))) if key in complements:
                    return complements[key]
                case Chain():
                    return Chain(tuple(map(rewritten, node.operands)), node.operators)
                case Call():
                    return replace(node, arguments=tuple(map(rewritten, node.arguments)))
            return node

        return Term(rewritten(term.node), term.place)

    def _compile(self, term: Term) -> Measure:
        nodes = list(_outer_nodes(term.node))
        steps: list[tuple[str, Term]] = []
        needed = {node.key for node in nodes if isinstance(node, Name)}
        for key in reversed(self._order):
            if key in needed:
                steps.insert(0, (key, self._terms[key]))
                nodes[:0] = used = list(_outer_nodes(self._terms[key].node))
                needed.update(node.key for node in used if isinstance(node, Name))
        degrees: dict[str, int] = {}
        for key, step in steps:
            degrees[key] = _degree(step.node, degrees)
        quantities = dict.fromkeys(node for node in nodes if isinstance(node, Quantity))
        over_time = {
            node: None
            if node.function == "reliability"
            else self._compile(Term(node.arguments[0], f"In {node.function}"))
            for node in nodes
            if isinstance(node, Call) and node.function in OVER_TIME
        }
        return Measure(tuple(steps), term, tuple(quantities), _degree(term.node, degrees) < _NONLINEAR, over_time)


def _outer_nodes(node: Node) -> Iterator[Node]:
    """The node and all under it, but for the measure that a measure over time follows."""
    yield node
    children: tuple[Node, ...] = ()
    if isinstance(node, Chain):
        children = node.operands
    elif isinstance(node, Call):
        children = node.arguments["m" in OVER_TIME.get(node.function, ()) :]
    for child in children:
        yield from _outer_nodes(child)


def _degree(node: Node, of_measures: Mapping[str, int]) -> int:
    """0 for a constant, 1 for linear in the quantities, more for anything else."""
    if isinstance(node, float):
        return 0
    if isinstance(node, Quantity):
        return 1
    if isinstance(node, Name):
        return of_measures.get(node.key, 0)
    if isinstance(node, Call):
        return _NONLINEAR * any(_degree(argument, of_measures) for argument in node.arguments)
    degrees = [_degree(operand, of_measures) for operand in node.operands]
    if node.operators[0] in "+-":
        return max(degrees)
    weights = [1, *(1 if operator == "*" else _NONLINEAR for operator in node.operators)]
    return min(_NONLINEAR, sum(degree * weight for degree, weight in zip(degrees, weights, strict=True)))
