"""The Options sheet: what each of a few changes gains, whether it is worth its price, and which is best."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from openpyxl import Workbook

from regenpoint_workbooks._books.common.live_table import FIGURE, NAME, Column, write_live_table
from regenpoint_workbooks._books.common.ranges import Ranges
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.charts import ROOM_FOR_A_LABEL, Axis, Curve, bar_chart
from regenpoint_workbooks._kit.sheet import Content, FoldedTable, Formula, Sheet, literal

SHEET, FINDING = "Options", "Recommendation"
PURPOSE = "Is it worth it? Each option's gain, payback and net present value, and which is best."

PAIRS = (("E", "F"), ("G", "H"), ("I", "J"))
_FINDING_ROW, RESULTS_ROW, _CHART_ROWS = 4, 7, 12
_MADE_UP_VALUE = 1000
_MONEY = FIGURE.but(number=styles.WHOLE)
_TYPED = styles.INPUT.but(number=styles.WHOLE, shrink=True)
_HOW = (
    "Under Change stands an input, or a cell of the model by its row and column, such as pump.units, pump.mttr or "
    "crews. Under To stands its new value. All else stays as it is today. An empty Needed follows Units, so change "
    "both to add a standby."
)
_METHOD = (
    "The yearly gain is that of the long run, less the yearly cost. Payback is without interest. Net present value "
    "takes the price at once, and the gain evenly through the years."
)


@dataclass(frozen=True)
class Option:
    name: str
    price: float | None = None
    yearly_cost: float | None = None
    changes: Mapping[str, Content] = field(default_factory=dict)
    """Three at most."""


@dataclass(frozen=True)
class Offer:
    options: Sequence[Option]
    """Those that the sheet starts with."""
    about: str = "Type each option, its price and what it changes in the yellow cells below."
    money: str = ""
    """A formula for the text of the measure of money. Without one, the sheet asks what an hour of output is worth."""
    hours_per_unit: float = 1
    names: Sequence[str] | Formula = ()
    """What the drop-downs under Change offer."""
    how: str = _HOW
    rows: int = 6
    years: int = 10
    rate: float = 0.08
    output: str = "output"
    """The measure that the worth of an hour multiplies."""


def write_options(workbook: Workbook, ranges: Ranges, offer: Offer) -> None:
    lay_out_options(workbook, offer, lambda sheet, *place: _results(sheet, ranges, offer.rows, *place).has_failed)


def lay_out_options(workbook: Workbook, offer: Offer, write_results: Callable[[Sheet, int, str], str]) -> None:
    """`write_results` takes the header's row in Options and the measure of money. It fills the rows from RESULTS_ROW,
    and gives a condition for there being no results.

    Defines Options, Years_judged, Interest_rate and Recommendation, and Value_of_an_hour if it is asked for.
    """
    sheet = Sheet(workbook, SHEET, [250, 90, 90, 150, 100, 150, 100, 150, 100], landscape=False)
    sheet.title("Is it worth it?", offer.about)
    chart = RESULTS_ROW + offer.rows + 3
    choices = chart + _CHART_ROWS + 1
    end, money = _terms(sheet, _choices(sheet, choices, offer) + 1, offer)
    has_failed = write_results(sheet, choices, money)
    sheet.put(sheet.across(_FINDING_ROW), _finding(sheet, has_failed, offer), styles.FINDING)
    sheet.define(FINDING, f"B{_FINDING_ROW}")
    for row, height in ((_FINDING_ROW - 1, 6), (_FINDING_ROW, 70), (_FINDING_ROW + 1, 2)):
        sheet.heighten(row, height)
    first, last, foot = RESULTS_ROW + 1, RESULTS_ROW + offer.rows, chart + _CHART_ROWS - 1
    names = [sheet.folded(row, f'B{row}&"{ROOM_FOR_A_LABEL}"') for row in range(first, last + 1)]
    for cells, column, title, axis in (
        (f"B{chart}:E{foot}", "I", "What each option is worth", "Net present value"),
        (f"F{chart}:J{foot}", "G", "What each option gains a year", "Yearly gain over today"),
    ):
        bars = [Curve(axis, sheet.ref(f"{names[0]}:{names[-1]}"), sheet.ref(f"{column}{first}:{column}{last}"))]
        bar_chart(sheet, cells, title, "Option", Axis(axis, styles.SHORT_TICKS), bars, labelled=True)
    sheet.paginate([], end)


def _choices(sheet: Sheet, head: int, offer: Offer) -> int:
    """The range named Options. Gives the last row used."""
    first, last = head + 1, head + offer.rows
    sheet.heading(sheet.across(head - 1), "What each option costs and changes")
    titles = {column: title for pair in PAIRS for column, title in zip(pair, ("Change", "To"), strict=True)}
    sheet.header(head, {"B": "Option", "C": "Price", "D": "Yearly cost", **titles}, right="CDFHJ")
    for row, option in zip(range(first, last + 1), [*offer.options, *[Option("")] * offer.rows], strict=False):
        sheet.line(row, [("B", option.name, styles.CHOICE), ("C", option.price, _TYPED)])
        sheet.put(f"D{row}", option.yearly_cost, _TYPED)
        for (left, right), (name, value) in zip(PAIRS, [*option.changes.items(), *[("", None)] * 3], strict=False):
            look = _TYPED if isinstance(value, Formula) else styles.INPUT.but(shrink=True)
            sheet.line(row, [(left, name, styles.CHOICE), (right, value, look)])
    sheet.limit(f"C{first}:D{last}", strict=False)
    for left, _ in PAIRS if offer.names else ():
        sheet.offer(f"{left}{first}:{left}{last}", offer.names, strict=False)
    sheet.define("Options", f"B{head}:J{last}")
    sheet.put(sheet.across(last + 1), offer.how, styles.NOTE.but(indent=1))
    return last + 1


def _terms(sheet: Sheet, top: int, offer: Offer) -> tuple[int, str]:
    """Gives the last row used, and a formula for the measure of money."""
    sheet.heading(sheet.across(top), "How they are judged")
    sheet.line(top + 1, [("B", "Years over which to judge", styles.LABEL), ("C", offer.years, styles.INPUT)])
    sheet.line(
        top + 2, [("B", "Interest rate a year", styles.LABEL), ("C", offer.rate, styles.INPUT.but(number="0.0%"))]
    )
    sheet.limit(f"C{top + 1}", 1, 100)
    sheet.limit(f"C{top + 2}", 0, 1)
    sheet.define("Years_judged", f"C{top + 1}")
    sheet.define("Interest_rate", f"C{top + 2}")
    sheet.put(f"D{top + 1}:J{top + 2}", _METHOD, styles.NOTE.but(indent=1))
    if offer.money:
        return top + 2, offer.money
    row = top + 3
    sheet.line(row, [("B", "An hour of full output is worth", styles.LABEL), ("C", _MADE_UP_VALUE, _TYPED)])
    sheet.put(f"D{row}:J{row}", "What is lost in an hour's stop, less what the stop saves.", styles.NOTE.but(indent=1))
    sheet.limit(f"C{row}")
    sheet.define("Value_of_an_hour", f"C{row}")
    worth = f'SUBSTITUTE(Value_of_an_hour*{literal(offer.hours_per_unit)}&"",",",".")'
    return row, sheet.folded(row, f'IF(ISNUMBER(Value_of_an_hour),{worth}&"*{offer.output}","")')


def _results(sheet: Sheet, ranges: Ranges, count: int, choices: int, money: str) -> FoldedTable:
    first, last = RESULTS_ROW + 1, RESULTS_ROW + count
    sheet.heading(sheet.across(RESULTS_ROW - 1), "The options side by side")
    columns = [
        Column("B", "Option", 1, NAME),
        Column("E", "Output gained", 2, FIGURE.but(number="0.000%")),
        Column("F", "Hours a year", 2, FIGURE.but(number="#,##0.0"), factor=ranges.hours_a_year),
        Column("G", "Yearly gain", 3, _MONEY),
        Column("H", "Payback, years", 4, FIGURE.but(number="#,##0.0")),
        Column("I:J", "Net present value", 5, _MONEY.but(bold=True)),
    ]
    formula = ranges.ask("REL_OPTIONS", money, "Options", "Interest_rate", "Years_judged")
    beyond = f"Only the first {count} options are shown and compared."
    table = write_live_table(sheet, RESULTS_ROW, formula, columns, count, 0, beyond=beyond)
    sheet.header(RESULTS_ROW, {"C": "Price", "D": "Yearly cost"}, right="CD")
    faults = []
    for position, row in enumerate(range(first, last + 1), start=2):
        for number, column in enumerate("CD", start=2):
            typed = f"INDEX(Options,MIN({position},ROWS(Options)),{number})"
            sheet.put(f"{column}{row}", Formula(f'IF(OR(B{row}="",{typed}=""),"",{typed})'), _MONEY)
        changes = ",".join(f"{left}{choices + position - 1}:{right}{choices + position - 1}" for left, right in PAIRS)
        faults.append(sheet.folded(row, f'IF(G{row}="n/a",{ranges.ask("REL_CHECK", changes=changes)},"")'))
    at = f'MATCH("n/a",G{first}:G{last},0)'
    reason = sheet.folded(last + 2, f'IFERROR(INDEX({faults[0]}:{faults[-1]},{at}),"")')
    usual = literal("It needs a Change with its To, and its prices must be numbers.")
    fault = f'"“"&INDEX(B{first}:B{last},{at})&"” is left out. "&IF(LEFT({reason},2)="OK",{usual},{reason})'
    note = styles.NOTE.but(indent=1, bold=True, ink=styles.BAD[1])
    sheet.put(sheet.across(last + 2), Formula(f'IFERROR({fault},"")'), note)
    sheet.heighten(last + 1, 16)
    sheet.heighten(last + 2, 32)
    values = f"$I${first}:$I${last}"
    sheet.highlight(f"B{first}:J{last}", f"AND($I{first}=MAX({values}),MAX({values})>=0.5)", *styles.GOOD)
    sheet.highlight(f"B{first}:J{last}", f'$G{first}="n/a"', *styles.BAD)
    sheet.report("options", f"B{RESULTS_ROW}:J{last + 2}")
    return table


def _finding(sheet: Sheet, has_failed: str, offer: Offer) -> Formula:
    def worked_out(formula: str) -> str:
        return sheet.folded(_FINDING_ROW, f'IFERROR({formula},"")')

    first, last = RESULTS_ROW + 1, RESULTS_ROW + offer.rows
    values = f"I{first}:I{last}"
    name, price, gain, payback = (
        worked_out(f"INDEX({column}{first}:{column}{last},MATCH(MAX({values}),{values},0))") for column in "BCGH"
    )
    years = worked_out('Years_judged&IF(Years_judged=1," year"," years")')
    repaid = worked_out(f'IF({payback}<2,FIXED(12*{payback},1)&" months",FIXED({payback},1)&" years")')
    outlay = f'IF({price}>0," for a price of "&FIXED({price},0)&", pays back in "&{repaid}&","," with no investment,")'
    best = worked_out(
        f'"The best option is “"&{name}&"”. It gains "&FIXED({gain},0)&" a year"&{outlay}'
        f'&" and has the highest net present value over "&{years}&": "&FIXED(MAX({values}),0)&"."'
    )
    unpriced = worked_out(
        f'"“"&{name}&"” gains "&FIXED({gain},0)&" a year, so over "&{years}&" it is worth paying up to "'
        f'&FIXED(MAX({values}),0)&" for it. Type its price to compare it with the others."'
    )
    none = f'"Keep the plant as it is today: no option earns back its cost with interest within "&{years}&"."'
    choice = f'IF(MAX({values})<0.5,{none},IF({price}="",{unpriced},{best}))'
    verdict = worked_out(f'IF(COUNT({values})=0,"No option has a result yet.",{choice})')
    doubts = [f'IF(COUNTIF({values},"n/a")>0," An option with a fault is left out.","")']
    if not offer.money:
        made_up = f" This takes an hour of full output as worth {_MADE_UP_VALUE:,}: type your own figure below."
        doubts.append(f'IF(Value_of_an_hour={_MADE_UP_VALUE},{literal(made_up)},"")')
    failed = "The options cannot be valued. Mend the model, or the cells under “How they are judged”."
    return Formula(f"IF({has_failed},{literal(failed)},{'&'.join([verdict, *map(worked_out, doubts)])})")
