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
            return [at]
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
    """Columns of text, the most varied first; or all those of which each row fills about one, a column a kind."""
    texts = [at for at in table.unclaimed() if table.content(at) == "text"]
    texts += [at for at, roles in table.read_as.items() if roles == ["type"]]
    shares = {at: sum(map(bool, table.column(at))) / len(table.rows) for at in texts}
    sparse = [at for at in texts if shares[at] < 0.9]
    choices = [sparse] * (len(sparse) > 1 and 0.8 < sum(map(shares.__getitem__, sparse)) < 1.2)
    choices += [[at] for at in sorted(texts, key=lambda at: -len(set(table.sample(at))))]
    return [table.rows_for(*((at, "cause") for at in each)) for each in choices[:2]]
