"""The words of a diagram: cut to fit their boxes, and its key."""

import math
from collections.abc import Mapping

from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.shapes import Box, Drawing, Words

KEY_HEIGHT = 36


def fitted(text: str, width: float, size: float, lines: int = 1, bold: bool = False) -> str:
    """Cut short if it would take more lines."""
    shown, kept = text, min(len(text), 150)
    while kept and styles.line_count(shown, width, size, bold) > lines:
        kept -= 1
        shown = f"{text[:kept].rstrip()}…"
    return shown


def draw_key(drawing: Drawing, colours: Mapping[str, tuple[str, str]], note: str, top: int) -> None:
    """A sample of each fill and ink with its meaning, and a note beside them."""
    left = 2
    for text, (fill, ink) in colours.items():
        drawing.box(Box(complex(left + 54, top + 12), 108, 20), [Words(text, 9, ink)], fill, ink, 0.75)
        left += 116
    if note:
        room = math.ceil(styles.text_width(note, 9)) + 10
        drawing.box(Box(complex(left + room / 2, top + 12), room, 20), [Words(note, 9, styles.MUTED)])
