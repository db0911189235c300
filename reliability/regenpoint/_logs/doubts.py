"""What a reader of a log's figures must be told, and the guide rows that would settle it."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, TypeAlias, get_args

from regenpoint._errors import ModelError

Gravity: TypeAlias = Literal["Grave", "Check", "Note"]
GuideRows: TypeAlias = tuple[tuple[str, ...], ...]

_RANKS = {gravity: rank for rank, gravity in enumerate(get_args(Gravity))}
_MOST_ROWS_NAMED = 3


class Doubt(NamedTuple):
    """Grave: figures are likely to be far off. Check: something was taken for granted. Note: for the record."""

    gravity: Gravity
    asset: str | None
    """None if it concerns the whole log."""
    text: str
    guide: GuideRows = ()
    """Rows for the guide that would settle it, under their header."""


class NeedsGuide(ModelError):
    """The log can be read in more ways than one. `rows` give the likeliest, and `otherwise` the next."""

    def __init__(self, question: str, rows: GuideRows = (), otherwise: GuideRows = ()) -> None:
        self.question, self.rows, self.otherwise = question, rows, otherwise
        offers = {"Check these rows, and add them to the guide:": rows, "Or else these:": otherwise}
        super().__init__("\n".join([question, *(f"{lead}\n{as_text(each)}" for lead, each in offers.items() if each)]))


def column_rows(*meanings: tuple[str, str]) -> GuideRows:
    return ("Column", "Means"), *meanings


def as_text(rows: GuideRows) -> str:
    """Lines of CSV, which serve as a guide in a file, in a column of cells or in one cell."""
    lines = io.StringIO()
    csv.writer(lines, lineterminator="\n").writerows(rows)
    return lines.getvalue().rstrip("\n")


def gravest_first(doubts: Iterable[Doubt]) -> list[Doubt]:
    return sorted(doubts, key=lambda doubt: (_RANKS[doubt.gravity], doubt.asset is not None))


def first_rows(numbers: Sequence[int]) -> str:
    """The end of a sentence: row 4, 9."""
    return f"row {', '.join(map(str, numbers[:_MOST_ROWS_NAMED]))}{'…' if len(numbers) > _MOST_ROWS_NAMED else '.'}"


def first_names(names: Sequence[str], most: int = 3) -> str:
    shown = ", ".join(f"'{name[:32]}'" for name in names[:most])
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown
