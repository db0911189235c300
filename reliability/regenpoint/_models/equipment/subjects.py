"""What the word in time(word) or count(word) stands for in an equipment list. Every method asks here."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from regenpoint._errors import ModelError, quoted, suggestion
from regenpoint._input import cells
from regenpoint._input.expression import Quantity
from regenpoint._models.diagrams.state_space import Status
from regenpoint._models.equipment.fleet import Fleet


class Subject(NamedTuple):
    """For time, the share of time in which; for count, how often:

    | kind    | time                                   | count                               |
    | status  | the plant has Status(position)         |                                     |
    | busy    | a crew is at work                      |                                     |
    | visit   |                                        | a repair starts, no crew at work    |
    | row     | the row does not work                  | one of its units fails              |
    | block   | the block does not work                |                                     |
    | cause   |                                        | a shock fails something             |
    | shelf   | a repair waits for its part            | a part is used                      |
    | test    | a hidden failure waits for that test   | the test is made                    |
    | service | a unit is in that service              | the service starts                  |
    """

    kind: str
    position: int = 0
    """In the fleet's list of that kind, or a Status."""


_KINDS = {
    "time": ("status", "busy", "row", "block", "shelf", "test", "service"),
    "count": ("visit", "row", "cause", "shelf", "test", "service"),
}


def subject_of(fleet: Fleet, quantity: Quantity) -> Subject:
    kind, word = quantity.kind, quantity.word
    tables: dict[str, Sequence[Any]] = {"row": fleet.groups, "block": fleet.blocks, "cause": fleet.causes}
    tables |= {"shelf": fleet.shelves, "test": fleet.tests, "service": fleet.services}
    named = [(each.name, Subject(table, at)) for table, rows in tables.items() for at, each in enumerate(rows)]
    named += [(status.name.lower(), Subject("status", status)) for status in Status]
    named += [("busy", Subject("busy")), ("visit", Subject("visit"))]
    meant = [subject for name, subject in named if cells.key(name) == word]
    found = [subject for subject in meant if subject.kind in _KINDS[kind]]
    if len(found) == 1 or Subject("visit") in found:
        return found[-1]
    if found:
        readings = " and ".join(f"a {subject.kind}" for subject in found)
        raise ModelError(f"{kind}({word}) is ambiguous: {quoted(word)} is {readings}. Rename the {found[0].kind}.")
    if meant:
        other = "count" if kind == "time" else "time"
        raise ModelError(f"{kind}({word}): a {meant[0].kind} has no {kind}. Use {other}({word}).")
    known = [name for name, subject in named if subject.kind in _KINDS[kind]]
    raise ModelError(f"{kind}({word}): nothing in the list has the name {quoted(word)}. {suggestion(word, known)}")
