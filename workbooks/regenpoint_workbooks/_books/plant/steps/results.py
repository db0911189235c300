"""Workings: the ranges of the plant's results, the spread of one year, and the ranking of its equipment."""

from regenpoint_workbooks._books.plant.phrases import figure, words
from regenpoint_workbooks._books.plant.workings import Workings
from regenpoint_workbooks._kit.sheet import Formula, literal

RANGE_CHOICES = ("if quick", "always", "never")
RANKING_CHOICES = ("quickly", "in full")

_QUICK_TO_RANK = 2000
_STATISTICS = {"low": 2, "middle": 4, "high": 6, "negative": 7}
"""Rows of REL_UNCERTAINTY and REL_RISK."""


def measure(expression: str, otherwise: str) -> Formula:
    return Formula(f'IF(Plant_is_solved,IFERROR(REL_MEASURE(Model,"{expression}"),{otherwise}),{otherwise})')


def work_out_results(workings: Workings) -> None:
    _, always, never = map(literal, RANGE_CHOICES)
    wanted = f"AND(Plant_is_solved,Find_ranges<>{never},OR(Find_ranges={always},Plant_is_quick))"
    workings.flag("Ranges_wanted", wanted)
    workings.flag("Year_wanted", 'AND(Has_model,Find_year<>"no")')
    _spread(workings, "Lost", 'IF(Ranges_wanted,REL_UNCERTAINTY(Plant_model,"unavailability",Ranges),"")')
    _spread(workings, "Profit", 'IF(Ranges_wanted,REL_UNCERTAINTY(Model,"yearly_profit",Ranges),"")')
    _spread(workings, "Year", 'IF(Year_wanted,REL_RISK(Plant_model,"1-output",Hours_a_year),"")')
    workings.flag("Has_ranges", "AND(ISNUMBER(Lost_low),ISNUMBER(Profit_low))")
    workings.flag("Has_year", "AND(Plant_is_solved,ISNUMBER(Year_low))")
    _ranking(workings)


def _spread(workings: Workings, name: str, formula: str) -> None:
    table = workings.table(name, formula, 8, 2)
    for word, row in _STATISTICS.items():
        workings.define(f"{name}_{word}", table.cell(row, 2))


def _ranking(workings: Workings) -> None:
    """Rows that fail and are repaired each on their own are ranked exactly, and at once, at any size."""
    is_same = 'AND(Crews_used="no limit",Stopped_used="yes")'
    is_large = f"OR(NOT(Plant_is_exact),Model_states>{_QUICK_TO_RANK})"
    is_rough = f"AND({is_large},NOT({is_same}),Ranking_effort<>{literal(RANKING_CHOICES[1])})"
    workings.flag("Ranking_is_rough", is_rough)
    inputs = (
        '"crews",IF(Ranking_is_rough,"no limit",Crews_used),'
        '"failures while stopped",IF(Ranking_is_rough,"yes",Stopped_used)'
    )
    formula = f'IF(Has_model,REL_IMPORTANCE(Plant_model,{inputs}),"")'
    ranking = workings.table("ranking", formula, workings["rows"].height, 3)
    workings.value("Worst_equipment", f'{ranking.cell(1, 1)}&""')
    workings.value("Worst_hours", f"Plant_is_solved*N(Hours_a_year)*N({ranking.cell(1, 3)})")
    rough = " To save time, this ranking takes each row to fail and be repaired on its own, so its hours are rough."
    workings.first_text(
        "Loss_finding",
        ("NOT(Plant_is_solved)", words("No plant results yet: see the top of the Overview.")),
        ('Worst_equipment=""', words("The equipment could not be ranked in time. On the Overview, rank it quickly.")),
        ("Worst_hours<=0", words("No single row of equipment costs any output.")),
        (
            "TRUE",
            words(
                f"{{Worst_equipment}} costs the most. If it never failed, the plant would gain "
                f"{{{figure('Worst_hours')}}} hours of full output a year, worth {{FIXED(Worst_hours*Revenue,0)}}."
                "{Ranking_caution}"
            ),
        ),
    )
    workings.value("Ranking_caution", f'IF(Ranking_is_rough,{literal(rough)},"")')
