"""self_test.xlsx: every formula beside a value that Regenpoint did not compute, and one PASS or FAIL."""

from math import exp, log, sqrt
from typing import NamedTuple

from openpyxl import Workbook

from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.packaging import finished, new_workbook
from regenpoint_workbooks._kit.sheet import Content, Formula, Sheet
from regenpoint_workbooks._xlsx.package import Package

NAME = "Self-test"
VERDICT = "B4"
FIRST_ROW = 9


class Check(NamedTuple):
    formula: str
    expected: float | str
    origin: str
    tolerance: float = 1e-9
    """Relative."""


_PAPER = "Apoorva, Taneja and Manocha (2025)"
_SOLVER = "A separate solver, by quadrature over matrix exponentials"
_BAD_POINT = 'REL_SWEEP(Unit,"mdt","mttr",{5;-1})'
_OPTION = '{"Option","Price","Change","To";"Better",1,"east.mtbf",190}'
_MEAN_LIFE = (100 + 200 + 300 + 600) / 3
_ECHO = Check('REL_SWEEP(Unit,"wage","wage",Draw*{0;1})', 0, "A new random number, which no stored result knows")

CHECKS = {
    "Long-run measures": [
        Check("REL_MTSF(Unit)", 90, "mtbf"),
        Check("REL_AVAILABILITY(Unit)", 0.9, "mtbf / (mtbf + mttr)"),
        Check("REL_BUSY(Unit)", 0.1, "mttr / (mtbf + mttr)"),
        Check("REL_VISITS(Unit)", 0.01, "1 / (mtbf + mttr)"),
        Check('REL_PROFIT(Unit,Changes,"price",60)', 60 * 0.75 - 40 * 0.25, "60 × 90/120 − 40 × 30/120"),
        Check('REL_MEASURE(Unit,"8760*unavailability")', 876, "8760 × 0.1"),
        Check('REL_AVAILABILITY("self_indicating","alpha5",0.015,"gamma1",0.6)', 0.6328, _PAPER, 8e-5),
        Check('REL_MTSF("cold_standby")', 21646.61347216932, _SOLVER),
        Check('REL_MTSF("pump_station")', 5812.985994757394, "A separate solver"),
    ],
    "Tables of a model": [
        Check("LEFT(REL_CHECK(Unit),2)", "OK", "The model has no fault"),
        Check("INDEX(REL_EXPLAIN(Pumps),ROWS(REL_EXPLAIN(Pumps)),1)", "Method", "The last row names the method"),
        Check('INDEX(REL_MODEL("cold_standby"),6,2)', 500, "mtbf, in the model's own grid"),
        Check("INDEX(REL_SUMMARY(Unit),9,2)", 10, "mdt = mttr"),
        Check("INDEX(REL_STATES(Unit),3,3)", 0.1, "mttr / (mtbf + mttr)"),
        Check('INDEX(REL_KERNEL("cold_standby","repair","fixed(50)"),3,3)', exp(-0.1), "exp(−50 / 500)"),
    ],
    "Sensitivity": [
        Check('REL_SENSITIVITY("self_indicating","availability","alpha")', -7.6663, _PAPER, 7e-6),
        Check('REL_ELASTICITY(Unit,"availability","mtbf")', 0.1, "mttr / (mtbf + mttr)"),
        Check('INDEX(REL_SENSITIVITIES(Unit,"mdt"),2,3)', 1, "∂ mttr / ∂ mttr"),
    ],
    "What if": [
        Check('INDEX(REL_SWEEP(Unit,"availability","mttr",{10;60}),2,1)', 0.6, "90 / (90 + 60)"),
        Check('INDEX(REL_GRID(Unit,"busy","mtbf",{70;90},"mttr",{10,30}),1,2)', 0.3, "30 / (70 + 30)"),
        Check('INDEX(REL_SCENARIOS(Unit,"busy",{"mttr";10;60}),2,1)', 0.4, "60 / (90 + 60)"),
        Check('REL_BREAKEVEN(Unit,"price")', 100 / 9, "wage × mttr / mtbf"),
        Check('REL_SOLVE(Unit,"availability",0.95,"mtbf")', 190, "mttr × 0.95 / 0.05"),
        Check('INDEX(REL_MAXIMIZE(Unit,"availability-mtbf/4000","mtbf",1,999),1,1)', 190, "√(4000 mttr) − mttr", 1e-5),
        Check('INDEX(REL_MINIMIZE(Unit,"busy+mtbf/4000","mtbf",1,999),1,2)', 0.0975, "10/200 + 190/4000"),
        Check('INDEX(REL_UNCERTAINTY(Unit,"mtsf",{"mtbf",60,100}),2,2)', 80, "(60 + 100) / 2, by sampling", 0.01),
    ],
    "Over time": [
        Check("REL_RELIABILITY(Unit,45)", exp(-0.5), "exp(−45 / mtbf)"),
        Check('REL_AT(Unit,"availability",9)', 0.9 + 0.1 * exp(-1), "0.9 + 0.1 exp(−t/9)"),
        Check('REL_TOTAL(Unit,"availability",9)', 8.1 + 0.9 * (1 - exp(-1)), "0.9 t + 0.9 (1 − exp(−t/9))"),
        Check('INDEX(REL_SIMULATE(Unit,"availability"),1,1)', 0.9, "90 / (90 + 10), by simulation", 0.02),
    ],
    "Whole plants": [
        Check('REL_MEASURE(Pumps,"output")', 0.81 + 0.18 * 0.6, "0.9² + 2 × 0.9 × 0.1 × 60%"),
        Check("INDEX(REL_IMPORTANCE(Pumps),2,4)", 0.1, "Birnbaum: the chance that the other pump is out"),
        Check("INDEX(REL_CUTSETS(Pumps),2,2)", 0.01, "0.1²"),
        Check('INDEX(REL_RISK(Pumps,"time(east)",9),2,2)', 0.1 * exp(-1), "0.1 / e, by simulation", 0.05),
        Check('REL_NPV(Pumps,"1",0.08,1)', 8760 * (1 - 1 / 1.08) / log(1.08), "8760 (1 − 1/1.08) / ln 1.08"),
        Check(f'INDEX(REL_OPTIONS(Pumps,"availability",{_OPTION},0,1),2,3)', 8760 * 0.005, "8760 × 0.1 × (0.1 − 0.05)"),
    ],
    "Plant records": [
        Check("INDEX(REL_LOG(Stops),2,5)", 6, "MTTR: (3 + 6 + 9) / 3"),
        Check('INDEX(REL_DURATIONS(Stops,"Pump","up"),1,1)', 237, "10 days less 3 hours"),
        Check('REL_MEASURE(REL_PLANT(Stops,{"Equipment";"Pump"}),"mdt")', 6, "MTTR: (3 + 6 + 9) / 3"),
        Check("INDEX(REL_TREND(Stops),2,3)", (474 / 711 - 0.5) * sqrt(24), "Laplace: (474/711 − ½) √24"),
        Check("INDEX(REL_PARETO(Stops),2,3)", 12, "Hours lost to seals: 3 + 9"),
        Check('INDEX(REL_LOG_DETAILS(Stops,"assets"),2,5)', 711, "Running hours: 30 days less 9 hours"),
        Check('INDEX(REL_LOG_CHECK({"Asset","Hours";"Pump",3}),2,1)', "Refused", "A log with no dates"),
        Check('REL_MEASURE(Unit,"mdt","repair",REL_FIT(Lives,,"exponential"))', _MEAN_LIFE, "1200 hours / 3 failures"),
        Check("INDEX(REL_FITS(Lives),2,5)", _MEAN_LIFE, "1200 hours / 3 failures"),
        Check('INDEX(REL_FIT_PLOT(Lives,,"exponential"),2,3)', 1 - exp(-100 / _MEAN_LIFE), "1 − exp(−100 / 400)"),
    ],
    # Each falls back on a REL_ formula, or the #NAME? of a missing add-in would pass.
    "Faults are true errors, which IFERROR catches": [
        Check('IFERROR(REL_MTSF(Unit,"misspelt",1),REL_BUSY(Unit))', 0.1, "An unknown name"),
        Check('IFERROR(REL_MTSF(Unit,"wage",NA()),REL_BUSY(Unit))', 0.1, "An error as an input"),
        Check('IFERROR(REL_MTSF(Unit,"wage",Unfilled),REL_BUSY(Unit))', 0.1, "An empty cell as an input"),
        Check(f"IFERROR(INDEX({_BAD_POINT},2,1),INDEX({_BAD_POINT},1,1))", 5, "One bad cell of a table"),
    ],
}

_DATA: dict[str, tuple[str, list[list[Content]]]] = {
    "Unit": (
        "one repairable unit",
        [
            ["Parameter", "Value"],
            ["mtbf", 90],
            ["mttr", 10],
            ["repair", "exponential(mean=mttr)"],
            ["price", 50],
            ["wage", 100],
            ["State", "Status", "Tags"],
            ["working", "up"],
            ["broken", "failed", "busy"],
            ["From", "To", "Rate", "Tags"],
            ["working", "broken", "1/mtbf", "visit"],
            ["broken", "working", "repair"],
            ["Measure", "Formula"],
            ["profit", "price*availability - wage*busy"],
        ],
    ),
    "Pumps": (
        "two pumps, each good for 60%",
        [
            ["Setting", "Value"],
            ["time unit", "hour"],
            ["failures while stopped", "yes"],
            ["Equipment", "MTBF", "MTTR"],
            ["east", 90, 10],
            ["west", 90, 10],
            ["Block", "Parts", "Needed", "Shares"],
            ["pumping", "east, west", 1, 0.6],
        ],
    ),
    "Changes": ("inputs in a range", [["Parameter", "Value"], ["mttr", 30], ["wage", 40]]),
    "Lives": ("times to failure", [["Time", "Still running"], [100, 0], [200, 0], [300, 0], [600, 1]]),
    "Stops": (
        "a downtime log",
        [
            ["Asset", "Stop", "Hours", "Cause"],
            ["Pump", 45300, 3, "seal"],
            ["Pump", 45310, 6, "belt"],
            ["Pump", 45330, 9, "seal"],
        ],
    ),
    "Unfilled": ("an empty cell", [[None]]),
}
_HEADERS = ("Parameter", "State", "From", "Measure", "Time", "Asset", "Setting", "Equipment", "Block")

# The file is calculated and stored with a draw of 0, for which every check fails. The swap is made afterwards.
_NO_DRAW, _DRAW = "SUM(0)", "RANDBETWEEN(1,99999999)"


def build_self_test() -> bytes:
    workbook = new_workbook("Regenpoint self-test")
    sheet = Sheet(workbook, NAME, [500, 125, 125, 80, 70, 260])
    last_row = _write_checks(sheet)
    _write_verdict(sheet, f"F{FIRST_ROW}:F{last_row}")
    _write_data(workbook)
    package = Package(finished(workbook))
    part = sheet.worksheet.path.lstrip("/")
    package.put(part, package.text(part).replace(f"<f>{_NO_DRAW}</f>", f"<f>{_DRAW}</f>"))
    return package.zipped()


def _write_verdict(sheet: Sheet, results: str) -> None:
    count = 1 + sum(map(len, CHECKS.values()))
    passed = f'COUNTIF({results},"PASS")'
    advice = (
        'IF(Draw=0,"Not run yet. Open this file with the add-in installed, and enable editing.",'
        f'{passed}&" of {count} checks pass. "&IF({passed}={count},"Regenpoint works on this computer.",'
        '"Choose Relink formulas under Regenpoint. If that does not help, run: regenpoint doctor"))'
    )
    sheet.title("Regenpoint self-test", "Every formula beside a value from a paper, a closed form or another solver.")
    sheet.put(f"{VERDICT}:G4", Formula(f'IF({passed}={count},"PASS","FAIL")'), styles.TILE_VALUE.but(size=28))
    sheet.put("B5:G5", Formula(advice), styles.TILE_UNIT.but(size=11))
    sheet.heighten(4, 52)
    sheet.heighten(5, 30)
    for address, cell in (("B4:G5", "$B$4"), (results, f"F{FIRST_ROW}")):
        sheet.highlight(address, f'{cell}="PASS"', *styles.GOOD)
        sheet.highlight(address, f'{cell}="FAIL"', *styles.BAD)


def _write_checks(sheet: Sheet) -> int:
    """Gives the last row."""
    titles = {"B": "Formula", "C": "Computed", "D": "Expected", "E": "Within", "F": "Result", "G": "Expected from"}
    sheet.header(FIRST_ROW - 2, titles, right="CDE")
    sheet.put(sheet.across(FIRST_ROW - 1), "The add-in is running now, and tables spill", styles.GROUP)
    row = FIRST_ROW
    _write_row(sheet, row, _ECHO)
    sheet.put(f"D{row}", Formula(_NO_DRAW), styles.NUMBER)
    sheet.define("Draw", f"D{row}")
    sheet.put(f"C{row}", Formula("Echo"), styles.NUMBER)
    for heading, checks in CHECKS.items():
        row += 1
        sheet.put(sheet.across(row), heading, styles.GROUP)
        for check in checks:
            row += 1
            _write_row(sheet, row, check)
            # Reading Draw makes every formula run again at each recalculation.
            sheet.put(f"C{row}", Formula(f'IF(Draw>0,{check.formula},"not run")'), styles.NUMBER, heading)
    return row


def _write_row(sheet: Sheet, row: int, check: Check) -> None:
    """All but the computed value."""
    is_text = isinstance(check.expected, str)
    agrees = f"C{row}=D{row}" if is_text else f"ABS(C{row}/D{row}-1)<=E{row}"
    sheet.line(
        row,
        [
            ("B", f"={check.formula}", styles.LABEL.but(size=10)),
            ("D", check.expected, styles.NUMBER),
            ("E", None if is_text else check.tolerance, styles.NUMBER.but(ink=styles.MUTED, number="0E+00")),
            ("F", Formula(f'IFERROR(IF({agrees},"PASS","FAIL"),"FAIL")'), styles.LABEL.but(bold=True)),
            ("G", check.origin, styles.ASIDE),
        ],
    )


def _write_data(workbook: Workbook) -> None:
    sheet = Sheet(workbook, "Data", [130, 240, 110, 110], landscape=False)
    sheet.title("Data", "Made up for the checks. Change a number here to see them fail.")
    row = 3
    for name, (what, rows) in _DATA.items():
        sheet.heading(sheet.across(row), f"{name}: {what}")
        columns = "BCDE"[: max(map(len, rows))]
        sheet.define(name, f"B{row + 1}:{columns[-1]}{row + len(rows)}" if rows[1:] else f"B{row + 1}")
        for cells in rows:
            row += 1
            style = styles.HEADER if cells[0] in _HEADERS else styles.LABEL
            sheet.restyle(f"B{row}:{columns[-1]}{row}", style)
            sheet.line(row, [(column, cell, style) for column, cell in zip(columns, cells, strict=False)])
            if name == "Stops":
                sheet.restyle(f"C{row}", style.but(number="yyyy-mm-dd hh:mm"))
        row += 1
    sheet.heading(sheet.across(row), "Echo: the table of the first check")
    sheet.spill(f"B{row + 1}:B{row + 2}", _ECHO.formula, styles.LABEL, in_place=True)
    sheet.define("Echo", f"B{row + 2}")
