"""The one error that users see, and the wording that its messages share."""

from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from itertools import islice
from typing import TypeAlias, TypeVar

_Result = TypeVar("_Result")
_MOST_COMPARED = 5000
_MOST_LISTED = 8


class ModelError(ValueError):
    """A fault in a model or its inputs. The message names the place, the cause and the cure."""

    __module__ = "regenpoint"


class OutOfReach(ModelError):
    """The model is sound, but this method cannot answer. `_choosing` tries the next, then points to estimates."""


class TooSlow(ModelError):
    """The allowance of time is used up."""


class KnockOn(ModelError):
    """A fault that only follows from another, which is reported in its own place."""


Report: TypeAlias = Callable[[ModelError], None]
"""Takes each fault as it is found. It may raise the first, or collect them all and let the work go on."""


def stop(fault: ModelError) -> None:
    """The Report that stops at the first fault."""
    raise fault from None


def attempt(work: Callable[[], _Result]) -> _Result | ModelError:
    """For a table in which one cell's fault must not take down the rest."""
    try:
        return work()
    except TooSlow:
        raise
    except ModelError as fault:
        return fault


def value_or_raise(found: float | ModelError) -> float:
    if isinstance(found, ModelError):
        raise found
    return found


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to `word`, or else lists the first few."""
    spellings = {name.casefold(): name for name in islice(known, _MOST_COMPARED)}
    nearest = get_close_matches(word[:80].casefold(), spellings, n=1, cutoff=0.5)
    if nearest:
        return f"Did you mean '{spellings[nearest[0]]}'?"
    return f"Choose from {listing(list(spellings.values()))}." if spellings else "None is defined."


def listing(names: Sequence[str]) -> str:
    """The first few names, quoted."""
    shown = ", ".join(f"'{name}'" for name in names[:_MOST_LISTED])
    rest = len(names) - _MOST_LISTED
    return f"{shown} and {rest} more" if rest > 0 else shown


def quoted(text: str) -> str:
    """A user's text for a message, cut short if it is long."""
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"
