"""Running formualizer on a book, with the REL_ formulas plugged in."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from typing import Any, TypeAlias

import formualizer

from regenpoint import ModelError
from regenpoint._reading import MAX_RESULT_CELLS
from regenpoint_addin._hosting import call
from regenpoint_workbooks._calc import excel_differences
from regenpoint_workbooks._calc.dependents import dependents, feeding_themselves
from regenpoint_workbooks._calc.spills import Spills, block_of
from regenpoint_workbooks._calc.translation import Translation
from regenpoint_workbooks._xlsx.addresses import Area, Place
from regenpoint_workbooks._xlsx.book import Book, Kind
from regenpoint_workbooks._xlsx.syntax import Uncomputable
from regenpoint_workbooks._xlsx.values import (
    BAD_VALUE,
    BLOCKED,
    CIRCULAR,
    NOT_AVAILABLE,
    Block,
    ErrorValue,
    Value,
    failure,
    from_engine,
    new_engine,
    stretched,
    to_engine,
)

Progress: TypeAlias = Callable[[str], None]

_LARGEST_ENGINE_SPILL = 10_000
_MOST_RUNS = 50


@dataclass
class Evaluation:
    values: dict[Place, Value] = field(default_factory=dict)
    """Every cell that is not empty."""
    blocks: dict[Place, Area] = field(default_factory=dict)
    """The cells that each formula fills now."""
    calls: dict[Place, list[str]] = field(default_factory=dict)
    """The REL_ formulas that each cell calls."""
    faults: dict[Place, list[str]] = field(default_factory=dict)
    """What those had to complain of, and results that did not fit."""
    uncomputed: dict[Place, str] = field(default_factory=dict)
    """Why a formula could not be computed. Its cells are #N/A."""
    unfounded: dict[Place, Place] = field(default_factory=dict)
    """Formulas that depend on such a one. They are #N/A too."""

    def rows(self, area: Area) -> Block:
        columns = range(area.left, area.right + 1)
        return [
            [self.values.get(Place(area.sheet, row, column)) for column in columns]
            for row in range(area.top, area.bottom + 1)
        ]


def evaluate(book: Book, progress: Progress | None = None) -> Evaluation:
    """The engine can compute a reader of spilled cells too early, and not come back to it.

    So a run counts only if it was given the spills of the run before as constants, and found the same.
    """
    memory = _Memory({name: sheet.last_row for name, sheet in book.sheets.items()})
    laid_out: dict[Place, Block] = {}
    for _ in range(_MOST_RUNS):
        run = _Run(book, memory, laid_out, progress)
        outcome, found = run.outcome(), run.spills.rows
        unsettled = [place for place in (*found, *laid_out) if found.get(place) != laid_out.get(place)]
        if outcome and not unsettled:
            return outcome
        laid_out = found
        for place, rows in found.items():
            memory.last_rows[place.sheet] = max(memory.last_rows[place.sheet], block_of(place, rows).bottom)
    raise ModelError(f"The result in {unsettled[0]} does not settle: it seems to feed itself.")


@dataclass
class _Memory:
    """What one run leaves to the next."""

    last_rows: dict[str, int]
    now: datetime = field(default_factory=datetime.now)
    """Local, as in Excel, and the same in every run."""
    circular: dict[Place, Area] = field(default_factory=dict)
    """A circle through a spill would not be seen again, once the spill is laid out."""
    translations: dict[Place, tuple[Translation, str]] = field(default_factory=dict)
    answers: dict[tuple[Place, int], tuple[tuple[Any, ...], Any]] = field(default_factory=dict)
    """The last arguments and the result of each call of a REL_ formula."""


class _Run:
    def __init__(self, book: Book, memory: _Memory, laid_out: dict[Place, Block], progress: Progress | None) -> None:
        self.book, self.memory, self.laid_out, self.progress = book, memory, laid_out, progress
        self.translations: list[Translation] = []
        self.blocks: dict[Place, Area] = {}
        self.spills = Spills(book, laid_out)
        # The engine calls again when a spill changes an argument, so only the last word of each call counts.
        self.faults: dict[tuple[Place, int], list[str]] = {}
        self.uncomputed: dict[Place, str] = {}

    def outcome(self) -> Evaluation | None:
        """None if the engine gave up on spills that feed one another. The next run does without its spilling."""
        engine = self._filled_engine()
        try:
            with _interruptible(engine):
                engine.evaluate_all()
        except (formualizer.ExcelEvaluationError, RuntimeError) as fault:
            if self.spills.rows and not self.laid_out:
                self.memory.circular |= feeding_themselves(self.blocks, self.translations, self.book)
                return None
            raise ModelError(f"The calculation engine cannot compute this workbook ({fault}).") from None
        result = Evaluation(dict(self.book.constants), uncomputed=self.uncomputed)
        for place in self.book.formulas:
            if reason := failure(engine.get_value(*place)):
                self.uncomputed.setdefault(place, reason)
                if reason == CIRCULAR:
                    self.memory.circular[place] = self.blocks.get(place, place.block())
        for place in self.laid_out.keys() - self.blocks.keys() | self.uncomputed.keys():
            self.spills.release(place)
        result.blocks = {place: self._block(place, engine) for place in self.book.formulas}
        result.unfounded = dependents(self.uncomputed, self.translations, result.blocks, self.book)
        for place in [*self.uncomputed, *result.unfounded]:
            result.blocks[place] = self.book.formulas[place].block
        for place, block in result.blocks.items():
            is_sound = place not in self.uncomputed and place not in result.unfounded
            first = from_engine(engine.get_value(*place)) if is_sound else NOT_AVAILABLE
            for cell in block.places():
                value = from_engine(engine.get_value(*cell)) if is_sound and place in self.blocks else first
                result.values[cell] = 0.0 if value is None else value
        for (place, _), messages in self.faults.items():
            if messages and place not in self.uncomputed and place not in result.unfounded:
                result.faults.setdefault(place, []).extend(messages)
        result.calls = {each.place: each.calls for each in self.translations if each.calls}
        return result

    def _filled_engine(self) -> formualizer.Workbook:
        engine = new_engine(self.book.is_1904)
        engine.set_deterministic_clock(self.memory.now.replace(tzinfo=UTC))
        guards = (self.single, self.sought, self.unspoilt, self.checked)
        for method in (self.formula, self.result, self.each, self.address, *guards):
            engine.register_function(f"HOST_{method.__name__}", partial(self._answer, method))
        engine.register_function("HOST_OMITTED", lambda _: None)
        for sheet in self.book.sheets:
            engine.add_sheet(sheet)
        # From the bottom up, since each row by which a sheet grows costs the engine a copy.
        for place, value in reversed(self.book.constants.items()):
            engine.set_value(*place, to_engine(value))
        for anchor, rows in self.laid_out.items():
            engine.set_values_batch(*anchor, rows)
        areas = {place: block_of(place, rows) for place, rows in self.laid_out.items()}
        for number, place in enumerate(self.book.formulas):
            fresh = Translation(self.book, place, number, self.memory.last_rows, areas)
            translation, text = self.memory.translations.get(place) or (fresh, self._translated(fresh))
            self.translations.append(translation)
            if text and not translation.follows_spills:
                self.memory.translations[place] = translation, text
            if place in self.memory.circular:
                self.uncomputed[place], self.blocks[place] = CIRCULAR, self.memory.circular[place]
            elif text:
                engine.set_formula(*place, text)
        return engine

    def _translated(self, translation: Translation) -> str:
        """Empty if it cannot be computed."""
        try:
            text = translation.formula()
            formualizer.parse(text)
        except (Uncomputable, formualizer.ParserError) as fault:
            is_ours = isinstance(fault, Uncomputable)
            self.uncomputed[translation.place] = str(fault) if is_ours else "it is not a valid formula"
            return ""
        return text

    def _block(self, place: Place, engine: formualizer.Workbook) -> Area:
        block, stored = self.blocks.get(place, place.block()), self.book.formulas[place]
        if block.size > 1 and engine.get_value(*place) == to_engine(BLOCKED):
            self.faults[place, -1] = [f"Its result needs {block.address}, which is not free. Make room for it."]
            return place.block()
        return stored.block if stored.kind is Kind.FIXED_ARRAY else block

    def _answer(self, method: Callable[..., Any], number: float, *arguments: Any) -> Any:
        translation = self.translations[int(number)]
        try:
            return method(translation, *arguments)
        except Exception as fault:  # The engine would turn it into a #VALUE! that IFERROR can hide.
            is_ours = isinstance(fault, Uncomputable)
            self.uncomputed[translation.place] = str(fault) if is_ours else f"it met a fault in Regenpoint: {fault!r}"
            return to_engine(NOT_AVAILABLE)

    def formula(self, caller: Translation, index: float, *arguments: Any) -> Any:
        name = caller.calls[int(index)]
        if self.progress:
            self.progress(f"{caller.place} {name}")
        messages = self.faults[caller.place, int(index)] = []

        def shown(cell: Any) -> Any:
            if isinstance(cell, ModelError):
                messages.append(str(cell))
                return to_engine(BAD_VALUE)
            return "" if cell is None else to_engine(cell)

        given, result = self.memory.answers.get((caller.place, int(index)), (None, None))
        if given != arguments:
            result = call(name, [from_engine(self.checked(caller, each)) for each in arguments])
            self.memory.answers[caller.place, int(index)] = arguments, result
        return [[shown(cell) for cell in row] for row in result] if isinstance(result, list) else shown(result)

    def result(self, caller: Translation, value: Any) -> Any:
        """What a formula that may give an array puts in the sheet."""
        place, stored = caller.place, self.book.formulas[caller.place]
        rows = self.checked(caller, value) if isinstance(value, list) else [[value]]
        block = place.block(len(rows), len(rows[0]))
        self.faults[place, -1] = []
        self.spills.release(place)
        if stored.kind is Kind.PLAIN:
            if block.size > 1:
                raise Uncomputable("it gives several values, but is not entered as an array formula")
            return rows[0][0]
        if stored.kind is Kind.FIXED_ARRAY:
            if caller.calls and (block.height > stored.block.height or block.width > stored.block.width):
                self.faults[place, -1] = [
                    f"Its result needs {block.address}, but it is entered in {stored.block.address} only."
                ]
            block = stored.block
            rows = stretched(rows, block.height, block.width)
        if block.size > MAX_RESULT_CELLS:
            raise Uncomputable(f"its result has more than the limit of {MAX_RESULT_CELLS:,} cells")
        self.blocks[place] = block
        if not self.spills.claim(place, rows):
            return to_engine(BLOCKED)
        return rows[0][0] if self.laid_out or block.size > _LARGEST_ENGINE_SPILL else rows

    def each(self, _: Translation, function: str, *arguments: Any) -> Any:
        return excel_differences.cell_by_cell(function, arguments, self.book.is_1904)

    def single(self, _: Translation, function: str, value: Any) -> Any:
        if not isinstance(value, list):
            return value
        if len(value) > 1 or len(value[0]) > 1:
            raise Uncomputable(f"it gives {function} several values where the calculation engine takes one")
        return value[0][0]

    def sought(self, caller: Translation, function: str, value: Any) -> Any:
        value = self.single(caller, function, value)
        if isinstance(value, float) and 0 < abs(value) < excel_differences.SMALLEST_MATCHED:
            raise Uncomputable(f"the calculation engine's {function} cannot tell such small numbers apart")
        return value

    def unspoilt(self, _: Translation, function: str, total: Any, value: Any) -> Any:
        if isinstance(total, dict):
            raise Uncomputable(f"its {function} takes in error values, which the calculation engine would skip")
        return value

    def checked(self, _: Translation, value: Any) -> Any:
        if reason := failure(value):
            raise Uncomputable(reason)
        return value

    def address(self, caller: Translation, text: Any) -> Any:
        return caller.reference(text) or to_engine(ErrorValue("#REF!")) if isinstance(text, str) else text


@contextmanager
def _interruptible(engine: formualizer.Workbook) -> Iterator[None]:
    """Let Ctrl+C stop the run. The engine would take it for one function's #VALUE! and go on."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    presses = []

    def stop(*_: object) -> None:
        presses.append(True)
        engine.cancel()
        raise KeyboardInterrupt

    usual = signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        if presses:
            raise KeyboardInterrupt
