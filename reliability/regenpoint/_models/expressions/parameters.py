"""The Parameter table: named numbers, expressions and distributions, evaluated in order of use."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any
from weakref import WeakKeyDictionary

from regenpoint._batch import Number
from regenpoint._errors import ModelError, Report, quoted, stop, suggestion
from regenpoint._input import cells
from regenpoint._input.expression import Call, Name
from regenpoint._models.distributions.families import FAMILIES
from regenpoint._models.expressions.cell_names import CellScope, NamedCells, Spellings
from regenpoint._models.expressions.terms import Scope, Term, Vocabulary, in_order_of_use, unknown_name
from regenpoint._models.expressions.vocabulary import check_power, power_of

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
        self._settled = _evaluated(settled, plain, stop)
        self.settled_numbers: WeakKeyDictionary[object, Any] = WeakKeyDictionary()
        """For each state space, what `put_numbers` has found not to move."""

    def moves(self, term: Term) -> bool:
        return not self._moving.isdisjoint(term.keys)

    def scope(self, numbers: Mapping[str, Number]) -> Scope:
        scope = self._settled.copy()
        scope.update(numbers)
        return _evaluated(self._open, scope, stop)


class Parameters:
    """A model's own parameters. The cells of an equipment list act as further ones, once something names them."""

    def __init__(
        self,
        spellings: Mapping[str, str],
        terms: Mapping[str, Term],
        report: Report,
        vocabulary: Vocabulary,
        named_cells: NamedCells | None = None,
    ) -> None:
        """Both by key. A key without a term is a parameter whose cell has a fault; the reverse, a cell's input."""
        self.spellings = Spellings(spellings, named_cells) if named_cells else spellings
        """Holds the model's own, and gives a cell's too when asked for its key."""
        self.terms, self.vocabulary, self.cells = terms, vocabulary, named_cells
        self._in_use = {**terms, **self._cells_named()}
        self.plain = {key: float(term.node) for key, term in self._in_use.items() if isinstance(term.node, float)}
        derived = {key: term for key, term in self._in_use.items() if key not in self.plain}
        for key, term in derived.items():
            if key in terms:
                self.check_names(term, report)
        self._derived = [(key, derived[key]) for key in in_order_of_use(derived, self.spellings, report)]
        self._changes: dict[tuple[str, ...], Change] = {}
        self.powers = {key: power for key, term in terms.items() if (power := power_of(term.node, {}))}
        """Of time, where written units show it."""
        self._families: dict[str, str] = {}
        self._alone: dict[str, str] = {}
        """For a name that only stands for another, the last of the chain."""
        for key, term in self._derived:
            if isinstance(term.node, Name):
                self._alone[key] = self._alone.get(term.node.key, term.node.key)
            if self.powers and (power := power_of(term.node, self.powers)):
                self.powers[key] = power
            if self.powers and self.is_distribution(term):
                self.check_power(term, 1, report)
            if family := self._family(key, term):
                self._families[key] = family
        self.distributions = set(self._families)
        """Complete for the model's own. A cell joins it when `key` is asked for it."""

    def redefined(self, terms: Mapping[str, Term], report: Report) -> "Parameters":
        return Parameters(self.spellings, {**self.terms, **terms}, report, self.vocabulary, self.cells)

    def is_distribution(self, term: Term) -> bool:
        return bool(self._family("", term))

    def is_cell(self, key: str) -> bool:
        return bool(self.cells and key not in self.spellings and self.cells.name(key))

    def term(self, key: str) -> Term:
        """What defines a parameter or a cell."""
        return self._in_use[key] if key in self._in_use or not self.cells else self.cells.term(key)

    def check_names(self, term: Term, report: Report) -> None:
        """For any cell outside the Measure table: it may use parameters only."""
        if isinstance(term.node, float):
            return
        for name in term.names():
            if name.key not in self.spellings and not self.is_cell(name.key):
                if self.cells and (hint := self.cells.hint(name.key)):
                    report(term.fault(f"unknown name {quoted(name.spelling)}. {hint}"))
                    continue
                hint = unknown_name(name, self.spellings.values())
                report(term.fault(f"{hint} A name needs a row with a value in the Parameter table."))
        if any(quantity.word for quantity in term.quantities()):
            report(term.fault("time(...) and count(...) are results. Use them in the Measure table only."))

    def check_power(self, term: Term, wanted: int, report: Report) -> None:
        """That a time does not stand where a rate belongs, or the reverse."""
        try:
            check_power(term.node, wanted, self.powers)
        except ModelError as fault:
            report(term.fault(str(fault)))

    def key(self, name: cells.Cell) -> str:
        """The key of a parameter or a cell that a user names."""
        key = cells.key(name)
        if key in self.spellings:
            return key
        if self.cells and (cell := self.cells.name(key)):
            if self._family(cell.key, self.term(cell.key)):
                self.distributions.add(cell.key)
            return cell.key
        typed = cells.text(name)
        hint = self.cells.hint(key) if self.cells else ""
        if self.cells and not hint and not self.spellings:
            hint = f"Name a cell by its row and column, such as '{self.cells.example()}'."
        raise ModelError(f"Unknown parameter {quoted(typed)}. {hint or suggestion(typed, self.spellings.values())}")

    def number_key(self, name: cells.Cell) -> str:
        """The key of a parameter that is to be varied."""
        key = self.key(cells.single(name, "The parameter"))
        if key in self.distributions:
            inside = [f"'{used.spelling}'" for used in self.term(key).names()]
            cure = f"Name {' or '.join(inside)} instead." if inside else "Put a parameter inside it, and name that."
            raise ModelError(f"The parameter '{self.spellings[key]}' holds a distribution, not a number. {cure}")
        return key

    def least_whole(self, key: str) -> int | None:
        """The least value of a count: a cell such as Units, or a parameter alone in one. None for anything else."""
        return self.cells.least_whole(key, self._alone) if self.cells else None

    def scope(self, numbers: Mapping[str, Number], report: Report = stop) -> Scope:
        """Every parameter's value, with `numbers` in the place of their definitions."""
        terms = [(key, term) for key, term in self._derived if key not in numbers]
        scope = self._plain_scope(numbers)
        scope.update(numbers)
        return _evaluated(terms, scope, report)

    def change(self, keys: tuple[str, ...]) -> Change:
        """What follows when these parameters are given numbers."""
        change = self._changes.get(keys)
        if change is None:
            if len(self._changes) >= _CHANGES_KEPT:
                self._changes.clear()
            change = self._changes[keys] = Change(self._plain_scope(keys), self._derived, keys)
        return change

    def _plain_scope(self, given: Collection[str]) -> Scope:
        if not self.cells:
            return dict(self.plain)
        retyped = tuple(key for key in dict.fromkeys([*self.terms, *given]) if key not in self.spellings)
        return CellScope(self.plain, self.cells, {*self.spellings, *self._in_use}, retyped)

    def _cells_named(self) -> dict[str, Term]:
        named: dict[str, Term] = {}
        waiting = [*self.terms.values(), *self.cells.terms] if self.cells else []
        while self.cells and waiting:
            for key in waiting.pop().keys:
                if key not in named and key not in self.terms and self.is_cell(key):
                    named[key] = self.cells.term(key)
                    waiting.append(named[key])
        return named

    def _family(self, key: str, term: Term) -> str | None:
        """That of the distribution in a term. Under MTBF and the like, an exponential time counts as its mean."""
        node = term.node
        family = self._families.get(node.key) if isinstance(node, Name) else None
        if isinstance(node, Call) and node.function in FAMILIES:
            family = node.function
        is_mean = family == "exponential" and self.cells and self.is_cell(key) and self.cells.takes_mean(key)
        return None if is_mean else family


def _evaluated(terms: Sequence[tuple[str, Term]], scope: Scope, report: Report) -> Scope:
    for key, term in terms:
        try:
            scope[key] = term(scope)
        except ModelError as fault:
            report(fault)
    return scope
