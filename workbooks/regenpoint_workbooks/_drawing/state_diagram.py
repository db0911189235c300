"""Boxes joined by labelled arrows."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from regenpoint_workbooks._drawing.lettering import KEY_HEIGHT, draw_key, fitted
from regenpoint_workbooks._drawing.placing import placed
from regenpoint_workbooks._drawing.routing import labelled, routed
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.shapes import Box, Drawing, Words

_MOST_STATES, _MOST_ARROWS, _MOST_DESCRIBED = 64, 260, 20
_LABEL_SIZE, _LABEL_WIDTH, _EDGE = 9, 130, 40
_MEANINGS = {"up": "up", "reduced": "reduced output", "down": "down, not failed", "failed": "failed"}


class State(NamedTuple):
    name: str
    status: str
    """A key of `styles.STATUS_COLOURS`."""
    about: str = ""


class StateDiagram(NamedTuple):
    states: Sequence[State]
    arrows: Mapping[tuple[int, int], str]
    """The label of each, by the positions of its two states."""
    start: int
    legend: str
    """What the labels say."""
    places: Sequence[Sequence[float]] = ()
    """The column and row of each state. Without them a layout is searched for."""


class _Scale(NamedTuple):
    width: int
    height: int
    columns: int
    row_pitch: int


_ROOMY, _COMPACT = _Scale(132, 62, 5, 132), _Scale(74, 32, 9, 76)


def draw_states(drawing: Drawing, diagram: StateDiagram, width: int) -> int:
    """Gives the height taken, which is 0 if the diagram would be too large to read."""
    states, arrows = diagram.states, list(diagram.arrows)
    if len(states) > _MOST_STATES or len(arrows) > _MOST_ARROWS:
        return 0
    scale = _ROOMY if len(states) <= _MOST_DESCRIBED else _COMPACT
    slots = diagram.places or placed(len(states), arrows, diagram.start, scale.columns)
    last_column, last_row = (max(slot[axis] for slot in slots) for axis in (0, 1))
    pitch = min((width - scale.width - 20) // max(last_column, 1), 320)
    corner = complex((width - pitch * last_column) // 2, _EDGE + scale.height // 2)
    boxes = [Box(corner + complex(x * pitch, y * scale.row_pitch), scale.width, scale.height) for x, y in slots]
    height = round(2 * _EDGE + scale.height + last_row * scale.row_pitch)
    curves = routed(boxes, arrows, complex(width, height))
    for curve in curves:
        drawing.line(curve, arrow=True)
    words = [fitted(each, _LABEL_WIDTH, _LABEL_SIZE) for each in diagram.arrows.values()]
    sizes = [complex(math.ceil(styles.text_width(each, _LABEL_SIZE)) + 8, 15) for each in words]
    labels = labelled(boxes, curves, sizes) if scale is _ROOMY else None
    for label, text in zip(labels or (), words, strict=False):
        drawing.box(label, [Words(text, _LABEL_SIZE)], styles.WHITE)
    for position, (box, state) in enumerate(zip(boxes, states, strict=True)):
        fill, ink = styles.STATUS_COLOURS[state.status]
        about = state.about if scale is _ROOMY else ""
        size, room = (10.5 if scale is _ROOMY else 8.5), scale.width - 14
        inside = [Words(fitted(state.name, room, size, 1 if about else 2, bold=True), size, ink, bold=True)]
        inside += [Words(fitted(about, room, 8, 3), 8)] * bool(about)
        drawing.box(box, inside, fill, ink, 2.5 if position == diagram.start else 0.75)
    present = {state.status for state in states}
    key = {text: styles.STATUS_COLOURS[status] for status, text in _MEANINGS.items() if status in present}
    legend = diagram.legend if labels else "The rates and times are in the table below."
    draw_key(drawing, key, f"The heavy border marks the start. {legend}", height)
    return height + KEY_HEIGHT
