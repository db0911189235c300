"""Columns that only repeat the times, such as failures a year, or the hours and failures that an MTBF came from."""

import math
import re
from collections.abc import Iterator, Mapping

from regenpoint._input import cells
from regenpoint._input.rows import Table

_HEADER = re.compile(r"fail|fault|break|trip|stop|down|outage|repairs|repair rate|total|hours|mean time|mt[bt][fr]|λ|μ")
_NO_RESULT = re.compile(r"start|demand|common|hidden|detect|plan|wait|delay|logistic|lead|test")
_SPANS = (1.0, 365.0, 8760.0, 1e6)
_ROUNDING = 0.03
_MOST_COLUMNS = 50

_Column = Mapping[int, float]


def is_worked_out(table: Table, position: int) -> bool:
    header = table.typed(position).lower()
    if not _HEADER.search(header) or _NO_RESULT.search(header) or not (own := table.numbers(position)):
        return False
    return any(
        all(row in result and math.isclose(number, result[row], rel_tol=_ROUNDING) for row, number in own.items())
        for result in _results(table, position)
    )


def _results(table: Table, position: int) -> Iterator[_Column]:
    lives, repairs, rates, units = (
        table.numbers(table.columns.get(each)) for each in ("MTBF", "MTTR", "Rate", "Units")
    )
    for column in (repairs, rates):
        yield {row: 1 / value for row, value in column.items() if value}
    for span in _SPANS:
        for counts in (units, {}):
            failures = {row: span * counts.get(row, 1) / life for row, life in lives.items() if life}
            yield failures
            yield {row: count * repairs[row] for row, count in failures.items() if row in repairs}
    for other in range(min(len(table.header), _MOST_COLUMNS)):
        if other != position and other not in table.columns.values() and _HEADER.search(cells.key(table.header[other])):
            partner = table.numbers(other)
            for means in (lives, repairs):
                pairs = [(row, partner[row], mean) for row, mean in means.items() if mean and row in partner]
                yield {row: total / mean for row, total, mean in pairs}
                yield {row: count * mean for row, count, mean in pairs}
