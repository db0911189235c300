"""The Assets sheet: MTBF and MTTR of each asset in the log."""

from openpyxl import Workbook

from regenpoint_workbooks._books.plant import assets
from regenpoint_workbooks._books.plant.phrases import DASH, first_of, words
from regenpoint_workbooks._books.plant.workings import Block
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Sheet

_HEAD = 7
_TENTHS = "#,##0.0"
_FIGURES = {
    "C": ("Failures", assets.FAILURES, styles.WHOLE),
    "D": ("Planned stops", assets.PLANNED, styles.WHOLE),
    "E": ("MTBF, hours", assets.MTBF, _TENTHS),
    "F": ("MTTR, hours", assets.MTTR, _TENTHS),
    "G": ("Availability", assets.AVAILABILITY, "0.00%"),
    "H": ("Hours lost to failures", assets.LOST, _TENTHS),
}


def write_assets(workbook: Workbook, summary: Block) -> None:
    sheet = Sheet(workbook, "Assets", [230, 80, 85, 100, 100, 100, 100, 150, 250])
    sheet.title(
        "MTBF and MTTR of each asset",
        "Straight from the log, with the asset that lost most hours first. MTBF is hours in service (standing by "
        "included) for each failure. A planned stop is no failure, but it does lower the availability shown here. "
        "These are the hours of the asset itself; the Overview has those of the plant, which allow for spares.",
    )
    sheet.heighten(3, 4)
    assets.write_log_status(sheet, 4)
    sheet.heighten(5, 4)
    sheet.put(
        sheet.across(6),
        f"Up to {assets.MOST_ASSETS} assets are listed, and the first {assets.PRINTED_ASSETS} are printed.",
        styles.NOTE.but(align="right"),
    )
    titles = {column: title for column, (title, _, _) in _FIGURES.items()}
    sheet.header(_HEAD, {"B": "Asset", **titles, "I": "Share of all hours lost", "J": "Remark"}, right="CDEFGHI")
    plain = styles.NUMBER.but(below=None)
    for at in range(1, assets.MOST_ASSETS + 1):
        row = _HEAD + at
        sheet.put(f"B{row}", assets.text_of(summary, at, assets.NAME), plain.but(align="left", shrink=True))
        for column, (_, source, code) in _FIGURES.items():
            cell = summary.cell(at, source)
            shown = first_of((f"ISNUMBER({cell})", cell), (f'B{row}<>""', DASH))
            sheet.put(f"{column}{row}", shown, plain.but(number=code, bold=column in "EF"))
        sheet.put(f"I{row}", first_of((f"N(H{row})>0", f"H{row}/Log_lost")), plain.but(number="0%"))
        remark = first_of(
            (f'B{row}=""', '""'),
            (f"NOT(ISNUMBER(G{row}))", words("No usable row: see Checks")),
            (f"NOT(ISNUMBER(E{row}))", words("Too few failures for an MTBF")),
            (f"C{row}<{assets.FEWEST_FAILURES}", words("Too few failures: a rough figure")),
        )
        sheet.put(f"J{row}", remark, plain.but(align="left", size=10, ink=styles.DOUBTFUL[1]))
    sheet.share_bars(f"I{_HEAD + 1}:I{_HEAD + assets.MOST_ASSETS}")
    finish_list(sheet, _HEAD)
    sheet.report("assets", f"B{_HEAD}:H{_HEAD + assets.MOST_ASSETS}")
    sheet.worksheet.freeze_panes = f"A{_HEAD + 1}"


def finish_list(sheet: Sheet, head: int) -> None:
    """Stripes as far as a list of assets goes, and no empty pages for the rest."""
    rows = f"B{head + 1}:{sheet.last_column}{head + assets.MOST_ASSETS}"
    sheet.highlight(rows, f'AND($B{head + 1}<>"",MOD(ROW()-{head},2)=0)', styles.PALE)
    sheet.worksheet.print_area = f"A1:{sheet.last_column}{head + assets.PRINTED_ASSETS}"
