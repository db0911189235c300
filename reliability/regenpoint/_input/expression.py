"""The parser: the text of a cell in, a syntax tree out. Nothing here evaluates anything."""

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple, NoReturn, TypeAlias

from regenpoint._errors import ModelError, quoted
from regenpoint._input import cells
from regenpoint._input.time_units import RATE_WORDS, UNIT_WORDS, Calendar
from regenpoint._limits import MAX_EXPRESSION_LENGTH, MAX_EXPRESSION_NESTING


@dataclass(frozen=True, eq=False)
class Name:
    key: str
    spelling: str

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Name) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)


class Quantity(NamedTuple):
    """Something that a solver finds: `time(word)`, `count(word)`, or one behind a built-in measure."""

    kind: str
    word: str = ""


@dataclass(frozen=True)
class Chain:
    """Operands joined from left to right, either by + and - or by * and /."""

    operands: tuple["Node", ...]
    operators: str


@dataclass(frozen=True)
class Call:
    """A function or a distribution. A power is a call of "^"."""

    function: str
    arguments: tuple["Node", ...]
    keywords: tuple[tuple[str, "Node"], ...] = ()
    bracketed: bool = field(default=False, compare=False)


class Timed(float):
    """A number that was written with a unit of time, and is now in the model's."""

    __slots__ = ("power",)
    power: int
    """1 for a time, and -1 for a rate."""


class Units(NamedTuple):
    calendar: Calendar = Calendar()
    taken: frozenset[str] = frozenset()
    """Words for units that are names in this model, so that 2/year divides by that name."""


_NO_UNITS = Units()

Node: TypeAlias = float | Name | Quantity | Chain | Call

_WORD = r"[^\s\d+\-*/^%(),;=\"'.<>&!#:\[\]{}|\\?@~`$€£²³][^\s+\-*/^%(),;=\"<>&!#:\[\]{}|\\?@~`$€£²³]*"
_NAME = re.compile(rf"{_WORD}(?: (?:{_WORD}|[0-9]+(?![\w.])|[0-9]\w*\.{_WORD}))*")
_QUOTED_NAME = re.compile(rf"""(?:"([^"]+)"|'([^']+)')(\.{_NAME.pattern})|"([^"]+\.[^"]+)"|'([^']+\.[^']+)'""")
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_COMMA_NUMBER = re.compile(r"[0-9]+,[0-9]+(?:[eE][-+]?[0-9]+)?")
_KEYWORD = re.compile(rf" ?({_WORD}) ?=")
_SELECTOR = re.compile(r""" ?(?:"([^"]*)"|'([^']*)'|([^()"]*)) ?\)""")
_UNIT = re.compile(
    rf"(?P<per>per (?:(?P<count>[0-9.]+(?:e[0-9]+)?|million) ?)?|/ ?)?(?P<word>{'|'.join([*UNIT_WORDS, *RATE_WORDS])})"
    r"\.?(?= ?(?:$|[-+*/^),;]))",
    re.IGNORECASE,
)
_DRESSED_TIME = re.compile(r"([0-9]+(?:[.,' ][0-9]+){2,}|[0-9]+(?:[' ][0-9]{3})) ?([^\W\deE][^\W\d]*)")
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?/\d\d?/(?:19|20)\d\d")
_LOOK_ALIKES = str.maketrans("×·∗÷−–“”„‘’", '***/--"""\'\'')
# In these, a comma between digits cannot separate arguments, so it is a decimal mark.
_ONE_ARGUMENT = {"exp", "ln", "sqrt", "abs", "fixed", "exponential"}


def is_name(text: str) -> bool:
    return _NAME.fullmatch(text.translate(_LOOK_ALIKES)) is not None


def parse(cell: cells.Cell, units: Units = _NO_UNITS) -> Node:
    """The expression in a cell. A fault is a ModelError without a place: the caller knows that."""
    if isinstance(cell, str):
        if len(cell) > MAX_EXPRESSION_LENGTH:
            raise ModelError(
                f"the expression has {len(cell):,} characters, and the limit is {MAX_EXPRESSION_LENGTH:,}. "
                "Split it into parameters."
            )
        return _parse_text(cell, units)
    value = cells.number(cell)
    if value is not None:
        return value
    cells.refuse_error(cell, "the cell")
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        _refuse_date(str(cell))
    raise ModelError(f"{quoted(cells.text(cell))} is not a number or an expression. Type one.")


def walk(node: Node) -> Iterator[Node]:
    """The node and everything under it."""
    yield node
    if isinstance(node, Chain):
        children = node.operands
    elif isinstance(node, Call):
        children = (*node.arguments, *(value for _, value in node.keywords))
    else:
        return
    for child in children:
        yield from walk(child)


def _refuse_date(typed: str) -> NoReturn:
    raise ModelError(f"{quoted(typed)} is a date or a time of day. Format the cell as General and type it again.")


@lru_cache(maxsize=4096)
def _parse_text(cell: str, units: Units) -> Node:
    cells.refuse_error(cell, "the cell")
    value = cells.number(cell)
    if value is not None:
        return value
    typed = cells.text(cell).translate(_LOOK_ALIKES).replace("**", "^").removeprefix("=")
    if _DATE.fullmatch(typed):
        _refuse_date(typed)
    # Before a unit a number may be dressed as it may alone, as in 12,000.5 h.
    if (dressed := _DRESSED_TIME.fullmatch(typed)) and (value := cells.number(dressed[1])) is not None:
        typed = f"{value!r} {dressed[2]}"
    return _Parser(typed, units).whole()


class _Parser:
    """Recursive descent. As in mathematics, -x^2 is -(x^2) and a^b^c is a^(b^c)."""

    def __init__(self, text: str, units: Units) -> None:
        self.text, self.units = text, units
        self.position = 0
        self.depth = 0
        self.separator = ";" if ";" in re.sub(r'"[^"]*"', "", text) else ","
        self.comma_separates = False

    def whole(self) -> Node:
        node = self.sum()
        if self.peek():
            self.fail("an operator such as * or +")
        return node

    def sum(self) -> Node:
        operands, operators = [self.product()], ""
        while operator := self.take("+-"):
            operators += operator
            operands.append(self.product())
        return Chain(tuple(operands), operators) if operators else operands[0]

    def product(self) -> Node:
        operands, operators = [self.factor()], ""
        while operator := self.take("*/"):
            operators += operator
            operands.append(self.factor())
        return Chain(tuple(operands), operators) if operators else operands[0]

    def factor(self) -> Node:
        self.depth += 1
        if self.depth > MAX_EXPRESSION_NESTING:
            raise ModelError(
                f"{quoted(self.text)} is nested more than {MAX_EXPRESSION_NESTING} deep. Split it into parameters."
            )
        if sign := self.take("+-"):
            node = self.factor()
            if sign == "-":
                node = -node if isinstance(node, float) else Chain((-1.0, node), "*")
        else:
            node = self.atom()
            if self.take("%"):
                node = Chain((node, 100.0), "/")
            if self.take("^"):
                node = Call("^", (node, self.factor()))
        self.depth -= 1
        return node

    def atom(self) -> Node:
        if self.take("("):
            node = self.sum()
            self.close()
            return replace(node, bracketed=True) if isinstance(node, Call) else node
        if (value := self.number()) is not None:
            return self.with_unit(value)
        if in_quotes := self.match(_QUOTED_NAME):
            spelling = "".join(filter(None, in_quotes.groups()))
            return Name(cells.key(spelling), spelling)
        name = self.match(_NAME)
        if not name:
            self.fail("a number, a name or '('")
        key = cells.key(name[0])
        if not self.take("("):
            return Name(key, name[0])
        if key not in ("time", "count"):
            call = self.call(key)
            unit = self.with_unit(1.0) if self.peek() != "/" else 1.0
            return Chain((call, unit), "*") if isinstance(unit, Timed) else call
        selector = self.match(_SELECTOR)
        word = cells.key(next(filter(None, selector.groups()), "")) if selector else ""
        if not word:
            self.fail(f'one word in {key}(...), or a name in "quotes",')
        return Quantity(key, word)

    def number(self) -> float | None:
        found = (None if self.comma_separates else self.match(_COMMA_NUMBER)) or self.match(_NUMBER)
        if not found:
            return None
        # 000 is what is left of 1,000 when the comma is read as a separator.
        value = None if re.fullmatch("0[0-9]+", found[0]) else cells.number(found[0], self.mark(found[0]))
        if value is None:
            raise ModelError(
                f"{quoted(found[0])} in {quoted(self.text)} cannot be read as a number. "
                "Write it without thousands marks, and below 1e308."
            )
        return value

    def with_unit(self, value: float) -> float:
        self.peek()
        found = _UNIT.match(self.text, self.position)
        if not found:
            return value
        word, per = found["word"].lower(), found["per"] or ""
        # 1/d is more likely a name that was forgotten than once a day.
        is_name = word in self.units.taken or word in RATE_WORDS or (len(word) == 1 and (word != "h" or value == 1))
        if per.startswith("/") and is_name:
            return value
        self.position = found.end()
        span = self.units.calendar.length(UNIT_WORDS.get(word, "hour")) * RATE_WORDS.get(word, 1.0)
        count = cells.number((found["count"] or "1").lower().replace("million", "1e6"), ".")
        if not count:
            self.fail("a number above zero after per")
        is_rate = per or word in RATE_WORDS
        timed = Timed(value / (count * span) if is_rate else value * span)
        timed.power = -1 if is_rate else 1
        return timed

    def mark(self, digits: str) -> str | None:
        return "," if self.separator == ";" and "," in digits else None

    def call(self, function: str) -> Call:
        outer = self.comma_separates
        self.comma_separates = self.separator == "," and function not in _ONE_ARGUMENT
        arguments: list[Node] = []
        keywords: list[tuple[str, Node]] = []
        while self.peek() != ")":
            if keyword := self.match(_KEYWORD):
                keywords.append((cells.key(keyword[1]), self.sum()))
            elif keywords:
                self.fail("name=value (with decimal commas, put ; between arguments)")
            else:
                arguments.append(self.sum())
            if not self.take(self.separator):
                break
        self.close()
        self.comma_separates = outer
        return Call(function, tuple(arguments), tuple(keywords))

    def peek(self) -> str:
        if self.text.startswith(" ", self.position):
            self.position += 1
        return self.text[self.position : self.position + 1]

    def take(self, characters: str) -> str:
        character = self.peek()
        if not character or character not in characters:
            return ""
        self.position += 1
        return character

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        self.peek()
        found = pattern.match(self.text, self.position)
        if found:
            self.position = found.end()
        return found

    def close(self) -> None:
        if not self.take(")"):
            self.fail("')' or an operator")

    def fail(self, expected: str) -> NoReturn:
        rest = self.text[self.position :].strip()
        where = f"at {quoted(rest)}" if rest else "at its end"
        hint = " Put a row's name in quotes, as in 'P-101'.mtbf." if re.search(r"\w\.[^\W\d]", self.text) else ""
        if re.fullmatch(r"[0-9.,]+ ?(?:per )?[^\W\d]+\.?", self.text):
            hint = " A number stands alone, or with a unit of time such as h, days, months or per year."
        raise ModelError(f"{quoted(self.text)} cannot be read: it needs {expected} {where}.{hint}")
