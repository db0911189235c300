"""The formulas that read a plant's downtime log."""

import math
from datetime import datetime
from functools import lru_cache
from itertools import zip_longest

from regenpoint import AssetHistory, Doubt, DowntimeLog, ModelError, read_log
from regenpoint._reading import Cell, as_rows, key, quoted, single, text
from regenpoint._records import RULES, NeedsGuide, Reading, as_text, durations, reading_in, reading_of
from regenpoint_addin._declaration import formula
from regenpoint_addin.formulas._arguments import Table
from regenpoint_addin.formulas._tables import ROWS_HELP, filled, in_pieces, shortened, whole_sentences

_HELP = {
    "log": "A downtime log with its header row: asset, stop, restart or duration, and planned or unplanned.",
    "until": "Optional. The date and time at which the log ends. By default, the latest time in it.",
    "guide": "Optional. A range of small tables that explain the log: Column, Means; Label, Means; Asset, From, To.",
    "rows": ROWS_HELP,
    "asset": "The asset's name, as in the log.",
    "kind": '"up" for the runs between stops, or "repair" for the lengths of the failures.',
    "part": '"columns" or "labels" for how each was read, or "assets" for what lies behind each MTBF and MTTR.',
}
_EXAMPLE_LOG = (
    '{"Asset","Stop","Hours";"Pump","2024-01-05 08:00",4;"Pump","2024-02-11 14:30",6;"Pump","2024-04-02 09:00",5}'
)
_EXAMPLE_CAUSES = '{"Stop","Hours","Cause";"2024-01-05",4,"seal";"2024-02-11",6,"bearing";"2024-04-02",5,"seal"}'

_read_log_once = lru_cache(maxsize=2)(read_log)


@formula(example=f"=REL_LOG({_EXAMPLE_LOG})", spills=True, **_HELP)
def REL_LOG(log: Cell, until: Cell = None, rows: Cell = None, guide: Cell = None) -> Table:
    """A table of each asset's failures, MTBF, MTTR, availability and hours lost, from a downtime log.

    The asset that lost most hours to failures comes first. Further columns count the rows that were merged or
    set aside under each rule. Notes has the gravest doubts, with those about the whole log in the first row;
    REL_LOG_CHECK has them all. All times are in hours.
    """
    read = _read(log, until, guide)
    notes: dict[str, list[str]] = {name: [] for name in read}
    for doubt in read.doubts:
        notes[doubt.asset or next(iter(read))].append(doubt.text)
    header = ["Asset", "Failures", "Planned stops", "MTBF (h)", "MTTR (h)", "Availability", "Hours lost"]
    header += ["Planned hours", "Running hours", "Rows", *RULES, "From", "Until", "Notes"]
    return filled([header, *(_summary(name, history, notes[name]) for name, history in read.items())], rows)


@formula(example=f'=REL_DURATIONS({_EXAMPLE_LOG},"Pump","up","2024-05-01")', spills=True, **_HELP)
def REL_DURATIONS(log: Cell, asset: Cell, kind: Cell, until: Cell = None, guide: Cell = None) -> Table:
    """One asset's up or repair times in hours, each with its still-running flag (1 or 0), ready for REL_FIT.

    There is no header row. A run counts as still running if a planned stop or the end of the log cut it
    short, and a repair if it is not finished. See REL_TREND before you fit the runs.
    """
    name, wanted = text(single(asset, "The asset")), text(single(kind, "The kind"))
    times, still_running = durations(_read(log, until, guide), name, wanted)
    return [[time, int(flag)] for time, flag in zip(times.tolist(), still_running.tolist(), strict=True)]


@formula(example=f'=REL_TREND({_EXAMPLE_LOG},"2024-05-01")', spills=True, **_HELP)
def REL_TREND(log: Cell, until: Cell = None, guide: Cell = None, rows: Cell = None) -> Table:
    """A table of whether each asset's failures come faster or slower over time, from a downtime log.

    Laplace beyond about ±2 is a trend, and a Crow-AMSAA Shape above 1 a rising rate. MTBF low and high are 95%
    limits of the MTBF at a constant rate. The Verdict begins Worsening, Improving, Steady or Unknown. The assets
    are in the order of REL_LOG.
    """
    table: Table = [["Asset", "Failures", "Laplace", "Shape", "MTBF now", "MTBF low", "MTBF high", "Verdict"]]
    read = _read(log, until, guide)
    doubted = {doubt.asset for doubt in read.doubts if doubt.gravity == "Grave"}
    for name, history in read.items():
        trend, caution = history.trend, " But see the grave doubt in REL_LOG_CHECK." * bool(doubted & {None, name})
        figures = [trend.laplace, trend.shape, trend.mtbf_now, *_limits(history.mtbf_limits)]
        table.append([shortened(name), history.failures, *figures, trend.verdict + caution])
    return filled(table, rows)


@formula(example=f"=REL_PARETO({_EXAMPLE_CAUSES})", spills=True, **_HELP)
def REL_PARETO(log: Cell, until: Cell = None, guide: Cell = None, rows: Cell = None) -> Table:
    """A table of the failures and hours lost by cause, most hours first, from a downtime log.

    Planned stops are left out. Rows that were merged into one failure go to the cause of the first. Share is of
    the hours lost, or of the failures where the log gives no hours.
    """
    causes = [[shortened(name), *figures] for name, *figures in _read(log, until, guide).causes]
    return filled([["Cause", "Failures", "Hours lost", "Share"], *causes], rows)


@formula(example=f"=REL_LOG_CHECK({_EXAMPLE_LOG})", spills=True, **_HELP)
def REL_LOG_CHECK(log: Cell, until: Cell = None, guide: Cell = None, rows: Cell = None) -> Table:
    """A table of every doubt about a downtime log, gravest first, or of why it is refused.

    Gravity is Refused, Grave, Check or Note, or OK if there is no doubt. Asset is empty for the whole log. Guide has
    rows that would settle the doubt: check them, and copy them into the guide as values. A long entry goes on in
    rows without a Gravity.
    """
    entries: list[tuple[str, str | None, str, str]]
    try:
        entries = [_entry(doubt) for doubt in _read(log, until, guide).doubts] or [("OK", None, "No doubts.", "")]
    except NeedsGuide as refusal:
        entries = [("Refused", None, refusal.question, as_text(refusal.rows))]
        entries += [("Refused", None, "Or else:", as_text(refusal.otherwise))] * bool(refusal.otherwise)
    except ModelError as refusal:
        entries = [("Refused", None, str(refusal), "")]
    table: Table = [["Gravity", "Asset", "Doubt", "Guide"]]
    for gravity, asset, words, cure in entries:
        columns = [gravity], [asset and shortened(asset)], in_pieces(words), map(shortened, cure.splitlines())
        table += map(list, zip_longest(*columns))
    return filled(table, rows)


@formula(example=f'=REL_LOG_DETAILS({_EXAMPLE_LOG},"columns")', spills=True, **_HELP)
def REL_LOG_DETAILS(log: Cell, part: Cell, until: Cell = None, guide: Cell = None, rows: Cell = None) -> Table:
    """A table of how a downtime log's columns or labels were read, or of what lies behind each asset's means.

    Each part is a table of a guide, to copy as values and correct. "columns" and "labels" answer for a log that is
    refused too, with the Source "suggested" for what must be confirmed. "assets" has the failures and hours that
    give each MTBF and MTTR, and their 95% limits.
    """
    table: Table
    match key(single(part, "The part")).removesuffix("s"):
        case "column":
            table = [["Column", "Means", "Source", "Example"], *map(list, _reading(log, until, guide).columns)]
        case "label":
            table = [["Label", "Means", "Source", "Rows", "Under"], *map(list, _reading(log, until, guide).labels)]
        case "asset":
            header = ["Asset", "From", "To", "Timed failures", "Running hours", "MTBF (h)", "MTBF low", "MTBF high"]
            header += ["Finished repairs", "Repair hours", "MTTR (h)", "MTTR low", "MTTR high", "Trend"]
            table = [header, *(_means(*each) for each in _read(log, until, guide).items())]
        case _:
            raise ModelError(f'The part is {quoted(text(single(part, "")))}. Give "columns", "labels" or "assets".')
    return filled([[shortened(cell) if isinstance(cell, str) else cell for cell in row] for row in table], rows)


def _read(log: Cell, until: Cell, guide: Cell) -> DowntimeLog:
    """A workbook asks about one log many times, so the last few are kept by their content."""
    rows = tuple([tuple(row) if any(row) else () for row in as_rows(log)])
    return _read_log_once(rows, single(until, "'until'"), tuple(map(tuple, as_rows(guide))))


def _reading(log: Cell, until: Cell, guide: Cell) -> Reading:
    try:
        return reading_in(_read(log, until, guide))
    except ModelError:
        return reading_of(log, guide)


def _summary(name: str, history: AssetHistory, notes: list[str]) -> list[Cell]:
    return [
        shortened(name),
        history.failures,
        history.planned_stops,
        history.mtbf,
        history.mttr,
        history.availability,
        history.hours_lost,
        history.planned_hours,
        history.running_hours,
        history.rows,
        *map(len, history.rows_by_rule.values()),
        *_span(history),
        whole_sentences(notes, "{} more in REL_LOG_CHECK."),
    ]


def _means(name: str, history: AssetHistory) -> list[Cell]:
    failures = [len(history.failure_ages), history.running_hours, history.mtbf, *_limits(history.mtbf_limits)]
    repairs = [len(history.repair_hours), float(history.repair_hours.sum()), history.mttr]
    return [name, *_span(history), *failures, *repairs, *_limits(history.mttr_limits), history.trend.direction]


def _entry(doubt: Doubt) -> tuple[str, str | None, str, str]:
    return doubt.gravity, doubt.asset, doubt.text, as_text(doubt.guide)


def _span(history: AssetHistory) -> list[Cell]:
    return [at.isoformat(" ", "minutes") if isinstance(at, datetime) else at for at in (history.since, history.until)]


def _limits(limits: tuple[float, float] | None) -> list[Cell]:
    return [None if limit == math.inf else limit for limit in limits or (None, None)]
