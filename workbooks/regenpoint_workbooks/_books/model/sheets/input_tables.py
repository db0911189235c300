"""The yellow cells of a front sheet, which make up the range named Inputs (columns C and D)."""

from regenpoint._reading import FAMILIES, Name, cells
from regenpoint_workbooks._books.model.inputs import NumberInput, TimeInput
from regenpoint_workbooks._books.model.study import Study
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Formula, Sheet, literal

WIDTHS = [272, 124, 88, 100, 16, 112, 76, 90, 116, 170]
"""B to E hold the numbers, and G to K what the sheet puts beside them."""

_NAME = styles.ASIDE.but(wrap=False, shrink=True)
_BY_SHAPE = ("weibull", "gamma", "erlang")


def write_numbers(sheet: Sheet, study: Study, row: int) -> dict[str, int]:
    """A header and a row for each number. Gives the rows, by key."""
    sheet.header(row, {"B": "Input", "C": "Name", "D": "Value", "E": "Unit"}, right="D")
    rows, group = {}, ""
    for each in study.numbers:
        if each.group != group:
            row, group = row + 1, each.group
            sheet.restyle(f"B{row}:E{row}", styles.GROUP)
            sheet.put(f"B{row}", group, styles.GROUP)
        row = rows[cells.key(each.name)] = row + 1
        _number(sheet, row, each)
    return rows


def write_times(sheet: Sheet, study: Study, row: int, numbers: dict[str, int]) -> dict[str, int]:
    """A header and a row for each distribution, across the whole sheet. Gives the rows, by key."""
    # Columns C and D stay empty, or the header would be read as an input.
    titles = {"B": "Time", "C": "", "D:F": "", "G": "Distribution", "H": "Mean", "I": "Spread", "J:K": "Unit"}
    sheet.header(row, titles, right="HI")
    rows = {}
    for each in study.times:
        row = rows[cells.key(each.name)] = row + 1
        _time(sheet, row, each, study.units, numbers)
    return rows


def _number(sheet: Sheet, row: int, each: NumberInput) -> None:
    is_round = abs(each.value) >= 10_000 and each.value % 1 == 0
    sheet.line(
        row,
        [
            ("B", each.label + " *" * each.is_illustrative, styles.LABEL),
            ("C", each.name, _NAME),
            ("D", each.value, styles.INPUT.but(number=styles.WHOLE if is_round else "General", shrink=True)),
            ("E", each.unit, styles.ASIDE),
        ],
    )
    if each.value < 0:
        sheet.limit(f"D{row}", -1e100)
    else:
        high = 1 if each.is_chance else None
        sheet.limit(f"D{row}", 0, high, "whole" if each.is_whole else "decimal", strict=not each.is_signed)


def _time(sheet: Sheet, row: int, each: TimeInput, units: str, numbers: dict[str, int]) -> None:
    family, mean, spread = f"G{row}", f"H{row}", f"I{row}"
    sheet.line(row, [("B", each.label, styles.LABEL), ("C", each.name, _NAME)])
    sheet.put(f"D{row}:F{row}", _distribution(each, family, mean, spread), styles.ASIDE.but(wrap=False, shrink=True))
    sheet.put(family, each.family, styles.CHOICE.but(shrink=False, wrap=True))
    sheet.offer(family, list(FAMILIES), strict=False)
    if isinstance(each.spread, Name):
        sheet.put(spread, Formula(_link(each.spread, numbers)), styles.NUMBER.but(shrink=True))
    else:
        sheet.put(spread, each.spread, styles.INPUT.but(shrink=True))
        sheet.limit(spread, strict=False)
    unused = f'{family}="exponential",{family}="fixed",{_is_typed(family)}'
    sheet.highlight(spread, f"OR({unused})", styles.WHITE, styles.RULE)
    source = ""
    if isinstance(each.mean, Name):
        source = f", set by {each.mean.spelling}"
        typed = _link(each.mean, numbers)
        inverse = f'IFERROR(1/{typed},IF({typed}=0,"never","1/"&{typed}))'
        shown = inverse if each.by_rate else typed
        sheet.put(mean, Formula(shown), styles.NUMBER.but(number="0.00", shrink=True))
        sheet.format_by_size(mean)
    else:
        sheet.put(mean, each.mean, styles.INPUT.but(shrink=True))
        sheet.limit(mean)
        sheet.highlight(mean, _is_typed(family), styles.WHITE, styles.RULE)
    meaning = f'IF({_is_shaped(family)},"; spread is the shape",IF({family}="lognormal","; spread is the SD",'
    meaning += f'IF({family}="uniform","; spread is ±","")))'
    words = f'IF({_is_typed(family)},"as typed under Distribution",{literal(units + source)}&{meaning})'
    sheet.put(f"J{row}:K{row}", Formula(words), styles.ASIDE.but(wrap=False, shrink=True))


def _link(parameter: Name, numbers: dict[str, int]) -> str:
    return f"D{numbers[parameter.key]}" if parameter.key in numbers else literal(parameter.spelling)


def _distribution(each: TimeInput, family: str, mean: str, spread: str) -> Formula:
    """With `;` between arguments, the engine reads whichever decimal mark Excel puts in."""
    tied = each.mean.spelling if isinstance(each.mean, Name) else ""
    centre = f"{'1/' * each.by_rate}{tied}" or f'"&{mean}&"'
    exponential = f"rate={tied}" if each.by_rate else f"mean={centre}"
    width = each.spread.spelling if isinstance(each.spread, Name) else f'"&{spread}&"'
    branches = {
        f'{family}="exponential"': f'"exponential({exponential})"',
        f'{family}="fixed"': f'"fixed({centre})"',
        f'{family}="lognormal"': f'"lognormal(mean={centre}; sd={width})"',
        f'{family}="uniform"': f'"uniform({centre}-{width}; {centre}+{width})"',
        _is_shaped(family): f'{family}&"({width}; mean={centre})"',
    }
    # Anything else is passed on as it is: a whole distribution, typed or fitted.
    return Formula(
        "".join(f"IF({when},{text}," for when, text in branches.items()) + f'{family}&""' + ")" * len(branches)
    )


def _is_shaped(family: str) -> str:
    return f"OR({','.join(f'{family}={literal(name)}' for name in _BY_SHAPE)})"


def _is_typed(family: str) -> str:
    return f'ISNUMBER(FIND("(",{family}))'
