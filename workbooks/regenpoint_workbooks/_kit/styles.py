"""The one look of all workbooks: colours, cell styles, number formats, and how wide text runs."""

import math
import unicodedata
from dataclasses import dataclass, replace
from typing import Any, Literal

FONT = "Calibri"
INK, MUTED, NAVY, WHITE = "1F2933", "66727F", "1F3A5F", "FFFFFF"
RULE, PALE, SHADE, LINK_BLUE = "D9DEE4", "EEF3F8", "A9C8E8", "0563C1"
INPUT_INK, INPUT_FILL, INPUT_EDGE = "0000FF", "FFF9DB", "E0D6A4"
SERIES = ("2A6FB0", "E08A2B", "3C9A6E", "8A5FB0", "C8483E", "66727F")
GOOD, DOUBTFUL, BAD = ("E3F3E8", "1E6B3A"), ("FFF0D1", "8A5A00"), ("FBE0DD", "A3281E")
"""Each a fill and an ink."""
STATUS_COLOURS = {"up": GOOD, "reduced": DOUBTFUL, "down": ("E1E7F0", "41536B"), "failed": BAD}

WHOLE, SCIENTIFIC = "#,##0", "0.000E+00"
BY_SIZE = (
    (1e10, SCIENTIFIC),
    (1e4, WHOLE),
    (100, "#,##0.0"),
    (10, "0.00"),
    (1, "0.000"),
    (0.9999, "0.00000000"),
    (0.99, "0.000000"),
    (0.1, "0.0000"),
    (0.01, "0.00000"),
    (1e-4, "0.000000"),
    (1e-300, SCIENTIFIC),
    (0, "0"),
)
"""Formats, each with the least size of number that it is for."""
SHARE_BY_SIZE = (
    (1, "0%"),
    (0.999999, "0.0000000%"),
    (0.999, "0.0000%"),
    (0.01, "0.00%"),
    (1e-5, "0.0000%"),
    (1e-8, "0.0000000%"),
    *BY_SIZE[-2:],
)
HOURS_BY_SIZE = ((100, WHOLE), (1, "0.0"), (0.01, "0.00"), (1e-4, "0.0000"), *BY_SIZE[-2:])
SHORT_TICKS = '[>=1000000]#,##0.0,,"M";[>=10000]0,"k";General'
"""For an axis from 0 that has little room."""

Formats = tuple[tuple[float, str], ...]


@dataclass(frozen=True)
class Style:
    size: float = 11
    bold: bool = False
    italic: bool = False
    underline: bool = False
    ink: str = INK
    fill: str | None = None
    number: str = "General"
    align: Literal["left", "center", "right"] = "left"
    vertical: Literal["top", "center", "bottom"] = "center"
    indent: int = 0
    wrap: bool = False
    """Whether typed text wraps, in a row that is made tall enough for it."""
    shrink: bool = False
    below: str | None = None
    """The colour of a line under the cell."""
    box: str | None = None
    gap: bool = False
    """Whether white edges part it from its neighbours."""

    def but(self, **changes: Any) -> "Style":
        return replace(self, **changes)


TITLE = Style(size=20, bold=True, ink=NAVY, wrap=True)
SUBTITLE = Style(ink=MUTED, wrap=True, vertical="top")
HEADING = Style(size=13, bold=True, ink=NAVY, below=NAVY, vertical="bottom")
PROSE = Style(wrap=True, vertical="top")
NOTE = Style(size=9.5, ink=MUTED, wrap=True)
FINDING = Style(size=12, bold=True, ink=NAVY, fill=PALE, wrap=True, indent=1)
HEADER = Style(size=10, bold=True, ink=WHITE, fill=NAVY, wrap=True, indent=1)
HEADER_RIGHT = HEADER.but(align="right")
GROUP = Style(size=10, bold=True, ink=NAVY, fill=PALE, indent=1)
LABEL = Style(wrap=True, below=RULE, indent=1)
ASIDE = LABEL.but(size=10, ink=MUTED)
NUMBER = Style(align="right", below=RULE, indent=1)
INPUT = Style(ink=INPUT_INK, fill=INPUT_FILL, box=INPUT_EDGE, align="right", indent=1)
CHOICE = INPUT.but(align="left", shrink=True)
LINK = LABEL.but(ink=LINK_BLUE, underline=True)
TILE_LABEL = Style(size=10, ink=MUTED, fill=PALE, align="center", vertical="bottom", gap=True, shrink=True)
TILE_VALUE = TILE_LABEL.but(size=22, bold=True, ink=NAVY, vertical="center")
TILE_UNIT = TILE_LABEL.but(vertical="top")


def format_for(number: float, formats: Formats = BY_SIZE) -> str:
    return next((code for least, code in formats if abs(number) >= least), "General")


def padded(code: str) -> str:
    """A number format that keeps off the right edge. An indent would do, but LibreOffice drops it at random."""
    positive, *others = code.split(";")
    sections = [positive, *(others or [f"-{positive}"])]
    sections += [positive, "@"][len(sections) - 2 :]
    return code if "[" in code or "@" in code else ";".join(f"{section}_)_)" for section in sections)


def text_width(text: str, size: float, bold: bool = False) -> float:
    """In pixels, a little on the wide side."""
    return sum(map(_letter_width, text)) * size * (1.42 if bold else 1.36)


def line_count(text: str, width: float, size: float, bold: bool = False) -> int:
    """How many lines the text takes when wrapped to a width in pixels."""
    lines, space = 0, text_width(" ", size)
    for paragraph in text.split("\n"):
        used = math.inf
        for word in paragraph.split(" "):
            length = text_width(word, size, bold)
            if used + space + length <= width:
                used += space + length
            else:
                lines, used = lines + 1 + int(length // width), length % width
    return lines


def _letter_width(letter: str) -> float:
    if letter in " iljI.,:;'|!":
        return 0.25
    if letter in "ftr()-[]/":
        return 0.34
    if letter in "mwMW%@&":
        return 0.84
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    return 0.6 if letter.isupper() else 0.51
