"""Bending arrows round the states, and finding each label a spot on its arrow that nothing else needs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from regenpoint_workbooks._kit.shapes import Box

Curve = tuple[complex, complex, complex, complex]

_BENDS = (0, 16, -16, 40, -40, 65, -65, 95, -95)
_ALONG, _FINELY = np.linspace(0, 1, 41), np.linspace(0, 1, 121)
_SPOTS = sorted(range(21, 100, 3), key=lambda index: abs(index - 60))
_CLEARANCE = 4


def routed(boxes: Sequence[Box], arrows: Sequence[tuple[int, int]], size: complex) -> list[Curve]:
    """Two arrows between the same states bow apart."""
    curves: list[Curve] = []
    taken = np.empty(0, complex)
    for tail, head in arrows:
        others = [box for state, box in enumerate(boxes) if state not in (tail, head)]
        if tail == head:
            options = [_loop(boxes[tail], side) for side in (-1, 1)]
        else:
            bends = [bend for bend in _BENDS if bend or (head, tail) not in arrows]
            options = [_bent(boxes[tail], boxes[head], bend) for bend in bends]
        costs = []
        for order, option in enumerate(options):
            points = _points(option)
            outside = (
                (points.imag < 10) | (points.imag > size.imag - 10) | (points.real < 0) | (points.real > size.real)
            )
            crowded = (abs(points[:, None] - taken).min(axis=1, initial=99) < 7.01).sum()
            costs.append(20 * (_inside(points, others, 2 * _CLEARANCE).sum() + outside.sum()) + crowded + 2 * order)
        curves.append(options[int(np.argmin(costs))])
        taken = np.concatenate([taken, _points(curves[-1])])
    return curves


def labelled(boxes: Sequence[Box], curves: Sequence[Curve], sizes: Sequence[complex]) -> list[Box] | None:
    """None if some label would cover a state or another label."""
    tracks = [_points(curve, _FINELY) for curve in curves]
    labels: dict[int, Box] = {}
    for index in sorted(range(len(curves)), key=lambda index: round(abs(curves[index][3] - curves[index][0]))):
        size, others = sizes[index], np.concatenate([np.empty(0), *tracks[:index], *tracks[index + 1 :]])
        on_arrow = [Box(complex(tracks[index][spot]), size.real, size.imag) for spot in _SPOTS]
        # Beside the arrow is second best, for where it is too short or too crowded.
        aside = [complex(0, size.imag / 2 + 2), complex(size.real / 2 + 2, 0)]
        spots = on_arrow + [
            spot._replace(centre=spot.centre + sign * step) for spot in on_arrow for step in aside for sign in (-1, 1)
        ]
        free = [spot for spot in spots if not any(_overlap(spot, box) for box in (*boxes, *labels.values()))]
        if not free:
            return None
        ends = np.concatenate([others, tracks[index][[0, -9, -6, -3, -1]]])
        # On a line is worst. Close to one, a label could be taken for that line's.
        costs = [
            20 * _inside(ends, [spot], 1.01).sum() + _inside(others, [spot], 9.01).sum() + 8 * (spot not in on_arrow)
            for spot in free
        ]
        labels[index] = free[int(np.argmin(costs))]
    return [labels[index] for index in range(len(curves))]


def _bent(tail: Box, head: Box, bend: float) -> Curve:
    """The part of a parabola between two centres that lies outside both boxes."""
    span = head.centre - tail.centre
    push = span / abs(span) * -1j * bend
    start, end = tail.centre + push / 4, head.centre + push / 4
    control, along = (start + end) / 2 + 1.5 * push, np.linspace(0, 1, 201)
    points = (1 - along) ** 2 * start + 2 * along * (1 - along) * control + along**2 * end
    outside = np.flatnonzero(~_inside(points, [tail, head], 1.51))
    first, last = outside[0], outside[-1]

    def handle(at: float) -> complex:
        return complex(2 * ((1 - at) * (control - start) + at * (end - control)) * (along[last] - along[first]) / 3)

    return points[first], points[first] + handle(along[first]), points[last] - handle(along[last]), points[last]


def _loop(box: Box, side: int) -> Curve:
    edge = box.centre + side * 1j * (box.height / 2 + 1)
    return edge - 14, edge - 34 + side * 36j, edge + 34 + side * 36j, edge + 14


def _points(curve: Curve, along: Any = _ALONG) -> Any:
    t, s = along, 1 - along
    return s**3 * curve[0] + 3 * s * s * t * curve[1] + 3 * s * t * t * curve[2] + t**3 * curve[3]


def _inside(points: Any, boxes: Sequence[Box], margin: float) -> Any:
    centres, widths, heights = np.array(boxes, complex).reshape(-1, 3).T
    off = points[:, None] - centres
    return ((abs(off.real) < widths.real / 2 + margin) & (abs(off.imag) < heights.real / 2 + margin)).any(axis=1)


def _overlap(one: Box, other: Box) -> bool:
    off = one.centre - other.centre
    return (
        2 * abs(off.real) < one.width + other.width + _CLEARANCE
        and 2 * abs(off.imag) < one.height + other.height + _CLEARANCE
    )
