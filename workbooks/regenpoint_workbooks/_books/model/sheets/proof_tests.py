"""The Proof tests sheet: PFDavg with its SIL band, the saw-tooth, and the longest interval that meets a target."""

from openpyxl import Workbook

from regenpoint._reading import PARAMETERS, cells, headers
from regenpoint_workbooks._books.model.sheets.lists import Lists
from regenpoint_workbooks._books.model.sheets.model import ModelSheet
from regenpoint_workbooks._books.model.study import Study, or_else, where_valid
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.charts import Axis, Curve, line_chart
from regenpoint_workbooks._kit.sheet import Content, Formula, Sheet

NAME, FINDING = "Proof tests", "Test_advice"
PURPOSE = "The chance of failing on demand, as it climbs between tests, and the longest interval for a target."
NO_CERTIFICATE = (
    "This is a calculation, and no certificate. A SIL claim also needs the fault tolerance, the systematic capability "
    "and the assessment that IEC 61508 or IEC 61511 asks for, and failure rates that can be defended."
)

_FINDING_ROW, _CHART_ROW, _FOOT = 4, 15, 30
_POINTS, _PERIODS = 96, 2
_PFD = styles.NUMBER.but(number="0.00E+00", shrink=True)
_TIME = styles.NUMBER.but(number=styles.WHOLE, shrink=True)


def sil_band(pfd: str) -> str:
    """For low demand: SIL n is a PFDavg from 10^-(n+1) up to, but not including, 10^-n."""
    return f'IF({pfd}<0.0001,"SIL 4",IF({pfd}<0.001,"SIL 3",IF({pfd}<0.01,"SIL 2",IF({pfd}<0.1,"SIL 1","no SIL"))))'


def write_proof_tests(workbook: Workbook, study: Study, grid: ModelSheet, lists: Lists) -> None:
    assert study.fleet
    sheet, is_safety = Sheet(workbook, NAME, [330, 130, 560], landscape=False), study.fleet.failures_while_stopped
    what = "PFDavg" if is_safety else "Unavailability"
    sheet.title(
        "How often to test", "A hidden failure waits for the next proof test, so the risk climbs between tests."
    )
    today = study.results["unavailability"].value or 0.0
    target = study.content.target or min((10.0**-band for band in range(12) if 10.0**-band > today), default=1.0)
    # The unavailability is nearly in proportion to the interval, which gives the search a close start.
    longest = or_else('REL_SOLVE(Model,"unavailability",Target_PFD,C9,C9,C10*Target_PFD/C6)', "none", "C6")
    band = Formula(sil_band("C6")) if is_safety else "none"
    about_band = (
        "If this is a safety function in low demand mode. A band of PFDavg alone."
        if is_safety
        else "It needs the setting “failures while stopped” to be yes."
    )
    lines: list[tuple[str, Content, styles.Style, Content]] = [
        (
            f"{what} today",
            Formula('REL_MEASURE(Model,"unavailability")'),
            _PFD.but(bold=True),
            "The mean of the saw-tooth.",
        ),
        ("Its SIL band", band, styles.NUMBER.but(bold=True), about_band),
        (f"Target for {what}", target, styles.INPUT.but(number="0.00E+00"), "Leave a margin below the top of a band."),
        ("The interval to vary", _interval(study, grid), styles.INPUT.but(shrink=True), "An input, or a test's cell."),
        (f"Today, {study.units}", Formula("REL_MEASURE(Model,C9)"), _TIME, _in_months("C10", study)),
        (f"Longest that meets the target, {study.units}", longest, _TIME.but(bold=True), _in_months("C11", study)),
    ]
    for row, (label, content, look, aside) in enumerate(lines, start=6):
        sheet.line(row, [("B", label, styles.LABEL), ("C", content, look), ("D", aside, styles.ASIDE)])
    sheet.limit("C8", 0, 1)
    for name, address in (("Target_PFD", "C8"), ("Longest_interval", "C11"), (FINDING, f"B{_FINDING_ROW}")):
        sheet.define(name, address)
    sheet.put(sheet.across(_FINDING_ROW), _finding(what, is_safety, study.units), styles.FINDING)
    sheet.put(
        sheet.across(13), NO_CERTIFICATE, styles.NOTE.but(fill=styles.DOUBTFUL[0], ink=styles.DOUBTFUL[1], indent=1)
    )
    sheet.report("proof_tests", "B4:C13")
    for row, height in ((3, 6), (_FINDING_ROW, 48), (5, 12), (12, 12), (13, 40), (14, 12)):
        sheet.heighten(row, height)
    _saw_tooth(sheet, study, lists, what)
    sheet.paginate([], _FOOT)


def _interval(study: Study, grid: ModelSheet) -> Content:
    """That of the least frequent test, or the parameter that sets it."""
    assert study.fleet
    test = max(study.fleet.tests, key=lambda each: float(each.interval)).name
    typed = study.grid.named(headers.TESTS)[cells.key(test)]["Interval"]
    if cells.key(typed) in study.grid.named(PARAMETERS):
        return typed
    return Formula(f'{grid.cell(headers.TESTS, test, "Proof test")}&".interval"')


def _in_months(cell: str, study: Study) -> Content:
    if not study.hours_per_unit:
        return None
    return Formula(f'IF(ISNUMBER({cell}),FIXED(12*{cell}/({study.year_formula}),1)&" months","")')


def _finding(what: str, is_safety: bool, units: str) -> Formula:
    band = '&IF(C7="no SIL",", which is in no SIL band",", in the band of "&C7)' * is_safety
    size = "FIXED(C6,MIN(15,2-INT(LOG10(C6+1E-99))))"
    meets = 'IF(C6<=C8,". That meets the target",". That misses the target")'
    cure = (
        f'IF(ISNUMBER(C11),IF(C6<=C8,", and would",", which is met")&" with “"&C9&"” up to "'
        f'&FIXED(ROUNDDOWN(C11,2-INT(LOG10(C11))),MAX(0,2-INT(LOG10(C11))))&" {units.replace(chr(34), "")}.",'
        '", and no value of this interval alone was found that changes that.")'
    )
    return Formula(
        f'IFERROR("{what} is "&{size}{band}&{meets}&{cure},"Mend the model to see the proof tests\' results.")'
    )


def _saw_tooth(sheet: Sheet, study: Study, lists: Lists, what: str) -> None:
    store, top = lists.sheet, lists.reserve(_POINTS + 3)
    span, last = f"{_PERIODS}*{sheet.ref('C10')}", top + _POINTS
    for step in range(_POINTS + 1):
        store.put(f"B{top + step}", Formula(f"{span}*{step}/{_POINTS}"))
    times, values = f"B{top}:B{last}", f"C{top}:C{last}"
    store.spill_for_chart(values, where_valid(f'REL_AT(Model,"unavailability",{times})'))
    curves = [Curve("At that moment", store.ref(times), store.ref(values))]
    for row, end in ((last + 1, top), (last + 2, last)):
        levels = {"B": f"B{end}", "C": sheet.ref("C6"), "D": sheet.ref("C8")}
        store.line(row, [(column, Formula(level), styles.NUMBER) for column, level in levels.items()])
    ends = store.ref(f"B{last + 1}:B{last + 2}")
    curves.append(Curve(what, ends, store.ref(f"C{last + 1}:C{last + 2}")))
    curves.append(Curve("Target", ends, store.ref(f"D{last + 1}:D{last + 2}"), "dashed"))
    x, y = Axis(f"Time from new ({study.units})", styles.WHOLE, low=0), Axis("Chance of being failed", "0.0E+00", low=0)
    line_chart(sheet, f"B{_CHART_ROW}:D{_FOOT}", "The chance of failing on demand, over two intervals", x, y, curves)
