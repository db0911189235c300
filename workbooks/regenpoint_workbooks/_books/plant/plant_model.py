"""Workings: the plant as a model, the ranges of its results, and the ranking of its equipment."""

from regenpoint_workbooks._books.plant.equipment_rows import MOST_ROWS
from regenpoint_workbooks._books.plant.phrases import counted, first_of, words
from regenpoint_workbooks._books.plant.workings import Workings
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Content, Formula, Sheet, literal

RANGE_CHOICES = ("if quick", "always", "never")

_QUICK_STATES = 500
_PARAMETERS = {
    "revenue": "Revenue",
    "reduced_output": "Reduced_output",
    "running_cost": "Running_cost",
    "wage": "Wage",
    "callout": "Callout",
    "hours": "Hours_a_year",
}
_PROFIT = "revenue*(time(up) + reduced_output*time(reduced)) - running_cost - wage*crews_busy - callout*visits"
_MEANS = [(mean, row) for row in range(1, MOST_ROWS + 1) for mean in ("mtbf", "mttr")]
_FIFTH, _NINETY_FIFTH, _NEGATIVE = 2, 6, 7
"""Rows of REL_UNCERTAINTY."""


def work_out_plant(workings: Workings) -> None:
    workings.grid("Model", _model(workings))
    workings.value("List_fault", _list_fault())
    workings.value("Model_check", 'IF(List_fault="",REL_CHECK(Model),"")')
    workings.flag("Plant_is_solved", 'LEFT(Model_check,2)="OK"')
    states = 'VALUE(SUBSTITUTE(MID(Model_check,5,FIND(" states",Model_check)-5),",",""))'
    workings.value("Model_states", f"IF(Plant_is_solved,{states},0)")
    _ranges(workings)
    _ranking(workings)
    workings.value("Plant_doubt", _doubt())
    solved = words(
        f"OK: {{{counted('SUM(Row_used)', 'row')}}} of equipment, solved exactly over {{FIXED(Model_states,0)}} states."
    )
    status = first_of(
        ('List_fault<>""', '"No plant results yet. "&List_fault'),
        (
            'ISNUMBER(FIND("REL_SIMULATE",Model_check))',
            words(
                "No plant results: the list has too many combinations of failed units to solve. Leave out groups "
                "with spares that hardly ever stop the plant, or set Repair crews to no limit."
            ),
        ),
        ("NOT(Plant_is_solved)", '"No plant results. "&Model_check'),
        ('Plant_doubt<>""', '"Take care. "&Plant_doubt'),
        otherwise=solved,
    )
    workings.value("Plant_status", status)


def measure(expression: str, otherwise: str, *inputs: str) -> Formula:
    return Formula(f"IF(Plant_is_solved,REL_MEASURE({','.join(['Model', expression, *inputs])}),{otherwise})")


def write_plant_status(sheet: Sheet, row: int) -> None:
    look = styles.NOTE.but(size=10, fill=styles.GOOD[0], ink=styles.GOOD[1], indent=1)
    sheet.put(sheet.across(row), Formula("Plant_status"), look)
    sheet.heighten(row, 38)
    sheet.highlight(f"B{row}", "NOT(Plant_is_solved)", *styles.BAD)
    sheet.highlight(f"B{row}", 'AND(Plant_is_solved,Plant_doubt<>"")', *styles.DOUBTFUL)


def _if_used(workings: Workings, row: int, *contents: str) -> list[Content]:
    """A faulty row stays in, so that a formula of the user's own on Model cannot pass over it."""
    return [Formula(f'IF({workings.entry("Row_used", row)}=1,{content},"")') for content in contents]


def _model(workings: Workings) -> list[list[Content]]:
    """Rows go by their numbers, since a user's name for one might be any word of a measure."""
    parameters: list[list[Content]] = [[parameter, Formula(name)] for parameter, name in _PARAMETERS.items()]
    return [
        ["Setting", "Value"],
        ["time unit", "hour"],
        ["crews", Formula('IF(Crews="","no limit",Crews)')],
        ["Parameter", "Value"],
        *parameters,
        *(_if_used(workings, row, f'"{mean}_{row}"', workings.entry(f"Row_{mean}", row)) for mean, row in _MEANS),
        ["Equipment", "MTBF", "MTTR", "Units", "Needed", "Full", "Standby"],
        *(
            _if_used(
                workings,
                row,
                *(f'"{word}_{row}"' for word in ("row", "mtbf", "mttr")),
                *(workings.entry(f"Row_{column}", row) for column in ("units", "needed", "full", "standby")),
            )
            for row in range(1, MOST_ROWS + 1)
        ),
        ["Measure", "Formula"],
        ["profit", _PROFIT],
    ]


def _first_row_with(column: str) -> str:
    at = f'{MOST_ROWS + 1}-SUMPRODUCT(MAX((Row_{column}<>"")*({MOST_ROWS + 1}-Row_number)))'
    return words(f"Equipment, “{{INDEX(Row_label,{at})}}”: {{INDEX(Row_{column},{at})}}")


def _list_fault() -> Formula:
    numbers = ",".join([*_PARAMETERS.values(), "Typed_factor"])
    beyond = f'SUMPRODUCT((ROW(Equipment_list)-MIN(ROW(Equipment_list))>{MOST_ROWS})*(Equipment_list<>""))>0'
    return first_of(
        ("SUM(Row_used)=0", words("Fill in the Equipment sheet.")),
        ("AND(NOT(Log_is_read),SUM(Row_sound)<SUM(Row_used))", words("They need a log that can be read.")),
        ("SUM(Row_sound)<SUM(Row_used)", _first_row_with("fault")),
        (
            f"IFERROR({beyond},FALSE)",
            words(f"The equipment list goes past {MOST_ROWS} rows. Put like units in one row."),
        ),
        (
            f"OR(COUNT({numbers})<{len(_PARAMETERS) + 1},MIN({numbers})<0,Reduced_output>1)",
            words("An input on the Overview is empty, no number or out of range."),
        ),
        (
            'NOT(OR(Crews="",Crews="no limit",AND(N(Crews)>=1,N(Crews)=INT(N(Crews)))))',
            words("Repair crews must be a whole number, or no limit."),
        ),
    )


def _doubt() -> Formula:
    unlisted = words(
        f"The plant results leave out {{{counted('SUM(Asset_unlisted)', 'asset')}}} with failures in the log but no "
        "row on Equipment, such as “{INDEX(Asset_name,MATCH(1,Asset_unlisted,0))}”."
    )
    return first_of(('SUMPRODUCT(1*(Row_doubt<>""))>0', _first_row_with("doubt")), ("SUM(Asset_unlisted)>0", unlisted))


def _ranges(workings: Workings) -> None:
    limits = [
        _if_used(
            workings,
            row,
            f'"{mean}_{row}"',
            *(workings.entry(f"Row_{mean}{side}", row) for side in ("_low", "_high", "")),
            '"confidence"',
        )
        for mean, row in _MEANS
    ]
    workings.grid("Ranges", [["Parameter", "Low", "High", "Likely", "Spread"], *limits])
    _, always, never = map(literal, RANGE_CHOICES)
    wanted = f"AND(Plant_is_solved,Find_ranges<>{never},OR(Find_ranges={always},Model_states<={_QUICK_STATES}))"
    workings.flag("Ranges_wanted", wanted)
    for name, expression in (("Lost", "unavailability"), ("Profit", "hours*profit")):
        formula = f'IF(Ranges_wanted,IFERROR(REL_UNCERTAINTY(Model,"{expression}",Ranges),""),"")'
        spread = workings.result(f"The uncertainty of {expression}", formula, 8, 2)
        for word, row in (("low", _FIFTH), ("high", _NINETY_FIFTH), ("negative", _NEGATIVE)):
            workings.define(f"{name}_{word}", spread.cell(row, 2))
    workings.flag("Has_ranges", "AND(ISNUMBER(Lost_low),ISNUMBER(Profit_low))")


def _ranking(workings: Workings) -> None:
    """A stop has one cause. Reduced hours are shared out by how many would go if a row never failed."""
    workings.value("Reduced_hours", measure('"hours*time(reduced)"', "0"))
    spared = measure('"hours*time(reduced)"', "0", '"mtbf_"&[number]', "1E6*[Row_mtbf]")
    stopped = measure('"hours*time(row_"&[number]&")"', "0")
    workings.table(
        "Loss",
        MOST_ROWS,
        {
            "counts": "IF(Plant_is_solved,[Row_sound],0)",
            "reduces": "IF([Row_full]>[Row_needed],[counts],0)",
            "stopped": f"IF([counts]=1,{stopped},0)",
            "blame": f"IF([reduces]=1,MAX(Reduced_hours-{spared},1E-300),0)",
            "reduced": "IF([reduces]=1,Reduced_hours*[blame]/SUM(Loss_blame),0)",
            "output": "IF([counts]=1,[stopped]+(1-Reduced_output)*[reduced],0)",
            "rank": "IF([counts]=1,SUMPRODUCT(Loss_counts*((Loss_output>[output])+(Loss_output=[output])"
            "*(Loss_number<=[number]))),0)",
        },
    )
