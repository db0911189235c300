"""Whether each row of a log is a failure, a planned stop or no stop, from the labels in its columns of types."""

from typing import NamedTuple

import numpy as np

from regenpoint._batch import Mask
from regenpoint._errors import ModelError, quoted, suggestion
from regenpoint._input.cells import key, text
from regenpoint._logs.cells.labels import is_reading, likely_meaning, meanings
from regenpoint._logs.columns.headers import GUIDED, LOOSE, said_in
from regenpoint._logs.columns.table import Integers, LabelReading, LogTable
from regenpoint._logs.doubts import GuideRows, NeedsGuide, first_names
from regenpoint._logs.guide import BLANK_LABEL, LABEL_MEANINGS

UNKNOWN, FAILURE, PLANNED, IGNORED = -1, *range(len(LABEL_MEANINGS))

_MOST_LABELS = 200
"""No more of a column are listed."""
_TOLERATED = 0.05
"""Labels that may be no failure are asked about once they make this share of the failures."""


class _Column(NamedTuple):
    at: int
    rank: int
    names: list[str]
    codes: Integers
    said: Integers
    """For each label."""
    is_guided: Mask


def read_types(table: LogTable, by_meter: bool) -> Integers:
    columns = _columns(table, by_meter)
    types, deciding = _decided(columns, len(table.rows))
    telling = [each for each in columns if each.rank == GUIDED or each.at in deciding]
    unclear = _unclear(table, columns, types)
    _record(table, telling + [each for each in columns if each.at in unclear], types, unclear)
    _question(table, columns, types, unclear)
    _question_guide(table, columns)
    if not telling:
        _report_no_types(table, columns)
        return np.full_like(types, FAILURE)
    _report(table, telling, types, by_meter)
    return types


def _decided(columns: list[_Column], count: int) -> tuple[Integers, set[int]]:
    """Each row's type, and the columns that gave any.

    Those that the guide names go before the rest. Among each: no stop is no stop; then come the guide's labels,
    planned before failure; and then the words in the first column that says.
    """
    types, deciding = np.full(count, UNKNOWN), set()
    for is_named in (True, False):
        tier = [column for column in columns if (column.rank == GUIDED) == is_named]
        claims = [(column, column.said == IGNORED) for column in tier]
        claims += [(each, each.is_guided & (each.said == means)) for means in (PLANNED, FAILURE) for each in tier]
        claims += [(column, column.said != UNKNOWN) for column in tier]
        for column, labels in claims:
            if labels.any() and (rows := (types == UNKNOWN) & labels[column.codes]).any():
                types[rows] = column.said[column.codes[rows]]
                deciding.add(column.at)
    return types, deciding


def _columns(table: LogTable, by_meter: bool) -> list[_Column]:
    """Best first. A column headed Type may be the type of pump, so what counts is how many rows each explains."""
    free = table.unclaimed()
    ranked = [(rank, at) for rank, at in table.roles["type"] if rank == GUIDED or at in free]
    ranked += [(LOOSE, at) for at in free if at not in {at for _, at in ranked} and _holds_types(table, at, by_meter)]
    columns: list[_Column] = []
    for rank, at in ranked:
        is_settled = any((each.said != UNKNOWN).all() for each in columns)
        if rank != GUIDED and is_settled and _is_free_text(table, at):
            continue
        names, codes = table.labels(at)
        said = meanings(names, table.headers[at], table.has("restart", "duration"))
        guided = [table.guide.labels.get(key(name)) for name in names]
        if rank != GUIDED and not any(each for each, name in zip(guided, names, strict=True) if name):
            guided = [None] * len(names)  # What the guide says of blanks is for the column that it speaks of.
        said = [
            told or ("ignore" if by_meter and is_reading(name) else own)
            for name, told, own in zip(names, guided, said, strict=True)
        ]
        numbers = np.array([UNKNOWN if each is None else LABEL_MEANINGS.index(each) for each in said])
        columns.append(_Column(at, rank, names, codes, numbers, np.array(guided, dtype=bool)))
    return sorted(columns, key=lambda each: (each.rank, -int((each.said != UNKNOWN)[each.codes].sum())))


def _is_free_text(table: LogTable, at: int) -> bool:
    return len(set(table.sample(at))) > _MOST_LABELS / 2


def _holds_types(table: LogTable, at: int, by_meter: bool) -> bool:
    """Whatever its header, nearly all its cells are known labels, or some are the guide's."""
    if _is_free_text(table, at) or table.content(at) != "text":
        return False
    seeks_labels = table.guide.labels and not table.named_by_guide("type")
    if seeks_labels and any(key(label) in table.guide.labels for label in set(table.column(at)) if label):
        return True
    if said_in(table.headers[at]) & {"priority", "criticality"}:
        return False
    cells = [text(cell) for cell in table.sample(at)]
    distinct = list(set(cells))
    known = {
        label
        for label, means in zip(distinct, meanings(distinct, ""), strict=True)
        if means or likely_meaning(label, "") or (by_meter and is_reading(label))
    }
    return len(distinct) > 1 and sum(cell in known for cell in cells) >= (0.3 if by_meter else 0.8) * len(cells)


def _unclear(table: LogTable, columns: list[_Column], types: Integers) -> dict[int, dict[int, str]]:
    """By column and label, the likely meaning of those that count as failures only for want of a better word."""
    unclear: dict[int, dict[int, str]] = {}
    open_rows = types == UNKNOWN
    for column in columns:
        if len(column.names) < 2 or not open_rows.any():
            continue
        present = np.flatnonzero(np.bincount(column.codes[open_rows])).tolist()
        likely = {code: likely_meaning(column.names[code], table.headers[column.at]) for code in present}
        if hinted := {code: means for code, means in likely.items() if means}:
            unclear[column.at] = hinted
            open_rows &= ~np.isin(column.codes, list(hinted))
    return unclear


def _record(table: LogTable, columns: list[_Column], types: Integers, unclear: dict[int, dict[int, str]]) -> None:
    for column in {each.at: each for each in columns}.values():
        table.take(column.at, "type")
        counts, header = np.bincount(column.codes).tolist(), table.name(column.at)
        still_open = set(column.codes[types == UNKNOWN].tolist())
        for code, name in enumerate(column.names[:_MOST_LABELS]):
            label, rows = name or BLANK_LABEL, counts[code]
            if column.said[code] != UNKNOWN:
                means = LABEL_MEANINGS[column.said[code]]
                reading = LabelReading(label, means, "guide" if column.is_guided[code] else "words", rows, header)
            elif likely := unclear.get(column.at, {}).get(code):
                reading = LabelReading(label, likely, "suggested", rows, header)
            elif code in still_open:
                reading = LabelReading(label, "failure", "assumed", rows, header)
            else:
                continue
            table.labels_read.append(reading)


def _question(table: LogTable, columns: list[_Column], types: Integers, unclear: dict[int, dict[int, str]]) -> None:
    if not unclear:
        return
    rows = np.zeros(len(types), dtype=bool)
    suggested: dict[str, tuple[str, str]] = {}
    for column in columns:
        rows |= np.isin(column.codes, list(unclear.get(column.at, ()))) & (types == UNKNOWN)
        for code, means in unclear.get(column.at, {}).items():
            suggested.setdefault(key(column.names[code]), (column.names[code], means))
    headers = [table.name(at) for at in unclear]
    names = first_names([name for name, _ in suggested.values()])
    for each in table.labels_read:
        if each.source == "assumed" and each.column == headers[0] and len(suggested) < _MOST_LABELS // 4:
            suggested.setdefault(key(each.label), (each.label, each.means))
    guide: GuideRows = (("Label", "Means"), *suggested.values())
    if rows.sum() > _TOLERATED * (types <= FAILURE).sum():
        raise NeedsGuide(
            f"Only you can say whether {names} under {first_names(headers)} mean failure, planned or ignore (no stop). "
            f"That decides {rows.sum():,} of the log's {len(rows):,} rows.",
            guide,
        )
    table.doubt("Check", f"{rows.sum():,} rows count as failures that may be none: {names}. A guide can say.", guide)


def _question_guide(table: LogTable, columns: list[_Column]) -> None:
    if not table.guide.labels:
        return
    present = {key(name): name for column in columns for name in column.names}
    if missing := [label for label in table.guide.labels if label and label not in present]:
        if len(missing) == len(table.guide.labels) and not columns:
            raise ModelError(
                f"The guide explains the label {quoted(missing[0])}, but no column of the log is known to hold types. "
                "Name that column in the guide, under 'Column, Means', with the meaning 'type'."
            )
        nearest = suggestion(missing[0], filter(None, present.values()))
        hint = nearest if nearest.startswith("Did") else ""
        table.doubt("Check", f"No row has the guide's label {first_names(missing)}. {hint}".strip())


def _as_failures(labels: list[str]) -> GuideRows:
    return ("Label", "Means"), *((label or BLANK_LABEL, "failure") for label in labels[: _MOST_LABELS // 4])


def _report_no_types(table: LogTable, columns: list[_Column]) -> None:
    for at in [at for _, at in table.roles["cause"] if at in table.unclaimed()]:
        sample = [text(cell) for cell in table.sample(at)]
        said = meanings(sample, table.headers[at])
        planned = [label for label, means in zip(sample, said, strict=True) if means == "planned"]
        if len(planned) > _TOLERATED * len(sample):
            words = f"Every stop counts as a failure, though {table.shown(at)} has such as {quoted(planned[0][:40])}."
            table.doubt("Grave", words, table.rows_for((at, "type")))
            return
    few = [each for each in columns if 1 < len(each.names) <= _MOST_LABELS // 20 and each.rank <= 1]
    offer = (*table.rows_for((few[0].at, "type")), *_as_failures(few[0].names)) if few else ()
    table.doubt("Check", "No column says Planned or Unplanned, so every stop counts as a failure.", offer)


def _report(table: LogTable, telling: list[_Column], types: Integers, by_meter: bool) -> None:
    first, unknown = telling[0], types == UNKNOWN
    strange = [first.names[code] for code in np.flatnonzero(np.bincount(first.codes[unknown])).tolist()]
    if strange:
        names = first_names([name or BLANK_LABEL for name in strange])
        table.doubt("Check", f"Taken as unplanned under {table.shown(first.at)}: {names}.", _as_failures(strange))
    if ignored := [each for each in table.labels_read if each.means == "ignore" and each.source != "suggested"]:
        is_sure = by_meter or all(each.source == "guide" for each in ignored)
        names = first_names([each.label for each in ignored])
        table.doubt(
            "Note" if is_sure else "Check", f"Rows left out as no stop: {(types == IGNORED).sum():,} ({names})."
        )
