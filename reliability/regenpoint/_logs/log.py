"""A downtime log, read: each asset's history, the doubts about them, and how the log was understood."""

from collections import defaultdict
from contextlib import suppress
from datetime import date
from functools import cached_property
from typing import NamedTuple

from regenpoint._errors import ModelError, quoted, suggestion
from regenpoint._input.cells import Cell, Rows, key, text
from regenpoint._logs.columns.causes import cause_columns, read_causes
from regenpoint._logs.columns.table import LabelReading, LogTable
from regenpoint._logs.doubts import Doubt, NeedsGuide, first_rows, gravest_first
from regenpoint._logs.figures import suspicions
from regenpoint._logs.figures.history import AssetHistory, Durations, Histories
from regenpoint._logs.figures.pareto import Cause, pareto
from regenpoint._logs.guide import read_guide
from regenpoint._logs.rows import read_rows
from regenpoint._logs.rules import apply_rules
from regenpoint._logs.service import read_service

_KINDS = dict.fromkeys(["up", "uptime", "running"], "up") | dict.fromkeys(["repair", "down", "downtime"], "repair")


class ColumnReading(NamedTuple):
    column: str
    means: str | None
    """As a guide would say it. None if the column is not used."""
    source: str | None
    """guide, found, or suggested where the log is refused."""
    example: str


class Reading(NamedTuple):
    columns: list[ColumnReading]
    labels: list[LabelReading]


class DowntimeLog(dict[str, AssetHistory]):
    """The history of each asset by its name, the one that lost most hours first."""

    doubts: list[Doubt]
    """Gravest first. What concerns the whole log is there once."""

    def __init__(self, log: Rows, until: Cell = None, guide: Cell = None) -> None:
        self._table = table = LogTable(log, read_guide(guide))
        self._rows = rows = read_rows(table)
        service = read_service(rows, table.guide, until)
        self._stops = stops = apply_rules(rows, service)
        found = sorted(Histories(rows, stops, service), key=lambda each: (-_loss(each[1]), key(rows.names[each[0]])))
        super().__init__((rows.names[asset], history) for asset, history in found)
        # A quiet stretch of the whole log would be every asset's too.
        quiet = suspicions.quiet_stretches(rows, stops) or suspicions.quiet_ends(rows, stops, service)
        quiet += suspicions.uncounted_ends(rows, stops, service)
        by_asset: defaultdict[str | None, list[Doubt]] = defaultdict(list)
        for doubt in (*quiet, *suspicions.of_whole_log(rows, stops), *table.doubts):
            by_asset[doubt.asset].append(doubt)
        doubts = by_asset[None].copy()
        for name, history in self.items():
            own = [*by_asset[name], *suspicions.of_asset(name, history, rows)]
            history.notes.extend(doubt.text for doubt in gravest_first(by_asset[None] + own))
            ruled = history.rows_by_rule.items()
            doubts += own + [Doubt("Note", name, f"{rule}: {first_rows(each)}") for rule, each in ruled if each]
        self.doubts = gravest_first(doubts)

    @cached_property
    def causes(self) -> list[Cause]:
        """Most hours lost first. A ModelError if no column gives the cause."""
        return pareto(read_causes(self._table, cause_columns(self._table)), self._rows, self._stops)


def read_log(log: Rows, until: date | str | float | None = None, guide: Rows | None = None) -> DowntimeLog:
    """Each asset of a downtime log (rows of cells under a header), the one that lost most hours first.

    `until` is when the log ends; by default, its latest time. `guide` is rows of the tables Column, Means;
    Label, Means; and Asset, From, To, which settle what the log leaves open.
    """
    return DowntimeLog(log, until, guide)


def durations(log: DowntimeLog, asset: str, kind: str) -> Durations:
    """One asset's "up" or "repair" times, of which there are some."""
    if key(kind) not in _KINDS:
        raise ModelError(f'The kind is {quoted(key(kind))}. Give "up" or "repair".')
    history = next((history for name, history in log.items() if key(name) == key(asset)), None)
    if history is None:
        raise ModelError(f"The log has no asset {quoted(asset)}. {suggestion(asset, log)}")
    kind = _KINDS[key(kind)]
    found = history.up if kind == "up" else history.repair
    if len(found.times):
        return found
    if kind == "repair" and history.mttr:
        raise ModelError(
            f"Some repairs of {quoted(asset)} start and end on one date, so their lengths are not known, and the "
            "others alone would give too long a mean. Use the MTTR of REL_LOG, or add times of day to the log."
        )
    raise ModelError(f"The log gives {quoted(asset)} no {kind} times. REL_LOG shows what it holds.")


def reading_of(log: Rows, guide: Cell = None) -> Reading:
    """How each column and label is read. Of a log that is refused: as far as it got, and what is suggested."""
    table, suggested = LogTable(log, read_guide(guide)), {}
    with suppress(ModelError):
        try:
            read_rows(table)
        except NeedsGuide as question:
            suggested = {row[0]: row[1] for row in question.rows if question.rows[0][0] == "Column"}
    return _reading(table, suggested)


def reading_in(log: DowntimeLog) -> Reading:
    return _reading(log._table, {})


def _loss(history: AssetHistory) -> float:
    return history.failures if history.hours_lost is None else history.hours_lost


def _reading(table: LogTable, suggested: dict[str, str]) -> Reading:
    causes, columns = cause_columns(table), []
    guided = {key(each.header): each.means for each in table.guide.columns}
    for at, header in enumerate(table.headers):
        name, example = table.name(at), next(map(text, table.sample(at)), "")
        roles = table.read_as.get(at) or ([guided[key(name)]] if key(name) in guided else [])
        roles = roles + ["cause"] * (at in causes and "cause" not in roles)
        source, form = "guide" if at in table.guided else "found", table.forms.get(at)
        if name in suggested:
            columns.append(ColumnReading(name, suggested[name], "suggested", example))
        elif roles:
            columns += [ColumnReading(name, f"{role} ({form})" if form else role, source, example) for role in roles]
        elif header or example:
            columns.append(ColumnReading(name, None, None, example))
    return Reading(columns, table.labels_read)
