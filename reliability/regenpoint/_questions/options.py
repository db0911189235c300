"""Whether each of some changes to the plant is worth its price."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from regenpoint._batch import quiet
from regenpoint._choosing.over_time import force_of_interest, mean_discount, year_of
from regenpoint._choosing.solution import Solution, solution_of
from regenpoint._errors import ModelError, attempt, quoted
from regenpoint._input import cells, headers
from regenpoint._input.cells import Cell
from regenpoint._limits import Deadline
from regenpoint._models.case import Case
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.measures import Measure

_COLUMNS = {
    "Option": ("option", "options", "name", "scenario"),
    "Price": ("price", "investment", "capex", "capital cost"),
    "Yearly cost": ("yearly cost", "annual cost", "extra cost a year", "cost a year", "opex"),
    "Change": ("change", "and change", "and"),
    "To": ("to",),
    "Notes": ("notes", "note", "description", "comment", "comments"),
}
_HEADER = "Head the columns Option, Price, Yearly cost (if any), and Change, To for each cell that an option changes."
# A difference of two solutions has this much rounding, as a share of each.
_NOISE = 1e-13


class Appraisal(NamedTuple):
    output_gained: float
    """As a share of full output. For a state diagram, the availability gained."""
    yearly_gain: float
    payback: float | None
    """In years, without interest. None if it never pays back."""
    npv: float


class _Option(NamedTuple):
    price: float
    yearly_cost: float
    changes: list[tuple[Cell, Cell]]


@quiet
def appraisals(
    case: Case, money: Measure, table: Cell, rate: float, years: float
) -> list[tuple[str, Appraisal | ModelError | None]]:
    """A name and a result for each row under the header; None for an empty row.

    The gain is that of the long run, earned evenly through the years and discounted as by `npv`.
    """
    if years < 0:
        raise ModelError(f"The number of years is {years:g}. Give 0 or more.")
    try:
        year, annuity = year_of(case), years * float(mean_discount(force_of_interest(rate) * years))
    except ModelError as fault:
        raise ModelError(f"The options cannot be valued: {fault}") from None
    if money.over_time:
        raise ModelError('The measure must be money per unit of time, such as "profit", and not a sum over time.')
    header, *rows = cells.as_rows(table)
    columns, deadline = _columns(header), Deadline()
    lost = case.definition.measures.lost()

    def appraised(row: Sequence[Cell]) -> Appraisal:
        deadline.check()
        option = _option(columns, row)
        today, changed = solution_of(case), Solution(case.with_inputs(option.changes))
        _refuse_needed_growing(today, changed, option)
        gain = year * _difference(changed.value(money), today.value(money)) - option.yearly_cost
        payback = max(option.price, 0) / gain if gain > 0 else None
        return Appraisal(
            _difference(today.value(lost), changed.value(lost)), gain, payback, gain * annuity - option.price
        )

    found: list[tuple[str, Appraisal | ModelError | None]] = []
    for number, row in enumerate(rows, start=1):
        filled = {column: cell for column, cell in zip(columns, row, strict=False) if not cells.is_blank(cell)}
        if not filled.keys() - {"Notes", ""}:
            found.append(("", None))
            continue
        name, result = cells.text(filled.get("Option")) or f"Option {number}", attempt(partial(appraised, row))
        found.append(
            (name, ModelError(f"Option {quoted(name)}: {result}") if isinstance(result, ModelError) else result)
        )
    return found


def _refuse_needed_growing(today: Solution, changed: Solution, option: _Option) -> None:
    """An empty Needed means all, so a unit that is bought as a standby would be one more that must work."""
    if isinstance(today.plant, Fleet) and isinstance(changed.plant, Fleet):
        keys = {attempt(partial(today.case.parameters.key, name)) for name, _ in option.changes}
        for before, after in zip(today.plant.groups, changed.plant.groups, strict=True):
            row = cells.key(before.name)
            if after.needed > before.needed and f"{row}.units" in keys and f"{row}.needed" not in keys:
                raise ModelError(
                    f"{quoted(before.name)} would then need {after.needed} units to run, since its Needed follows its "
                    f"Units. Add the Change {before.name}.needed, with To {before.needed} for a standby, or else "
                    f"{after.needed}."
                )


def _difference(a: float, b: float) -> float:
    return float(a - b) if abs(a - b) > _NOISE * abs(a) else 0.0


def _columns(header: Sequence[Cell]) -> list[str]:
    """What each column is; "" for one without a header."""
    meanings = {word: column for column, words in _COLUMNS.items() for word in words} | {"": ""}
    columns = []
    for cell in header:
        column = meanings.get(headers.heading(cell).rstrip("0123456789 "))
        if column is None or (column in ("Option", "Price", "Yearly cost") and column in columns):
            raise ModelError(f"The options have a column {quoted(cells.text(cell))} that is not read. {_HEADER}")
        columns.append(column)
    pairs = [column for column in columns if column in ("Change", "To")]
    if "Price" not in columns or not pairs or pairs != ["Change", "To"] * (len(pairs) // 2):
        raise ModelError(f"The first row of the options is not their header. {_HEADER}")
    return columns


def _option(columns: Sequence[str], row: Sequence[Cell]) -> _Option:
    def under(wanted: str) -> Iterator[Cell]:
        for position, column in enumerate(columns):
            if column == wanted:
                cell = row[position] if position < len(row) else None
                yield None if cells.is_blank(cell) else cell

    def amount(column: str) -> float:
        cell = next(under(column), None)
        return 0.0 if cell is None else cells.required_number(cell, f"its {column}")

    if not all(map(cells.is_blank, [*under(""), *row[len(columns) :]])):
        raise ModelError(f"it has a cell in a column without a header. {_HEADER}")
    changes = [pair for pair in zip(under("Change"), under("To"), strict=True) if pair != (None, None)]
    for name, value in changes:
        cells.refuse_error(name, "its Change")
        if name is None or value is None:
            raise ModelError("a Change and its To go together. Fill in both, such as pump.units and 4, or neither.")
    if not changes:
        raise ModelError(
            "it changes nothing. Name a cell under Change, such as pump.units, and its new value under To."
        )
    return _Option(amount("Price"), amount("Yearly cost"), changes)
