"""Formulas compute as in Excel, or are named as not computed."""

import datetime
import math

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula, DataTableFormula
from openpyxl.worksheet.table import Table

from regenpoint_workbooks._calc.recalculation import recalculate
from tests.workbooks.calc.books import as_excel_saves, edited, opened, saved, workbook

DATA = {"E1": 1, "E2": 2, "E3": 4, "F1": "pump", "F2": "fan", "G2": 1e-20, "G1": 0, "H2": "#N/A"}
NAMES = {
    "Counts": "S!$E$1:$E$3",
    "Half": "0.5",
    "Life": "REL_MTSF(Model)",
    "FirstTwo": "OFFSET(S!$E$1,0,0,2,1)",
    "Columns": "Grid!$A:$C",
    "FourRight": "S!E1",
    "Circle": "Circle+1",
}


def computed(formula):
    return recalculate(saved(workbook({**DATA, "A2": formula}, NAMES)))


@pytest.mark.parametrize(
    "name",
    [
        "REL_MTSF",
        "rel_mtsf",
        "[1]!REL_MTSF",
        r"'C:\Users\O''Neil (old)\XLSTART\regenpoint.xlam'!REL_MTSF",
        "regenpoint.xlam!REL_MTSF",
        "_xludf.REL_MTSF",
        "org.regenpoint.Formulas.rel_mtsf",
    ],
)
def test_every_host_s_spelling_of_a_formula(name):
    result = computed(f"=2*{name}(Model)")
    assert result.values["S"]["A2"] == pytest.approx(200)
    assert opened(result.book, data_only=False)["S"]["A2"].value == f"=2*{name}(Model)"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ('=REL_MTSF(Model,"lambda",Half)', 2),
        ("=REL_MTSF(Grid!A:C)", 100),
        ("=REL_MTSF(Columns)", 100),
        ("=REL_MTSF(Model,,)", 100),
        ("=Life/2", 50),
        ("=SUM(FirstTwo)", 3),
        ("=FourRight", 2),
        ("=Counts*10", 20),
        ("=SQRT(E:E*8)", 4),
        ("=_xlfn.SINGLE(Counts)", 2),
        ("=SUM(S:Grid!E3)", 4),
        ("=SUM(E1:INDEX(Counts,2))", 3),
        ('=SUM(INDIRECT("Counts"))+INDIRECT("E"&3)', 11),
        ("=ROWS(A$1:A2)+ROW(A2)", 4),
        ("=SUMPRODUCT(ROW(Counts),Counts)", 17),
        ("=SUMPRODUCT(--ISNUMBER(E1:F3))", 3),
        ("=SUMPRODUCT(--ISBLANK(E1:F3))", 1),
        ("=SUMPRODUCT(LEN(F1:F3))", 7),
        ("=SUMPRODUCT(EXP(-Counts))", math.exp(-1) + math.exp(-2) + math.exp(-4)),
        ("=ISBLANK(INDEX(F1:F3,3))", True),
        ("=_xlfn.LET(_xlpm.x,Counts,SUM(ABS(_xlpm.x-2)))", 3),
        ('=TEXT(0.000012345678,"0.00E+00")', "1.23E-05"),
        ('=TEXT(1234.56,"#,##0.0")', "1,234.6"),
        ('=UPPER("éλ")', "ÉΛ"),
        ('="Life, (Half) ""REL_X(""!"', 'Life, (Half) "REL_X("!'),
        ("=IFERROR(Nothing,1)+IFERROR(Gone!A1,2)", 3),
        ("=IF(TRUE,1,A2)", 1),
        ("=Z9", 0),
        ("=IFERROR(1,MY_MACRO())", 1),
        ("=MATCH(G2,G1:G2,0)", 2),
        ("=[0]!Half", 0.5),
        ("=COUNTA(Grid!A:XFD)", 23),
        ("=LOOKUP(9E+307,E:E)+LOOKUP(3,Counts,{10;20;30})", 24),
        ("=INT(LOG(1000))", 3),
        ('=SUMIF(F:F,"fan",E:E)', 2),
    ],
)
def test_agrees_with_excel_s_rules(formula, expected):
    result = computed(formula)
    assert result.faults == []
    assert result.values["S"]["A2"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("=MY_MACRO(1)", "MY_MACRO"),
        ("=IFERROR(MY_MACRO(1),0)", "MY_MACRO"),
        ("=IFERROR([1]Prices!A1,0)", "another workbook"),
        ('=IFERROR(_xlfn.WEBSERVICE("x"),0)', "WEBSERVICE"),
        ("=Prices.xlsx!SUM(1)", "another workbook"),
        ("=ROUND(1)", "1 arguments"),
        ("=IFERROR(A2+1,0)", "circular"),
        ("=Circle", "in a circle"),
        ("=1+", "not a valid formula"),
        ("=SUMPRODUCT(IF(Counts>1,1,0))", "array formula"),
        ("=SUMPRODUCT(Grid!A:Z*2)", "limit"),
        ("=SUM(_xlfn.SEQUENCE(1E6,1E4))", "limit"),
        ("=SUM(_xlfn.SEQUENCE(1E4)*_xlfn.SEQUENCE(1,1E4))", "limit"),
        ("=" + "(" * 2000 + "1" + ")" * 2000, "too deeply"),
        (DataTableFormula(ref="A2:A3", r1="E1"), "data table"),
    ],
)
def test_what_cannot_be_computed_is_named(formula, cause):
    result = computed(formula)
    [fault] = result.faults
    assert fault.cell == "S!A2"
    assert cause in fault.message
    assert opened(result.book)["S"]["A2"].value == "#N/A"


def test_nothing_that_rests_on_an_uncomputed_cell_passes_for_fresh():
    resting = [
        "=IFERROR(A1,0)",
        "=B1+1",
        "=COUNT(A:A)",
        '=IFERROR(INDIRECT("A"&1),0)',
        "=IFERROR(OFFSET(Z9,-8,-25),0)",
        "=IFERROR(Named,0)",
        '=IFERROR(REL_MTSF(Model,"lambda",B2),0)',
    ]
    cells = {f"B{row}": formula for row, formula in enumerate(resting, start=1)}
    book = workbook({"A1": "=MY_MACRO()", "C1": "=REL_MTSF(Model)", **cells}, {"Named": "S!$A$1"})
    empty = "<v></v>" if openpyxl.LXML else "<v />"
    result = recalculate(edited(saved(book), empty, "<v>7</v>"))
    sheet = opened(result.book)["S"]
    assert {sheet[address].value for address in ["A1", *cells]} == {"#N/A"}
    assert sheet["C1"].value == pytest.approx(100)
    assert "S!B1" in result.faults[0].message


def test_a_fault_is_a_true_error_with_its_whole_message():
    wrong = 'REL_MTSF(Model,"lamda",1)'
    result = recalculate(saved(workbook({"A1": f"={wrong}", "A2": f'=IFERROR({wrong},"none")'})))
    sheet = opened(result.book)["S"]
    assert (sheet["A1"].data_type, sheet["A1"].value, sheet["A2"].value) == ("e", "#VALUE!", "none")
    assert [fault.cell for fault in result.faults] == ["S!A1"]
    assert [note.cell for note in result.notes] == ["S!A2"]
    assert "Did you mean 'lambda'?" in result.faults[0].message


def test_an_error_cell_reaches_the_formula_as_an_error():
    [fault] = computed('=REL_MTSF(Model,"lambda",1/0)').faults
    assert "#DIV/0!" in fault.message


def test_tables_and_a_sheet_s_own_names():
    cells = {"A1": "Name", "B1": "Rate [1/h]", "C1": "Life", "A2": "lambda", "B2": 0.25, "A3": "mu", "B3": 2}
    cells |= {"C2": "=1/Rates[[#This Row],[Rate '[1/h']]]", "C3": "=1/[@[Rate '[1/h']]]"}
    cells |= {"E1": "=REL_MTSF(Model,Rates[[Name]:[Rate '[1/h']]])", "E2": "=SUM(Rates[Life])"}
    cells |= {"E3": "=COUNTA(Rates[#All])+ROWS(Rates)", "E4": "=Model", "Grid!H1": "=ROWS(Model)+S!Model"}
    book = workbook({address: content for address, content in cells.items() if address != "E1"})
    book["Grid"]["H2"] = cells["E1"]
    book["S"].add_table(Table(displayName="Rates", ref="A1:C3"))
    book["S"].defined_names["Model"] = DefinedName("Model", attr_text="S!$B$3")
    values = recalculate(saved(book)).values
    assert [values["S"][address] for address in ("E2", "E3", "E4")] == [4.5, 11, 2]
    assert [values["Grid"]["H1"], values["Grid"]["H2"]] == pytest.approx([22, 4])


def test_shared_formulas_move_as_when_copied():
    book = saved(workbook({**DATA, "A1": "=first", "A2": "=next", "B3": "=next"}))
    first = '<f t="shared" ref="A1:B3" si="0">REL_MTSF(Model,"lambda",1/$E1)+SUM(E$1:E1)</f>'
    book = edited(edited(book, "<f>first</f>", first), "<f>next</f>", '<f t="shared" si="0"/>')
    values = recalculate(book).values["S"]
    assert [values["A1"], values["A2"], values["B3"]] == pytest.approx([2, 5, 4])


@pytest.mark.parametrize("iso_dates", [False, True])
def test_dates_in_the_1904_system(iso_dates):
    moments = {"A1": datetime.datetime(2024, 3, 1, 6), "A2": datetime.datetime(2024, 3, 2, 18)}
    book = workbook({**moments, "B1": "=(A2-A1)*24", "B2": "=YEAR(A1)", "B3": '=TEXT(A1,"yyyy-mm-dd")'})
    book.epoch, book.iso_dates = CALENDAR_MAC_1904, iso_dates
    values = recalculate(saved(book)).values["S"]
    assert [values["B1"], values["B2"], values["B3"]] == [36, 2024, "2024-03-01"]


def test_subtotal_over_rows_that_a_filter_may_have_hidden_is_refused():
    cells = {"A1": "=SUBTOTAL(9,E1:E3)", "A4": "=SUBTOTAL(109,E1:E3)", "A5": ArrayFormula("A5", "=SUM(E1:E3^2)")}
    book = workbook(DATA | cells)
    book["S"].row_dimensions[2].hidden = True
    result = recalculate(saved(book))
    assert [fault.cell for fault in result.faults] == ["S!A1"]
    assert [result.values["S"][address] for address in ("A4", "A5")] == [5, 21]


def test_an_uncomputed_cell_brings_down_only_what_reads_it():
    cells = {"A1": '=CELL("filename")', "A2": "=SUM(OFFSET(E1,1,0,2))", "A3": "=SUM(E1:INDEX(E:E,2))"}
    result = recalculate(saved(workbook(DATA | cells)))
    assert [fault.cell for fault in result.faults] == ["S!A1"]
    assert [result.values["S"][address] for address in ("A2", "A3")] == [6, 3]


@pytest.mark.parametrize("formula", ["=[@Cost]*2", "=Parts[@Cost]*2", "=[@[Cost]]*2", "=[@Unit cost]*20"])
def test_a_table_s_own_row_as_xlsxwriter_stores_it(formula):
    def fill(book, sheet):
        columns = [{"header": "Cost"}, {"header": "Unit cost"}, {"header": "Twice", "formula": formula}]
        sheet.add_table("A1:C3", {"name": "Parts", "data": [[10, 1], [30, 3]], "columns": columns})

    result = recalculate(as_excel_saves(fill))
    assert result.faults == []
    assert [result.values["S"][address] for address in ("C2", "C3")] == [20, 60]


def test_formulas_that_only_look_like_copies_are_not_taken_for_them():
    cells = {"A1": "=e1", "A2": "=e1", "B1": '="E1"&E1', "B2": '="E1"&E2', "C1": "=SUM(E:E)", "D1": "=SUM(E:E)"}
    values = recalculate(saved(workbook(DATA | cells))).values["S"]
    assert [values[address] for address in cells] == [1, 1, "E11", "E12", 7, 7]


def test_a_long_chain_that_is_met_from_its_end():
    cells = {f"A{row}": f"=A{row + 1}+1" for row in range(1, 3001)}
    assert recalculate(saved(workbook(cells))).values["S"]["A1"] == 3000
