"""A Symbol: a Number that writes each operation on it to a tape, and knows its value today."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from regenpoint._batch import Number, Undecided
from regenpoint._errors import OutOfReach
from regenpoint._methods.written_out import special_functions
from regenpoint._methods.written_out.operations import CONDITIONS, OPERATIONS


class TooLong(OutOfReach):
    """The tape is full."""


class Tape:
    """Equal operations on equal operands give one symbol, so what two measures share is written once."""

    def __init__(self, room: int, keeps_zeros: bool) -> None:
        self.symbols: list[Symbol] = []
        self.room = room
        """For further operations. One on the nodes of a rule counts once for each."""
        self.keeps_zeros = keeps_zeros
        """Whether what is 0 today is assumed to stay so. Otherwise it is planned for as if it were not."""
        self.has_met_zeros = False
        self.section = ""
        self.assumed: dict[int, tuple[bool, str]] = {}
        """By a condition's index, its truth and what it is for. The caller swaps this for each group of checks."""
        self.purpose = ""
        self.is_checking_inputs = True
        self.skips_safeguards = False
        """Whether `a > b` on arrays only picks between two forms of one value, so that the plain one will do."""
        self.frozen: list[Symbol] = []
        """Those that the engine took as plain numbers, such as counts."""
        self._known: dict[tuple[Any, ...], Symbol] = {}

    def given(self, value: float, label: str) -> "Symbol":
        return named(self._added(Symbol(self, "input", (), np.float64(value))), label)  # type: ignore[no-any-return]

    def table(self, values: Number) -> "Symbol":
        """A constant for each node of a rule."""
        values = np.asarray(values, dtype=float)
        if (key := ("table", values.tobytes())) not in self._known:
            self._known[key] = self._added(Symbol(self, "table", (), values))
        return self._known[key]

    def apply(self, operation: str, *given: Number) -> Number:
        operands = tuple([each if isinstance(each, Symbol) else float(each) for each in given])
        if (simpler := _simplified(operation, *operands)) is not None:
            return simpler
        key = (operation, *[each.index if isinstance(each, Symbol) else (each,) for each in operands])
        if (known := self._known.get(key)) is not None:
            return known
        value = OPERATIONS[operation](*[each.value if isinstance(each, Symbol) else each for each in operands])
        if all(not isinstance(each, Symbol) or each.operation == "table" for each in operands):
            return self.table(value) if value.ndim else value.item()
        kind = Condition if operation in CONDITIONS else Symbol
        symbol = self._known[key] = self._added(kind(self, operation, operands, value if value.ndim else value * 1.0))
        symbol.is_positive = operation in "+*/" and all(map(_is_positive, operands))
        return symbol

    def _added(self, symbol: "Symbol") -> "Symbol":
        self.room -= symbol.value.size
        if self.room < 0:
            raise TooLong
        self.symbols.append(symbol)
        return symbol


def _operator(operation: str, is_reflected: bool = False) -> Callable[["Symbol", Number], Any]:
    def operate(symbol: "Symbol", other: Number) -> Number:
        operands = (other, symbol) if is_reflected else (symbol, other)
        if isinstance(other, np.ndarray) and other.ndim:
            return OPERATIONS[operation](*operands)
        return symbol.tape.apply(operation, *operands)

    return operate


class Symbol:
    __slots__ = ("index", "is_positive", "label", "operands", "operation", "section", "tape", "value")
    imag = 0.0

    def __init__(self, tape: Tape, operation: str, operands: tuple[Any, ...], value: Number) -> None:
        self.tape, self.operation, self.operands, self.value = tape, operation, operands, value
        self.index, self.section, self.label, self.is_positive = len(tape.symbols), tape.section, "", False

    __add__, __radd__ = _operator("+"), _operator("+", True)
    __sub__, __rsub__ = _operator("-"), _operator("-", True)
    __mul__, __rmul__ = _operator("*"), _operator("*", True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", True)
    __pow__, __mod__ = _operator("power"), _operator("mod")
    __lt__, __le__, __gt__, __ge__ = _operator("<"), _operator("<="), _operator(">"), _operator(">=")
    __eq__, __ne__ = _operator("="), _operator("≠")
    __and__ = __rand__ = _operator("and")
    __or__ = __ror__ = _operator("or")
    __hash__ = object.__hash__

    @property
    def real(self) -> "Symbol":
        return self

    def __neg__(self) -> Number:
        return self.tape.apply("negative", self)

    def __abs__(self) -> Number:
        return self.tape.apply("abs", self)

    def __getitem__(self, _: tuple[()]) -> "Symbol":
        """As for an array without axes."""
        return self

    def __float__(self) -> float:
        raise OutOfReach("Its method chooses its steps by the numbers, so they cannot be written out beforehand.")

    def __bool__(self) -> bool:
        """Whether it may be other than 0."""
        is_zero = bool(self.value == 0)
        self.tape.has_met_zeros |= is_zero
        return not (is_zero and self.tape.keeps_zeros and (self == 0).assume())

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Number:
        if method != "__call__" or any(isinstance(each, np.ndarray) and each.ndim for each in operands):
            boxed = (np.array(each, dtype=object) if isinstance(each, Symbol) else each for each in operands)
            return getattr(ufunc, method)(*boxed, **options)
        if ufunc in _COMPOSED:
            return _COMPOSED[ufunc](*operands)
        return self.tape.apply(_NAMES[ufunc], *operands)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Number:
        if function is np.ravel:
            self.tape.frozen.append(self)
            return np.ravel(self.value)
        if function is np.count_nonzero:
            # From `anywhere`, which spares work on rounding. That is kept where a difference gives a rate or a chance.
            return self.tape.is_checking_inputs and _has_difference(self)
        if function in (np.where, np.round):
            return self.tape.apply("if" if function is np.where else "round", *arguments)
        return function(self.value, *arguments[1:]) if function in (np.iscomplexobj, np.imag) else NotImplemented


class Condition(Symbol, Undecided):
    __slots__ = ()

    def assume(self) -> bool:
        tape, truth = self.tape, bool(self.value)
        tape.assumed.setdefault(self.index, (truth, tape.purpose))
        left, right = self.operands
        if tape.is_checking_inputs and truth and self.operation == ">" and type(right) is float and right >= 0:
            left.is_positive = True
        return truth

    def __bool__(self) -> bool:
        left, right = self.operands
        if self.operation in "=≠" and type(right) is float and right == 0:
            return bool(left) == (self.operation == "≠")
        return not (self.operation == ">" and self.tape.skips_safeguards) and self.assume()


def named(number: Number, label: str) -> Number:
    """The first label stays."""
    if isinstance(number, Symbol) and not number.label:
        number.label = label
    return number


def is_same(a: Number, b: Number) -> bool:
    """Whatever the inputs are."""
    return a is b or (not isinstance(a, Symbol) and not isinstance(b, Symbol) and a == b)


def _is_positive(number: Number) -> bool:
    return bool(number.is_positive if isinstance(number, Symbol) else number > 0)


def _has_difference(number: Number, depth: int = 12) -> bool:
    if not isinstance(number, Symbol) or number.label or not depth:
        return False
    return number.operation == "-" or _has_difference(number.operands[0], depth - 1)


def _simplified(operation: str, a: Number, b: Number = None, *others: Number) -> Number:
    """What needs no step, or None."""
    left, right = a if type(a) is float else None, b if type(b) is float else None
    match operation:
        case "+":
            return b if left == 0 else a if right == 0 else None
        case "-":
            return a if right == 0 else 0.0 if a is b else None
        case "*":
            return 0.0 if 0 in (left, right) else b if left == 1 else a if right == 1 else None
        case "/" if left == 1 and right is None and b.operation == "/" and is_same(b.operands[0], 1) and b.is_positive:
            return b.operands[1]
        case "/":
            return a if right == 1 or left == 0 else None
        case "power":
            return 1.0 if right == 0 else a if right == 1 else None
        case "abs":
            return a if _is_positive(a) else None
        case "negative" if left is None and a.operation == "negative":
            return a.operands[0]
        case "min" if right == math.inf:
            return a
        case "min" | "max":
            return a if a is b else b if left == math.inf and operation == "min" else None
        case "and" | "or" if right is not None:
            return a if bool(right) == (operation == "and") else bool(right)
        case "if" if left is not None:
            return b if left else others[0]
        case "sum of products" if any(is_same(each, 0) for each in (a, b, *others)):
            return 0.0
        case "<" if right == math.inf:  # A step that overflows has no value, and that carries on to the results.
            return True
        case ">" | ">=" | "≠" | "=" if right == 0 and _is_positive(a):
            return operation != "="
    return None


_NAMES = {function: operation for operation, function in OPERATIONS.items()}
_COMPOSED: dict[Any, Callable[..., Number]] = {
    np.expm1: special_functions.expm1,
    np.log1p: special_functions.log1p,
    special.gammaincc: special_functions.upper_gamma,
}
