"""The cause of each row of a log."""

import numpy as np

from regenpoint._input.cells import key
from regenpoint._input.words import YES_OR_NO
from regenpoint._logs.columns.headers import KIND_AS_CAUSE
from regenpoint._logs.columns.table import Labels, LogTable
from regenpoint._logs.doubts import GuideRows, NeedsGuide

NO_CAUSE = "(no cause)"


def cause_columns(table: LogTable) -> list[int]:
    """Those that the guide names, or else the best by its header that says more than planned or unplanned."""
    if named := table.named_by_guide("cause"):
        return named
    explained = {key(each.label) for each in table.labels_read if each.source == "words"}
    for rank, at in table.roles["cause"]:
        is_free = table.read_as.get(at, ["type"]) == ["type"] and table.content(at) in ("text", "numbers")
        labels = set(map(key, table.sample(at))) - {*YES_OR_NO}
        if is_free and labels - (explained if rank == KIND_AS_CAUSE else set()):
            kinds = _column_a_kind(table) if 2 * _filled_share(table, at) < 1 else []
            return kinds if at in kinds else [at]
    return []


def read_causes(table: LogTable, columns: list[int]) -> Labels:
    """Of several columns, the first that is filled gives a row's cause."""
    if not columns:
        raise NeedsGuide(table.missing("the cause"), *_offers(table))
    positions = {"": 0}
    names, codes = [NO_CAUSE], np.zeros(len(table.rows), dtype=np.int64)
    for at in columns:
        own = table.labels(at)
        for name in own.names:
            if positions.setdefault(key(name), len(names)) == len(names):
                names.append(name)
        codes = np.where(codes == 0, np.array([positions[key(name)] for name in own.names])[own.codes], codes)
    return Labels(names, codes)


def _offers(table: LogTable) -> list[GuideRows]:
    """Columns of text or codes, the most varied first."""
    texts = [at for at in table.unclaimed() if table.content(at) == "text" or "code" in key(table.headers[at])]
    texts += [at for at, roles in table.read_as.items() if roles == ["type"]]
    choices = [_column_a_kind(table), *([at] for at in sorted(texts, key=lambda at: -len(set(table.sample(at)))))]
    return [table.rows_for(*((at, "cause") for at in each)) for each in choices if each][:2]


def _column_a_kind(table: LogTable) -> list[int]:
    """Such as Hardware, Software and Human error: columns of text, of which each row fills about one."""
    sparse = [at for at in table.unclaimed() if table.content(at) == "text" and _filled_share(table, at) < 0.9]
    filled = sum(np.array([bool(cell) for cell in table.column(at)]) for at in sparse)
    return sparse if len(sparse) > 1 and np.mean(filled == 1) > 0.8 else []


def _filled_share(table: LogTable, at: int) -> float:
    return sum(map(bool, table.column(at))) / len(table.rows)
