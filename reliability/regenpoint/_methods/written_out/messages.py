"""What is said in place of a result when a check fails."""

from regenpoint._batch import Number
from regenpoint._methods.written_out.operations import CONDITIONS
from regenpoint._methods.written_out.periods import ACCURACY
from regenpoint._methods.written_out.symbol import Symbol

INPUTS, STRUCTURE, MEASURE = "inputs", "structure", "measure"
"""With ACCURACY, the purposes of checks."""

_AGAIN = "Use the add-in, or export again with these inputs."
_GENERAL = {
    INPUTS: "Check {inputs}: the model cannot take the rate, chance or time that results.",
    STRUCTURE: f"No result: a rate of 0, or a tie of fixed times, has changed what can happen. {_AGAIN}",
    MEASURE: "No value at these inputs: it divides by 0, or takes the root or logarithm of too small a number.",
    ACCURACY: f"No result: these inputs are beyond the reach of this workbook's integrals. {_AGAIN}",
}
_PARTICULAR = {
    INPUTS: "Check {inputs}: the model needs {condition}.",
    STRUCTURE: f"No result: this workbook's steps hold only while {{condition}}. {_AGAIN}",
    MEASURE: "No value: it needs {condition}.",
}
_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "≠", "≠": "="}
_LONGEST, _DEEPEST, _MOST_NAMED = 90, 7, 4


def message(condition: Symbol, truth: bool, purpose: str) -> str:
    if purpose == ACCURACY:
        return _GENERAL[purpose]
    inputs = _inputs_of(condition) if purpose == INPUTS else ""
    left, right = (_words(each, _DEEPEST) for each in condition.operands)
    operation = condition.operation if truth else _OPPOSITES.get(condition.operation, "…")
    words = f"{left} {operation} {right}".removesuffix(" * 1")
    is_plain = len(words) <= _LONGEST and "…" not in words
    return (_PARTICULAR if is_plain else _GENERAL)[purpose].format(inputs=inputs, condition=words)


def _inputs_of(symbol: Symbol) -> str:
    seen, waiting = {symbol.index: symbol}, [symbol]
    while waiting:
        for operand in waiting.pop().operands:
            if isinstance(operand, Symbol) and operand.index not in seen:
                waiting.append(seen.setdefault(operand.index, operand))
    names = [seen[index].label for index in sorted(seen) if seen[index].operation == "input"]
    return ", ".join(names[:_MOST_NAMED]) + " and others" * (len(names) > _MOST_NAMED)


def _words(number: Number, depth: int, is_inside: bool = False) -> str:
    """In the names of inputs and parameters, with … for what is too deep to say."""
    if not isinstance(number, Symbol):
        return "0" if abs(number) < 1e-280 else f"{number:.6g}"
    if number.operation == "input" or number.label.isidentifier():
        return number.label
    if number.operation in ("exp", "if") or not depth or number.label.startswith(("Weight", "All ", "Share", "Mean")):
        return "…"
    if number.operation in CONDITIONS or number.operation in "+-*/":
        is_arithmetic = number.operation in "+-*/"
        words = f" {number.operation} ".join(
            _words(each, depth - 1, number.operation in "*/-") for each in number.operands
        )
        return f"({words})" if is_inside and is_arithmetic else words
    return f"{number.operation}({', '.join(_words(each, depth - 1) for each in number.operands)})"
