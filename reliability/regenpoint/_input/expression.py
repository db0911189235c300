"""The parser: the text of a cell in, a syntax tree out. Nothing here evaluates anything."""

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple, NoReturn, TypeAlias

from regenpoint._errors import ModelError, quoted
from regenpoint._input import cells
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


Node: TypeAlias = float | Name | Quantity | Chain | Call

_WORD = r"[^\s\d+\-*/^%(),;=\"'.<>&!#:\[\]{}|\\?@~`$€£²³][^\s+\-*/^%(),;=\"<>&!#:\[\]{}|\\?@~`$€£²³]*"
_NAME = re.compile(rf"{_WORD}(?: (?:{_WORD}|[0-9]+(?![\w.])|[0-9]\w*\.{_WORD}))*")
_QUOTED_NAME = re.compile(rf"""(?:"([^"]+)"|'([^']+)')(\.{_NAME.pattern})|"([^"]+\.[^"]+)"|'([^']+\.[^']+)'""")
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_COMMA_NUMBER = re.compile(r"[0-9]+,[0-9]+(?:[eE][-+]?[0-9]+)?")
_KEYWORD = re.compile(rf" ?({_WORD}) ?=")
_SELECTOR = re.compile(r""" ?(?:"([^"]*)"|'([^']*)'|([^()"]*)) ?\)""")
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?/\d\d?/(?:19|20)\d\d")
_LOOK_ALIKES = str.maketrans("×·∗÷−–“”„‘’", '***/--"""\'\'')
# In these, a comma between digits cannot separate arguments, so it is a decimal mark.
_ONE_ARGUMENT = {"exp", "ln", "sqrt", "abs", "fixed", "exponential"}


def is_name(text: str) -> bool:
    return _NAME.fullmatch(text.translate(_LOOK_ALIKES)) is not None


def parse(cell: cells.Cell) -> Node:
    """The expression in a cell. A fault is a ModelError without a place: the caller knows that."""
    if isinstance(cell, str):
        if len(cell) > MAX_EXPRESSION_LENGTH:
            raise ModelError(
                f"the expression has {len(cell):,} characters, and the limit is {MAX_EXPRESSION_LENGTH:,}. "
                "Split it into parameters."
            )
        return _parse_text(cell)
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
def _parse_text(cell: str) -> Node:
    cells.refuse_error(cell, "the cell")
    value = cells.number(cell)
    if value is not None:
        return value
    typed = cells.text(cell).translate(_LOOK_ALIKES).replace("**", "^").removeprefix("=")
    if _DATE.fullmatch(typed):
        _refuse_date(typed)
    return _Parser(typed).whole()


class _Parser:
    """Recursive descent. As in mathematics, -x^2 is -(x^2) and a^b^c is a^(b^c)."""

    def __init__(self, text: str) -> None:
        self.text = text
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
            return value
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
            return self.call(key)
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
        raise ModelError(f"{quoted(self.text)} cannot be read: it needs {expected} {where}.{hint}")
