"""The sheets that the user fills in: Equipment, with the means that are used beside each row, and Structure."""

from openpyxl.worksheet.hyperlink import Hyperlink

from regenpoint._reading import headers
from regenpoint_workbooks._books.plant import sample
from regenpoint_workbooks._books.plant.sheets.listing import TENTHS, print_down_to
from regenpoint_workbooks._books.plant.steps import plant
from regenpoint_workbooks._books.plant.workings import Workings, put_array
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Formula, Sheet

_INPUTS = {
    "B": ("Equipment", 160, "A name for the group of like units."),
    "C": ("Names in log", 180, "Its assets as the log names them, with commas between. Empty: the row's own name."),
    "D": ("Units", 56, "How many are installed. Empty: 1. It never changes the MTBF."),
    "E": ("Needed", 68, "With fewer working, the row does not work. Empty: all."),
    "F": ("Full", 52, "With fewer working, output falls in proportion. Empty: as many as Needed."),
    "G": ("Standby", 72, "hot: a standby fails as often as a running unit. cold: never. 0.2: a fifth as often."),
    "H": ("MTBF", 78, "Of one unit, in hours. Empty: from the log. Also 5 years, or weibull(2, mean=900)."),
    "I": ("MTTR", 66, "In hours. Empty: from the log. Also 2 days, or a distribution."),
    "J": ("Units in log", 60, "How many units its names stood for during the log. Empty: one for each name."),
    "K": ("Running in log", 72, "With cold standbys: how many ran at a time during the log. Empty: Full, or Needed."),
    "L": ("Fails to start", 62, "The chance that a standby fails when it is called on, such as 2%."),
    "M": ("Notes", 70, "Anything. It is not read."),
}
_HINTS = (
    "With fewer units working than are Needed the row does not work, and with fewer than Full its output falls in "
    "proportion. Left empty, Units is 1, Needed is all of them, Full is Needed, and Standby is hot.",
    "The failures of a row's Names in log are pooled. If one name stands for a group, such as “Pumps” for three, type "
    "3 under Units in log. Select a header for its meaning. To drop a row, empty it.",
)
_TABLES = {
    headers.BLOCKS: (
        30,
        "Trains and parallel paths. A block works while Needed of its parts work: a number, all or any. Shares is "
        "the part of full output that each gives. Example: Pumping | Train A, Train B | 1 | 60%",
    ),
    headers.SPARES: (20, "Parts on a shelf. Each failure takes one and orders one. Example: Seal | Pumps | 1 | 500"),
    headers.SERVICES: (
        20,
        "Planned work at a running age, after which a unit is as new. Example: Reline | Crusher | 400 | 2",
    ),
    headers.TESTS: (12, "Failures that stay hidden until a test. Example: Trip test | Valve | 4380 | 100%"),
    headers.CAUSES: (12, "The share of failures that takes out all units at once. Example: Power | Pumps | 5%"),
}
_SPARE_ROWS, _MORE_BLOCKS = 40, 200


def write_equipment(workings: Workings) -> None:
    sheet = Sheet(workings.workbook, "Equipment", [*(width for _, width, _ in _INPUTS.values()), 12, 85, 85, 520])
    sheet.title(
        "Equipment list",
        "Give a row to each group of like units that the plant's output needs. The rows are in series, unless the "
        "Structure sheet joins them in blocks. MTBF and MTTR come from the log, unless you type your own.",
    )
    for row in (3, 5, 8):
        sheet.heighten(row, 4)
    plant.write_plant_status(sheet, 4)
    for row, hint in enumerate(_HINTS, start=6):
        sheet.put(sheet.across(row), hint, styles.NOTE.but(indent=1))
    head, last = plant.LIST_HEAD, plant.LIST_HEAD + plant.MOST_ROWS
    sheet.heading(f"B{head - 1}:M{head - 1}", "Fill in the yellow cells, or paste a list with its own header row")
    sheet.heading(f"O{head - 1}:Q{head - 1}", "What is used, for one unit")
    titles = {column: title for column, (title, _, _) in _INPUTS.items()}
    sheet.header(head, titles | {"O": plant.USED_TITLE, "P": "MTTR used, hours", "Q": "Source, or doubt"}, "DEFHIJKLOP")
    for column, (_, _, hint) in _INPUTS.items():
        sheet.hint(f"{column}{head}", hint)
        look = styles.CHOICE if column in "BCGM" else styles.INPUT.but(shrink=True)
        sheet.restyle(f"{column}{head + 1}:{column}{last}", look)
    for row, typed in enumerate(sample.EQUIPMENT, start=head + 1):
        for column, content in zip(_INPUTS, typed, strict=False):
            sheet.worksheet[f"{column}{row}"] = content
    for columns in ("D:F", "J:K"):
        sheet.limit(f"{columns[0]}{head + 1}:{columns[-1]}{last}", 1, kind="whole", strict=False)
    sheet.offer(f"G{head + 1}:G{last}", ["hot", "cold"], strict=False)
    _used(sheet, workings, head, last)
    sheet.define("Equipment_list", f"B{head}:N{last + _SPARE_ROWS}")
    sheet.define("Below_list", f"B{last + _SPARE_ROWS + 1}:B5000")
    sheet.define("Used_title", f"O{head}")
    print_down_to(sheet, head + 30)


def _used(sheet: Sheet, workings: Workings, head: int, last: int) -> None:
    """Each finds its row by number, so that rows can be inserted, moved and left empty."""
    rows = workings["rows"]
    said = workings.room("What is said of each row", rows.height + 1)
    source, gravity, doubt = (rows.column(column) for column in (4, 7, 8))
    words = f'IF(({gravity}="")+({gravity}="Note"),{source},{gravity}&": "&LEFT({doubt},240))'
    put_array(workings.sheet, said.address(1, 1), words)
    columns = {"mtbf": rows.column(2), "mttr": rows.column(3), "said": said.column(1), "number": rows.column(9)}
    for name, cells in columns.items():
        workings.define(f"Row_{name}", cells)
    at = f"MATCH(ROW()-ROW($B${head})+{head},Row_number,0)"
    looks = {"O": TENTHS.but(bold=True), "P": TENTHS.but(bold=True), "Q": styles.NOTE.but(indent=1, wrap=False)}
    for row in range(head + 1, last + 1):
        sheet.put(f"Q{row}", Formula(f'IF(COUNTA(B{row}:N{row})=0,"",IFERROR(INDEX(Row_said,{at}),""))'), looks["Q"])
        for column, name in (("O", "mtbf"), ("P", "mttr")):
            sheet.put(f"{column}{row}", Formula(f'IF(Q{row}="","",INDEX(Row_{name},{at}))'), looks[column])
    cells, first = f"Q{head + 1}:Q{last}", f"Q{head + 1}"
    sheet.highlight(cells, f'OR(LEFT({first},8)="Refused:",LEFT({first},6)="Grave:")', ink=styles.BAD[1], bold=True)
    sheet.highlight(cells, f'LEFT({first},6)="Check:"', ink=styles.DOUBTFUL[1], bold=True)


def write_structure(workings: Workings) -> None:
    """The explanations stand beside the range that is read."""
    sheet = Sheet(workings.workbook, "Structure", [170, 300, 90, 90, 90, 16, 300])
    sheet.title(
        "Blocks, spares, services, tests and common causes",
        "All optional. Parts and For name rows of Equipment, with commas between. Times are in hours. Insert rows if "
        f"you need more. In messages, row {plant.STRUCTURE_OFFSET + 12} is row 12 of this sheet.",
    )
    plant.write_plant_status(sheet, 3)
    sheet.heighten(5, 6)
    head, links = plant.STRUCTURE_HEAD, iter("BCDEFH")
    for kind, (rows, about) in (*_TABLES.items(), (headers.BLOCKS, (_MORE_BLOCKS, "Room for more blocks."))):
        titles = dict(zip("BCDEF", (each for each in kind.columns if each != "Description"), strict=False))
        sheet.header(head, titles, right="DEF")
        for column in titles:
            look = styles.CHOICE if column in "BC" else styles.INPUT.but(shrink=True)
            sheet.restyle(f"{column}{head + 1}:{column}{head + rows}", look)
        sheet.put(f"H{head}:H{head + 3}", about, styles.NOTE.but(vertical="top"))
        link, label = f"{next(links)}4", "More blocks" if rows == _MORE_BLOCKS else kind.required[0]
        sheet.put(link, f"{label} ↓", styles.LINK.but(wrap=False, shrink=True, below=None, size=10))
        sheet.worksheet[link].hyperlink = Hyperlink(ref=link, location=f"Structure!B{head + 1}")
        last, head = head, head + rows + 2
    sheet.define("Structure_tables", f"B{plant.STRUCTURE_HEAD}:G{head}")
    sheet.define("Below_structure", f"B{head + 1}:B5000")
    print_down_to(sheet, last - 1)
    sheet.worksheet.page_setup.orientation, sheet.worksheet.page_setup.fitToHeight = "portrait", 0
