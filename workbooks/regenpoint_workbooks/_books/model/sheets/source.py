"""The Source sheet: where a model comes from, what it assumes, and where its paper prints other figures."""

from openpyxl import Workbook

from regenpoint._reading import EQUIPMENT
from regenpoint_workbooks._books.model.study import Study
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Formula, Sheet

NAME = "Source"

_DIGITS = 6
_METHOD = (
    "The results are exact for the model: no time is replaced by its mean unless that changes nothing, and nothing is "
    "simulated unless the setting method asks for estimates. Long-run values are those reached from the start. They "
    "are only as good as the inputs and the assumptions."
)
_SIMULATION = (
    "This model is beyond the exact methods, so its setting method is estimate. Its results come from a seeded "
    "simulation, and are the same at every recalculation. The Overview gives their 95% confidence limits. They aim "
    "at 1% of each figure, or of what is lost; a setting precision of 0.05 is rougher and quicker."
)
_FOR_ANY_DIAGRAM = (
    "The system is in one state at a time. It is available in states that are up or reduced.",
    "A rate is constant: how long a state has lasted does not change it.",
    "A time with a distribution starts afresh on entering a state, unless a named clock carries it over.",
    "MTSF runs from the starting state to the first failed state, and goes on through states that are down.",
)
_FOR_ANY_EQUIPMENT = (
    "A row works while it has its Needed units. Rows and blocks that are part of no block are in series.",
    "Units fail independently, but for any common cause.",
    "A repaired unit is as good as new, and a standby takes over at once.",
    "A free crew takes a waiting unit from the highest row of the list, and finishes it.",
    "Unless the settings say otherwise, there is no limit on crews, and no unit fails while the plant is stopped.",
)


def purpose(study: Study) -> str:
    if study.content.printed:
        return "The paper, the assumptions, and where the printed figures differ from these."
    return "The assumptions, the method, and where the inputs come from."


def write_source(workbook: Workbook, study: Study) -> None:
    sheet, content = Sheet(workbook, NAME, [290, 110, 120, 480], landscape=False), study.content
    sheet.title("Source and assumptions", study.title)
    general = _FOR_ANY_EQUIPMENT if EQUIPMENT in study.grid.tables else _FOR_ANY_DIAGRAM
    sections = {
        "The paper" if content.printed else "Origin of the model": [content.citation],
        "The default inputs": [content.defaults],
        "Assumptions": [f"•  {each}" for each in content.assumptions or general],
        "Method": [_METHOD if study.is_exact else _SIMULATION],
    }
    row = 3
    for heading, paragraphs in sections.items():
        sheet.heading(sheet.across(row), heading)
        for text in paragraphs:
            row += 1
            if text:
                sheet.put(sheet.across(row), text, styles.PROSE.but(vertical="center"))
            else:
                sheet.put(
                    sheet.across(row), "Note it here, for the next reader.", styles.CHOICE.but(shrink=False, wrap=True)
                )
                sheet.heighten(row, 44)
        row += 1
    if not content.printed:
        return
    sheet.heading(sheet.across(row), "Printed against computed")
    note = "Computed from the built-in model at its default inputs: changes on the Overview leave this table alone."
    sheet.put(sheet.across(row + 1), note, styles.NOTE)
    sheet.header(row + 2, {"B": "Quantity", "C": "Printed", "D": "Computed", "E": "Why"}, right="CD")
    for number, each in enumerate(content.printed, start=row + 3):
        sheet.line(number, [("B", each.what, styles.LABEL), ("E", each.why, styles.LABEL)])
        decimals = len(each.printed.partition(".")[2])
        more = max(decimals, _DIGITS - len(each.printed.partition(".")[0].lstrip("-0")))
        sheet.put(f"C{number}", float(each.printed), styles.NUMBER.but(number=_with_decimals(decimals)))
        sheet.put(f"D{number}", Formula(each.computed), styles.NUMBER.but(bold=True, number=_with_decimals(more)))


def _with_decimals(count: int) -> str:
    return f"#,##0.{'0' * count}".rstrip(".")
