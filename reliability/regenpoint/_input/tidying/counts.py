"""The ways in which engineers write how many units there are and how many must work: 1oo2, 2x100%, N+1."""

import math
import re

from regenpoint._errors import ModelError, Report, quoted
from regenpoint._input import cells, headers
from regenpoint._input.rows import Remark, Row, Table

_VOTING = re.compile(r"(\d{1,6})[ -]?(?:oo|o|out[ -]of|of|aus|von|sur|parmi|de)[ -]?(\d{1,6})")
_SIZED = re.compile(r"(\d{1,6}) ?[x×*] ?(\d{1,3}(?:[.,]\d+)?) ?%")
_PLUS = re.compile(r"(n|\d{1,6}) ?(?:w|d|duty)? ?\+ ?(\d{1,6}) ?(?:s|standby|spare)?")
_SINGLE = {"none", "no", "n", "single", "simplex", "-", "–", "n/a", "n+0"}
COUNTS_CURE = "Give the units installed under Units, and those that must work under Needed."


def is_arrangement(key: str) -> bool:
    return any(pattern.fullmatch(key) for pattern in (_VOTING, _SIZED, _PLUS)) or key == "duty/standby"


def tidy_counts(table: Table, remarks: list[Remark], report: Report) -> None:
    columns = [column for column in ("Redundancy", "Units", "Needed") if column in table.columns]
    own_headers = all(
        headers.heading(table.typed(table.columns.get(each, 999))) == each.lower() for each in ("Units", "Needed")
    )
    for row in table.rows:
        for column in columns:
            cell = row.cells.get(column)
            if isinstance(cell, str) if column != "Redundancy" else cell is not None:
                try:
                    _read_arrangement(row, column)
                except ModelError as fault:
                    cause = f"{quoted(cells.text(cell))} under {table.label(column)} {fault}"
                    report(ModelError(f"{row.place()} ({row.text('Equipment')[:60]}): {cause}"))
        if "Standby" in row.cells and not (own_headers and "Needed" in row.cells):
            _doubt_standby(table, row, own_headers, remarks, report)


def _read_arrangement(row: Row, column: str) -> None:
    key = cells.key(row.cells[column])
    if column != "Redundancy":
        if re.fullmatch(r"[\d.,]+ ?%", key):
            raise ModelError(f"is a share, where a count belongs. {COUNTS_CURE}")
        # A sum or a product there is an expression, and is doubtful only if nothing else says what is needed.
        is_expression = re.fullmatch(r"[\dn +*.%]+", key)
        if not is_arrangement(key) or (is_expression and ("Needed" in row.cells or "n" in key)):
            return
        if is_expression:
            raise ModelError(f"could be arithmetic, or duty and standby units. {COUNTS_CURE}")
    del row.cells[column]
    if key in _SINGLE:
        return
    units, needed = (cells.number(row.cells.get(each), ".") for each in ("Units", "Needed"))
    if found := _VOTING.fullmatch(key):
        counts = {"Units": float(found[2]), "Needed": float(found[1])}
    elif (found := _SIZED.fullmatch(key)) and (size := float(found[2].replace(",", "."))):
        full = float(math.ceil(0.98 * 100 / size))  # Three of 33% make a whole.
        counts = {"Units": float(found[1]), "Full": full} if full > 1 else {"Units": float(found[1]), "Needed": 1.0}
        if full > 1 and "Needed" not in row.cells:
            raise ModelError(
                f"does not say whether the plant stops, or runs at less output, with fewer than {full:g} working. "
                "Add a column Needed: the fewest units with which it still runs."
            )
    elif (found := _PLUS.fullmatch(key)) and (found[1] != "n" or units or needed):
        spare = float(found[2])
        duty = float(found[1]) if found[1] != "n" else needed or (units or 0) - spare
        counts = {"Units": duty + spare, "Needed": duty}
    else:
        raise ModelError(f"does not say how many units there are and how many must work. {COUNTS_CURE} Or write 1oo2.")
    for name, count in counts.items():
        if cells.number(row.cells.setdefault(name, count), ".") != count:
            raise ModelError(f"means {name} {count:g}, but {name} is {row.text(name)}. Make them agree.")


def _doubt_standby(table: Table, row: Row, own_headers: bool, remarks: list[Remark], report: Report) -> None:
    """Standby is how warm a standby is. Where no unit would stand by, its writer may have meant how many do."""
    units, needed, full = (cells.number(row.cells.get(each), ".") for each in ("Units", "Needed", "Full"))
    standby, place = cells.number(row.cells["Standby"], "."), f"{row.place()} ({row.text('Equipment')[:60]})"
    if any(each in row.cells and cells.number(row.cells[each], ".") is None for each in ("Units", "Needed", "Full")):
        return
    has_idle = needed is not None and (units or 1) > (full or needed)
    if has_idle or (own_headers and (units or 1) == 1) or standby == 0:
        return
    if standby is not None and standby >= 1:
        cause = (
            f"{standby:g} under {table.label('Standby')} could count standby units, but Standby says how warm they are"
        )
        report(ModelError(f"{place}: {cause}. {COUNTS_CURE} Under Standby write hot or cold."))
    elif needed is None and full is None and (units or 1) > 1:
        cause = f"Standby has no effect, since Needed is not given and so all {units:g} units are needed"
        remarks.append(Remark("Warning", f"{place}: {cause}. Fill in Needed."))
