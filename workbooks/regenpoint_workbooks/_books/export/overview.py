"""The front sheet: the ranges named Inputs and Results, and what is frozen."""

from collections.abc import Iterator, Mapping

from openpyxl import Workbook

from regenpoint._asking import LOST
from regenpoint._reading import STATES, TRANSITIONS, listing
from regenpoint_workbooks._books.export.calculation_sheet import CalculationSheet
from regenpoint_workbooks._books.export.subject import Input, Subject
from regenpoint_workbooks._books.model.inputs import share_format
from regenpoint_workbooks._books.model.study import HOURS_A_YEAR, Result
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Formula, Sheet, literal

NAME = "Overview"

_WIDTHS = [272, 124, 88, 100, 16, 262, 124, 104, 110]
_TILES = ("B", "C:F", "G", "H:J")
_TILE_ROW, _BANNER, _TOP = 4, 8, 10
_NAME = styles.ASIDE.but(wrap=False, shrink=True)
_ABOUT = "Change the yellow cells, and everything follows. These are ordinary formulas, which need no add-in or macro."
_SOUND = "OK: the inputs are valid, and every check of the calculation holds."
_REVIVAL = (
    "To change any of that, use the Regenpoint add-in: regenpoint new THIS.xlsx NEW.xlsx keeps the present inputs."
)

Shown = tuple[Result, str]
"""With the cell that holds it."""


def write_overview(
    workbook: Workbook, subject: Subject, calculation: CalculationSheet, guide: Mapping[str, str]
) -> list[str]:
    """Gives the cell of each input. `guide` says what each other sheet is for."""
    sheet, study = Sheet(workbook, NAME, _WIDTHS, landscape=False), subject.study
    opening = study.content.about.partition(" Use this")[0].partition(" Each option")[0]
    sheet.title(study.title, "\n".join(filter(None, [opening, _ABOUT])))
    sheet.heighten(3, 10)
    sources, last_input = _inputs(sheet, subject)
    shown, last_result = _results(sheet, subject, calculation)
    _tiles(sheet, subject, shown)
    _banner(sheet, subject, shown)
    row = max(last_input, last_result) + 1
    sheet.heading(sheet.across(row), "What is frozen")
    tops = [row]
    for sentence in _frozen(subject):
        sheet.put(sheet.across(row := row + 1), sentence)
    sheet.heading(sheet.across(row := row + 1), "In this workbook")
    for name, purpose in guide.items():
        sheet.link(f"B{(row := row + 1)}", name)
        sheet.put(f"C{row}:J{row}", purpose)
    sheet.paginate(tops, row)
    return [sheet.ref(sources[each.name]) for each in subject.inputs]


def _inputs(sheet: Sheet, subject: Subject) -> tuple[dict[str, str], int]:
    sheet.heading(f"B{_TOP - 1}:E{_TOP - 1}", "Inputs: change the yellow cells")
    sheet.header(_TOP, {"B": "Input", "C": "Name", "D": "Value", "E": "Unit"}, right="D")
    order = {each.name: at for at, each in enumerate(subject.study.numbers)}
    inputs = sorted(subject.inputs, key=lambda each: order.get(each.name, len(order)))
    own, others = ([each for each in inputs if each.is_own == is_own] for is_own in (True, False))
    cells = {each.name: _input(sheet, row, each) for row, each in enumerate(own, start=_TOP + 1)}
    row = _TOP + max(len(own), 1)
    sheet.define("Inputs", f"C{_TOP + 1}:D{row}")
    sheet.heighten(row + 1, 22)
    if others:
        sheet.restyle(f"B{row + 1}:E{row + 1}", styles.GROUP)
        sheet.put(f"B{row + 1}", "Figures that the model has typed in place", styles.GROUP)
        cells |= {each.name: _input(sheet, at, each) for at, each in enumerate(others, start=row + 2)}
    return cells, row + len(others) + bool(others)


def _input(sheet: Sheet, row: int, each: Input) -> str:
    is_round = abs(each.value) >= 1000 and each.value % 1 == 0
    look = styles.INPUT.but(number=styles.WHOLE if is_round else share_format(each.place[2], each.value), shrink=True)
    sheet.line(row, [("B", each.label, styles.LABEL), ("C", each.name, _NAME), ("D", each.value, look)])
    sheet.put(f"E{row}", each.unit, _NAME)
    return f"D{row}"


def _results(sheet: Sheet, subject: Subject, calculation: CalculationSheet) -> tuple[dict[str, Shown], int]:
    sheet.heading(f"G{_TOP - 1}:J{_TOP - 1}", "Results, in the long run")
    sheet.header(_TOP, {"G": "Measure", "H": "Name", "I": "Value", "J": "Unit"}, right="I")
    shown, study = {}, subject.study

    def show(row: int, key: str, result: Result, formula: str) -> None:
        look = styles.NUMBER.but(bold=True, number=styles.format_for(result.value or 0, result.formats), shrink=True)
        sheet.line(row, [("G", result.label, styles.LABEL), ("H", result.name, _NAME), ("J", result.unit, _NAME)])
        sheet.put(f"I{row}", Formula(formula), look)
        sheet.highlight(f"G{row}:J{row}", f"ISNUMBER($I{row})=FALSE", *styles.BAD)
        sheet.format_by_size(f"I{row}", formats=result.formats)
        shown[key] = result, f"I{row}"

    for row, (key, result) in enumerate(subject.results.items(), start=_TOP + 1):
        if key in subject.calculation.measures:
            show(row, key, result, calculation.result(key))
        else:
            sheet.line(row, [("G", result.label, styles.LABEL), ("H", result.name, _NAME)])
            sheet.put(f"I{row}:J{row}", f"Left out. {subject.calculation.left_out[key]}", styles.ASIDE.but(size=8))
    row = _TOP + len(subject.results)
    sheet.define("Results", f"H{_TOP + 1}:I{row}")
    hours, today = study.year * (study.hours_per_unit or 1), subject.solved([{}])
    lost = "Full output lost" if study.has_part_loads else "Time lost"
    yearly = [(LOST, lost, HOURS_A_YEAR, 1.0), ("profit", "Yearly profit", "a year", study.hours_per_unit or 0)]
    for key, label, unit, per in yearly:
        if key in today and per and isinstance(value := today[key][0], float):
            cell = calculation.result(key)
            formula = f"IF(ISNUMBER({cell}),{cell}*Hours_a_year{f'/{literal(per)}' * (per != 1)},{cell})"
            formula = f'IF(ISNUMBER(Hours_a_year),{formula},"Type a number for the working year.")'
            show(row := row + 1, f"yearly {key}", Result("", label, unit, value * hours / per), formula)
    sheet.report("results", f"G{_TOP}:J{row}")
    sheet.line(row := row + 1, [("G:H", "A working year has", styles.LABEL), ("J", "hours", _NAME)])
    sheet.put(f"I{row}", hours, styles.INPUT.but(number=styles.WHOLE))
    sheet.limit(f"I{row}", 1, 8784, strict=bool(study.hours_per_unit))
    sheet.define("Hours_a_year", f"I{row}")
    return shown, row


def _tiles(sheet: Sheet, subject: Subject, shown: Mapping[str, Shown]) -> None:
    usual = ["availability", f"yearly {LOST}", "mtsf", "yearly profit", "profit" * ("yearly profit" not in shown)]
    wanted = [key for key in [*usual, "mdt", "mut", "failure_frequency"] if key in shown]
    for columns, key in zip(_TILES, wanted, strict=False):
        result, cell = shown[key]
        look = styles.TILE_VALUE.but(number=styles.format_for(result.value or 0, result.formats))
        value = Formula(f'IF(ISNUMBER({cell}),{cell},"no result")')
        for down, part in enumerate(
            [(result.label, styles.TILE_LABEL), (value, look), (result.unit, styles.TILE_UNIT)]
        ):
            sheet.line(_TILE_ROW + down, [(columns, *part)])
            sheet.heighten(_TILE_ROW + down, 42 if down == 1 else 28)
        sheet.format_by_size(f"{columns[0]}{_TILE_ROW + 1}", formats=result.formats)


def _banner(sheet: Sheet, subject: Subject, shown: Mapping[str, Shown]) -> None:
    """The message of the first result that has none, since its own cell has no room for it."""
    said = literal(_SOUND)
    for key in reversed(subject.written):
        result, cell = shown[key]
        opening = '""' if key == subject.written[0] else literal(f"{result.name}: ")
        said = sheet.folded(int(cell[1:]), f"IF(ISNUMBER({cell}),{said},{opening}&{cell})")
    look = styles.NOTE.but(size=10, fill=styles.GOOD[0], ink=styles.GOOD[1], indent=1)
    sheet.put(sheet.across(_BANNER), Formula(said), look)
    sheet.highlight(f"B{_BANNER}", f'IFERROR(LEFT(B{_BANNER},3)<>"OK:",TRUE)', *styles.BAD)
    sheet.heighten(_BANNER - 1, 10)
    sheet.heighten(_BANNER, 36)
    sheet.report("check", f"B{_BANNER}")


def _frozen(subject: Subject) -> Iterator[str]:
    study, frozen = subject.study, subject.calculation.frozen
    if fleet := study.fleet:
        blocks = f" and {len(fleet.blocks):,} blocks" * bool(fleet.blocks)
        yield (
            f"The structure: {len(fleet.groups):,} rows of equipment{blocks}, "
            "with their counts of units, crews and stock, and their shares of output."
        )
    else:
        transitions = sum("From" in line for line in study.grid.tables[TRANSITIONS])
        yield f"The structure: {len(study.grid.named(STATES)):,} states and {transitions:,} transitions."
    if fleet and fleet.tests:
        yield "The ratios between the intervals of the proof tests, and their first times."
    if frozen:
        figures = listing([f"{name} = {value:g}" for name, value in frozen.items()]).replace("'", "")
        yield f"These figures, on which the steps themselves depend: {figures}."
    yield "The family of each time's distribution, the formulas of the measures, and all else on the Model sheet."
    yield _REVIVAL
