"""A Calculation: what was on a tape, as plain data, and its values at any inputs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats, Indices, quiet
from regenpoint._methods.written_out.operations import CONDITIONS, OPERATIONS
from regenpoint._methods.written_out.symbol import Symbol


class Step(NamedTuple):
    operation: str
    """A key of OPERATIONS, or "input" or "table"."""
    operands: tuple[int | float, ...]
    """An int is an earlier step, and a float a constant. A table has its values here."""
    nodes: int
    """0 for a single number. Otherwise it has one for each node of a quadrature rule."""
    label: str
    section: str


class Check(NamedTuple):
    step: int
    truth: bool
    """What that step must be."""
    message: str
    is_of_accuracy: bool


class Written(NamedTuple):
    """One measure."""

    value: int | float
    """As an operand."""
    groups: tuple[str, ...]
    """Of the checks that it rests on."""


@dataclass(frozen=True)
class Calculation:
    inputs: Mapping[str, float]
    """Their names and values today. They are the first steps, in this order."""
    frozen: Mapping[str, float]
    """Those that were offered, but on which the steps themselves depend."""
    steps: Sequence[Step]
    checks: Mapping[str, Sequence[Check]]
    """In groups, each in the order in which the engine makes them."""
    measures: Mapping[str, Written]
    left_out: Mapping[str, str]
    """The other measures, each with the reason."""

    @property
    def work(self) -> int:
        return sum(step.nodes or 1 for step in self.steps)

    @quiet
    def values(self, inputs: Floats) -> list[Floats]:
        """From (inputs, points), each step's (points) or (nodes, points). What has no value is NaN, which spreads."""
        values, points = list(inputs), inputs.shape[1]
        for operation, operands, nodes, _, _ in self.steps[len(values) :]:
            if operation == "table":
                values.append(np.broadcast_to(np.array(operands)[:, None], (nodes, points)))
                continue
            given = [values[each] if type(each) is int else each for each in operands]
            value = OPERATIONS[operation](*given)
            if operation in CONDITIONS or operation == "if":
                asked = given[:1] if operation == "if" else given
                value = np.where(reduce(np.logical_or, map(np.isnan, asked)), np.nan, value)
            values.append(value if np.isfinite(value).all() else np.where(np.isfinite(value), value, np.nan))
        return values

    def first_failing(self, group: str, values: Sequence[Floats], points: int) -> Indices:
        """At each point, the position of the group's first check that fails, or -1."""
        fails = np.array([values[check.step] != check.truth for check in self.checks[group]]).reshape(-1, points)
        return np.where(fails.any(axis=0), fails.argmax(axis=0), -1) if len(fails) else np.full(points, -1)


def needed_for(results: Iterable[Symbol], symbols: Sequence[Symbol]) -> list[Symbol]:
    """They and all that they rest on, in the order of the tape."""
    is_needed = [False] * len(symbols)
    for result in results:
        is_needed[result.index] = True
    for symbol in reversed(symbols):
        for operand in symbol.operands if is_needed[symbol.index] else ():
            if isinstance(operand, Symbol):
                is_needed[operand.index] = True
    return [symbol for symbol in symbols if is_needed[symbol.index]]


def step_of(symbol: Symbol, positions: Mapping[int, int]) -> Step:
    operands = [positions[each.index] if isinstance(each, Symbol) else each for each in symbol.operands]
    if symbol.operation == "table":
        operands = symbol.value.tolist()
    return Step(symbol.operation, tuple(operands), symbol.value.size * symbol.value.ndim, symbol.label, symbol.section)
