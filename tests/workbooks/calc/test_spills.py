"""Results of more than one cell."""

import random
from itertools import pairwise

import pytest
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.formula import ArrayFormula

from regenpoint_workbooks._calc.recalculation import recalculate
from tests.workbooks.calc.books import as_excel_saves, opened, parts, saved, workbook

# The lives 1, 2, ... A1.
SWEEP = '=REL_SWEEP(Model,"mtsf","lambda",1/_xlfn.SEQUENCE(A1))'


def spilled_three(book, sheet):
    sheet.write("A1", 3)
    sheet.write_dynamic_array_formula("C1:C3", SWEEP, value=77)
    sheet.write_formula("E1", "=SUM(_xlfn.ANCHORARRAY(C1))", value=77)
    sheet.write_formula("E2", "=SUM(C:C)", value=77)
    sheet.write_formula("E3", '=SUM(REL_SWEEP(Model,"1/mtsf","lambda",C:C))', value=77)


def column(data, letter="C"):
    rows = opened(data, read_only=True)["S"].iter_rows(values_only=True)
    return [row[ord(letter) - ord("A")] for row in rows if row[ord(letter) - ord("A")] is not None]


@pytest.mark.parametrize("count", [1, 2, 7])
@pytest.mark.parametrize("through_openpyxl", [False, True])
def test_a_spill_grows_and_shrinks(count, through_openpyxl):
    book = as_excel_saves(spilled_three)
    if through_openpyxl:
        book = saved(opened(book, data_only=False))
    for size in (count, 4):  # and the copy can be recalculated in its turn
        result = recalculate(book, {"S!A1": str(size)})
        book = result.book
        assert result.faults == []
        assert column(book) == pytest.approx(list(range(1, size + 1)))
        assert column(book, "E") == pytest.approx([size * (size + 1) / 2] * 3)
        assert opened(book, data_only=False)["S"]["C1"].value.ref == f"C1:C{size}".removesuffix(":C1")
        assert (b'cm="1"' in parts(book)["xl/worksheets/sheet1.xml"]) != through_openpyxl


def test_a_long_spill():
    result = recalculate(as_excel_saves(spilled_three), {"S!A1": "10500"})
    assert result.values["S"]["C10500"] == pytest.approx(10_500)
    assert [result.values["S"][f"E{row}"] for row in (1, 2, 3)] == pytest.approx([10_500 * 10_501 / 2] * 3)


def test_a_table_formula_typed_plainly_spills_and_owns_its_cells():
    book = recalculate(saved(workbook({"A1": 3, "C1": SWEEP}))).book
    assert column(book) == pytest.approx([1, 2, 3])
    assert column(recalculate(book, {"S!A1": "2"}).book) == pytest.approx([1, 2])


@pytest.mark.parametrize("obstacle", ["text", "=1+1", "merged"])
def test_a_blocked_spill_overwrites_nothing(obstacle):
    book = workbook({"A1": 4, "C1": ArrayFormula("C1:C2", SWEEP), "C2": 77})
    if obstacle == "merged":
        book["S"].merge_cells("C4:D4")
    else:
        book["S"]["C4"] = obstacle
    result = recalculate(saved(book))
    assert column(result.book) == {"text": ["#VALUE!", "text"], "=1+1": ["#VALUE!", 2]}.get(obstacle, ["#VALUE!"])
    assert result.faults == [("S!C1", "Its result needs C1:C4, which is not free. Make room for it.")]


@pytest.mark.parametrize(("count", "expected"), [(1, [1, 1, 1]), (2, [1, 2, "#N/A"]), (5, [1, 2, 3])])
def test_an_array_formula_of_a_fixed_size_keeps_it(count, expected):
    def fill(book, sheet):
        sheet.write_column("A1", range(1, count + 1))
        sheet.write_array_formula("C1:C3", f'=REL_SWEEP(Model,"mtsf","lambda",1/A1:A{count})', value=77)

    result = recalculate(as_excel_saves(fill))
    assert column(result.book) == pytest.approx(expected)
    assert opened(result.book, data_only=False)["S"]["C1"].value.ref == "C1:C3"
    assert bool(result.notes) == (count > 3)


def test_one_bad_point_spoils_its_own_cell_only():
    cells = {"A1": 0.5, "A2": -1, "A4": 0.25, "C1": '=REL_SWEEP(Model,"mtsf","lambda",A1:A4)'}
    result = recalculate(saved(workbook(cells)))
    assert [result.values["S"][f"C{row}"] for row in (1, 2, 3, 4)] == pytest.approx([2, "#VALUE!", "", 4])
    assert "negative" in result.faults[0].message


def test_a_chain_of_spills_settles_without_a_passing_fault():
    cells = {"A1": "=REL_MTSF(C1:H30)", "C1": "=REL_MODEL(K2)", "K1": '=_xlfn.TEXTSPLIT("x cold_standby",," ")'}
    result = recalculate(saved(workbook({**cells, "A2": '=REL_MTSF("cold_standby")'})))
    assert result.faults == result.notes == []
    assert result.values["S"]["A1"] == result.values["S"]["A2"]


@pytest.mark.parametrize("seed", [*range(20), 286, 743, 930])
def test_readers_of_spilled_cells_are_never_left_stale(seed):
    """Spills that feed one another, against their values in order."""
    draw = random.Random(seed)
    cells, expected, filled = {}, {}, []
    for letter in map(get_column_letter, draw.sample(range(1, 40), draw.randint(2, 14))):
        terms = {"1": 1}
        for _ in range(draw.randint(0, 2) if filled else 0):
            other, rows = draw.choice(filled)
            kind, cell = draw.choice(["cell", "sum", "if"]), f"{other}{draw.choice(rows)}"
            text = {"cell": cell, "sum": f"SUM({other}2:{other}5)", "if": f'IF({cell}="",0,{cell})'}[kind]
            below = sum(expected.get(f"{other}{row}", 0) for row in (2, 3))
            terms[text] = below if kind == "sum" else expected[cell]
        rows = [1, 2, 3, 3] if draw.random() < 0.6 else [1]
        cells[f"{letter}1"] = ("=SEQUENCE(3,1,{})" if rows[1:] else "={}").format("+".join(terms))
        expected |= {f"{letter}{row}": sum(terms.values()) + row - 1 for row in rows}
        filled.append((letter, rows))
    assert recalculate(saved(workbook(cells))).values["S"] == expected


@pytest.mark.parametrize("formula", ["=SEQUENCE(3,1,A2+1)", "=SEQUENCE(3,1,MIN(C1,5))"])
def test_a_spill_that_feeds_itself_is_no_result(formula):
    result = recalculate(saved(workbook({"A1": formula, "C1": "=A2"})))
    assert "circular" in result.faults[0].message
    assert result.values["S"]["A1"] == result.values["S"]["C1"] == "#N/A"


def test_of_two_spills_that_cross_one_is_blocked():
    result = recalculate(saved(workbook({"B1": "=SEQUENCE(3)", "A2": "=SEQUENCE(1,3,NOW())"})))
    assert len(result.faults) == 1
    assert len(result.values["S"]) == 4


@pytest.mark.parametrize("order", [1, -1])
def test_a_long_chain_of_spills(order):
    letters = list(map(get_column_letter, range(1, 16)))[::order]
    cells = {f"{after}1": f"=SEQUENCE(2,1,{before}2)" for before, after in pairwise(letters)}
    result = recalculate(saved(workbook({**cells, f"{letters[0]}2": 1})))
    assert result.faults == []
    assert result.values["S"][f"{letters[-1]}2"] == 15
