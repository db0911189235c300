"""Our quicker ways for long ranges give what the evaluator's own plain loops give."""

import random

import pytest
from openpyxl.worksheet.formula import ArrayFormula
from pyopenvba.formula._calc import registry

from regenpoint_workbooks._calc.formulas import functions, interpreter
from regenpoint_workbooks._calc.recalculation import recalculate
from tests.workbooks.calc.books import saved, workbook

ROWS = 120
VALUES = [0, 1, 1, 2.5, -3, 0.3, "=0.1+0.2", 1e300, 1e-300, "pump", "Pump", "fan", "1", '=""', True, False, None]
SOUGHT = ["1", "0", "0.3", "7", '"1"', '"PUMP"', '"p*"', "TRUE"]
CRITERIA = [*SOUGHT, '""', '"="', '"<>"', '"<>1"', '">0.3"', '"<=0.3"', '"<>pump"', '">g"', '"#N/A"', "Z1"]


def formulas():
    for test in CRITERIA:
        yield from (f"COUNTIF({within},{test})" for within in ("A:A", "A1:B60", "C1:C99"))
        yield from (f'{name}IFS({of}:{of},A:A,{test},B:B,"<>fan")' for name in ("SUM", "MAX", "AVERAGE") for of in "CD")
    for sought in SOUGHT:
        yield from (f"MATCH({sought},{within},{kind})" for within in ("A1:A99", "A7:D7") for kind in (0, 1, -1))
        yield from (f"VLOOKUP({sought},A1:D99,4,0)", f"XLOOKUP({sought},A1:A99,D1:D99,-1)")
    for name in ("SUM", "AVERAGE", "MIN", "MAX", "COUNT", "COUNTA", "MEDIAN"):
        yield from (f"{name}({within})" for within in ("A1:B99", "C:C", "Y:Y"))
    yield from ("RANK(1,A1:A99)", "RANK.AVG(0,A1:B99,1)", "LARGE(A1:B99,9)", "SMALL(A1:B99,9)", "SMALL(C:C,1)")
    yield from (f"SUMPRODUCT({first}1:{first}{ROWS},D1:D{ROWS})" for first in "AC")


def test_they_agree(monkeypatch):
    draw = random.Random(1)
    cells = {}
    for row in range(1, ROWS + 1):
        picks = [*draw.choices(VALUES, k=2), draw.choice([*VALUES, "#N/A"]), draw.random()]
        cells |= {f"{letter}{row}": value for letter, value in zip("ABCD", picks, strict=True)}
    cells |= {f"F{row}": f"={formula}" for row, formula in enumerate(formulas(), start=1)}
    book = workbook(cells)
    operators = ["+", "-", "*", "/", "^", "&", "=", "<>", "<", ">="]
    sides = [f"A1:A{ROWS}{{}}C1:C{ROWS}", f"0.3{{}}A1:B{ROWS}", f"A1:A{ROWS}{{}}A1:B1"]
    for number, text in enumerate(side.format(operator) for operator in operators for side in sides):
        first, last = (book["S"].cell(*at).coordinate for at in ((9, 30 + 2 * number), (8 + ROWS, 31 + 2 * number)))
        book["S"][first] = ArrayFormula(f"{first}:{last}", f"={text}")
    quick = recalculate(saved(book))
    monkeypatch.setattr(interpreter, "LONG", 10**9)
    for name in functions.QUICKER:
        monkeypatch.setitem(functions.FUNCTIONS, name, registry.FUNCTIONS[name])
    plain = recalculate(saved(book))
    assert quick.faults == plain.faults == []
    for address, expected in plain.values["S"].items():
        near = pytest.approx(expected, rel=1e-12, abs=0) if type(expected) is float else expected
        assert quick.values["S"][address] == near, (address, cells.get(address))
