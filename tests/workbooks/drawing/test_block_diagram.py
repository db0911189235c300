"""Block diagrams stay readable, whatever the plant."""

import random
from itertools import combinations

import pytest

from regenpoint_workbooks._drawing.block_diagram import Part, draw_blocks
from regenpoint_workbooks._kit.shapes import Drawing

WIDTH = 1000


class Recorded(Drawing):
    def __init__(self):
        self.cards, self.points = [], []

    def box(self, box, words, fill="", edge="", weight=1, is_frame=False):
        if edge and words:
            self.cards.append((box, words[0].text))

    def line(self, points, arrow=False):
        self.points += points


def drawn(parts):
    drawing = Recorded()
    height = draw_blocks(drawing, parts, WIDTH)
    assert height < 1400
    assert all(0 <= point.real <= WIDTH and 0 <= point.imag <= height for point in drawing.points)
    for (one, _), (other, _) in combinations(drawing.cards, 2):
        off = one.centre - other.centre
        assert 2 * abs(off.real) >= one.width + other.width or 2 * abs(off.imag) >= one.height + other.height
    return [text for _, text in drawing.cards]


@pytest.mark.parametrize("seed", range(12))
def test_nothing_overlaps_or_leaves_the_page(seed):
    pick, rows = random.Random(seed), 4 + 3 * seed**2
    parts = [Part(f"row {number}", units=pick.choice([1, 1, 2, 7])) for number in range(rows)]
    for number in range(rows // 2):
        members, is_parallel = pick.sample(range(len(parts)), pick.randint(2, 4)), pick.random() < 0.5
        shares = ["60%"] * len(members) * is_parallel
        parts.append(Part(f"block {number}", members=members, is_parallel=is_parallel, shares=shares))
    assert drawn(parts)


def test_a_shared_part_is_drawn_in_each_block_and_marked():
    trains = [Part("A", members=[0, 2]), Part("B", members=[1, 2]), Part("both", members=[3, 4], is_parallel=True)]
    texts = drawn([Part("a"), Part("b"), Part("water"), *trains])
    assert texts == ["a", "water", "b", "water", "runs", "shared"]


def test_blocks_that_double_at_each_level_are_summed_up():
    parts = [Part("a"), Part("b")]
    for level in range(60):
        parts += [Part(f"level {level}", members=[len(parts) - 2, len(parts) - 1], is_parallel=True)] * 2
    texts = drawn(parts)
    assert len(texts) < 120
    assert "a" not in texts
