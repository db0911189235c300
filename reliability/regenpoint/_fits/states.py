"""Whether a life ended in a failure or is still running, from its flag and the header over that."""

import re
from collections.abc import Sequence
from typing import Literal, TypeAlias

from regenpoint._errors import ModelError, quoted
from regenpoint._input.cells import Cell, key, refuse_error, text
from regenpoint._input.words import YES_OR_NO, vocabulary, words

State: TypeAlias = Literal["failed", "running", "failed before"]

_RUNNING = vocabulary(
    "running censored suspended suspension suspensions survived survivor survivors surviving alive working "
    "unfailed operating ok"
)
_FAILED = vocabulary(
    "failed fail fails failure failures event events broken broke dead death deaths died observed uncensored "
    "cracked defective"
)
_STATES: dict[str, State] = {}
_STATES |= dict.fromkeys([*_RUNNING, "still running", "in service", "censor", "right", "right censored"], "running")
_STATES |= dict.fromkeys(["c", "s", "rc", "susp", "not failed", "no failure", "preventive"], "running")
_STATES |= dict.fromkeys([*_FAILED, "f", "exact"], "failed")
_STATES |= dict.fromkeys(["left", "left censored"], "failed before")
_NO_MODE = _RUNNING | vocabulary("removed removal retired none no not planned scheduled preventive pm end")
_LEGEND = re.compile(r"\b([01]) ?(?:=|:|if|for) ?([^\d,;)]+)")


def is_state(cell: Cell) -> bool:
    return key(cell) in YES_OR_NO or _in_words(cell) is not None


def yes_means(header: str) -> State | None:
    """What 1 or yes stands for under a header such as Failed, Still running or Status (1 = failed)."""
    legend = _LEGEND.search(key(header))
    said = set(words(legend[2] if legend else header))
    if bool(said & _RUNNING) == bool(said & _FAILED):
        return None
    is_reversed = bool(said & {"not", "no", "non"} and not said & {"yes", "of"}) != bool(legend and legend[1] == "0")
    return "running" if bool(said & _RUNNING) != is_reversed else "failed"


def read_states(flags: Sequence[Cell], header: str, places: Sequence[int]) -> list[State]:
    """Without a header, 1 is still running. Statistics packages mark the failures so, hence a header must say."""
    yes = yes_means(header) if header else "running"
    no: State = "running" if yes == "failed" else "failed"
    states: dict[Cell, State] = {}
    distinct = dict.fromkeys(flags)
    # Beside Suspended, the other entries under Mode say how each failed.
    names_modes = bool({*words(header)} & {"mode", "cause"}) and "running" in map(_in_words, distinct)

    def fault(flag: Cell, what: str) -> ModelError:
        place = f"The still-running flag of time {places[flags.index(flag)]}"
        refuse_error(flag, place)
        return ModelError(f"{place} is {what}")

    for flag in distinct:
        if key(flag) in YES_OR_NO:
            if yes is None:
                raise ModelError(
                    f"The flags are headed {quoted(header)}, so 1 may mean failed or still running. "
                    "Head them 'Failed' or 'Still running', whichever 1 stands for."
                )
            states[flag] = yes if YES_OR_NO[key(flag)] else no
        elif state := _in_words(flag):
            states[flag] = state
        elif names_modes and key(flag) and _NO_MODE.isdisjoint(words(text(flag))):
            states[flag] = "failed"
        elif key(flag):
            raise fault(flag, f"{quoted(text(flag))}. Use 'failed' or 'running', or 1 for {yes or 'running'} and 0.")
    # An empty flag is a no. Among words for failures alone, or among 1 and 0 under Failed, it may be anything.
    is_ticked = all(YES_OR_NO.get(key(flag)) for flag in states)
    names_failures = any(map(_in_words, states)) and "running" not in states.values()
    for flag in distinct.keys() - states.keys():
        if not is_ticked and (yes == "failed" or names_failures):
            raise fault(flag, "empty, and could mean either. Write 'failed' or 'running' there.")
        states[flag] = no if states else "failed"
    return [states[flag] for flag in flags]


def _in_words(cell: Cell) -> State | None:
    return _STATES.get(" ".join(words(text(cell))))
