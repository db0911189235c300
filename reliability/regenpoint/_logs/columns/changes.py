"""Logs of changes of state, with one time a row: a stop lasts until a row says that its asset runs again."""

import numpy as np

from regenpoint._batch import Floats, Mask
from regenpoint._input.cells import key
from regenpoint._input.words import YES_OR_NO
from regenpoint._logs.cells.dates import BLANK, are_whole_days, is_date
from regenpoint._logs.cells.labels import RUNS_AGAIN
from regenpoint._logs.columns.table import Integers, LogTable
from regenpoint._logs.doubts import NeedsGuide, first_names

_FEWEST_TO_ALTERNATE = 8


def restarts_by_next_row(table: LogTable, when: Floats, asset: Integers, is_no_stop: Mask) -> Floats | None:
    """If the rows that are no stop say Running or the like, or alternate with the stops."""
    order = np.lexsort((when, asset))
    order = order[is_date(when[order])]
    follows = np.diff(asset[order]) == 0
    if not is_no_stop.any():
        _question_alternating_flags(table, when, order, follows)
        return None
    labels = [each.label for each in table.labels_read if each.means == "ignore"]
    says_so = {*map(key, labels)} <= RUNS_AGAIN and 3 * is_no_stop.sum() > len(when) and not are_whole_days(when)
    if not says_so and not _alternates(is_no_stop[order], follows):
        return None
    ups = np.append(np.flatnonzero(is_no_stop[order]), len(order))
    ahead = np.append(order, -1)[ups[np.searchsorted(ups, np.arange(len(order)))]]
    restart = np.full(len(when), BLANK)
    restart[order] = np.where((ahead >= 0) & (asset[ahead] == asset[order]), when[ahead], BLANK)
    table.doubt("Check", f"Each stop is taken to last until its asset's next row of {first_names(labels)}.")
    return restart


def _alternates(flags: Mask, follows: Mask) -> bool:
    return bool(follows.sum() >= _FEWEST_TO_ALTERNATE and np.diff(flags)[follows].mean() > 0.9)


def _question_alternating_flags(table: LogTable, when: Floats, order: Integers, follows: Mask) -> None:
    for at in table.unclaimed():
        if {*map(key, table.sample(at))} - {*YES_OR_NO, "on", "off"}:
            continue
        names, codes = table.labels(at)
        if len(names) == 2 and all(names) and _alternates(codes[order] == 1, follows):
            up = int(np.bincount(codes[order][:-1][follows], np.diff(when[order])[follows]).argmax())
            raise NeedsGuide(
                f"{table.shown(at)} changes at every row, so it may say when an asset stops and when it runs again.",
                (*table.rows_for((at, "type")), ("Label", "Means"), (names[1 - up], "failure"), (names[up], "ignore")),
                table.rows_for((at, "ignore")),
            )
