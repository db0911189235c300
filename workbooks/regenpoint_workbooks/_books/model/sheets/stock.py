"""The Stock sheet: what each level of stock of a spare part costs in a year, and which costs least."""

from openpyxl import Workbook

from regenpoint._reading import headers
from regenpoint_workbooks._books.model.sheets.model import ModelSheet
from regenpoint_workbooks._books.model.study import Study
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.charts import Axis, Curve, line_chart
from regenpoint_workbooks._kit.sheet import Formula, Sheet, literal

NAME, PURPOSE, FINDING = "Stock", "What each level of stock costs in a year, and which costs least.", "Stock_advice"

_LEVELS = 8
_FINDING_ROW, _CHART_ROW, _HEAD = 4, 9, 26
_MONEY = styles.NUMBER.but(number=styles.WHOLE, shrink=True)


def write_stock(workbook: Workbook, study: Study, grid: ModelSheet) -> None:
    """The content names the measures that make up the cost, per unit of time."""
    assert study.fleet
    sheet, costs = Sheet(workbook, NAME, [200, 170, 180, 160, 160, 110], landscape=False), study.content.stock
    sheet.title(
        "How many spares to hold", "Too few stop the plant while a part is on order, and too many tie up money."
    )
    shelf = study.fleet.shelves[0].name
    part, today = (grid.cell(headers.SPARES, shelf, column) for column in ("Spare", "Stock"))
    sheet.line(6, [("B", "Part", styles.LABEL), ("C", Formula(part), styles.NUMBER.but(shrink=True))])
    sheet.line(7, [("B", "Lowest stock in the table", styles.LABEL), ("C", 0, styles.INPUT)])
    sheet.limit("C7", kind="whole")
    first, last = _HEAD + 1, _HEAD + _LEVELS
    titles = ["Production availability", *(f"{study.results[key].label}, a year" for key in costs), "Total, a year"]
    sheet.header(_HEAD, {"B": Formula('C6&".stock"'), **dict(zip("CDEF", titles, strict=True))}, right="BCDEF")
    measures = literal(", ".join(["output", *costs]))
    table = sheet.folded_table(first, last - 1, f"REL_SCENARIOS(Model,{measures},B{_HEAD}:B{last})", 3)
    for row in range(first, last + 1):
        sheet.put(f"B{row}", Formula(f"$C$7+{row - first}"), styles.NUMBER)
        sheet.put(f"C{row}", Formula(table.cell(row, 1)), styles.NUMBER.but(number="0.000%"))
        for position, column in enumerate("DE", start=2):
            sheet.put(
                f"{column}{row}", Formula(f"IFERROR({table.cell(row, position)}*{study.year_formula},NA())"), _MONEY
            )
        sheet.put(f"F{row}", Formula(f"D{row}+E{row}"), _MONEY.but(bold=True))
        marks = f'IF(B{row}=Best_stock,"least","")&IF(AND(B{row}=Best_stock,B{row}={today}),", ","")'
        sheet.put(f"G{row}", Formula(f'IFERROR({marks}&IF(B{row}={today},"today",""),"")'), styles.ASIDE)
    sheet.put(f"G{_HEAD}", None, styles.HEADER)
    stocks, totals = f"B{first}:B{last}", f"F{first}:F{last}"
    sheet.line(6, [("E:F", "The stock that costs least", styles.LABEL)])
    sheet.put("G6", Formula(f"INDEX({stocks},MATCH(MIN({totals}),{totals},0))"), styles.NUMBER.but(bold=True))
    sheet.line(7, [("E:F", "Its cost a year", styles.LABEL), ("G", Formula(f"MIN({totals})"), _MONEY.but(bold=True))])
    sheet.define("Best_stock", "G6")
    sheet.highlight(f"B{first}:G{last}", f"$B{first}=$G$6", *styles.GOOD)
    sheet.put(sheet.across(_FINDING_ROW), _finding(sheet, today, first, last), styles.FINDING)
    sheet.define(FINDING, f"B{_FINDING_ROW}")
    sheet.report("best_stock", f"B{_FINDING_ROW}")
    sheet.report("stock", f"B{_HEAD}:G{last}")
    for row, height in ((3, 6), (_FINDING_ROW, 48), (5, 12), (8, 12), (_HEAD - 1, 12)):
        sheet.heighten(row, height)
    curves = [
        Curve(titles[at], sheet.ref(stocks), sheet.ref(f"{c}{first}:{c}{last}"))
        for at, c in ((3, "F"), (1, "D"), (2, "E"))
    ]
    curves.append(Curve("Least", sheet.ref("G6"), sheet.ref("G7"), "points"))
    x, y = Axis("Parts in stock", "0", step=1), Axis("Cost a year", styles.WHOLE, low=0)
    line_chart(sheet, f"B{_CHART_ROW}:G{_HEAD - 2}", "Yearly cost against the stock held", x, y, curves)
    sheet.paginate([], last)


def _finding(sheet: Sheet, today: str, first: int, last: int) -> Formula:
    now = sheet.folded(_FINDING_ROW, f'IFERROR(INDEX(F{first}:F{last},MATCH({today},B{first}:B{last},0)),"")')
    less = f'" That is "&FIXED({now}-G7,0)&" less than with the "&{today}&" held today."'
    saving = f'IF({now}="","",IF(G6={today}," That is what is held today.",{less}))'
    best = f'"Hold "&G6&" of “"&C6&"”, at a cost of "&FIXED(G7,0)&" a year in stock and lost output."&{saving}'
    beyond = "The least cost may lie outside the table on the Stock sheet: change its lowest stock."
    at_an_end = f"OR(G6=B{last},AND(G6=B{first},G6>0))"
    return Formula(f'IFERROR(IF({at_an_end},{literal(beyond)},{best}),"The stock cannot be costed: mend the model.")')
