"""One call of a REL_ formula, from Calc's arguments to Calc's cells."""

from __future__ import annotations

import contextlib
import json
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .worker_link import WorkerLink

SETTINGS = json.loads(Path(__file__).with_name("settings.json").read_text(encoding="utf-8"))
# Calc keeps an error as a NaN that holds its number. Unlike an exception, that can be one cell of a table.
_VALUE_ERROR: float = struct.unpack("<d", struct.pack("<Q", 0x7FF8_0000_0000_0000 | 519))[0]

FORMULAS: dict[str, dict[str, bool]] = SETTINGS["formulas"]

worker = WorkerLink(SETTINGS["interpreter"], SETTINGS["patience"])
_listeners: list[list[Any]] = []


def compute(name: str, arguments: list[Any]) -> Any:
    inputs = arguments.pop() if FORMULAS[name]["takes_inputs"] else ()
    while arguments and arguments[-1] is None and not inputs:  # Calc fills in those that were left out.
        arguments.pop()
    answer = worker.call(name, [*arguments, *inputs])
    rows = answer if isinstance(answer, list) else [[answer]]
    for answers in _listeners:
        answers.append((name, rows))
    shown = tuple(tuple(map(_shown, row)) for row in rows)
    return shown if FORMULAS[name]["spills"] else shown[0][0]


@contextlib.contextmanager
def overheard() -> Iterator[list[tuple[str, list[list[Any]]]]]:
    """The name and the rows of each call that is made meanwhile, with the messages of its faults."""
    _listeners.append([])
    try:
        yield _listeners[-1]
    finally:
        _listeners.pop()


def _shown(cell: Any) -> str | float:
    if isinstance(cell, dict):
        return _VALUE_ERROR
    return float(cell) if isinstance(cell, (int, float)) else cell or ""
