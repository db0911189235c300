"""Cells and blocks of cells, and their A1 spelling."""

import re
from collections.abc import Iterator
from functools import cache, partial
from itertools import product
from typing import NamedTuple, Self

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384

_COLUMN, _ROW = r"\$?[A-Za-z]{1,3}", r"\$?[0-9]{1,7}"
AREA = rf"{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW}"
_AREA = re.compile(AREA)
_CORNER = re.compile(r"\$?([A-Za-z]*)\$?([0-9]*)")
_RELATIVE = re.compile(r"(?<![$A-Za-z])[A-Za-z]+|(?<![$0-9])[0-9]+")


class Place(NamedTuple):
    sheet: str
    row: int
    column: int

    @property
    def address(self) -> str:
        return f"{column_letters(self.column)}{self.row}"

    def __str__(self) -> str:
        plain = re.fullmatch(r"[^\W\d]\w*", self.sheet)
        return f"{self.sheet if plain else quoted_sheet(self.sheet)}!{self.address}"

    def moved(self, down: int, right: int) -> "Place":
        return Place(self.sheet, self.row + down, self.column + right)

    def block(self, height: int = 1, width: int = 1) -> "Area":
        return Area(*self, self.row + height - 1, self.column + width - 1)


class Area(NamedTuple):
    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def parse(cls, sheet: str, address: str) -> Self:
        """B2, $B$2:C9, B:C or 2:9. Anything else is a ValueError."""
        if not _AREA.fullmatch(address):
            raise ValueError(f"not an address: {address}")
        ends = address.split(":")
        (left, top), (right, bottom) = (_CORNER.findall(end)[0] for end in (ends[0], ends[-1]))
        rows = sorted((int(top or 1), int(bottom or LAST_ROW)))
        columns = sorted((column_number(left or "A"), column_number(right or "XFD")))
        if rows[0] < 1 or rows[1] > LAST_ROW or columns[1] > LAST_COLUMN:
            raise ValueError(f"outside the sheet: {address}")
        return cls(sheet, rows[0], columns[0], rows[1], columns[1])

    @property
    def corner(self) -> Place:
        return Place(self.sheet, self.top, self.left)

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def size(self) -> int:
        return self.height * self.width

    @property
    def address(self) -> str:
        first = self.corner.address
        return first if self.size == 1 else f"{first}:{column_letters(self.right)}{self.bottom}"

    def __str__(self) -> str:
        return f"{str(self.corner).rpartition('!')[0]}!{self.address}"

    def places(self) -> Iterator[Place]:
        fields = product([self.sheet], range(self.top, self.bottom + 1), range(self.left, self.right + 1))
        return map(partial(tuple.__new__, Place), fields)  # Several times faster than calling Place.

    def overlaps(self, other: "Area") -> bool:
        return (
            self.sheet == other.sheet
            and self.top <= other.bottom
            and other.top <= self.bottom
            and self.left <= other.right
            and other.left <= self.right
        )


@cache
def column_letters(number: int) -> str:
    rest, last = divmod(number - 1, 26)
    return (column_letters(rest) if rest else "") + chr(ord("A") + last)


@cache
def column_number(letters: str) -> int:
    return column_number(letters[:-1]) * 26 + ord(letters[-1].upper()) - ord("A") + 1 if letters else 0


def quoted_sheet(name: str) -> str:
    return "'" + name.replace("'", "''") + "'"


def unquoted_sheet(name: str) -> str:
    return name[1:-1].replace("''", "'") if name.startswith("'") else name


def shifted(address: str, down: int, right: int) -> str:
    """The address as copying a formula moves it: $ holds fast, and the sheet's edges wrap round."""

    def move(part: re.Match[str]) -> str:
        if part[0].isdigit():
            return str((int(part[0]) + down - 1) % LAST_ROW + 1)
        return column_letters((column_number(part[0]) + right - 1) % LAST_COLUMN + 1)

    return _RELATIVE.sub(move, address) if down or right else address
