"""Workings: the sheets of the list joined into one grid, the model that REL_PLANT makes of it, and its doubts."""

from regenpoint_workbooks._books.plant.phrases import counted, first_of, words
from regenpoint_workbooks._books.plant.steps.log import MOST_ASSETS, whole_text
from regenpoint_workbooks._books.plant.workings import GRID_WIDTH, Workings, padded
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Content, Formula, Sheet

MOST_ROWS = 300
LIST_HEAD, STRUCTURE_HEAD, STRUCTURE_OFFSET = 10, 6, 400
"""The first rows of the ranges that are read. In the grid, those of the Structure sheet stand that much lower."""
USED_TITLE = "MTBF used, hours"

_STRUCTURE_ROWS, _MOST_DOUBTS, _MOST_SENTENCES = 400, 400, 900
_LIST_WIDTH = GRID_WIDTH - 2  # REL_PLANT may add the columns MTBF and MTTR.
_SETTINGS: list[list[Content]] = [
    ["Setting", "Value"],
    ["time unit", "hour"],
    ["year", Formula("Hours_a_year")],
    ["crews", Formula("Crews_used")],
    ["failures while stopped", Formula("Stopped_used")],
    ["method", "estimate"],
]
_MONEY: list[list[Content]] = [
    ["Parameter", "Value"],
    ["revenue", Formula('IF(Sheet_fault="",Revenue,"#N/A")')],
    ["running_cost", Formula("N(Running_cost)")],
    ["wage", Formula("N(Wage)")],
    ["callout", Formula("N(Callout)")],
    ["hours", Formula("Hours_a_year")],
    ["Measure", "Formula"],
    ["profit", "revenue*output - running_cost - wage*crews_busy - callout*visits"],
    ["yearly_profit", "hours*profit"],
]


def work_out_plant(workings: Workings) -> None:
    workings.value("Crews_used", 'IF(Crews="","no limit",Crews)')
    workings.value("Stopped_used", 'IF(Failures_while_stopped="","no",Failures_while_stopped)')
    _sheet_fault(workings)
    list_rows = STRUCTURE_OFFSET + STRUCTURE_HEAD - LIST_HEAD
    copies = [("", LIST_HEAD - 1), _copy("Equipment_list", list_rows), _copy("Structure_tables", _STRUCTURE_ROWS)]
    height = workings.grid("Plant_grid", _SETTINGS, copies).height + 1
    # The money comes after REL_PLANT, so that a new price neither reads the log nor simulates again.
    model = workings.grid("Model", _MONEY, [(padded(_plant("model"), height, range(1, GRID_WIDTH + 1)), height)])
    workings.sheet.define("Plant_model", f"{model.address(0, 1)}:{model.address(height - 1, GRID_WIDTH)}")
    ranges = workings.table("ranges", _plant("ranges"), 2 * list_rows, 5)
    workings.sheet.define("Ranges", f"{ranges.address(0, 1)}:{ranges.address(ranges.height, 5)}")
    workings.table("rows", _plant("equipment"), list_rows, 9)
    workings.table("assets", _plant("assets"), MOST_ASSETS, 5)
    doubts = workings.table("doubts", _plant("doubts"), _MOST_DOUBTS, 3)
    method = workings.table("method", _plant("method"), 1, 4)
    workings.flag("Has_model", method.is_there)
    workings.flag("Plant_is_solved", 'AND(Sheet_fault="",Has_model)')
    for column, name in enumerate(("Plant_rows", "Plant_is_exact", "Plant_is_quick", "Model_states"), start=1):
        workings.value(name, f"N({method.cell(1, column)})")
    workings.table("sentences", 'IF(Plant_is_solved,REL_EXPLAIN(Model),"")', _MOST_SENTENCES, 2)
    about, gravity = doubts.cell(1, 2), doubts.cell(1, 1)
    workings.value("First_doubt", f'IF({about}="","",{about}&": ")&{whole_text(workings, "doubts")}')
    weighty = "+".join(f'COUNTIF({doubts.column(1)},"{each}")' for each in ("Refused", "Grave", "Check"))
    workings.value("Doubt_count", weighty)
    workings.flag("Has_made_up_rows", "AND(Sample_rows>0,NOT(Log_is_sample))")
    workings.flag("Doubt_is_grave", f'OR(Has_made_up_rows,{gravity}="Grave")')
    more = words('{IF(Doubt_count>1," See the Doubts sheet for "&(Doubt_count-1)&" more.","")}')
    rows = counted("Plant_rows", "row")
    workings.first_text(
        "Plant_status",
        ('Sheet_fault<>""', '"No plant results yet. "&Sheet_fault'),
        (f'{gravity}="Refused"', f'"No plant results yet. "&First_doubt&{more}'),
        ("NOT(Plant_is_solved)", words("No plant results yet. {Log_fault}")),
        (
            "AND(Plant_is_exact,Doubt_is_grave)",
            words(
                f"Solved exactly for {{{rows}}} of equipment, but with a grave doubt about the figures that went in."
            ),
        ),
        ("Plant_is_exact", words(f"OK: {{{rows}}} of equipment, solved exactly.")),
        (
            "TRUE",
            words(
                f"Estimated: {{{rows}}} of equipment are beyond an exact answer, so the plant is simulated. What it "
                "loses is right to about 1%, and the last digits of each result mean nothing."
            ),
        ),
    )
    workings.first_text(
        "Plant_doubt",
        (
            "Has_made_up_rows",
            words("Take care. The log still has made-up rows: clear the whole Log sheet, then paste."),
        ),
        ("NOT(Plant_is_solved)", '" "'),
        ("Doubt_count=0", words("No doubts about the log or the list.")),
        ("TRUE", f'IF(Doubt_is_grave,"Take care. ","Check. ")&First_doubt&{more}'),
    )


def write_plant_status(sheet: Sheet, row: int) -> None:
    look = styles.NOTE.but(size=10, fill=styles.GOOD[0], ink=styles.GOOD[1], indent=1)
    sheet.put(sheet.across(row), Formula("Plant_status"), look)
    sheet.heighten(row, 38)
    sheet.highlight(f"B{row}", "NOT(Plant_is_solved)", *styles.BAD)
    sheet.highlight(f"B{row}", "AND(Plant_is_solved,OR(Doubt_is_grave,NOT(Plant_is_exact)))", *styles.DOUBTFUL)


def _plant(part: str) -> str:
    call = f'REL_PLANT(Downtime_log,Plant_grid,"{part}",Log_until,Log_guide,0,Factor_used)'
    return f'IF(List_fault="",{call},"")'


def _copy(name: str, height: int) -> tuple[str, int]:
    """An error goes on as its text, which is refused: it must not pass for an empty cell."""
    return padded(f'IF(ISERROR({name}),"#N/A",IF({name}="","",{name}))', height, range(1, _LIST_WIDTH + 1)), height


def _sheet_fault(workings: Workings) -> None:
    """What only the workbook can know: that its ranges hold all that was typed, and that its inputs are numbers."""
    too_long = f"ROWS(Equipment_list)>{STRUCTURE_OFFSET - LIST_HEAD},COLUMNS(Equipment_list)>{_LIST_WIDTH}"
    workings.value("Factor_used", 'IF(Typed_factor="",1,Typed_factor)')
    workings.first_text(
        "List_fault",
        ("Log_size=0", "Log_fault"),
        (
            f"IFERROR(OR({too_long},COUNTA(Below_list)>0),TRUE)",
            words(f"The Equipment sheet has room for {MOST_ROWS} rows, under its header. Put like units in one row."),
        ),
        (
            f'IFERROR(Used_title<>"{USED_TITLE}",TRUE)',
            words("The equipment list runs past the yellow columns. Undo that, and paste only those that are needed."),
        ),
        (
            f"IFERROR(OR(ROWS(Structure_tables)>{_STRUCTURE_ROWS},COUNTA(Below_structure)>0),TRUE)",
            words(f"The Structure sheet is read to the end of its tables, {_STRUCTURE_ROWS} rows at most."),
        ),
        (
            "OR(N(Hours_a_year)<=0,N(Factor_used)<1)",
            words("On the Overview, the hours in a year must be above 0, and the factor for typed means 1 or more."),
        ),
    )
    costs = "Running_cost,Wage,Callout"
    unfit = f"OR(NOT(ISNUMBER(Revenue)),COUNT({costs})<COUNTA({costs}),MIN(Revenue,{costs})<0)"
    money = words("On the Overview, the revenue is empty, or it or a cost is no number of 0 or more.")
    workings.value("Sheet_fault", first_of(('List_fault<>""', "List_fault"), (f"IFERROR({unfit},TRUE)", money)))
