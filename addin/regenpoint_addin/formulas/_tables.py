"""Shaping a table of results for a sheet: its size, and text that a cell of an array can hold."""

import textwrap
from collections.abc import Sequence

from regenpoint import ModelError
from regenpoint._reading import Cell, is_blank, refuse_large_result, required_number, single

ROWS_HELP = "Optional. Empty rows fill the table to this many under its header, for where tables do not spill."
_LONGEST_TEXT = 255  # Longer text makes an error of a whole array in Excel, which counts in UTF-16.


def filled(table: list[list[Cell]], rows: Cell) -> list[list[Cell]]:
    """LibreOffice and Excel 2019 keep a table at its first size, and would hide the rows that it gains."""
    if is_blank(single(rows, "'rows'")):
        return table
    count, width = required_number(rows, "'rows'"), len(table[0])
    if count < 0 or count % 1:
        raise ModelError(f"'rows' is {count:g}. Give a whole number of rows, or leave it out.")
    refuse_large_result(int(count) * width)
    return table + [[None] * width for _ in range(int(count) + 1 - len(table))]


def shortened(words: str) -> str:
    if _fits(words):
        return words
    return words.encode("utf-16-le", errors="replace")[: 2 * _LONGEST_TEXT - 2].decode("utf-16-le", "ignore") + "…"


def whole_sentences(sentences: Sequence[str], more: str = "") -> str | None:
    """The first that fit in a cell. `more` follows if some do not, with their number in place of {}."""
    for shown in range(min(len(sentences), _LONGEST_TEXT // 8), 0, -1):
        rest = [more.format(len(sentences) - shown)] if more and shown < len(sentences) else []
        if _fits(joined := " ".join([*sentences[:shown], *rest])):
            return joined
    return shortened(sentences[0]) if sentences else None


def in_pieces(words: str) -> list[str]:
    """All of a text, for as many cells as it needs."""
    if _fits(words):
        return [words]
    pieces = textwrap.wrap(words, _LONGEST_TEXT)
    return pieces if all(map(_fits, pieces)) else textwrap.wrap(words, _LONGEST_TEXT // 2)


def _fits(words: str) -> bool:
    return 2 * len(words) <= _LONGEST_TEXT or len(words.encode("utf-16-le", errors="replace")) <= 2 * _LONGEST_TEXT
