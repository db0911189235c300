"""The yellow cells of a front sheet, which make up the range named Inputs (columns C and D)."""

from regenpoint._reading import FAMILIES, PARAMETERS, Name, cells
from regenpoint_workbooks._books.model.front.links import Links
from regenpoint_workbooks._books.model.inputs import NumberInput, TimeInput, share_format
from regenpoint_workbooks._books.model.study import Study
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Formula, Sheet, literal

WIDTHS = [272, 124, 88, 100, 16, 112, 76, 90, 116, 170]
"""B to E hold the numbers, and G to K what the sheet puts beside them."""
LIST_WIDTHS = [246, 180, *WIDTHS[2:]]

_NAME = styles.ASIDE.but(wrap=False, shrink=True)
_BY_SHAPE = ("weibull", "gamma", "erlang")


def write_numbers(sheet: Sheet, study: Study, links: Links, row: int) -> int:
    """A header and a row for each number. Gives the last row used."""
    sheet.header(row, {"B": "Input", "C": "Name", "D": "Value", "E": "Unit"}, right="D")
    group = ""
    for each in study.asked:
        if each.group != group:
            row, group = row + 1, each.group
            sheet.restyle(f"B{row}:E{row}", styles.GROUP)
            sheet.put(f"B{row}", group, styles.GROUP)
        _number(sheet, links, row := row + 1, each)
    return row


def write_times(sheet: Sheet, study: Study, links: Links, top: int) -> int:
    """A header and a row for each distribution, across the whole sheet. Gives the last row used."""
    # Columns C and D stay empty, or the header would be read as an input.
    titles = {"B": "Time", "C": "", "D:F": "", "G": "Distribution", "H": "Mean", "I": "Spread", "J:K": "Unit"}
    sheet.header(top, titles, right="HI")
    numbers = {cells.key(each.name): links.model.cell(*each.place) for each in study.asked}
    for row, each in enumerate(study.times, start=top + 1):
        _time(sheet, links, row, each, study.units, numbers)
    return top + len(study.times)


def _number(sheet: Sheet, links: Links, row: int, each: NumberInput) -> None:
    is_round = abs(each.value) >= 1000 and each.value % 1 == 0
    number = styles.WHOLE if is_round else share_format(each.place[2], each.value)
    state = links.tie(row, each.place, number)
    sheet.put(f"B{row}", f"{each.label} *" if each.is_illustrative else links.model.label_of(each))
    sheet.make_room(f"B{row}", each.label, styles.LABEL)
    sheet.line(row, [("C", each.name, _NAME), ("D", each.value, styles.INPUT.but(number=number, shrink=True))])
    sheet.put(f"E{row}", Formula(f'IF({state}="",{literal(each.unit[:250])},{state})'), _NAME)
    links.strike_out(f"D{row}", f'{state}<>""')
    sheet.highlight(f"E{row}", f'{state}<>""', *styles.DOUBTFUL)
    if each.value < 0:
        sheet.limit(f"D{row}", -1e100)
    else:
        high = 1 if each.is_chance else None
        sheet.limit(f"D{row}", 0, high, "whole" if each.is_whole else "decimal", strict=not each.is_signed)


def _time(sheet: Sheet, links: Links, row: int, each: TimeInput, units: str, numbers: dict[str, str]) -> None:
    family, mean, spread = f"G{row}", f"H{row}", f"I{row}"
    state = links.tie(row, (PARAMETERS, each.name, "Value"))
    sheet.line(row, [("B", each.label, styles.LABEL), ("C", each.name, _NAME)])
    sheet.put(family, each.family, styles.CHOICE.but(shrink=False, wrap=True))
    sheet.offer(family, list(FAMILIES), strict=False)
    width, centre, source = spread, mean, '""'
    if isinstance(each.spread, Name):
        width = _tied(sheet, spread, _link(each.spread, numbers), each.spread.spelling, "General")
    else:
        sheet.put(spread, each.spread, styles.INPUT.but(shrink=True))
        sheet.limit(spread, strict=False)
    exponential = f'"mean="&{mean}'
    if isinstance(each.mean, Name):
        typed, name = _link(each.mean, numbers), each.mean.spelling
        shown = f'IFERROR(1/{typed},IF({typed}=0,"never","1/"&{typed}))' if each.by_rate else typed
        centre = _tied(sheet, mean, shown, f"{'1/' * each.by_rate}{name}", "0.00")
        exponential = f'IF({centre}="1/{name}","rate={name}","mean="&{centre})' if each.by_rate else f'"mean="&{centre}'
        source = f'IF(ISNUMBER({centre}),"",{literal(f", set by {name}")})'
        sheet.format_by_size(mean)
    else:
        sheet.put(mean, each.mean, styles.INPUT.but(shrink=True))
        sheet.limit(mean)
    distribution = _distribution(family, centre, width, exponential)
    sheet.put(f"D{row}:F{row}", distribution, _NAME)
    is_typed_over = f"D{row}<>{sheet.folded(row, distribution)}"
    why = sheet.folded(row, f'IF({state}<>"",{state},IF({is_typed_over},"as typed on the left",""))')
    links.strike_out(f"D{row}", f'{state}<>""')
    links.strike_out(f"{family}:{spread}", f'${why}<>""')
    unused = f'{family}="exponential",{family}="fixed",{_is_typed(family)}'
    sheet.highlight(spread, f"OR({unused})", styles.WHITE, styles.RULE)
    sheet.highlight(mean, _is_typed(family), styles.WHITE, styles.RULE)
    meaning = f'IF({_is_shaped(family)},"; spread is the shape",IF({family}="lognormal","; spread is the SD",'
    meaning += f'IF({family}="uniform","; spread is ±","")))'
    words = f'IF({_is_typed(family)},"as typed under Distribution",{literal(units)}&{source}&{meaning})'
    sheet.put(f"J{row}:K{row}", Formula(f'IF({why}<>"",{why},{words})'), _NAME)


def _link(parameter: Name, numbers: dict[str, str]) -> str:
    return numbers.get(parameter.key) or literal(parameter.spelling)


def _tied(sheet: Sheet, address: str, shown: str, text: str, number: str) -> str:
    """Show a value that a parameter sets. Gives a cell that holds `text`, or else what is typed over that value."""
    sheet.put(address, Formula(shown), styles.NUMBER.but(number=number, shrink=True))
    return sheet.folded(int(address[1:]), f"IF({address}={shown},{literal(text)},{address})")


def _distribution(family: str, centre: str, width: str, exponential: str) -> Formula:
    """With `;` between arguments, the engine reads whichever decimal mark Excel puts in."""
    centre, width = f'"&{centre}&"', f'"&{width}&"'
    branches = {
        f'{family}="exponential"': f'"exponential("&{exponential}&")"',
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
