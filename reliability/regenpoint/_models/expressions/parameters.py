"""The Parameter table: named numbers, expressions and distributions, evaluated in order of use."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any
from weakref import WeakKeyDictionary

from regenpoint._batch import Number
from regenpoint._errors import ModelError, Report, quoted, stop, suggestion
from regenpoint._input import cells
from regenpoint._input.expression import Call, Name
from regenpoint._models.distributions.families import FAMILIES
from regenpoint._models.expressions.terms import Scope, Term, in_order_of_use, unknown_name

_CHANGES_KEPT = 32


class Change:
    """Some parameters take numbers from outside. Whatever does not move with them is evaluated only once."""

    def __init__(self, plain: Scope, derived: Sequence[tuple[str, Term]], keys: Collection[str]) -> None:
        self._moving = set(keys)
        self._open: list[tuple[str, Term]] = []
        settled = []
        for key, term in derived:
            if key not in self._moving and self.moves(term):
                self._moving.add(key)
                self._open.append((key, term))
            elif key not in self._moving:
                settled.append((key, term))
        self._settled = _evaluated(settled, dict(plain), stop)
        self.settled_numbers: WeakKeyDictionary[object, Any] = WeakKeyDictionary()
        """For each state space, what `put_numbers` has found not to move."""

    def moves(self, term: Term) -> bool:
        return not self._moving.isdisjoint(term.keys)

    def scope(self, numbers: Mapping[str, Number]) -> Scope:
        scope = self._settled.copy()
        scope.update(numbers)
        return _evaluated(self._open, scope, stop)


class Parameters:
    def __init__(self, spellings: Mapping[str, str], terms: Mapping[str, Term], report: Report) -> None:
        """Both by key. A key without a term is a parameter whose cell has a fault."""
        self.spellings = spellings
        self.terms = terms
        self.plain = {key: term.node for key, term in terms.items() if isinstance(term.node, float)}
        derived = {key: term for key, term in terms.items() if key not in self.plain}
        for term in derived.values():
            self.check_names(term, report)
        self._derived = [(key, derived[key]) for key in in_order_of_use(derived, spellings, report)]
        self._changes: dict[tuple[str, ...], Change] = {}
        self.distributions: set[str] = set()
        for key, term in self._derived:
            if self.is_distribution(term):
                self.distributions.add(key)

    def is_distribution(self, term: Term) -> bool:
        node = term.node
        if isinstance(node, Name):
            return node.key in self.distributions
        return isinstance(node, Call) and node.function in FAMILIES

    def check_names(self, term: Term, report: Report) -> None:
        """For any cell outside the Measure table: it may use parameters only."""
        if isinstance(term.node, float):
            return
        for name in term.names():
            if name.key not in self.spellings:
                hint = unknown_name(name, self.spellings.values())
                report(term.fault(f"{hint} A name needs a row with a value in the Parameter table."))
        if term.quantities():
            report(term.fault("time(...) and count(...) are results. Use them in the Measure table only."))

    def key(self, name: cells.Cell) -> str:
        """The key of a parameter that a user names."""
        key = cells.key(name)
        if key not in self.spellings:
            typed = cells.text(name)
            raise ModelError(f"Unknown parameter {quoted(typed)}. {suggestion(typed, self.spellings.values())}")
        return key

    def number_key(self, name: cells.Cell) -> str:
        """The key of a parameter that is to be varied."""
        key = self.key(cells.single(name, "The parameter"))
        if key in self.distributions:
            inside = [f"'{used.spelling}'" for used in self.terms[key].names()]
            cure = f"Name {' or '.join(inside)} instead." if inside else "Put a parameter inside it, and name that."
            raise ModelError(f"The parameter '{self.spellings[key]}' holds a distribution, not a number. {cure}")
        return key

    def scope(self, numbers: Mapping[str, Number], report: Report = stop) -> Scope:
        """Every parameter's value, with `numbers` in the place of their definitions."""
        terms = [(key, term) for key, term in self._derived if key not in numbers]
        return _evaluated(terms, {**self.plain, **numbers}, report)

    def change(self, keys: tuple[str, ...]) -> Change:
        """What follows when these parameters are given numbers."""
        change = self._changes.get(keys)
        if change is None:
            if len(self._changes) >= _CHANGES_KEPT:
                self._changes.clear()
            change = self._changes[keys] = Change(self.plain, self._derived, keys)
        return change


def _evaluated(terms: Sequence[tuple[str, Term]], scope: Scope, report: Report) -> Scope:
    for key, term in terms:
        try:
            scope[key] = term(scope)
        except ModelError as fault:
            report(fault)
    return scope
