"""The front sheet: what the system is, its inputs, and its results."""

from collections.abc import Mapping, Sequence

from openpyxl import Workbook

from regenpoint._reading import SETTINGS, STATES
from regenpoint_workbooks._books.common import ranking
from regenpoint_workbooks._books.common.banner import EXACT, Alert, write_banner
from regenpoint_workbooks._books.common.live_table import FIGURE, NAME
from regenpoint_workbooks._books.model.front.input_tables import LIST_WIDTHS, WIDTHS, write_numbers, write_times
from regenpoint_workbooks._books.model.front.links import Links
from regenpoint_workbooks._books.model.front.result_table import write_results
from regenpoint_workbooks._books.model.sheets.model import ModelSheet
from regenpoint_workbooks._books.model.study import Result, Study
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Content, Formula, Sheet, literal

_TILES = ("B", "C:F", "G:I", "J:K")
_TILE_ROW, _MOST_COSTLY = 4, 6
_ADD_IN = (
    "The results are live REL_ formulas, which stand in the folded columns on the right of each sheet. Without the "
    "Regenpoint add-in you can read the saved results, but not recalculate them.\n"
    "In a cell of your own, try =REL_AVAILABILITY(Model)."
)
_SIMULATED = (
    "OK: the model was read without a fault. It is beyond the exact methods, so the results are estimates, from a "
    "simulation that gives the same figures at every recalculation."
)
_AS_HOURS = (
    "the options take the model's times as hours. If they are not, set time unit (such as day) and year (such as 365) "
    "on the Model sheet, and renew the workbook."
)
_ESTIMATED = "OK: the model was read without a fault. What cannot be worked out exactly is estimated, as it asks."


def write_overview(
    workbook: Workbook,
    study: Study,
    model: ModelSheet,
    guide: Mapping[str, str],
    findings: Sequence[str] = (),
    alerts: Sequence[Alert] = (),
    name: str = "Overview",
) -> None:
    """`guide` says what each other sheet is for, and `findings` are the names of their sentences to repeat here."""
    sheet = Sheet(workbook, name, LIST_WIDTHS if study.fleet else WIDTHS, landscape=False)
    sheet.title(study.title, study.content.about or _description(study))
    sheet.heighten(3, 10)
    row = _TILE_ROW + 3
    for finding in findings:
        sheet.heighten(row, 6)
        sheet.put(sheet.across(row + 1), Formula(finding), styles.FINDING.but(size=11))
        sheet.heighten(row + 1, 44)
        row += 2
    check, top, links = row + 1, row + 4, Links(sheet, model)
    sheet.heading(f"G{top - 1}:K{top - 1}", "Results, in the long run")
    shown, end = write_results(sheet, study, top)
    _tiles(sheet, study, shown)
    if ranking.SHEET in guide and not study.asked:
        end = max(end, _most_costly(sheet, study, top + 2, "B:D", "E"))
    elif ranking.SHEET in guide:
        end = _most_costly(sheet, study, end + 2, "G:I", "J:K")
    end = _inputs(sheet, study, links, top, end)
    alerts = [*links.alerts(), *_year(sheet, study, model), *model.alerts, *alerts]
    asks = 'COUNTIFS(INDEX(Settings,0,1),"method",INDEX(Settings,0,2),"estimat*")>0'
    sound = f"IF({asks},{literal(_ESTIMATED)},{literal(EXACT)})" if study.is_exact else literal(_SIMULATED)
    write_banner(sheet, check, "REL_CHECK(Model)", alerts, sound, study.check)
    sheet.heighten(check - 1, 10)
    sheet.heighten(check + 1, 4)
    _guide(sheet, end + 2, guide)
    sheet.paginate([end + 1], end + 2 + len(guide))


def _inputs(sheet: Sheet, study: Study, links: Links, top: int, beside: int) -> int:
    """The inputs, with the header in row `top` and the results beside them down to row `beside`.

    Gives the last row used.
    """
    sheet.heading(f"B{top - 1}:E{top - 1}", "Inputs: change the yellow cells" if study.asked else "Inputs")
    last = write_numbers(sheet, study, links, top) if study.asked else top - 1
    notes = ["* Illustrative: not from the paper"] * any(each.is_illustrative for each in study.numbers)
    if study.fleet and not study.asks_for_cells:
        notes.append("The equipment's figures are the yellow cells on the Model sheet.")
    elif not study.asked:
        notes.append("All numbers are on the Model sheet.")
    for row, note in enumerate(notes, start=last + 1):
        sheet.put(f"B{row}:E{row}", note, styles.NOTE.but(indent=1))
    row = max(last + len(notes), beside)
    if study.times:
        sheet.put(f"B{row + 1}", "How the times vary", styles.HEADING)
        sheet.restyle(sheet.across(row + 1), styles.HEADING)
        sheet.heighten(row + 1, 44)
        row = write_times(sheet, study, links, row + 2) + 1
        sheet.put(
            sheet.across(row),
            "Exponential is wholly random, and fixed never varies. For weibull, gamma and erlang, a shape of 1 is "
            "exponential and a higher one is more regular. SD is the standard deviation.",
            styles.NOTE.but(indent=1),
        )
    row = links.write_overrides(row + 1)
    sheet.define("Inputs", f"C{top + 1}:D{row}")
    return row


def _most_costly(sheet: Sheet, study: Study, head: int, names: str, hours: str) -> int:
    """The first rows of the Ranking sheet. Gives the last row used."""
    sheet.header(head, {names: "Output is lost through", hours: "Hours a year"}, right=hours[0])
    count = min(len(study.ranked_rows), _MOST_COSTLY)
    for position in range(1, count + 1):
        name, lost = (Formula(f"INDEX({ranking.TABLE},{position},{column})") for column in (1, 2))
        sheet.line(head + position, [(names, name, NAME), (hours, lost, FIGURE.but(number="#,##0.0"))])
    return head + count


def _year(sheet: Sheet, study: Study, model: ModelSheet) -> list[Alert]:
    """The working year is also the model's setting, by which options are valued."""
    if "year" not in study.grid.named(SETTINGS):
        return []
    year = study.year_formula
    model.link((SETTINGS, "year", "Value"), year, sheet.name)
    words = "the year on the Model sheet, which values the options, is not this sheet's, which gives hours a year."
    alerts = [Alert(f"{model.cell(SETTINGS, 'year')}<>{year}", literal(words))]
    if not study.hours_per_unit:
        alerts.append(Alert("TRUE", literal(_AS_HOURS)))
    return alerts


def _guide(sheet: Sheet, row: int, guide: Mapping[str, str]) -> None:
    sheet.heading(sheet.across(row - 1), "In this workbook")
    sheet.heighten(row - 1, 44)
    for number, (name, purpose) in enumerate(guide.items(), start=row):
        sheet.link(f"B{number}", name)
        sheet.put(f"C{number}:K{number}", purpose)
    sheet.put(sheet.across(row + len(guide)), _ADD_IN, styles.NOTE.but(indent=1))
    sheet.heighten(row + len(guide), 46)


def _description(study: Study) -> str:
    if fleet := study.fleet:
        rows, blocks = len(fleet.groups), len(fleet.blocks)
        how = f", with {blocks:,} block{'s' * (blocks > 1)}" if blocks else " in series"
        what = f"A plant of {rows:,} rows of equipment{how}" if rows > 1 else "A plant of one group of like units"
        uses = "how much output it loses, what to fix first, and whether an improvement is worth its price"
    else:
        what = f"A repairable system with {len(study.grid.named(STATES)):,} states"
        uses = (
            "how much of the time it is available, how long it runs before it fails"
            f"{', what it earns' * ('profit' in study.results)}, and how these change with the inputs"
        )
    own = [line for line in study.grid.preamble if line != study.title]
    return "\n".join([*own, f"{what}, as laid out on the Model sheet. Use this workbook to see {uses}."])


def _tiles(sheet: Sheet, study: Study, shown: Mapping[str, Result]) -> None:
    is_partial = study.has_part_loads
    lost = ["output", "output_lost"] if is_partial and "output_lost" in shown else ["hours_lost"]
    usual = ["availability", *lost, *["mtsf"] * (not is_partial), "profit", "mtsf", "mdt", "busy", "mut"]
    wanted = [key for key in dict.fromkeys([*study.content.tiles, *usual, "failure_frequency"]) if key in shown]
    for columns, key in zip(
        _TILES, sorted(wanted, key=lambda key: study.is_exact and shown[key].value is None), strict=False
    ):
        result, name = shown[key], f"Result_{key}"
        unit: Content = result.unit
        if key == "mtsf" and study.hours_per_unit and study.unit != "year":
            years = f"{name}*{literal(study.hours_per_unit)}/Hours_a_year"
            longer = f'IF(AND({years}>=2,{years}<1E+6),", or "&FIXED({years},IF({years}<20,1,0))&" years","")'
            unit = Formula(f'{literal(result.unit)}&IFERROR({longer},"")')
        look = styles.TILE_VALUE.but(number=styles.format_for(result.value or 0, result.formats))
        sheet.line(_TILE_ROW, [(columns, result.label + ", estimated" * (not study.is_exact), styles.TILE_LABEL)])
        sheet.line(_TILE_ROW + 1, [(columns, Formula(name), look)])
        sheet.line(_TILE_ROW + 2, [(columns, unit, styles.TILE_UNIT)])
        sheet.format_by_size(f"{columns[0]}{_TILE_ROW + 1}", formats=result.formats)
    for down, height in enumerate((28, 42, 28)):
        sheet.heighten(_TILE_ROW + down, height)
