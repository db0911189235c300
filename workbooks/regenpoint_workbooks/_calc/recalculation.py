"""Recalculating a workbook: bytes in, and the same bytes with fresh values out."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

from regenpoint_workbooks._calc.charts import refresh_charts
from regenpoint_workbooks._calc.effects import Effects
from regenpoint_workbooks._calc.evaluation import Evaluation, Memory, Progress, evaluate
from regenpoint_workbooks._calc.patching import patch_values
from regenpoint_workbooks._calc.settings import apply_settings
from regenpoint_workbooks._xlsx.addresses import Place
from regenpoint_workbooks._xlsx.book import Book
from regenpoint_workbooks._xlsx.package import Package
from regenpoint_workbooks._xlsx.values import ErrorValue, Value


class Fault(NamedTuple):
    cell: str
    message: str


@dataclass(frozen=True)
class Recalculated:
    package: Package
    source: Book
    outcome: Evaluation
    typed: dict[Place, str]
    """The cells that the settings changed, with the setting's name."""
    replaced: dict[Place, str]
    """Those of them that held a formula or text, which may have led to other inputs."""
    memory: Memory

    @cached_property
    def idle(self) -> dict[Place, str]:
        """Why a changed cell has no effect."""
        return {place: why for place in self.typed if (why := self._effects.why_idle(place))}

    @cached_property
    def cut_off(self) -> dict[Place, str]:
        """The other inputs that have lost their effect by the settings, with any name that a model has for them."""
        if not self.replaced:
            return {}
        before = Effects(evaluate(Book(self.package), memory=self.memory))
        return dict(self._effects.cut_off(before, list(self.typed)))

    @cached_property
    def _effects(self) -> Effects:
        return Effects(self.outcome, self.typed)

    @cached_property
    def book(self) -> bytes:
        """The file with fresh values. A chart that had no copy of its data is given one."""
        return self.saved(fill_charts=True)

    def saved(self, fill_charts: bool) -> bytes:
        package = self.package.copy()
        patch_values(package, self.source, self.outcome, self.typed)
        refresh_charts(package, self.source, self.outcome, fill_charts)
        return package.zipped()

    @cached_property
    def values(self) -> dict[str, dict[str, Value]]:
        """By sheet and address, every cell that is not empty. An error value is its text, such as #N/A."""
        values: dict[str, dict[str, Value]] = {sheet: {} for sheet in self.source.sheets}
        for place, value in self.outcome.values.items():
            values[place.sheet][place.address] = value
        return values

    @cached_property
    def faults(self) -> list[Fault]:
        """Formulas that could not be computed, and the faults of REL_ formulas that show as errors."""
        unfounded = Counter(self.outcome.unfounded.values())
        faults = [
            Fault(str(place), f"Not computed: {reason}. It is #N/A{self._followers(place, unfounded[place])}.")
            for place, reason in self.outcome.uncomputed.items()
        ]
        return faults + list(self._complaints(showing=True))

    @cached_property
    def notes(self) -> list[Fault]:
        """Faults that show no error, since the workbook deals with them itself, as by IFERROR."""
        return list(self._complaints(showing=False))

    def _followers(self, source: Place, count: int) -> str:
        if not count:
            return ""
        cells = [str(place) for place, cause in self.outcome.unfounded.items() if cause == source]
        rest = f" and {count - 5} more" if count > 5 else ""
        return f", and so is what depends on it: {', '.join(cells[:5])}{rest}"

    def _complaints(self, showing: bool) -> Iterator[Fault]:
        outcome = self.outcome
        for place in filter(outcome.faults.__contains__, self.source.formulas):
            cells = outcome.blocks[place].places()
            if any(isinstance(outcome.values[cell], ErrorValue) for cell in cells) == showing:
                yield from (Fault(str(place), message) for message in dict.fromkeys(outcome.faults[place]))


def recalculate(
    book: bytes, settings: Mapping[str, str] = MappingProxyType({}), progress: Progress | None = None
) -> Recalculated:
    """Compute every formula afresh, after typing each setting's value into the cell that its name means."""
    package = Package(book)
    source = Book(package)
    leading_on = {*source.formulas, *(place for place, value in source.constants.items() if isinstance(value, str))}
    typed, memory = apply_settings(source, settings), Memory()
    replaced = {place: name for place, name in typed.items() if place in leading_on}
    return Recalculated(package, source, evaluate(source, progress, memory), typed, replaced, memory)
