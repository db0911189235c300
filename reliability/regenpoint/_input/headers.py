"""Recognising the header row of a table, in the words that people use."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from regenpoint._errors import ModelError, quoted
from regenpoint._input import cells
from regenpoint._input.time_units import time_unit as time_unit


@dataclass(frozen=True, eq=False)
class TableKind:
    title: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()


SETTINGS = TableKind("Setting table", ("Setting", "Value"))
PARAMETERS = TableKind("Parameter table", ("Parameter", "Value"), ("Description",))
STATES = TableKind("State table", ("State", "Status"), ("Tags", "Description"))
TRANSITIONS = TableKind("Transition table", ("From", "To", "Rate"), ("Probability", "Clock", "Tags"))
MEASURES = TableKind("Measure table", ("Measure", "Formula"), ("Description",))
EQUIPMENT = TableKind(
    "Equipment table", ("Equipment", "MTBF", "MTTR"), ("Units", "Needed", "Full", "Standby", "Fails to start")
)
BLOCKS = TableKind("Block table", ("Block", "Parts"), ("Needed", "Shares", "Description"))
CAUSES = TableKind("Common cause table", ("Common cause", "For", "Beta"), ("Description",))
SPARES = TableKind("Spare table", ("Spare", "For", "Stock", "Lead time"), ("Description",))
TESTS = TableKind("Proof test table", ("Proof test", "For", "Interval"), ("Hidden", "First", "Description"))
SERVICES = TableKind("Service table", ("Service", "For", "Interval", "Duration"), ("Description",))
FURTHER_KINDS = (BLOCKS, CAUSES, SPARES, TESTS, SERVICES)
"""The tables that an equipment list may have besides."""
KINDS = (TRANSITIONS, EQUIPMENT, SETTINGS, STATES, MEASURES, PARAMETERS, *FURTHER_KINDS)

# Each column's own name first, then the other words for it, best first.
_WORDS = {
    "Setting": "setting|settings|setting name|option",
    "Parameter": "parameter|parameters|parameter name|param|symbol|input|variable|name",
    "Value": "value|values|default|default value",
    "Description": "description|meaning|label|notes|note|comment|comments",
    "State": "state|states|state name|state id|name",
    "Status": "status|state status|state type|condition",
    "Tags": "tags|tag",
    "From": "from|from state|state from|source|source state|origin",
    "To": "to|to state|state to|target|target state|destination|next state",
    "Rate": "rate|rates|transition rate|rate or time|rate/time|rate or distribution|distribution",
    "Probability": "probability|probabilities|prob|branch probability|chance",
    "Clock": "clock|clocks|clock name|timer",
    "Measure": "measure|measures|measure name|metric|name",
    "Formula": "formula|formulas|expression|definition",
    "Equipment": "equipment|equipment name|asset|asset name|item|component|machine|group|name",
    "MTBF": "mtbf|mttf|mean time between failures|mean time to failure",
    "MTTR": "mttr|mean time to repair|mean repair time|repair time",
    "Units": "units|qty|quantity|installed|units installed|number of units|no of units|count|number",
    "Needed": "needed|required|units needed|units required|min|minimum|min required|qty needed|qty required",
    "Full": "full|full output|full capacity|units for full output|needed for full output|duty",
    "Standby": "standby|stand by|standby type|standby mode|standby factor",
    "Fails to start": "fails to start|fail to start|failure to start|start failure",
    "Block": "block|blocks|block name",
    "Parts": "parts|members",
    "Shares": "shares|share",
    "Common cause": "common cause|common causes|ccf",
    "For": "for|applies to",
    "Beta": "beta|beta factor|β",
    "Spare": "spare|spares|spare part|spare parts",
    "Stock": "stock|in stock|stock level",
    "Lead time": "lead time|leadtime|delivery time",
    "Proof test": "proof test|proof tests|test",
    "Interval": "interval|test interval|service interval",
    "Hidden": "hidden|hidden share",
    "First": "first|first test",
    "Service": "service|services",
    "Duration": "duration|service duration",
}
_SPELLINGS = {column: words.split("|") for column, words in _WORDS.items()}
REQUIRED_WORDS = frozenset(word for kind in KINDS for name in kind.required for word in _SPELLINGS[name])

_NOTE = re.compile(r" ?(?:[(\[](.*)[)\]]|\b(?:in|per) (\w+)|,? (hours|hrs|h|days|years|minutes))$")


@dataclass(frozen=True)
class Header:
    kind: TableKind
    columns: dict[str, int]
    time_units: dict[str, str]
    """By column, for headers such as "MTBF (days)"."""


def heading(cell: cells.Cell) -> str:
    """The word in a header cell, without a unit in brackets or stray punctuation."""
    return " ".join(re.sub(r"[_\-.:*]", " ", _NOTE.sub("", cells.key(cell)[:200])).split())


def names_column(cell: cells.Cell, column: str) -> bool:
    return heading(cell) in _SPELLINGS[column]


def column_meant(kind: TableKind, word: str) -> str | None:
    """The column of a table that a `heading` word stands for."""
    return next((column for column in (*kind.required, *kind.optional) if word in _SPELLINGS[column]), None)


def recognise(row: Sequence[cells.Cell], words: Sequence[str], above: TableKind | None) -> Header | None:
    """The header in a row whose cells have these `heading` words. None if the row is data."""
    is_data = above in (STATES, TRANSITIONS) or any(isinstance(cell, int | float) for cell in row)
    kinds = [kind for kind in KINDS if not (is_data and kind in FURTHER_KINDS)]
    matches = [(kind, found) for kind in kinds if (found := _required_columns(kind, words))]
    if not matches:
        if "from" in words and "to" in words:
            raise ModelError("this header has From and To, but no Rate. Head the column of rates 'Rate'.")
        return None
    kind, columns = matches[0]
    if kind is above is EQUIPMENT and "equipment" not in words:
        return None  # A group named "machine" whose times are the parameters mtbf and mttr.
    for other, other_columns in matches[1:]:
        if "name" not in words and not set(columns.values()) & set(other_columns.values()):
            raise ModelError(f"the {kind.title} and the {other.title} stand side by side. Put one under the other.")
    for column in kind.optional:
        if (position := _position(column, words)) is not None:
            columns[column] = position
    _refuse_lost_columns(kind, columns, row, words)
    return Header(kind, columns, _units(row, columns))


def _position(column: str, words: Sequence[str]) -> int | None:
    return next((words.index(word) for word in _SPELLINGS[column] if word in words), None)


def _required_columns(kind: TableKind, words: Sequence[str]) -> dict[str, int] | None:
    found = {column: at for column in kind.required if (at := _position(column, words)) is not None}
    return found if len(found) == len(kind.required) else None


def _refuse_lost_columns(
    kind: TableKind, columns: dict[str, int], row: Sequence[cells.Cell], words: Sequence[str]
) -> None:
    """A misspelt or doubled column would pass for a column of notes, and change the answer unseen."""
    used = {words[position] for column, position in columns.items() if column != "Description"}
    unused = {
        word: column
        for column in kind.optional
        if column not in columns and column != "Description"
        for word in _SPELLINGS[column][:2]
    }
    for position, word in enumerate(words):
        if not word or position in columns.values():
            continue
        typed = quoted(cells.text(row[position]))
        if word in used:
            raise ModelError(f"the {kind.title} has the column {typed} twice. Remove or rename one.")
        if near := get_close_matches(word, unused, n=1, cutoff=0.78):
            raise ModelError(
                f"the {kind.title} has a column {typed}. Did you mean '{unused[near[0]]}'? "
                "If it holds notes, head it 'Notes'."
            )


def _units(row: Sequence[cells.Cell], columns: dict[str, int]) -> dict[str, str]:
    units: dict[str, str] = {}
    for column in ("Rate", "MTBF", "MTTR", "Probability", "Standby", "Lead time", "Interval", "First", "Duration"):
        found = _NOTE.search(cells.key(row[columns[column]])[:200]) if column in columns else None
        note = "".join(filter(None, found.groups())) if found else ""
        if re.search(r"%|\d\d|\de|\b(?:fits?|fpmh|million|thousand|percent)\b", note):
            raise ModelError(
                f"the header {quoted(cells.text(row[columns[column]]))} implies a scale factor. "
                f"Put the factor in the cells, and head the column '{column}'."
            )
        if column not in ("Probability", "Standby") and (unit := time_unit(note)):
            units[column] = unit
    return units
