"""Warnings of what captions, descriptions, names and notes say, where the model says otherwise."""

import re
from collections.abc import Collection, Iterator, Mapping

from regenpoint._errors import quoted
from regenpoint._input import cells
from regenpoint._input.headers import BLOCKS, EQUIPMENT, PARAMETERS
from regenpoint._input.rows import Row, Tables
from regenpoint._input.tidying.counts import COUNTS_CURE
from regenpoint._input.tidying.scales import UNIT_PATTERN
from regenpoint._input.time_units import UNIT_WORDS
from regenpoint._input.words import words

_UNIT_IN_CAPTION = re.compile(
    rf"\b(?:times?|mt[bt][fr]s?|rates?|intervals?)(?: (?:is|are|given|values?|figures?))* (?:in|per) ({UNIT_PATTERN})\b"
)
_UNIT_IN_DESCRIPTION = re.compile(rf"(?:^|[(\[]|, |\bin |\bper |\b1/)({UNIT_PATTERN})[.)\]]*$")
_COUNT = re.compile(r"\b[2-9] ?[x×] ?\d+ ?%|\b\d ?(?:oo|out of) ?[2-9]\b|\bn ?\+ ?[1-9]\b|\bduty ?/ ?standby")
_COUNT_IN_NAME = re.compile(
    rf"(?i:{_COUNT.pattern})|^[2-9] ?[xX×] |\([xX×] ?[2-9]\)| [x×] ?[2-9]$|\([2-9] ?(?:off|[x×])\)"
)
_CHOICE = re.compile(rf"{_COUNT.pattern}|\b(?:parallel|redundant|either)\b")
_STANDBY = re.compile(r"\b(?:stand-?by|back-?up)\b")
_MOST_ROWS = 200


def doubted_units(
    tables: Tables, unit: str | None, users: Mapping[str, list[str]], scaled: Collection[tuple[int, str]]
) -> Iterator[str]:
    """`users` has the texts that use each parameter that the plant rests on. `scaled` has rows and their units."""
    rows, units = {number for number, _ in scaled}, {each for _, each in scaled}
    said: list[tuple[int, str, str]] = []
    for number, filled, _ in tables.asides()[:_MOST_ROWS]:
        text = ", ".join(map(cells.text, filled))
        said += [(number, text, word) for word in _UNIT_IN_CAPTION.findall(text.lower())]
    # A caption may only repeat what the headers say.
    said = [each for each in said if UNIT_WORDS[each[2]] not in units]
    for row in tables.rows[PARAMETERS]:
        name, text = cells.key(row.cells["Parameter"]), row.text("Description")
        found = _UNIT_IN_DESCRIPTION.search(text.lower())
        is_alone = found and {name, f"1/{name}"}.intersection(users.get(name, ()))
        if found and is_alone and isinstance(row.cells["Value"], int | float) and row.number not in rows:
            said.append((row.number, text, found[1]))
    unit = unit or next((UNIT_WORDS[word] for _, _, word in said), None)
    for number, text, word in said:
        if UNIT_WORDS[word] != unit:
            yield (
                f"Row {number} ({quoted(text)}) speaks of {UNIT_WORDS[word]}s, but is not read: every bare time and "
                f"rate is taken in one unit, {unit}s. Write the unit after each number, as in 2 years or 0.5 per year."
            )


def doubted_structure(tables: Tables) -> Iterator[str]:
    groups, blocks = tables.rows[EQUIPMENT], tables.rows[BLOCKS]
    for row in groups:
        if "Units" in row.cells:
            continue
        found = _COUNT_IN_NAME.search(str(row.cells.get("Equipment")))
        if found := found or (None if blocks else _in_notes(row, _COUNT)):
            cause = f"the row says {quoted(found[0].strip())}, but Units is not given, so one unit is installed"
            yield f"{_place(row)}: {cause}. {COUNTS_CURE}"
    for row in blocks:
        if "Needed" not in row.cells and (found := _in_notes(row, _CHOICE)):
            cause = f"the row says {quoted(found[0])}, but Needed is not given, so all the parts are needed"
            yield f"{_place(row)}: {cause}. Under Needed write a number, any or all."
    for row in () if blocks else groups[:_MOST_ROWS]:
        name = row.text("Equipment")
        if row.cells.get("Units", 1) == 1 and _STANDBY.search(name.lower()):
            own = {word for word in words(name) if len(word) > 2}
            alike = (each for each in groups if each is not row and own.intersection(words(each.text("Equipment"))))
            if other := next(alike, None):
                yield (
                    f"{_place(row)}: this row is in series with {quoted(other.text('Equipment'))}, so the plant stops "
                    "when either fails. Put a standby in the same row as the unit that it backs: Units 2, Needed 1."
                )


def _in_notes(row: Row, pattern: re.Pattern[str]) -> re.Match[str] | None:
    if not row.notes and "Description" not in row.cells:
        return None
    return pattern.search(" | ".join(map(cells.key, [row.cells.get("Description"), *row.notes.values()])))


def _place(row: Row) -> str:
    return f"{row.place()} ({row.text(row.kind.required[0])[:60]})"
