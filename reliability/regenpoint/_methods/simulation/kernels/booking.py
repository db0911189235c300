"""Adding up what a history earns, in the buckets between its marks."""

import math

from regenpoint._batch import Floats
from regenpoint._methods.simulation.kernels.compiling import inlined
from regenpoint._methods.simulation.kernels.layout import TIE, Record, Table


@inlined
def book(run: Record, marks: Floats, totals: Floats, ledger: Record, columns: Table, wait: float, moves: bool) -> bool:
    """The counts of the last event, and the levels for the wait. False once the last mark is passed.

    If `moves` is false, time passes but the marks come no nearer. An event on a mark belongs before it.
    """
    while True:
        mark = marks[ledger.bucket] + ledger.offset
        room = mark - ledger.position if moves else math.inf
        is_within = wait <= room + TIE * mark
        span = wait if is_within else max(room, 0.0)
        worth, length = 1.0, span
        if run.discount > 0:
            worth, length = math.exp(-run.discount * ledger.position), -math.expm1(-run.discount * span) / run.discount
        for index in range(len(columns)):
            column = columns[index]
            weight = ledger.covered if column.is_covered else ledger.plain
            level = 0.0 if column.pauses & ledger.is_paused else column.level
            totals[ledger.bucket, index] += worth * weight * (level * length + column.count)
            column.count = 0.0
        if moves:
            ledger.position += span
        if is_within:
            return True
        wait -= span
        ledger.bucket += 1
        if ledger.bucket == len(marks):
            return False
