"""Recognising the header row of a table, in the words that people use."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache

from regenpoint._errors import ModelError, quoted
from regenpoint._input import cells
from regenpoint._input.spellings import SPELLINGS
from regenpoint._input.time_units import UNIT_WORDS
from regenpoint._input.time_units import time_unit as time_unit


@dataclass(frozen=True, eq=False)
class TableKind:
    title: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    others: tuple[str, ...] = ()
    """Columns that say in another way what those above say."""

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.required, *self.optional, *self.others)


SETTINGS = TableKind("Setting table", ("Setting", "Value"))
PARAMETERS = TableKind("Parameter table", ("Parameter", "Value"), ("Description",))
STATES = TableKind("State table", ("State", "Status"), ("Tags", "Description"))
TRANSITIONS = TableKind("Transition table", ("From", "To", "Rate"), ("Probability", "Clock", "Tags"))
MEASURES = TableKind("Measure table", ("Measure", "Formula"), ("Description",))
EQUIPMENT = TableKind(
    "Equipment table",
    ("Equipment", "MTBF", "MTTR"),
    ("Units", "Needed", "Full", "Standby", "Fails to start"),
    ("Failure rate", "Redundancy"),
)
BLOCKS = TableKind("Block table", ("Block", "Parts"), ("Needed", "Shares", "Description"))
CAUSES = TableKind("Common cause table", ("Common cause", "For", "Beta"), ("Description",))
SPARES = TableKind("Spare table", ("Spare", "For", "Stock", "Lead time"), ("Description",))
TESTS = TableKind("Proof test table", ("Proof test", "For", "Interval"), ("Hidden", "First", "Description"))
SERVICES = TableKind("Service table", ("Service", "For", "Interval", "Duration"), ("Description",))
FURTHER_KINDS = (BLOCKS, CAUSES, SPARES, TESTS, SERVICES)
"""The tables that an equipment list may have besides."""
KINDS = (TRANSITIONS, EQUIPMENT, SETTINGS, STATES, MEASURES, PARAMETERS, *FURTHER_KINDS)

REQUIRED_WORDS = frozenset(
    word for name in ("Failure rate", *(name for kind in KINDS for name in kind.required)) for word in SPELLINGS[name]
)

_LONG_UNITS = "|".join(word for word in UNIT_WORDS if word != "min" and (len(word) > 1 or word == "h"))
_NOTE = re.compile(
    rf" ?(?:[(\[].*[)\]]|(?<![^\W_])(?:in|per) (?:[\d^e,]+ ?|million )?\w+|%|[,_ /] ?(?:{_LONG_UNITS})|/ ?10.*)$"
)
_FAILURES_PER = re.compile(r"(?:no\.? of |number of )?(?:failures|fails|faults|breakdowns|trips) ?\(?(?:per |/|1/).*")
_BEGINNINGS = {word[:3] for word in (*REQUIRED_WORDS, "number", "faults", "breakdowns", "trips")}
_UNDER = {
    "MTTR": " It holds a time, and no rate. For units that are never repaired, write never under it.",
    "Interval": " It holds the time from one to the next, and no frequency.",
}
_PUNCTUATION = re.compile(r"[_\-.:*?]")


@dataclass(frozen=True)
class Header:
    kind: TableKind
    columns: dict[str, int]


@lru_cache(maxsize=2048, typed=True)
def heading(cell: cells.Cell) -> str:
    """The word in a header cell, without a unit or stray punctuation."""
    key = cells.key(cell)[:200]
    if key.isalnum() or key in ("in stock", "qty in stock"):
        return key
    if _FAILURES_PER.fullmatch(key):
        return "failure rate"
    return " ".join(_PUNCTUATION.sub(" ", _NOTE.sub("", key)).split())


def required_words(texts: Iterable[str]) -> dict[str, str]:
    """Those of the texts that head a required column, each with its `heading`."""
    likely = (
        text for text in texts if (start := text[:3]).lower() in _BEGINNINGS or not (start.isalnum() and text.isascii())
    )
    return {text: word for text in likely if (word := heading(text)) in REQUIRED_WORDS}


def note(cell: cells.Cell) -> str:
    """What `heading` leaves out, such as a unit."""
    key = cells.key(cell)[:200]
    found = _FAILURES_PER.fullmatch(key) or _NOTE.search(key)
    return found[0] if found else ""


def names_column(cell: cells.Cell, column: str) -> bool:
    return heading(cell) in SPELLINGS[column]


def column_meant(kind: TableKind, word: str) -> str | None:
    """The column of a table that a `heading` word stands for."""
    return next((column for column in kind.columns if word in SPELLINGS[column]), None)


def recognise(row: Sequence[cells.Cell], words: Sequence[str], above: TableKind | None) -> Header | None:
    """The header in a row whose cells have these `heading` words. None if the row is data."""
    is_data = above in (STATES, TRANSITIONS) or any(isinstance(cell, int | float) for cell in row)
    kinds = [kind for kind in KINDS if not (is_data and kind in FURTHER_KINDS)]
    matches = [(kind, found) for kind in kinds if len(found := _required(kind, words)) == len(kind.required)]
    if not matches:
        if "from" in words and "to" in words:
            raise ModelError(
                "this header has From and To, but no Rate. Head the column of rates 'Rate', "
                "and write a mean time of 8 there as 1/8."
            )
        return None
    kind, columns = matches[0]
    if kind is above is EQUIPMENT and "equipment" not in words:
        return None  # A group named "machine" whose times are the parameters mtbf and mttr.
    for other, other_columns in matches[1:]:
        if "name" not in words and not set(columns.values()) & set(other_columns.values()):
            raise ModelError(f"the {kind.title} and the {other.title} stand side by side. Put one under the other.")
    for column in (*kind.optional, *kind.others):
        if (position := _position(column, words)) is not None:
            columns[column] = position
    return Header(kind, columns)


def near_header(row: Sequence[cells.Cell], words: Sequence[str]) -> str | None:
    """What is wrong with a row of text that is all but a header."""
    matches = [(kind, found) for kind in KINDS if (found := _required(kind, words))]
    for kind, found in sorted(matches, key=lambda match: -len(match[1])):
        missing = [column for column in kind.required if column not in found and not _has_rate(column, found)]
        free = {word: position for position, word in enumerate(words) if word and position not in found.values()}
        near = {column: close[0] for column in missing if (close := get_close_matches(column.lower(), free, 1, 0.75))}
        is_named = kind.required[0].lower() in words
        if missing and len(near) == len(missing):
            typed = " and ".join(quoted(cells.text(row[free[word]])) for word in near.values())
            return f"{typed} is not a known header, so there is no {kind.title} here. Write {', '.join(kind.required)}."
        if len(missing) == 1 and (len(found) > 1 or (is_named and free)):
            cure = _UNDER.get(missing[0], "")
            return f"this looks like the header of the {kind.title}, but has no {missing[0]}. Head a column so.{cure}"
    return None


def on_its_side(words: Sequence[str]) -> TableKind | None:
    """The table whose header these words, from down one column, would be."""
    return next((kind for kind in KINDS if len(_required(kind, words)) == len(kind.required)), None)


def _has_rate(column: str, found: dict[str, int]) -> bool:
    return column == "MTBF" and "Failure rate" in found


def _position(column: str, words: Sequence[str]) -> int | None:
    return next((words.index(word) for word in SPELLINGS[column] if word in words), None)


def _required(kind: TableKind, words: Sequence[str]) -> dict[str, int]:
    """Those of the required columns that are there."""
    found = {column: at for column in kind.required if (at := _position(column, words)) is not None}
    if kind is EQUIPMENT and "MTBF" not in found and (at := _position("Failure rate", words)) is not None:
        found["Failure rate"] = at
    return found
