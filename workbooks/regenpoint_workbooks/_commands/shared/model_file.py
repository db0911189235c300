"""Reading a model's grid from a workbook: a plain sheet, or the ranges named Model and Inputs."""

from regenpoint import ModelError
from regenpoint._reading import grid_of, headers, input_pairs, listing, tables, with_inputs_typed
from regenpoint_workbooks._calc.evaluation import Evaluation, Progress, evaluate
from regenpoint_workbooks._xlsx.addresses import LAST_COLUMN, LAST_ROW, Area
from regenpoint_workbooks._xlsx.book import Book
from regenpoint_workbooks._xlsx.package import Package
from regenpoint_workbooks._xlsx.references import named_area
from regenpoint_workbooks._xlsx.values import Block


def read_workbook_grid(workbook: bytes, progress: Progress | None = None) -> Block:
    """The grid, with the workbook's current inputs in place. Its rows are numbered as in the sheet."""
    book = Book(Package(workbook))
    model, inputs = _named(book, "Model"), _named(book, "Inputs")
    outcome = evaluate(book, progress)
    grid = _rows(outcome, model or _only_grid_sheet(book, outcome))
    if model:
        grid = [[] for _ in range(model.top - 1)] + [list(row) for row in grid_of(grid)]
    return _with_inputs(grid, _rows(outcome, inputs)) if inputs and _takes_inputs(book) else grid


def _named(book: Book, name: str) -> Area | None:
    area = named_area(book, name)
    if area is None and any(key == name.casefold() for _, key in book.names):
        raise ModelError(f"The name {name} does not stand for one plain range. Mend it in Excel's Name Manager.")
    return area


def _only_grid_sheet(book: Book, outcome: Evaluation) -> Area:
    filled = {place.sheet for place in outcome.values}
    sheets = [Area(name, 1, 1, LAST_ROW, LAST_COLUMN) for name in book.sheets if name in filled]
    if not sheets:
        raise ModelError("The workbook is empty.")
    found = [sheet for sheet in sheets if len(sheets) == 1 or _holds_model(_filled_rows(outcome, sheet))]
    if len(found) > 1:
        raise ModelError(
            f"The sheets {listing([each.sheet for each in found])} each hold tables of a model. Put the one "
            "that you mean all on one sheet, and give its range the name Model (Formulas, Define Name)."
        )
    return (found or sheets)[0]


def _holds_model(rows: Block) -> bool:
    """Settings count, since they would be lost unseen. Other tables may be results, or will be missed."""
    found = tables.split(rows, report=lambda _: None).rows
    return any(found[kind] for kind in (headers.TRANSITIONS, headers.EQUIPMENT, headers.SETTINGS))


def _rows(outcome: Evaluation, area: Area) -> Block:
    """The cells of an area. On a whole sheet, what is not computed may be a note, and is left as #N/A."""
    for place in [*outcome.uncomputed, *outcome.unfounded]:
        if area.height < LAST_ROW and outcome.blocks[place].overlaps(area):
            source = outcome.unfounded.get(place, place)
            raise ModelError(
                f"The model needs {source}, which cannot be computed without Excel: "
                f"{outcome.uncomputed[source]}. Type its value in instead."
            )
    return _filled_rows(outcome, area)


def _filled_rows(outcome: Evaluation, area: Area) -> Block:
    """Down to the last filled row, and in each row as far as the last filled cell."""
    rows: Block = []
    for place, value in outcome.values.items():
        if area.overlaps(place.block()):
            down, right = place.row - area.top, place.column - area.left
            rows += [[] for _ in range(down + 1 - len(rows))]
            rows[down] += [None] * (right + 1 - len(rows[down]))
            rows[down][right] = value
    return rows


def _with_inputs(grid: Block, inputs: Block) -> Block:
    width = max([2, *map(len, inputs)])
    return with_inputs_typed(grid, list(input_pairs([[row + [None] * (width - len(row)) for row in inputs]])))


def _takes_inputs(book: Book) -> bool:
    """A workbook whose formulas do without the range has its inputs in the grid already."""
    ours = [text for formula in book.formulas.values() if "REL_" in (text := formula.text.upper())]
    return not ours or any("INPUTS" in text for text in ours)
