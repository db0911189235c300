"""Formulas that choose and compose words."""

import re

from regenpoint_workbooks._kit.sheet import Formula, literal

NOTHING, DASH = '""', '"–"'


def words(text: str) -> Formula:
    """Text with formulas in braces, as in "It has {COUNT(Rows)} rows"."""
    parts = re.split("[{}]", text)
    return Formula("&".join(part if at % 2 else literal(part) for at, part in enumerate(parts) if part))


def first_of(*cases: tuple[str, str], otherwise: str = NOTHING) -> Formula:
    """The value of the first case whose condition holds. Later conditions are not computed."""
    return Formula("".join(f"IF({condition},{value}," for condition, value in cases) + otherwise + ")" * len(cases))


def figure(number: str) -> str:
    """A number as text, with fewer decimals the larger it is. Unlike TEXT, FIXED is the same in every language."""
    return f"FIXED({number},IF(ABS({number})>=100,0,IF(ABS({number})>=1,1,2)))"


def counted(number: str, noun: str) -> str:
    return f'FIXED({number},0)&" {noun}"&IF({number}=1,"","s")'


def rounded(number: str, digits: int) -> str:
    """A positive number to so many significant digits."""
    return f"ROUND({number},{digits - 1}-INT(LOG10({number})))"
