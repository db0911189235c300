"""Rows of totals and averages at the foot of a table, which are no part of the plant."""

import math
import re
from collections.abc import Sequence

from regenpoint._errors import Report, quoted
from regenpoint._input import cells
from regenpoint._input.rows import Remark, Row, Table, Tables
from regenpoint._input.words import words

_WORD = (
    r"(?:(?:sub ?)?totals?|sums?|averages?|avg|mean|median|overall|σ|(?:zwischen|gesamt)?summe|gesamt|mittelwert"
    r"|durchschnitt|(?:sous )?total[e]?|totaal|totaux|somme|moyenne|suma|promedio)"
)
_SCOPE = r"(?:grand|plant|system|site|line|area|unit|train|section|weighted|all|equipment|units|items|rows|\d+|[a-z])"
_PLAINLY = re.compile(
    rf"(?:{_SCOPE} )*{_WORD}(?: (?:{_WORD}|{_SCOPE}))*(?: (?:of|for) .*)?|.* (?:sub ?)?total|sub ?total .*"
)
_PERHAPS = re.compile(
    r"tota|sum|somme|aver|avg|mean|median|overall|gesamt|mittelwert|durchschnitt|moyenne|promedio|σ|^max|^min"
    r"|equivalent|combined|series|result|^(?:whole |entire )?(?:plant|system|all)\b"
)


def set_totals_aside(table: Table, tables: Tables, report: Report) -> None:
    captions, column = tables.captions[table.kind], table.kind.required[0]
    rows = [row for row in (*table.rows, *captions) if "For" not in row.cells]
    doubted = [row for row in rows if _PERHAPS.search(str(row.cells.get(column, "")).lower())]
    if not doubted or len(table.rows) < 2:
        return
    lists = (row.text(column) for each in tables.found for row in each.rows for column in ("Parts", "For"))
    parts = {cells.key(name) for listed in lists for name in re.split("[,;]", listed)}
    aside, since = set(), 0
    for row in sorted(doubted, key=lambda row: row.number)[:1000]:
        name = row.text(column)
        if cells.key(name) in parts:
            continue
        above = [each for each in table.rows if each.number < row.number and each.number not in aside]
        label = " ".join(words(name))
        if _PLAINLY.fullmatch(label) or (len(above) > 1 and label in ("max", "maximum", "min", "minimum")):
            aside.add(since := row.number)
            cause = f"row {row.number} ({quoted(name)}) of the {table.kind.title}, as a row of totals"
            tables.remarks.append(Remark("Ignored", f"{cause}. If it is not, rename it."))
        elif _sums_up(row, above) or _sums_up(row, [each for each in above if each.number > since]):
            cause = f"{quoted(name)} looks like a summary of the rows above it, and would count as further equipment"
            report(row.fault(f"{cause}. Delete the row, or give it another name."))
    table.rows = [row for row in table.rows if row.number not in aside]
    captions[:] = [row for row in captions if row.number not in aside]


def _sums_up(row: Row, above: Sequence[Row]) -> bool:
    """Whether its MTBF or failure rate is the sum or the mean of theirs, or that of them all in series."""
    column = "MTBF" if "MTBF" in row.cells else "Failure rate"
    own = cells.number(row.cells.get(column), ".")
    values = [value for each in above if (value := cells.number(each.cells.get(column), "."))]
    if not own or len(values) < 2 or min(values) < 0 or own in values or "sump" in row.text("Equipment").lower():
        return False
    summaries = (sum(values), sum(values) / len(values), 1 / sum(1 / value for value in values))
    return any(math.isclose(own, summary, rel_tol=2e-3) for summary in summaries)
