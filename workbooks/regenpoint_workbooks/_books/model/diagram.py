"""The picture on the Model sheet: a state diagram coloured by status, or the blocks of an equipment list."""

import math
from collections import defaultdict
from typing import NamedTuple

from regenpoint._asking import Group, StateSpace, Status
from regenpoint._reading import STATES, TRANSITIONS, cells
from regenpoint_workbooks._books.model.study import Study
from regenpoint_workbooks._books.model.tidy_grid import TOO_LARGE_TO_DRAW
from regenpoint_workbooks._drawing.placing import placed
from regenpoint_workbooks._drawing.routing import labelled, routed
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.shapes import Box, Drawing, Words
from regenpoint_workbooks._kit.sheet import Sheet

_MOST_STATES, _MOST_ARROWS, _MOST_DESCRIBED = 64, 260, 20
_MOST_UNITS_DRAWN, _GROUPS_IN_A_ROW = 5, 6
_LABEL_SIZE, _LABEL_WIDTH, _KEY_HEIGHT, _EDGE = 9, 130, 36, 40
_MEANINGS = {"up": "up", "reduced": "reduced output", "down": "down, not failed", "failed": "failed"}


class _Scale(NamedTuple):
    width: int
    height: int
    columns: int
    row_pitch: int


_ROOMY, _COMPACT = _Scale(132, 62, 5, 132), _Scale(74, 32, 9, 76)


def draw(sheet: Sheet, study: Study, row: int) -> int:
    """Draw across the sheet from a row on. Gives the height taken."""
    drawing, width = Drawing(), sheet.width(sheet.across(row))
    if fleet := study.model.fleet():
        height = _blocks(drawing, fleet.groups, width)
    else:
        height = _states(drawing, study, study.space, width)
    if height:
        sheet.drawings.append(drawing.anchored("Diagram", row, complex(width, height)))
    else:
        sheet.put(sheet.across(row - 1), TOO_LARGE_TO_DRAW, styles.NOTE)
    return height


def _states(drawing: Drawing, study: Study, space: StateSpace, width: int) -> int:
    texts = defaultdict(list)
    transitions = (line for line in study.grid.tables[TRANSITIONS] if "From" in line)
    for tail, head, line in zip(space.source.tolist(), space.target.tolist(), transitions, strict=True):
        rate, chance = (_short(line.get(column)) for column in ("Rate", "Probability"))
        texts[tail, head].append(f"{rate} ({chance})".strip() if chance else rate)
    if space.size > _MOST_STATES or len(texts) > _MOST_ARROWS:
        return 0
    scale = _ROOMY if space.size <= _MOST_DESCRIBED else _COMPACT
    slots = study.content.places or placed(space.size, list(texts), space.start, scale.columns)
    last_column, last_row = (max(slot[axis] for slot in slots) for axis in (0, 1))
    pitch = min((width - scale.width - 20) // max(last_column, 1), 320)
    corner = complex((width - pitch * last_column) // 2, _EDGE + scale.height // 2)
    boxes = [Box(corner + complex(x * pitch, y * scale.row_pitch), scale.width, scale.height) for x, y in slots]
    height = round(2 * _EDGE + scale.height + last_row * scale.row_pitch)
    curves = routed(boxes, list(texts), complex(width, height))
    for curve in curves:
        drawing.line(curve, arrow=True)
    words = [_fitted(", ".join(each), _LABEL_WIDTH, _LABEL_SIZE) for each in texts.values()]
    sizes = [complex(math.ceil(styles.text_width(each, _LABEL_SIZE)) + 8, 15) for each in words]
    labels = labelled(boxes, curves, sizes) if scale is _ROOMY else None
    for label, text in zip(labels or (), words, strict=False):
        drawing.box(label, [Words(text, _LABEL_SIZE)], styles.WHITE)
    lines = study.grid.named(STATES).values()
    for state, (box, line) in enumerate(zip(boxes, lines, strict=True)):
        fill, ink = styles.STATUS_COLOURS[Status(space.status[state]).name.lower()]
        about = str(line.get("Description", "")) if scale is _ROOMY else ""
        size, room = (10.5 if scale is _ROOMY else 8.5), scale.width - 14
        inside = [Words(_fitted(space.names[state], room, size, 1 if about else 2, bold=True), size, ink, bold=True)]
        inside += [Words(_fitted(about, room, 8, 3), 8)] * bool(about)
        drawing.box(box, inside, fill, ink, 2.5 if state == space.start else 0.75)
    key = {
        text: styles.STATUS_COLOURS[status]
        for status, text in _MEANINGS.items()
        if Status[status.upper()] in space.status
    }
    arrows = "Each arrow shows its rate or time" if labels else "The rates and times are in the table below"
    branches = ", and any probability in brackets" * bool(labels and space.branchings)
    _key(drawing, key, f"The heavy border marks the start. {arrows}{branches}.", height)
    return height + _KEY_HEIGHT


def _blocks(drawing: Drawing, groups: list[Group], width: int) -> int:
    """Units in parallel, and groups in series."""
    top, pitch = 10, min((width - 40) // min(len(groups), _GROUPS_IN_A_ROW), 260)
    for first in range(0, len(groups), _GROUPS_IN_A_ROW):
        row = groups[first : first + _GROUPS_IN_A_ROW]
        tallest = 36 * min(max(group.units for group in row), _MOST_UNITS_DRAWN)
        left = complex((width - pitch * len(row)) // 2, top + 44 + tallest // 2)
        for position, group in enumerate(row):
            centre, drawn = left + pitch * (position + 0.5), min(group.units, _MOST_UNITS_DRAWN)
            needs = f"{group.needed} of {group.units} needed" + f", {group.full} for full output" * (
                group.full > group.needed
            )
            caption = [
                Words(_fitted(group.name, pitch - 12, 10.5, bold=True), 10.5, styles.NAVY, True),
                Words(needs, 8.5),
            ]
            drawing.box(Box(complex(centre.real, top + 18), pitch, 36), caption)
            for unit in range(drawn):
                at = centre + 36j * (unit - (drawn - 1) / 2)
                drawing.line([centre - pitch / 2, centre - 62, at - 62, at + 62, centre + 62, centre + pitch / 2])
                is_rest = unit == drawn - 1 and group.units > drawn
                fill, ink = styles.STATUS_COLOURS["up" if unit < group.full else "down"]
                text = f"{group.units - unit} more" if is_rest else "runs" if unit < group.full else "stands by"
                drawing.box(Box(at, 96, 26), [Words(text, 9, ink)], styles.WHITE if is_rest else fill, ink, 0.75)
        top += 64 + tallest
    return top


def _key(drawing: Drawing, colours: dict[str, tuple[str, str]], note: str, top: int) -> None:
    left = 2
    for text, (fill, ink) in colours.items():
        drawing.box(Box(complex(left + 54, top + 12), 108, 20), [Words(text, 9, ink)], fill, ink, 0.75)
        left += 116
    room = math.ceil(styles.text_width(note, 9)) + 10
    drawing.box(Box(complex(left + room / 2, top + 12), room, 20), [Words(note, 9, styles.MUTED)])


def _short(cell: str | float | None) -> str:
    return f"{cell:.4g}" if isinstance(cell, float) else cells.text(cell)


def _fitted(text: str, width: float, size: float, lines: int = 1, bold: bool = False) -> str:
    """Cut short if it would take more lines."""
    shown, kept = text, min(len(text), 150)
    while kept and styles.line_count(shown, width, size, bold) > lines:
        kept -= 1
        shown = f"{text[:kept].rstrip()}…"
    return shown
