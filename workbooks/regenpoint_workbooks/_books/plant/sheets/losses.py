"""The Losses sheet, by equipment and by cause, and the Options sheet that weighs what to do about them."""

from regenpoint_workbooks._books.common.options import SHEET, Offer, write_options
from regenpoint_workbooks._books.common.ranges import Ranges
from regenpoint_workbooks._books.plant import sample
from regenpoint_workbooks._books.plant.phrases import first_of, words
from regenpoint_workbooks._books.plant.sheets.listing import (
    COUNT,
    NAME,
    SHARE,
    TENTHS,
    Shown,
    print_down_to,
    write_listing,
)
from regenpoint_workbooks._books.plant.workings import Workings, put_array
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.charts import Axis, Curve, bar_chart
from regenpoint_workbooks._kit.sheet import Formula, Sheet

_HEAD, _BARS = 23, 10
_CHANGED = ("units", "needed", "mtbf", "mttr")


def write_losses(workings: Workings) -> None:
    sheet = Sheet(workings.workbook, "Losses", [210, 105, 105, 110, 20, 260, 80, 100, 80])
    sheet.title(
        "Where output is lost",
        "By equipment: what the plant would gain if that row never failed, allowing for its standbys. The gains of "
        "parallel parts overlap, so they do not add up. By cause: the hours that assets were stopped in the whole "
        "log, whether the plant stopped or not.",
    )
    ranking, causes = workings["ranking"], workings["causes"]
    share, name = causes.cell(1, 4), causes.cell(1, 1)
    what = f'{{IF({causes.cell(1, 3)}="","failures","hours that assets were stopped by failures")}}'
    by_cause = first_of(
        (f"ISNUMBER({share})", words(f"“{{{name}}}” leads, with {{FIXED(100*{share},0)}}% of the {what}.")),
        ("Log_is_read", words("No column of the log gives a failure's cause. If one does, choose it on Reading.")),
        otherwise=words("There is no log that can be read."),
    )
    for cells, heading, finding in (("B:E", "By equipment", Formula("Loss_finding")), ("G:J", "By cause", by_cause)):
        sheet.heading(cells.replace(":", "3:") + "3", heading)
        sheet.line(5, [(cells, finding, styles.FINDING.but(size=11))])
    for row, height in ((4, 6), (5, 78), (6, 8), (_HEAD - 1, 16)):
        sheet.heighten(row, height)
    by_equipment = [
        Shown("B", "Equipment", ranking, 1, NAME),
        Shown("C", "Output lost, hours a year", ranking, 3, TENTHS.but(bold=True), "Hours_a_year"),
        Shown("D", "Plant stopped, hours a year", ranking, 2, TENTHS, "Hours_a_year"),
        Shown("E", "Revenue lost a year", ranking, 3, COUNT, "Hours_a_year*Revenue"),
    ]
    write_listing(sheet, _HEAD, by_equipment, _BARS)
    titles = (("G", "Cause", NAME), ("H", "Failures", COUNT), ("I", "Hours stopped", TENTHS), ("J", "Share", SHARE))
    shown = [Shown(column, title, causes, at, look) for at, (column, title, look) in enumerate(titles, start=1)]
    write_listing(sheet, _HEAD, shown, _BARS + 10)
    draw_losses(sheet, f"B7:E{_HEAD - 2}", f"G7:J{_HEAD - 2}")
    sheet.report("losses", f"B{_HEAD}:E{_HEAD + _BARS}")
    sheet.worksheet.page_setup.orientation = "portrait"
    print_down_to(sheet, _HEAD + 40)


def draw_losses(sheet: Sheet, by_equipment: str, by_cause: str) -> None:
    for cells, title, what, axis, (names, values) in (
        (by_equipment, "Output lost, by equipment", "Equipment", Axis("Hours of full output a year", low=0), "BC"),
        (by_cause, "Failures in the log, by cause", "Cause", Axis("Share of the hours stopped", "0%", low=0), "GJ"),
    ):
        x, y = (f"Losses!${column}${_HEAD + 1}:${column}${_HEAD + _BARS}" for column in (names, values))
        bar_chart(sheet, cells, f"{title} (first {_BARS})", what, axis, [Curve(axis.title, x, y)], labelled=True)


def write_plant_options(workings: Workings) -> None:
    rows = workings["rows"]
    choices = workings.room("What an option may change", len(_CHANGED) * rows.height + 1)
    workings.sheet.put(choices.address(0, 1), "crews", styles.Style())
    number, count = f"ROW($A$1:$A${choices.height})-1", len(_CHANGED)
    name = f'INDEX({rows.column(1)}&"",INT(({number})/{count})+1)'
    cell = f"""CHOOSE(MOD({number},{count})+1,{",".join(f'".{each}"' for each in _CHANGED)})"""
    put_array(workings.sheet, choices.address(1, 1), f'IF({name}="","",{name}&{cell})')
    workings.define("Option_choices", choices.column(1, first=0))
    rough = " This plant is simulated, so a gain under about {FIXED(Options_noise,0)} a year may be noise."
    noise = "0.01*N(Revenue)*N(Result_output_lost)"
    workings.value("Options_noise", noise)
    workings.value("Options_caution", f'IF(AND(Plant_is_solved,NOT(Plant_is_exact)),{words(rough)},"")')
    about = words("Type each option, its price and what it changes in the yellow cells below.{Options_caution}")
    offer = Offer(sample.OPTIONS, about, money='"profit"', names=Formula("Option_choices"))
    write_options(workings.workbook, Ranges(), offer)
    workings.workbook[SHEET].row_dimensions[2].height = 30
