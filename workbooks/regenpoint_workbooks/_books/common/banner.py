"""The line on a front sheet that says whether its figures can be trusted."""

from collections.abc import Sequence
from typing import NamedTuple

from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import FoldedTable, Formula, Sheet, literal

CHECK = "Model_check"
EXACT = "OK: the model was read without a fault, and the results are exact for it."
_BREAK = "CHAR(10)"
_LOOK = styles.NOTE.but(size=10, fill=styles.GOOD[0], ink=styles.GOOD[1], indent=1)


class Alert(NamedTuple):
    """Both are formulas, which must hold on the front sheet."""

    condition: str
    text: str


def out_of_room(table: FoldedTable) -> Alert:
    text = f"A table on the {table.area.sheet} sheet has no room for all its rows. See the note under it."
    return Alert(table.is_used_up, literal(text))


def write_banner(
    sheet: Sheet, row: int, check: str, alerts: Sequence[Alert] = (), sound: str = literal(EXACT), expected: str = ""
) -> None:
    """The faults and warnings of `check`, a call of REL_CHECK, or else the formula `sound`; then each alert.

    REL_CHECK's line on the size and the method is left out. `expected` is a text to make room for.
    """
    found = sheet.folded(row, check)
    sheet.define(CHECK, found)
    sound_at = f'IF(LEFT({found},2)="OK",1,FIND({_BREAK}&"Otherwise sound",{found}&{_BREAK}&"Otherwise sound"))'
    start = sheet.folded(row, sound_at)
    end = f"IFERROR(FIND({_BREAK},{found},{start}+1),32767)"
    verdict = f"IF({start}=1,{sound},LEFT({found},{start}-1))&MID({found},{end},32000)"
    notes = [sheet.folded(row, f'IFERROR(IF({when},{_BREAK}&"Note: "&{text},""),"")') for when, text in alerts]
    sheet.put(sheet.across(row), Formula("&".join([sheet.folded(row, verdict), *notes])), _LOOK)
    sheet.make_room(sheet.across(row), f"{expected}\n", _LOOK)
    sheet.heighten(row, 54)
    sheet.highlight(f"B{row}", f'IFERROR(LEFT(B{row},5)="Fault",TRUE)', *styles.BAD)
    sheet.highlight(f"B{row}", f'OR(LEFT(B{row},2)<>"OK",ISNUMBER(FIND({_BREAK}&"Note",B{row})))', *styles.DOUBTFUL)
    sheet.report("check", f"B{row}")
