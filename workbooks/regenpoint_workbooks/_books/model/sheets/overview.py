"""The front sheet: what the system is, its inputs, and its results."""

from collections.abc import Mapping

from openpyxl import Workbook

from regenpoint._reading import EQUIPMENT, STATES
from regenpoint_workbooks._books.model.sheets.input_tables import WIDTHS, write_numbers, write_times
from regenpoint_workbooks._books.model.sheets.result_table import write_results
from regenpoint_workbooks._books.model.study import Result, Study
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Content, Formula, Sheet, literal

_TILES = ("B", "C:F", "G:I", "J:K")
_TILE_ROW, _CHECK_ROW, _TABLE_ROW = 4, 8, 11
_ADD_IN = (
    "The results are live REL_ formulas, which stand in the folded columns on the right of each sheet. Without the "
    "Regenpoint add-in you can read the saved results, but not recalculate them.\n"
    "In a cell of your own, try =REL_MTSF(Model, Inputs)."
)


def write_overview(
    workbook: Workbook, study: Study, guide: Mapping[str, str], name: str = "Overview"
) -> dict[str, str]:
    """`guide` says what each other sheet is for. Gives the cell of each input, by key."""
    sheet = Sheet(workbook, name, WIDTHS, landscape=False)
    sheet.title(study.title, study.content.about or _description(study))
    sheet.heighten(3, 10)
    write_check(sheet, _CHECK_ROW, study)
    sheet.heading(f"G{_TABLE_ROW - 1}:K{_TABLE_ROW - 1}", "Results, in the long run")
    shown, end = write_results(sheet, study, _TABLE_ROW)
    _tiles(sheet, study, shown)
    inputs, end = write_inputs(sheet, study, _TABLE_ROW, end)
    write_guide(sheet, end + 2, guide)
    sheet.report("check", f"B{_CHECK_ROW}")
    sheet.paginate([end + 1], end + 2 + len(guide))
    return inputs


def write_check(sheet: Sheet, row: int, study: Study) -> None:
    sheet.heighten(row - 1, 10)
    look = styles.NOTE.but(size=10, fill=styles.GOOD[0], ink=styles.GOOD[1], indent=1)
    sheet.put(sheet.across(row), Formula("REL_CHECK(Model,Inputs)"), look, label="Check")
    sheet.make_room(sheet.across(row), study.check, look)
    sheet.heighten(row, 38)
    is_simulated = f'ISNUMBER(FIND("REL_SIMULATE",B{row}))' if not study.is_exact else "FALSE"
    sheet.highlight(f"B{row}", f'OR(LEFT(B{row},7)="Warning",{is_simulated})', *styles.DOUBTFUL)
    sheet.highlight(f"B{row}", f'IFERROR(LEFT(B{row},5)="Fault",TRUE)', *styles.BAD)
    sheet.heighten(row + 1, 4)


def write_inputs(sheet: Sheet, study: Study, top: int, beside: int) -> tuple[dict[str, str], int]:
    """The inputs, with the header in row `top` and something else beside them down to row `beside`.

    Gives the cell of each by key, and the last row used.
    """
    sheet.heading(f"B{top - 1}:E{top - 1}", "Inputs: change the yellow cells")
    rows = write_numbers(sheet, study, top)
    last = max(rows.values(), default=top + 1)
    if not rows:
        sheet.put(f"B{last}", "All numbers are on the Model sheet.", styles.ASIDE)
    row = max(last, beside)
    if any(each.is_illustrative for each in study.numbers):
        sheet.put(f"B{last + 1}", "* Illustrative: not from the paper", styles.NOTE.but(indent=1))
        row = max(row, last + 1)
    if study.times:
        sheet.put(f"B{row + 1}", "How the times vary", styles.HEADING)
        sheet.restyle(sheet.across(row + 1), styles.HEADING)
        sheet.heighten(row + 1, 44)
        rows |= write_times(sheet, study, row + 2, rows)
        row = (last := max(rows.values())) + 1
        sheet.put(
            sheet.across(row),
            "Exponential is wholly random, and fixed never varies. For weibull, gamma and erlang, a shape of 1 is "
            "exponential and a higher one is more regular. SD is the standard deviation.",
            styles.NOTE.but(indent=1),
        )
    sheet.define("Inputs", f"C{top + 1}:D{last}")
    return {key: sheet.ref(f"D{number}") for key, number in rows.items()}, row


def write_guide(sheet: Sheet, row: int, guide: Mapping[str, str]) -> None:
    sheet.heading(sheet.across(row - 1), "In this workbook")
    sheet.heighten(row - 1, 44)
    for number, (name, purpose) in enumerate(guide.items(), start=row):
        sheet.link(f"B{number}", name)
        sheet.put(f"C{number}:K{number}", purpose)
    sheet.put(sheet.across(row + len(guide)), _ADD_IN, styles.NOTE.but(indent=1))
    sheet.heighten(row + len(guide), 46)


def _description(study: Study) -> str:
    groups, states = (len(study.grid.named(kind)) for kind in (EQUIPMENT, STATES))
    what = (
        f"A plant of {groups} groups of equipment in series"
        if groups
        else f"A repairable system with {states:,} states"
    )
    what = "A plant of one group of like units" if groups == 1 else what
    earns = ", what it earns" * ("profit" in study.results)
    how = "" if study.is_exact else " It has no exact solution, so its results are simulated, with 95% limits."
    own = [line for line in study.grid.preamble if line != study.title]
    return "\n".join(
        [
            *own,
            f"{what}, as laid out on the Model sheet.{how} Use this workbook to see how much of the time it is "
            f"available, how long it runs before it fails{earns}, and how these change with the inputs.",
        ]
    )


def _tiles(sheet: Sheet, study: Study, shown: Mapping[str, Result]) -> None:
    wanted = ["availability", "hours_lost", "mtsf", "profit", "mdt", "busy", "mut", "failure_frequency"]
    keys = sorted((key for key in wanted if key in shown), key=lambda key: study.is_exact and shown[key].value is None)
    for columns, key in zip(_TILES, keys, strict=False):
        result, name = shown[key], f"Result_{key}"
        unit: Content = result.unit
        if key == "mtsf" and study.hours_per_unit and study.unit != "year":
            years = f"{name}*{literal(study.hours_per_unit)}/Hours_a_year"
            longer = f'IF(AND({years}>=2,{years}<1E+6),", or "&FIXED({years},IF({years}<20,1,0))&" years","")'
            unit = Formula(f'{literal(result.unit)}&IFERROR({longer},"")')
        look = styles.TILE_VALUE.but(number=styles.format_for(result.value or 0, result.formats))
        sheet.line(_TILE_ROW, [(columns, result.label, styles.TILE_LABEL)])
        sheet.line(_TILE_ROW + 1, [(columns, Formula(name), look)])
        sheet.line(_TILE_ROW + 2, [(columns, unit, styles.TILE_UNIT)])
        sheet.format_by_size(f"{columns[0]}{_TILE_ROW + 1}", formats=result.formats)
    for down, height in enumerate((28, 42, 28)):
        sheet.heighten(_TILE_ROW + down, height)
