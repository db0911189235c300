"""A block diagram: parts in series and in parallel, in as much detail as can be read."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from regenpoint_workbooks._drawing import figures
from regenpoint_workbooks._drawing.figures import Figure
from regenpoint_workbooks._drawing.lettering import KEY_HEIGHT, draw_key, fitted
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.shapes import Drawing, Words


class Part(NamedTuple):
    """Like units, or a block of other parts."""

    name: str
    rule: str = ""
    """Such as "2 of 3 needed"."""
    units: int = 1
    running: int = 1
    members: Sequence[int] = ()
    """A block's parts, by their positions in the list of all parts, each before this one."""
    is_parallel: bool = False
    shares: Sequence[str] = ()
    """What is written beside each member."""


class _Detail(NamedTuple):
    depth: int
    """Blocks below it are drawn closed."""
    most_in_series: int
    most_in_parallel: int
    tallest: float
    shows_units: bool = False


_DETAILS = (
    _Detail(6, 100, 12, 480, shows_units=True),
    _Detail(6, 100, 12, 1300),
    *(_Detail(depth, 60, 6, 1000) for depth in (3, 2, 1)),
    _Detail(0, 49, 0, 1e9),
)
_MOST_CARDS, _MOST_UNITS = 120, 4
_WIDTH, _HEIGHT, _UNIT_HEIGHT, _TAG_WIDTH, _TOP = 112, 44, 24, 36, 8
_MEANINGS = {
    "runs": styles.GOOD,
    "stands by": styles.STATUS_COLOURS["down"],
    "shared": styles.DOUBTFUL,
    "closed block": (styles.PALE, styles.NAVY),
}


def draw_blocks(drawing: Drawing, parts: Sequence[Part], width: int) -> int:
    """What is a member of no block is in series. Gives the height taken."""
    uses = Counter(member for part in parts for member in part.members)
    series = _in_reading_order(parts, [position for position in range(len(parts)) if not uses[position]])
    for detail in _DETAILS:
        layout = _Layout(parts, uses, detail)
        try:
            figure = layout.series(series, width - 2 * figures.GAP, 0)
        except _Crowded:
            continue
        if figure.height <= detail.tallest:
            break
    corner = complex((width - figure.width) // 2, _TOP)
    start, end = corner + 1j * figure.way_in, corner + complex(figure.width, figure.way_out)
    drawing.line([start - figures.GAP, start])
    drawing.line([end, end + figures.GAP])
    figure.draw(drawing, corner)
    height = round(figure.height) + 3 * _TOP
    notes = ["Along the line, all is needed."]
    notes += ["A shared part is one thing, drawn more than once."] * ("shared" in layout.meanings)
    notes += ["% is the share of output."] * ("share" in layout.meanings)
    draw_key(drawing, {key: _MEANINGS[key] for key in _MEANINGS if key in layout.meanings}, " ".join(notes), height)
    return height + KEY_HEIGHT


def _in_reading_order(parts: Sequence[Part], positions: Sequence[int]) -> list[int]:
    """A block stands where its first part stands in the list."""
    first: list[int] = []
    for position, part in enumerate(parts):
        first.append(min((first[member] for member in part.members), default=position))
    return sorted(positions, key=first.__getitem__)


class _Crowded(Exception):
    pass


class _Layout:
    def __init__(self, parts: Sequence[Part], uses: Counter[int], detail: _Detail) -> None:
        self._parts, self._uses, self._detail, self._cards = parts, uses, detail, 0
        self.meanings: set[str] = set()

    def series(self, members: Sequence[int], room: float, depth: int) -> Figure:
        drawn = self._members(members, (), self._detail.most_in_series, room - 2 * figures.BUS, depth)
        return figures.in_series(drawn, room)

    def _members(
        self, members: Sequence[int], shares: Sequence[str], most: int, room: float, depth: int
    ) -> list[Figure]:
        shown = members if len(members) <= most else members[: most - 1]
        drawn = [self._part(member, room - _TAG_WIDTH * bool(shares), depth) for member in shown]
        if shares:
            self.meanings.add("share")
            drawn = [figures.tagged(figure, share, _TAG_WIDTH) for figure, share in zip(drawn, shares, strict=False)]
        return drawn + [_more(len(members) - len(shown), _HEIGHT)] * (len(shown) < len(members))

    def _part(self, position: int, room: float, depth: int) -> Figure:
        part, is_shared = self._parts[position], self._uses[position] > 1
        if part.members and depth < self._detail.depth and room > 2 * _WIDTH:
            inside = room - 2 * figures.FRAME
            if part.is_parallel:
                most, inside = self._detail.most_in_parallel, inside - 2 * figures.BUS
                figure = figures.in_parallel(self._members(part.members, part.shares, most, inside, depth + 1))
            else:
                figure = self.series(part.members, inside, depth + 1)
            return self._framed(figure, part, is_shared, room, depth)
        self._cards += 1
        if self._cards > _MOST_CARDS:
            raise _Crowded
        if part.units > 1 and self._detail.shows_units:
            return self._framed(self._units(part), part, is_shared, room, depth)
        fill, ink = self._colours("shared" if is_shared else "closed block" if part.members else "runs")
        words = [Words(fitted(part.name, _WIDTH - 10, 9.5, 1 if part.rule else 2, bold=True), 9.5, ink, bold=True)]
        words += [Words(fitted(part.rule, _WIDTH - 10, 7.5, 2), 7.5)] * bool(part.rule)
        return figures.card(_WIDTH, _HEIGHT, words, (fill, ink), stacked=part.units > 1)

    def _units(self, part: Part) -> Figure:
        count = part.units if part.units <= _MOST_UNITS else _MOST_UNITS - 1
        cards = []
        for meaning in ("runs" if unit < part.running else "stands by" for unit in range(count)):
            colours = self._colours(meaning)
            cards.append(figures.card(_WIDTH - 24, _UNIT_HEIGHT, [Words(meaning, 9, colours[1])], colours))
        return figures.in_parallel(cards + [_more(part.units - count, _UNIT_HEIGHT)] * (count < part.units))

    def _framed(self, figure: Figure, part: Part, is_shared: bool, room: float, depth: int) -> Figure:
        colours = self._colours("shared") if is_shared else (styles.WHITE if depth % 2 else styles.PALE, styles.SHADE)
        widest, rule = min(room, max(figure.width, 2.6 * _WIDTH)) - 12, f": {part.rule}" * bool(part.rule)
        name = fitted(part.name, max(widest - styles.text_width(rule, 9, bold=True), 40), 9, bold=True)
        caption = Words(name + rule, 9, styles.NAVY, bold=True)
        return figures.framed(figure, caption, min(room, styles.text_width(caption.text, 9, bold=True) + 12), colours)

    def _colours(self, meaning: str) -> tuple[str, str]:
        self.meanings.add(meaning)
        return _MEANINGS[meaning]


def _more(count: int, height: float) -> Figure:
    return figures.card(_WIDTH - 24, height, [Words(f"{count:,} more", 9, styles.MUTED)], (styles.WHITE, styles.MUTED))
