"""Numbers, times and lists as they stand in a sentence."""

import math
from collections.abc import Sequence
from dataclasses import fields, is_dataclass

from regenpoint._batch import Number
from regenpoint._input.time_units import UNIT_WORDS
from regenpoint._models.distributions.families import Distribution, Exponential, Fixed, Uniform


def figure(value: Number) -> str:
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e12 else f"{value:,.6g}"


def percent(share: Number) -> str:
    return f"{100 * share:.6g}%"


def joined(words: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


class Times:
    """Times in a model's unit."""

    def __init__(self, typed_unit: str) -> None:
        self.unit = UNIT_WORDS.get(typed_unit.lower(), typed_unit or "time unit")

    def span(self, time: Number) -> str:
        if self.unit == "hour":
            return f"{figure(time)} h"
        return f"{figure(time)} {self.unit}{'s' * (time != 1 and not self.unit.endswith('s'))}"

    def random(self, time: Distribution) -> str:
        if isinstance(time, Fixed):
            return f"exactly {self.span(time.value)}"
        if isinstance(time, Uniform):
            return f"between {figure(time.low)} and {self.span(time.high)}"
        if is_endless(time):
            return "for ever"
        mean = f"{self.span(time.mean())} on average"
        if isinstance(time, Exponential) or not is_dataclass(time):
            return mean
        arguments = ", ".join(f"{each.name} {figure(getattr(time, each.name))}" for each in fields(time))
        return f"{mean} ({type(time).__name__}, {arguments})"


def is_endless(time: Distribution) -> bool:
    return isinstance(time, Exponential) and not 0 < time.rate < math.inf
