"""The rows and columns of a log that its figures leave out, where that may matter."""

from regenpoint._batch import Mask
from regenpoint._input.cells import is_blank, key, number
from regenpoint._logs.cells.durations import stated_unit
from regenpoint._logs.columns.headers import counts_stops, tells_of_part_load
from regenpoint._logs.columns.table import LogTable
from regenpoint._logs.doubts import GuideRows, NeedsGuide
from regenpoint._logs.guide import FILL_DOWN


def question_unreadable(table: LogTable, stops: Mask, readable: Mask, has_stop: Mask) -> None:
    faulty = stops & ~readable
    merged = _filled_down(table, faulty) if 10 * faulty.sum() > stops.sum() else ()
    if 2 * faulty.sum() <= stops.sum():
        if merged:
            table.doubt("Check", "If an empty cell stands for the one above it, a guide can say so.", merged)
        return
    if 2 * (faulty & ~has_stop).sum() > faulty.sum():
        dated = [at for at in table.unclaimed() if table.content(at) == "dates"]
        fullest = sorted(dated, key=lambda at: -sum(map(bool, table.column(at))))
        offers = [table.rows_for((at, "stop")) for at in fullest]
    else:
        roles = {"asset"} if merged else {"restart", "duration"}
        culprits = [(at, "ignore") for at, read in table.read_as.items() if roles & {*read} and at not in table.guided]
        offers = [table.rows_for(*culprits)] if culprits else []
    raise NeedsGuide(
        f"Only {(stops & readable).sum():,} of the log's {stops.sum():,} rows can be read; the first that cannot "
        f"is {table.place(int(faulty.argmax()))}. Each needs an asset and a stop such as "
        "2024-03-15 08:30, and its restart or duration must be readable or empty.",
        *[each for each in (merged, *offers) if each][:2],
    )


def doubt_no_lengths(table: LogTable) -> None:
    timed = [at for at in table.unclaimed() if stated_unit(table.headers[at]) and table.content(at) == "numbers"]
    offer = table.rows_for((timed[0], "duration")) if timed else ()
    table.doubt("Check", "The log gives no restarts or durations, so there is no MTTR or availability.", offer)


def doubt_unused_columns(table: LogTable, assets: int) -> None:
    """What a log may say that its figures cannot allow for."""
    free = table.unclaimed()
    if partial := [at for at in free if tells_of_part_load(table.headers[at]) and _exceeds(table, at, 0)]:
        words = f"By {table.shown(partial[0])}, some rows may only reduce the output. Each counts as a full stop."
        table.doubt("Grave", words, table.rows_for(*((at, "ignore") for at in partial)))
    if tallies := [at for at in free if counts_stops(table.headers[at]) and _exceeds(table, at, 1)]:
        words = f"By {table.shown(tallies[0])}, a row may sum up several stops. Each counts as one."
        table.doubt("Grave", words, table.rows_for(*((at, "ignore") for at in tallies)))
    starts = sum(each.rows for each in table.labels_read if (key(each.label), each.source) == ("start", "words"))
    if starts > assets:
        table.doubt("Grave", "An asset's record has more than one Start. The gaps count as running without failure.")


def _exceeds(table: LogTable, at: int, least: float) -> bool:
    return any((number(cell, ".") or 0) > least for cell in set(table.column(at)))


def _filled_down(table: LogTable, faulty: Mask) -> GuideRows:
    """Merged cells, and reports by asset or by day, give a name or a date only in its first row."""
    gaps = [
        (at, f"{read[0]} ({FILL_DOWN})")
        for at, read in table.read_as.items()
        if read[0] in ("asset", "stop")
        and not is_blank(table.column(at)[0])
        and 2 * (faulty & [is_blank(cell) for cell in table.column(at)]).sum() > faulty.sum()
    ]
    return table.rows_for(*gaps) if gaps else ()
