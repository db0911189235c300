"""An Entry: a row of an equipment list, or of one of its further tables, with its cells read."""

import math
import re
from dataclasses import dataclass
from typing import Any, TypeAlias

from regenpoint._errors import ModelError, Report, quoted
from regenpoint._input import cells
from regenpoint._input.expression import Name, Node, Quantity
from regenpoint._input.headers import BLOCKS, SETTINGS, TableKind
from regenpoint._input.rows import Row
from regenpoint._input.words import YES_OR_NO
from regenpoint._models.equipment.reading.columns import COLUMNS, column_named
from regenpoint._models.expressions.terms import Term, Vocabulary
from regenpoint._models.expressions.vocabulary import check_power

Content: TypeAlias = float | Term
"""A plain number stays a float, since a plant has thousands."""
_NUMERIC = COLUMNS.keys() - {"Shares"}
_RANGE = re.compile(r"([0-9]+(?:\.[0-9]+)?) ?(?:[-–]|to) ?([0-9]+(?:\.[0-9]+)?)( ?[^\W\d]*)")
_WORDS_FIRST = ("Standby", "failures while stopped")
"""Where a word such as cold wins over a parameter of that name."""


@dataclass(slots=True, eq=False)
class Entry:
    kind: TableKind
    number: int
    name: str
    key: str
    contents: dict[str, Content]
    """By column, without the empty cells."""
    members: tuple[int, ...] = ()
    """The nodes under Parts, or the rows under For."""
    is_plain: bool = True
    settled: Any = None
    """What it is in a Fleet, once that is known not to depend on a parameter."""

    def place(self, column: str = "") -> str:
        if self.kind is SETTINGS:
            return f"{self.kind.title}, row {self.number} ({self.name})" if self.number else f"The input '{self.name}'"
        label = f" ({self.name[:60]})" if self.name else ""
        return f"{self.kind.title}, row {self.number}{column and ', '}{column}{label}"

    def fault(self, cause: str, column: str = "") -> ModelError:
        return ModelError(f"{self.place(column)}: {cause}")

    def name_of(self, column: str) -> Name:
        """The name of one of its cells."""
        if self.kind is SETTINGS:
            return Name(self.key, self.name)
        return Name(f"{self.key}.{column.lower()}", f"{self.name}.{column.lower()}")

    def node(self, column: str, cell: cells.Cell, vocabulary: Vocabulary) -> Node:
        """What a cell means under that column. A ModelError has no place."""
        word = cells.key(cell) if isinstance(cell, str | bool) else ""
        meant = column_named(column).words.get(word)
        if word not in vocabulary.parameters or (column in _WORDS_FIRST and meant is not None):
            if meant is not None:
                return meant
            if column == "Needed" and word == "all":
                return float(len(self.members)) if self.kind is BLOCKS else self.name_of("Units")
            if self.kind is BLOCKS and (vote := re.fullmatch(rf"(\d+) ?(?:oo|out of|of) ?{len(self.members)}", word)):
                return float(vote[1])
            if column == "Standby" and word in YES_OR_NO and not word.isdigit():
                raise ModelError("say how warm: hot, cold or a factor. Units and Needed say how many stand by.")
            if column == "Standby" and word in ("warm", "warm standby"):
                raise ModelError("say how warm. Give the share of the running failure rate, such as 0.2.")
            if column == "failures while stopped" and word and cells.number(cell) is None:
                raise ModelError(f"failures while stopped is {quoted(cells.text(cell))}. Use yes or no.")
        if (
            (span := _RANGE.fullmatch(word))
            and column_named(column).takes_distribution
            and float(span[1]) < float(span[2])
        ):
            either = f"uniform({span[1]}, {span[2]}){span[3]}"
            raise ModelError(f"{quoted(word)} is a range. Give its mean, or write {either}.")
        node = vocabulary.parse(cell)
        check_power(node, column_named(column).power, {})
        return node

    def fill(self, column: str, cell: cells.Cell, vocabulary: Vocabulary, report: Report) -> None:
        """A cell with a fault becomes a term without a value, so that nothing more is said about it."""
        if isinstance(cell, str) and _is_placeholder(cell, vocabulary):
            return
        try:
            try:
                node = self.node(column, cell, vocabulary)
            except ModelError as fault:
                raise self.fault(str(fault), column) from None
            content: Content = float(node) if isinstance(node, float) else Term(node, self.place(column))
        except ModelError as fault:
            if not cells.error_text(cell):
                report(fault)
            content = self.unread(column)
        self.contents[column] = content
        self.is_plain &= isinstance(content, float)

    def unread(self, column: str) -> Term:
        self.is_plain = False
        return Term(Quantity("unread"), self.place(column))


def entry_of(row: Row, members: tuple[int, ...], vocabulary: Vocabulary, report: Report) -> Entry:
    kind = row.kind
    contents: dict[str, Content] = {}
    name = cells.text(row.cells.get(kind.required[0]))
    entry = Entry(kind, row.number, name, name.lower() if name.isascii() else cells.key(name), contents, members)
    for column, cell in row.cells.items():
        if column in _NUMERIC:
            if type(cell) is float and 0 <= cell < 1e300:
                contents[column] = cell
            elif type(cell) is int and 0 <= cell < 1e300:
                contents[column] = float(cell)
            elif kind is BLOCKS and type(cell) is str and cell == "all" and cell not in vocabulary.parameters:
                contents[column] = float(len(members))
            else:
                entry.fill(column, cell, vocabulary, report)
    for column in kind.required[1:]:
        if column not in contents and column in COLUMNS and not (column == "MTBF" and "Failure rate" in contents):
            report(entry.fault(f"the cell is empty. {_wanted(column)}", column))
            contents[column] = entry.unread(column)
    return entry


def _is_placeholder(cell: str, vocabulary: Vocabulary) -> bool:
    """What people type for an empty cell."""
    word = cell.strip().lower()
    return word in ("-", "–", "—", "n/a") and not (word == "n/a" and "n" in vocabulary.parameters)


def _wanted(column: str) -> str:
    if not COLUMNS[column].takes_distribution:
        return "Give a time." if COLUMNS[column].power else "Give a number."
    return "Give a mean time or a distribution" + (", or never." if math.inf in COLUMNS[column].words.values() else ".")
