"""Computing every formula of a book, each after those that it turns out to read."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import TypeAlias, TypeVar

from regenpoint import ModelError
from regenpoint._reading import MAX_RESULT_CELLS
from regenpoint_workbooks._calc.formulas.cells import Awaited, Cells, Edges, Unfounded, scalar, value_of
from regenpoint_workbooks._calc.formulas.interpreter import Interpreter
from regenpoint_workbooks._calc.formulas.our_calls import OurCall, OurCalls
from regenpoint_workbooks._calc.formulas.trees import Trees
from regenpoint_workbooks._xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, Place
from regenpoint_workbooks._xlsx.book import Book, Kind
from regenpoint_workbooks._xlsx.syntax import Uncomputable
from regenpoint_workbooks._xlsx.values import BLOCKED, NOT_AVAILABLE, Block, Value

Progress: TypeAlias = Callable[[str], None]

_Item = TypeVar("_Item")

_MOST_RUNS = 50


@dataclass
class Evaluation:
    values: dict[Place, Value] = field(default_factory=dict)
    """Every cell that is not empty."""
    blocks: dict[Place, Area] = field(default_factory=dict)
    """The cells that each formula fills now."""
    calls: dict[Place, list[str]] = field(default_factory=dict)
    """The REL_ formulas that each cell holds."""
    made: dict[Place, list[OurCall]] = field(default_factory=dict)
    """The calls of them that each cell came to make."""
    reads: dict[Place, list[Edges]] = field(default_factory=dict)
    """The cells that each formula came to read."""
    faults: dict[Place, list[str]] = field(default_factory=dict)
    """What REL_ formulas had to complain of, and results that did not fit."""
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


@dataclass
class Memory:
    """What one run leaves to the next."""

    trees: Trees = field(default_factory=Trees)
    ours: OurCalls = field(default_factory=OurCalls)
    now: datetime = field(default_factory=datetime.now)
    """Local, as in Excel."""


def evaluate(book: Book, progress: Progress | None = None, memory: Memory | None = None) -> Evaluation:
    """A spill is expected where it was saved. If one takes more cells, they may have been read as empty,
    so the run is repeated.
    """
    memory = memory or Memory()
    expected = {place: formula.block for place, formula in book.formulas.items()}
    for _ in range(_MOST_RUNS):
        outcome = _Run(Cells(book, memory.trees, expected), memory, progress).outcome()
        grown = {
            place: block
            for place, block in outcome.blocks.items()
            if block.bottom > expected[place].bottom or block.right > expected[place].right
            if place not in outcome.uncomputed and place not in outcome.unfounded
        }
        if not grown:
            return outcome
        expected |= grown
    raise ModelError(f"The result in {next(iter(grown))} does not settle: it seems to feed itself.")


class _Run:
    def __init__(self, cells: Cells, memory: Memory, progress: Progress | None) -> None:
        self.book, self.cells, self.memory, self.progress = cells.book, cells, memory, progress
        self.result = Evaluation(dict(self.book.constants))

    def outcome(self) -> Evaluation:
        formulas, result = self.book.formulas, self.result
        stack, waiting = list(reversed(formulas)), set()
        while stack:
            if (place := stack[-1]) in result.blocks:
                waiting.discard(stack.pop())
            elif awaited := self._attempt(place):
                waiting.add(place)
                if waiting.isdisjoint(awaited):
                    stack += reversed(awaited)
                else:
                    result.uncomputed[place] = "it is part of a circular reference"
                    self._give_up(place, place)
        result.calls = _in_order(result.calls, self.book)
        result.uncomputed = _in_order(result.uncomputed, self.book)
        result.unfounded = _in_order(result.unfounded, self.book)
        return result

    def _attempt(self, place: Place) -> list[Place]:
        """Compute the formula, or give those that must be computed first."""
        result, ours = self.result, self.memory.ours
        result.reads[place] = self.cells.reads = []
        ours.made = []
        if progress := self.progress:
            ours.announce = lambda name: progress(f"{place} {name}")
        try:
            self._store(place, self._value(place))
        except Awaited as awaited:
            return awaited.formulas
        except Unfounded as unfounded:
            result.unfounded[place] = unfounded.source
            self._give_up(place, unfounded.source)
        except ModelError:
            raise
        except Exception as fault:
            result.uncomputed[place] = _reason(fault)
            self._give_up(place, place)
        return []

    def _value(self, place: Place) -> Block:
        formula = self.book.formulas[place]
        if formula.kind is Kind.DATA_TABLE:
            raise Uncomputable("it is a what-if data table; REL_SWEEP and REL_GRID do the same")
        tree = self.memory.trees.of_cell(formula.text, place)
        if tree.calls:
            self.result.calls[place] = tree.calls
        is_array = formula.kind is not Kind.PLAIN
        return Interpreter(self.cells, place, self.memory.ours, self.memory.now, is_array).result(tree.root)

    def _store(self, place: Place, rows: Block) -> None:
        result, made, formula = self.result, self.memory.ours.made, self.book.formulas[place]
        block, faults = place.block(len(rows), len(rows[0])), [fault for call in made for fault in call.faults]
        if formula.kind is Kind.FIXED_ARRAY:
            if made and (block.height > formula.block.height or block.width > formula.block.width):
                faults.append(f"Its result needs {block.address}, but it is entered in {formula.block.address} only.")
            block, rows = formula.block, _stretched(rows, formula.block)
        elif block.size > MAX_RESULT_CELLS:
            raise Uncomputable(f"its result has more than the limit of {MAX_RESULT_CELLS:,} cells")
        elif block.size > 1 and not self._has_room(place, block):
            faults.append(f"Its result needs {block.address}, which is not free. Make room for it.")
            block, rows = place.block(), [[scalar(BLOCKED)]]
        self.cells.fill(place, rows)
        result.blocks[place] = block
        result.values.update(zip(block.places(), (value_of(cell) for row in rows for cell in row), strict=True))
        if made:
            result.made[place] = made
            result.calls.setdefault(place, [call.name for call in made])
        if faults:
            result.faults[place] = faults

    def _has_room(self, place: Place, block: Area) -> bool:
        return block.bottom <= LAST_ROW and block.right <= LAST_COLUMN and self.cells.is_free(place, block)

    def _give_up(self, place: Place, source: Place) -> None:
        self.cells.spoil(place, source)
        block = self.result.blocks[place] = self.book.formulas[place].block
        self.result.values.update(dict.fromkeys(block.places(), NOT_AVAILABLE))


def _reason(fault: Exception) -> str:
    if isinstance(fault, Uncomputable):
        return str(fault)
    if isinstance(fault, RecursionError | MemoryError | ArithmeticError):
        return "it is nested too deeply, or its numbers are too large"
    return f"it met a fault in Regenpoint: {fault!r}"


def _in_order(found: dict[Place, _Item], book: Book) -> dict[Place, _Item]:
    return {place: found[place] for place in book.formulas if place in found}


def _stretched(rows: Block, block: Area) -> Block:
    """As Excel lays a result over a block: one row or column repeats, and what is lacking is #N/A."""
    lacking = [scalar(NOT_AVAILABLE)] * block.width
    fitted = [row * block.width if len(row) == 1 else (row + lacking)[: block.width] for row in rows[: block.height]]
    return fitted + [fitted[0] if len(rows) == 1 else lacking] * (block.height - len(fitted))
