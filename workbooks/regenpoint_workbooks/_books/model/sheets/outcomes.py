"""The tables under the grid, which take in any state or measure that is added to the grid."""

from regenpoint_workbooks._books.common.live_table import FIGURE, NAME, Column, write_live_table
from regenpoint_workbooks._books.model.study import RANGES, Study
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import FoldedTable, Sheet

_MOST_STATES_LISTED, _MOST_MEASURES_LISTED = 300, 100
_SPARE_STATES, _SPARE_MEASURES = 6, 3
_NAME, _FIGURE = NAME.but(size=10), FIGURE.but(size=10)


def write_outcomes(sheet: Sheet, study: Study, top: int) -> list[FoldedTable]:
    if not study.is_exact:
        return []
    tables = [] if study.fleet else _shares(sheet, study, top)
    count = len(study.model.measures.spellings)
    if count <= _MOST_MEASURES_LISTED:
        top = tables[0].area.bottom + 1 if tables else top + 2 * (not study.fleet)
        sheet.heading(sheet.across(top), "Every measure, in the long run")
        columns = [Column("B", "Measure", 1, _NAME), Column("C", "Value", 2, _FIGURE, styles.BY_SIZE)]
        columns.append(Column(f"D:{sheet.last_column}", "Description", 3, _NAME))
        tables.append(write_live_table(sheet, top + 1, RANGES.ask("REL_SUMMARY"), columns, count, _SPARE_MEASURES))
    return tables


def colour_statuses(sheet: Sheet, address: str) -> None:
    for status, colours in styles.STATUS_COLOURS.items():
        sheet.highlight(address, f'{address.split(":")[0]}="{status}"', *colours)


def _shares(sheet: Sheet, study: Study, top: int) -> list[FoldedTable]:
    count = study.space.size
    sheet.heading(sheet.across(top), "Where the time goes, in the long run")
    if count > _MOST_STATES_LISTED:
        sheet.put(sheet.across(top + 1), f"To list all {count:,} states, use =REL_STATES(Model).", styles.NOTE)
        return []
    columns = [
        Column("B", "State", 1, _NAME),
        Column("C", "Status", 2, _NAME),
        Column("D", "Share of time", 3, _FIGURE.but(number="0.0000%"), styles.SHARE_BY_SIZE),
        Column("E:F", f"Mean stay, {study.units}", 4, _FIGURE.but(number="#,##0.00"), styles.BY_SIZE),
    ]
    table = write_live_table(sheet, top + 1, RANGES.ask("REL_STATES"), columns, count, _SPARE_STATES)
    sheet.share_bars(f"D{top + 2}:D{table.area.bottom - 1}")
    colour_statuses(sheet, f"C{top + 2}:C{table.area.bottom - 1}")
    return [table]
