"""Steps as formulas: which of them get a row of their own, and how each is spelt.

A step with a value for each node of a rule takes a row for each. COLUMN stands for the letters of a case's column.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

from regenpoint._asking import Step

FUNCTIONS = {
    *("ABS", "EXP", "GAMMADIST", "GAMMALN", "LN", "MOD", "NORMSDIST", "POWER", "ROUND", "SQRT"),
    *("COUNT", "COUNTA", "COUNTIF", "LARGE", "MAX", "MIN", "SUM", "SUMPRODUCT"),
    *("AND", "IF", "IFERROR", "INDEX", "ISNUMBER", "MATCH", "NA", "OR", "ROW"),
    *("FIXED", "LEFT", "LEN", "SUBSTITUTE"),
}
"""All that an exported workbook uses. Excel 2016, Excel for the web, Google Sheets and LibreOffice have each."""
COLUMN = "\0"

_SUM = "sum of products"
_COMPARING, _ADDING, _MULTIPLYING, _WHOLE = range(4)
_SIGNS = {"+": _ADDING, "-": _ADDING, "*": _MULTIPLYING, "/": _MULTIPLYING}
_SIGNS |= dict.fromkeys(["<", "<=", ">", ">=", "=", "≠"], _COMPARING)
_CALLS = {
    **{name: f"{name.upper()}({{}})" for name in ("abs", "exp", "ln", "sqrt")},
    **{name: f"{name.upper()}({{}},{{}})" for name in ("and", "or", "min", "max", "mod", "power")},
    "round": "ROUND({},0)",
    "if": "IF({},{},{})",
    "log gamma": "GAMMALN({})",
    "lower gamma": "GAMMADIST({1},{0},1,TRUE)",
    "normal": "NORMSDIST({})",
}
_ON_RANGES = {"+", "-", "*", "/", "negative", "exp", "poisson"}
_LONGEST, _REPEATED, _REPEATED_AT_NODES, _REFERENCE = 300, 12, 70, 5


class Spelling:
    def __init__(self, steps: Sequence[Step], results: Iterable[int], first_row: int) -> None:
        """`results` are steps that formulas elsewhere use, once for each use."""
        self._steps = steps
        self.rows: dict[int, int] = {}
        """The first row of each step that has any."""
        self.headings: dict[int, str] = {}
        """By row."""
        row, section = first_row, ""
        for index in self._chosen(Counter(results)):
            if steps[index].section != section:
                self.headings[row] = section = steps[index].section
                row += 1
            self.rows[index] = row
            row += steps[index].nodes or 1
        self.end = row

    @cached_property
    def labels(self) -> list[str]:
        """A step without one of its own is named after the first that it serves."""
        served = ["a check or a result"] * len(self._steps)
        for index, step in reversed(list(enumerate(self._steps))):
            for each in (each for each in step.operands if type(each) is int):
                served[each] = step.label or served[index]
        return [step.label or f"Towards: {goal}" for step, goal in zip(self._steps, served, strict=True)]

    def formula(self, index: int, node: int = 0) -> str:
        """That of a step's own row, or of one of its rows."""
        return self._spelt(self._steps[index], node)[0]

    def operand(self, operand: int | float) -> str:
        return self._operand(operand, 0)[0]

    def _chosen(self, uses: Counter[int]) -> list[int]:
        steps, needs_row = self._steps, set[int]()
        uses.update(each for step in steps for each in step.operands if type(each) is int)
        is_on_ranges = [False] * len(steps)
        for index, step in reversed(list(enumerate(steps))):
            if is_on_ranges[index] and (step.label or step.operation not in _ON_RANGES):
                needs_row.add(index)
            elif step.operation == _SUM or is_on_ranges[index]:
                for each in step.operands:
                    if type(each) is int and steps[each].nodes:
                        is_on_ranges[each] = True
            if step.nodes and step.operation != "table":
                needs_row.update(each for each in step.operands if type(each) is int and not steps[each].nodes)
        chosen, lengths = [], list[int]()
        for index, step in enumerate(steps):
            inner = (lengths[each] if type(each) is int else len(repr(each)) for each in step.operands)
            length = 20 if step.operation == "table" else len(_CALLS.get(step.operation, "+")) + sum(inner)
            is_long = length > (_LONGEST if uses[index] < 2 else _REPEATED_AT_NODES if step.nodes else _REPEATED)
            is_in_place = step.operation == "table" or is_on_ranges[index]
            if index in needs_row or (step.label and step.operation != "table") or (is_long and not is_in_place):
                chosen.append(index)
                length = _REFERENCE
            lengths.append(length)
        return chosen

    def _operand(self, operand: int | float, node: int | None) -> tuple[str, int]:
        """Its text, and how tightly that binds. With no node, steps that have nodes stand as whole ranges."""
        if type(operand) is not int:
            return number(operand), _WHOLE if operand >= 0 else _COMPARING
        step, row = self._steps[operand], self.rows.get(operand)
        if row is None:
            return self._spelt(step, node)
        if step.nodes and node is None:
            return f"{COLUMN}{row}:{COLUMN}{row + step.nodes - 1}", _WHOLE
        return f"{COLUMN}{row + (node or 0) * bool(step.nodes)}", _WHOLE

    def _spelt(self, step: Step, node: int | None) -> tuple[str, int]:
        operation = step.operation
        if operation == "table":
            return self._operand(step.operands[node or 0], node)
        parts = [self._operand(each, None if operation == _SUM else node) for each in step.operands]
        texts = [text for text, _ in parts]
        if operation in _SIGNS:
            binding = _SIGNS[operation]
            left, right = _bracketed(*parts[0], max(binding, _ADDING)), _bracketed(*parts[1], binding + 1)
            return f"{left}{operation.replace('≠', '<>')}{right}", binding
        if operation == "negative":
            return f"-{_bracketed(*parts[0], _WHOLE)}", _ADDING
        if operation == "poisson":
            count, mean, log_mean = step.operands[0], _bracketed(*parts[1], _MULTIPLYING), _bracketed(*parts[2], _WHOLE)
            power = f"{number(count)}*{log_mean}" if count else ""
            return f"EXP({power}-{mean}{f'-{number(math.lgamma(count + 1))}' * (count > 1)})", _WHOLE
        if operation == _SUM:
            return f"{'SUMPRODUCT' if len(texts) > 1 else 'SUM'}({','.join(texts)})", _WHOLE
        return _CALLS[operation].format(*texts), _WHOLE


def number(value: float) -> str:
    """With all its digits, and within the range that Excel can read."""
    value = 0.0 if abs(value) < 1e-307 else max(-9e307, min(value, 9e307))
    return repr(float(value)).removesuffix(".0").upper()


def works_on_ranges(formula: str) -> bool:
    """Whether it must be stored as an array formula."""
    return bool(re.search(rf"[-+*/]{COLUMN}\d+:|:{COLUMN}\d+[-+*/]|EXP\({COLUMN}\d+:", formula))


def _bracketed(text: str, binding: int, least: int) -> str:
    return text if binding >= least else f"({text})"
