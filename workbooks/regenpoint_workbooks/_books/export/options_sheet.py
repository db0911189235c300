"""The Options sheet of the other workbooks, with a column of the calculation behind each option."""

from collections.abc import Iterator
from functools import partial

from openpyxl import Workbook

from regenpoint._asking import LOST
from regenpoint._reading import cells
from regenpoint_workbooks._books.common.live_table import FIGURE, NAME
from regenpoint_workbooks._books.common.options import PAIRS, RESULTS_ROW, Offer, Option, lay_out_options
from regenpoint_workbooks._books.export.calculation_sheet import CalculationSheet, Case
from regenpoint_workbooks._books.export.subject import Subject
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Formula, Sheet, literal

_COUNT, _YEARS, _IMPROVEMENT = 4, 5, 0.25
_ABOUT = "Type each option, its price and what it changes in the yellow cells below. Those here are only examples."
_HOW = (
    "Under Change stands the name of an input on the Overview, and under To its new value. All else stays as it is "
    "today. What is frozen, such as a count of units, cannot be changed here."
)
_TITLES = {
    "B": "Option",
    "C": "Price",
    "D": "Yearly cost",
    "E": "Output gained",
    "F": "Hours a year",
    "G": "Yearly gain",
    "H": "Payback, years",
    "I:J": "Net present value",
}
_MONEY = FIGURE.but(number=styles.WHOLE)
_LOOKS = {"E": FIGURE.but(number="0.000%"), "F": FIGURE.but(number="#,##0.0"), "H": FIGURE.but(number="#,##0.0")}
_TERMS = "Hours_a_year,Years_judged,Interest_rate"


def write_options(workbook: Workbook, subject: Subject, calculation: CalculationSheet) -> None:
    given = [Option(**each) for each in subject.study.content.options]
    given = [each for each in given if all(cells.key(name) in subject.positions for name in each.changes)]
    options = [*given, *_suggestions(subject, {name for each in given for name in each.changes})][:_COUNT]
    money = literal(subject.money) if subject.money else ""
    hours = subject.study.hours_per_unit or 1
    offer = Offer(options, _ABOUT, money, hours, calculation.input_names, _HOW, _COUNT, _YEARS)
    lay_out_options(workbook, offer, partial(_results, subject, calculation, offer))


def _suggestions(subject: Subject, taken: set[str]) -> Iterator[Option]:
    """A quarter more or less of the inputs that cost most output."""
    for position, effect in list(subject.effects(LOST).items())[: 3 * _COUNT]:
        each, sign = subject.inputs[position], -1 if effect < 0 else 1
        value = float(f"{each.value * (1 + sign * _IMPROVEMENT):.3g}")
        if each.name not in taken and isinstance(subject.solved([{position: value}])[LOST][0], float):
            yield Option(f"A quarter {'less' if sign < 0 else 'more'} {each.name}", changes={each.name: value})


def _results(subject: Subject, calculation: CalculationSheet, offer: Offer, sheet: Sheet, choices: int, _: str) -> str:
    first, last = RESULTS_ROW + 1, RESULTS_ROW + _COUNT
    sheet.heading(sheet.across(RESULTS_ROW - 1), "The options side by side")
    sheet.header(RESULTS_ROW, _TITLES, right="CDEFGHI")
    terms, key = _TERMS + ",Value_of_an_hour" * (not subject.money), subject.money or LOST
    is_judged = sheet.folded(RESULTS_ROW, f"IFERROR(AND(COUNT({terms})={terms.count(',') + 1},MIN({terms})>=0),FALSE)")
    annuity = sheet.folded(
        RESULTS_ROW,
        'IFERROR(IF(Interest_rate=0,Years_judged,(1-POWER(1+Interest_rate,-Years_judged))/LN(1+Interest_rate)),"")',
    )
    faults = []
    for at, row in enumerate(range(first, last + 1)):
        typed = choices + 1 + at
        is_empty, case = f"COUNTA(B{typed}:J{typed})=0", _case(subject, calculation, sheet, typed, offer, at)
        used = [calculation.result(each, column) for column in (0, case) for each in dict.fromkeys([key, LOST])]
        reason = f'IF({is_judged},"","Type numbers, 0 or more, for the working year and under “How they are judged”.")'
        for cell in reversed(used):
            reason = f"IF(ISNUMBER({cell}),{reason},{cell})"
        faults.append(fault := sheet.folded(row, f'IF({is_empty},"",{reason})'))
        if subject.money:
            gain = f"({calculation.result(key, case)}-{calculation.result(key)})*{subject.study.year_formula}"
        else:
            gain = f"F{row}*Value_of_an_hour"
        price = f"SUM(C{typed})"
        figures = {
            "E": f"{calculation.result(LOST)}-{calculation.result(LOST, case)}",
            "F": f"E{row}*Hours_a_year",
            "G": f"{gain}-SUM(D{typed})",
            "H": f'IF(G{row}>0,{price}/G{row},"never")',
            "I:J": f"G{row}*{annuity}-{price}",
        }
        sheet.put(f"B{row}", Formula(f'IF({is_empty},"",IF(B{typed}="","Option {at + 1}",B{typed}))'), NAME)
        sheet.line(row, [(each, Formula(f'IF({each}{typed}="","",{each}{typed})'), _MONEY) for each in "CD"])
        for columns, figure in figures.items():
            look = _LOOKS.get(columns, _MONEY.but(bold=columns == "I:J"))
            sheet.line(row, [(columns, Formula(f'IF({is_empty},"",IF({fault}="",{figure},"n/a"))'), look)])
    failing = f'MATCH("n/a",G{first}:G{last},0)'
    note = f'"“"&INDEX(B{first}:B{last},{failing})&"” is left out. "&INDEX({faults[0]}:{faults[-1]},{failing})'
    sheet.put(sheet.across(last + 1), Formula(f'IFERROR({note},"")'), styles.NOTE.but(indent=1, ink=styles.BAD[1]))
    sheet.heighten(last + 1, 34)
    sheet.heighten(last + 2, 6)
    best = f"MAX($I${first}:$I${last})"
    sheet.highlight(f"B{first}:J{last}", f'$G{first}="n/a"', *styles.BAD)
    sheet.highlight(f"B{first}:J{last}", f"AND({best}>=0.5,$I{first}={best})", *styles.GOOD)
    sheet.report("options", f"B{RESULTS_ROW}:J{last + 1}")
    return f"IF({is_judged},ISNUMBER({calculation.result(key)}),FALSE)=FALSE"


def _case(subject: Subject, calculation: CalculationSheet, sheet: Sheet, row: int, offer: Offer, at: int) -> int:
    """The column for the option that is typed in a row."""
    fault = f'IF(COUNT(C{row}:D{row})=COUNTA(C{row}:D{row}),"","Its price and its yearly cost must be numbers.")'
    for left, right in reversed(PAIRS):
        name, value = f"{left}{row}", f"{right}{row}"
        unknown = f'"“"&{name}&"” is not among the inputs that can be changed here. Choose one from the list."'
        is_known = f"IFERROR(INDEX({calculation.input_names},MATCH({name},{calculation.input_names},0))={name},FALSE)"
        filled = f'IF({is_known},IF(ISNUMBER({value}),{fault},"Type a number under To for "&{name}&"."),{unknown})'
        check = f'IF({name}="",IF({value}="",{fault},"A value under To has no input under Change."),{filled})'
        fault = sheet.folded(row, f'IFERROR({check},"One of its cells holds an error.")')
    changes = offer.options[at].changes if at < len(offer.options) else {}
    start = {subject.positions[cells.key(name)]: float(value or 0) for name, value in changes.items()}
    pairs = [(sheet.ref(f"{left}{row}"), sheet.ref(f"{right}{row}")) for left, right in PAIRS]
    return calculation.add(Case(Formula(f'"Option {at + 1}: "&{sheet.ref(f"B{row}")}'), pairs, start, sheet.ref(fault)))
