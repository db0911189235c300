"""The names of an equipment list's cells, such as pump.units. Nothing is made for a cell until it is named."""

from collections.abc import Iterator, Mapping, Sequence

from regenpoint._batch import Number, holds
from regenpoint._errors import ModelError, listing, quoted, suggestion
from regenpoint._input import cells, headers
from regenpoint._input.expression import Chain, Name, Node
from regenpoint._input.headers import BLOCKS, SETTINGS
from regenpoint._models.distributions.families import Exponential
from regenpoint._models.equipment.reading.columns import COLUMNS, column_named
from regenpoint._models.equipment.reading.entries import Entry
from regenpoint._models.expressions.terms import Scope, Term, Vocabulary

_MOST_REMEMBERED = 100_000


class _MeanTime(Term):
    """Where a bare number is the mean of an exponential time, such a time is that number."""

    __slots__ = ()

    def __call__(self, scope: Scope) -> Number:
        value = super().__call__(scope)
        return value.mean() if isinstance(value, Exponential) and holds(value.rate.real > 0) else value


class _NoLimit(Term):
    __slots__ = ()

    def __call__(self, scope: Scope) -> Number:
        raise ModelError("crews has no number, since there is no limit. Give the setting or the input crews one.")


class ListCells:
    """The `NamedCells` of an equipment list."""

    def __init__(self, entries: Sequence[Entry], by_key: Mapping[str, Entry], vocabulary: Vocabulary) -> None:
        """`by_key` is without the settings."""
        self.entries = entries
        self._by_key, self._vocabulary = by_key, vocabulary
        self._settings = {entry.key: entry for entry in entries[-2:] if entry.kind is SETTINGS}
        self._found: dict[str, tuple[Entry, str]] = {}
        self.terms = [
            content
            for entry in entries
            if not entry.is_plain
            for content in entry.contents.values()
            if isinstance(content, Term)
        ]

    def locate(self, key: str) -> tuple[Entry, str] | None:
        if key in self._found:
            return self._found[key]
        if setting := self._settings.get(key.replace("_", " ")):
            return setting, setting.key
        for entry, word in self._readings(key):
            columns = _columns(entry)
            column = headers.column_meant(entry.kind, word) or word.capitalize()
            if column in columns:
                if len(self._found) < _MOST_REMEMBERED:
                    self._found[key] = entry, column
                return entry, column
        return None

    def name(self, key: str) -> Name | None:
        found = self.locate(key)
        return found[0].name_of(found[1]) if found else None

    def term(self, key: str) -> Term:
        entry, column = self._at(key)
        place, content = entry.place(column), entry.contents.get(column)
        if key != entry.name_of(column).key:
            return Term(entry.name_of(column), place)
        node = _default(entry, column) if content is None else content if isinstance(content, float) else content.node
        if column == "crews" and node == float("inf"):
            return _NoLimit(Chain((1.0, 0.0), "/"), place)
        return (_MeanTime if column_named(column).takes_distribution else Term)(node, place)

    def read(self, key: str, cell: cells.Cell) -> Node:
        entry, column = self._at(key)
        return entry.node(column, cell, self._vocabulary)

    def takes_mean(self, key: str) -> bool:
        return column_named(self._at(key)[1]).takes_distribution

    def hint(self, key: str) -> str:
        for entry, _ in self._readings(key):
            return f"The cells of that row are {listing([entry.name_of(each).spelling for each in _columns(entry)])}."
        if entry_named := self._by_key.get(key):
            return f"Name one of its cells, such as '{entry_named.name_of(_columns(entry_named)[0]).spelling}'."
        row = key.rpartition(".")[0]
        if not row:
            return ""
        return f"No row is named {quoted(row)}. {suggestion(row, (each.name for each in self._by_key.values()))}"

    def example(self) -> str:
        return self.entries[0].name_of("MTTR").spelling

    def least_whole(self, key: str, alone: Mapping[str, str]) -> int | None:
        found = [self._at(key)] if key not in self._vocabulary.parameters and self.locate(key) else []
        found += [
            (entry, column)
            for entry, column, content in self._filled()
            if isinstance(content, Term)
            and isinstance(content.node, Name)
            and key in (content.node.key, alone.get(content.node.key))
        ]
        return max((least for _, column in found if (least := column_named(column).least) is not None), default=None)

    def movable(self) -> list[str]:
        return [
            entry.name_of(column).key
            for entry, column, content in self._filled()
            if column_named(column).least is None and (isinstance(content, float) or not content.keys)
            if content != float("inf") and not (column == "Standby" and content in (0.0, 1.0))
        ]

    def _filled(self) -> Iterator[tuple[Entry, str, float | Term]]:
        return ((entry, column, content) for entry in self.entries for column, content in entry.contents.items())

    def _at(self, key: str) -> tuple[Entry, str]:
        found = self.locate(key)
        if not found:
            raise KeyError(key)
        return found

    def _readings(self, key: str) -> Iterator[tuple[Entry, str]]:
        """Each row that the key begins with, and the rest. Both may have points in them."""
        key = key[1:-1] if key[:1] == key[-1:] and key[:1] in ("'", '"') else key
        point = len(key)
        while (point := key.rfind(".", 0, point)) > 0:
            row = key[:point].strip()
            if entry := self._by_key.get(row) or self._by_key.get(row.strip("\"'“”‘’")):
                yield entry, headers.heading(key[point + 1 :]) if "(" not in key[point:] else ""


def _columns(entry: Entry) -> list[str]:
    if entry.kind is BLOCKS:
        return ["Needed", *([column for column in entry.contents if column not in COLUMNS] or ["Shares"])]
    columns = [column for column in (*entry.kind.required, *entry.kind.optional) if column in COLUMNS]
    return [*columns, "Failure rate"] if "Failure rate" in entry.contents else columns


def _default(entry: Entry, column: str) -> Node:
    if entry.kind is BLOCKS:
        return float(len(entry.members)) if column == "Needed" else Chain((1.0, entry.name_of("Needed")), "/")
    if column == "MTBF":
        return Chain((1.0, entry.name_of("Failure rate")), "/")
    default = COLUMNS[column].default
    return entry.name_of(default) if isinstance(default, str) else float("inf") if default is None else default
