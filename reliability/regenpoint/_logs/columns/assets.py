"""Which asset each row of a log is of."""

import re

import numpy as np

from regenpoint._input.cells import text
from regenpoint._input.words import YES_OR_NO, vocabulary
from regenpoint._logs.columns.headers import LOOSE, may_be_an_asset, said_in
from regenpoint._logs.columns.table import Labels, LogTable
from regenpoint._logs.doubts import NeedsGuide

NO_ASSET = "(no asset)"

_TAG = re.compile(r"[^\W\d_]{1,12}[-_ #]{0,2}\d+[\w./-]*")
_NUMBERING = vocabulary("no nr num number ref")
_SITES = vocabulary("site plant farm park station facility")
_MOBILE = vocabulary("vehicle locomotive aircraft plane")
_PLACES = _SITES | vocabulary("line system area")


def read_assets(table: LogTable) -> Labels:
    columns = table.named_by_guide("asset") or _found(table)
    for at in columns:
        table.take(at, "asset")
    if not columns:
        table.doubt("Check", "No column names the asset, so all rows are taken to be of one.")
        return Labels(["Asset"], np.zeros(len(table.rows), dtype=np.int64))
    names, codes = table.labels(columns[0])
    for at in columns[1:]:
        more = table.labels(at)
        pairs, codes = np.unique(codes * len(more.names) + more.codes, return_inverse=True)
        parts = [(names[pair // len(more.names)], more.names[pair % len(more.names)]) for pair in pairs.tolist()]
        names = [" ".join(filter(None, each)) for each in parts]
    return Labels([name or NO_ASSET for name in names], codes)


def _found(table: LogTable) -> list[int]:
    free = table.unclaimed()
    ranked = [
        (rank, at)
        for rank, at in table.roles["asset"]
        if at in free and any(map(text, table.sample(at))) and (rank < LOOSE or table.content(at) != "dates")
    ]
    if not ranked:
        return _by_contents(table, free)
    if len(ranked) > 1 and ranked[0][0] == ranked[1][0]:
        first, second = ranked[0][1], ranked[1][1]
        if not _split_by(table, first, second) and not _split_by(table, second, first):
            ranked = ranked[:1]  # A name beside a number.
    at = ranked[0][1]
    if len(ranked) > 1 and said_in(table.headers[at]) & _PLACES and _is_part_of(table, ranked[1][1], at):
        words = f"The asset is {table.shown(at)}, and a stop of any {table.shown(ranked[1][1])} stops all of it."
        table.doubt("Check", words, table.rows_for((at, "asset"), (ranked[1][1], "asset")))
        return [at]
    table.best(ranked, "asset")
    _question_shared_names(table, at, free)
    return [at]


def _by_contents(table: LogTable, free: list[int]) -> list[int]:
    """A column whose header says nothing else, and whose few names come again and again."""
    others = {at for role in ("type", "duration", "meter") for _, at in table.roles[role]}
    possible = []
    for at in free:
        if at in others or not may_be_an_asset(table.headers[at]) or table.content(at) not in ("text", "numbers"):
            continue
        names = [name for name in table.labels(at).names if name]
        is_flag = len(names) > 1 and all(name.lower() in YES_OR_NO for name in names)
        # A short log may name each asset once, but No. then numbers its rows.
        is_numbering = bool(said_in(table.headers[at]) & _NUMBERING)
        is_short = table.content(at) == "text" and len(names) < 20 and not is_numbering
        is_repeated = is_short or len(names) <= (0.5 if is_numbering else 0.9) * len(table.rows)
        if is_repeated and not is_flag and all(len(name) <= 40 and not re.match(r"\d+\.\d", name) for name in names):
            possible.append(at)
    varied = [at for at in possible if len(table.labels(at).names) > 1]
    tags = [at for at in varied or possible if all(map(_TAG.fullmatch, filter(None, table.labels(at).names)))]
    if not varied:
        return tags[:1]  # Any reading gives the same figures.
    at = (tags or varied)[0]
    said = said_in(table.headers[at])
    if (
        len(varied) == 1
        and (tags or said <= {"id", "name", "nom", "nombre"})
        and len(table.labels(at).names) < len(table.rows)
    ):
        table.doubt("Check", f"{table.shown(at)} is taken to name the asset.", table.rows_for((at, "ignore")))
        return [at]
    raise NeedsGuide(
        f"The log has no column for the asset by name. It may be {table.shown(at)}, or all rows may be of one asset.",
        table.rows_for((at, "asset")),
        table.rows_for(*((each, "ignore") for each in varied)),
    )


def _question_shared_names(table: LogTable, asset: int, free: list[int]) -> None:
    """Unit 1 of one plant is not Unit 1 of another."""
    if said_in(table.headers[asset]) & _MOBILE:
        return
    for at in free:
        said = said_in(table.headers[at]) - {"id", "no", "name", "code", "number", "wind", "production"}
        if at != asset and said and said <= _PLACES and (shared := _split_by(table, asset, at)):
            words = f"{shared:,} of the names under {table.shown(asset)} come with more than one {table.shown(at)}"
            joined = table.rows_for((at, "asset"), (asset, "asset"))
            if said & _SITES or 2 * shared > len(table.labels(asset).names):
                raise NeedsGuide(f"{words}, and may be different assets.", joined, table.rows_for((asset, "asset")))
            table.doubt("Grave", f"{words}. Each name is taken as one asset; a guide can join the columns.", joined)


def _is_part_of(table: LogTable, part: int, whole: int) -> bool:
    return not said_in(table.headers[part]) & _PLACES and bool(_split_by(table, whole, part))


def _split_by(table: LogTable, at: int, other: int) -> int:
    """How many of a column's names come with several of another's."""
    own, beside = table.labels(at), table.labels(other)
    filled = np.array([bool(name) for name in own.names])[own.codes]
    filled &= np.array([bool(name) for name in beside.names])[beside.codes]
    one_of_each = np.zeros(len(own.names), dtype=np.int64)
    one_of_each[own.codes[filled]] = beside.codes[filled]
    return len(np.unique(own.codes[filled & (one_of_each[own.codes] != beside.codes)]))
