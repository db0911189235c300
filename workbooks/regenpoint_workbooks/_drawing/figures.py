"""Figures with a way in on the left and a way out on the right, and joining them in series and in parallel."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.shapes import Box, Drawing, Words

GAP, BUS, FRAME = 16, 14, 8
_BETWEEN_BRANCHES, _BETWEEN_LINES, _CAPTION = 8, 22, 22


class _Shape(NamedTuple):
    box: Box
    words: Sequence[Words]
    fill: str = ""
    edge: str = ""
    is_frame: bool = False


class Figure(NamedTuple):
    """Its top left corner is at 0."""

    width: float
    height: float
    way_in: float
    way_out: float
    """The heights at which the line enters and leaves."""
    shapes: Sequence[_Shape]
    lines: Sequence[Sequence[complex]] = ()

    def draw(self, drawing: Drawing, corner: complex) -> None:
        """Frames lie under the lines, and the other shapes over them."""
        moved = _together([(self, corner)], 0, 0, 0, 0)
        for shape in (each for each in moved.shapes if each.is_frame):
            drawing.box(shape.box, shape.words, shape.fill, shape.edge, 0.75, is_frame=True)
        for line in moved.lines:
            drawing.line(line)
        for shape in (each for each in moved.shapes if not each.is_frame):
            drawing.box(shape.box, shape.words, shape.fill, shape.edge, 0.75)


_Placed = tuple[Figure, complex]


def card(
    width: float, height: float, words: Sequence[Words], colours: tuple[str, str], stacked: bool = False
) -> Figure:
    """A stacked one shows the edge of another behind it."""
    box, behind = Box(complex(width, height) / 2, width, height), 4 * stacked
    shapes = [_Shape(box._replace(centre=box.centre + behind * (1 + 1j)), (), *colours)] * stacked
    return Figure(width, height + behind, height / 2, height / 2, [*shapes, _Shape(box, words, *colours)])


def tagged(figure: Figure, text: str, width: float) -> Figure:
    """With a few words over the line that leaves it."""
    out = complex(figure.width, figure.way_out)
    tag = _Shape(Box(out + complex(width / 2 + 2, -8), width, 14), [Words(text, 8.5, styles.NAVY, bold=True)])
    return figure._replace(
        width=figure.width + width, shapes=[*figure.shapes, tag], lines=[*figure.lines, [out, out + width]]
    )


def framed(figure: Figure, caption: Words, width: float, colours: tuple[str, str]) -> Figure:
    """In a frame at least `width` wide, with a caption along its top."""
    width, height = max(width, figure.width + 2 * FRAME), figure.height + _CAPTION + FRAME
    corner = complex((width - figure.width) / 2, _CAPTION)
    start, end = corner + 1j * figure.way_in, corner + complex(figure.width, figure.way_out)
    lines = [[1j * start.imag, start], [end, complex(width, end.imag)]]
    whole = _together([(figure, corner)], width, height, start.imag, end.imag, lines)
    frame = _Shape(Box(complex(width, height) / 2, width, height), (), *colours, is_frame=True)
    return whole._replace(
        shapes=[frame, _Shape(Box(complex(width, _CAPTION) / 2, width, 18), [caption]), *whole.shapes]
    )


def in_parallel(figures: Sequence[Figure]) -> Figure:
    width, top = max(each.width for each in figures) + 2 * BUS, 0.0
    placed, lines, ins, outs = [], [], [], []
    for figure in figures:
        corner = complex((width - figure.width) / 2, top)
        ins.append(complex(BUS / 2, top + figure.way_in))
        outs.append(complex(width - BUS / 2, top + figure.way_out))
        lines.append([ins[-1], corner + 1j * figure.way_in])
        lines.append([corner + complex(figure.width, figure.way_out), outs[-1]])
        placed.append((figure, corner))
        top += figure.height + _BETWEEN_BRANCHES
    start, end = (ins[0] + ins[-1]) / 2, (outs[0] + outs[-1]) / 2
    lines += [[ins[0], ins[-1]], [outs[0], outs[-1]], [start - BUS / 2, start], [end, end + BUS / 2]]
    return _together(placed, width, top - _BETWEEN_BRANCHES, start.imag, end.imag, lines)


def in_series(figures: Sequence[Figure], room: float) -> Figure:
    """What does not fit the room goes on in a further line, as text does."""
    runs: list[list[Figure]] = [[]]
    for figure in figures:
        if runs[-1] and sum(each.width + GAP for each in runs[-1]) + figure.width > room - 2 * BUS:
            runs.append([])
        runs[-1].append(figure)
    rows = [_in_one_line(run) for run in runs]
    if len(rows) == 1:
        return rows[0]
    width, top = max(row.width for row in rows) + 2 * BUS, 0.0
    placed: list[_Placed] = []
    lines, way = [], [1j * rows[0].way_in]
    for row in rows:
        if placed:
            turn = top - _BETWEEN_LINES / 2
            way += [way[0] + BUS / 2, complex(way[0].real + BUS / 2, turn), complex(BUS / 2, turn)]
            way.append(complex(BUS / 2, top + row.way_in))
        lines.append([*way, complex(BUS, top + row.way_in)])
        placed.append((row, complex(BUS, top)))
        way = [complex(BUS + row.width, top + row.way_out)]
        top += row.height + _BETWEEN_LINES
    lines.append([*way, complex(width, way[0].imag)])
    return _together(placed, width, top - _BETWEEN_LINES, rows[0].way_in, way[0].imag, lines)


def _in_one_line(figures: Sequence[Figure]) -> Figure:
    """Each is entered at the height at which the one before is left."""
    placed: list[_Placed] = []
    lines, at = [], 0j
    for figure in figures:
        if placed:
            lines.append([at, at + GAP])
            at += GAP
        placed.append((figure, at - 1j * figure.way_in))
        at += complex(figure.width, figure.way_out - figure.way_in)
    rise = -min(corner.imag for _, corner in placed)
    height = max(corner.imag + figure.height for figure, corner in placed) + rise
    raised = [(figure, corner + 1j * rise) for figure, corner in placed]
    lines = [[point + 1j * rise for point in line] for line in lines]
    return _together(raised, at.real, height, rise, at.imag + rise, lines)


def _together(
    placed: Sequence[_Placed],
    width: float,
    height: float,
    way_in: float,
    way_out: float,
    lines: Iterable[Sequence[complex]] = (),
) -> Figure:
    shapes = [
        shape._replace(box=shape.box._replace(centre=shape.box.centre + corner))
        for figure, corner in placed
        for shape in figure.shapes
    ]
    inner = [[point + corner for point in line] for figure, corner in placed for line in figure.lines]
    return Figure(width, height, way_in, way_out, shapes, [*inner, *lines])
