"""A grid with inputs typed into its cells, so that it needs them no longer."""

from collections.abc import Sequence

from regenpoint._errors import ModelError, attempt, stop
from regenpoint._input import cells
from regenpoint._input.cells import Cell
from regenpoint._input.headers import PARAMETERS, SETTINGS, note
from regenpoint._input.overrides import NO_VALUE
from regenpoint._input.rows import Row, Table
from regenpoint._input.tables import split
from regenpoint._input.tidying.worked_out import is_worked_out
from regenpoint._models.case import Case
from regenpoint._models.catalogue import definition_of
from regenpoint._models.definition import METHOD_SETTINGS, setting_key
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.equipment.reading.columns import column_named
from regenpoint._models.equipment.reading.equipment_list import EquipmentList
from regenpoint._models.equipment.reading.members import shares_in


def with_inputs_typed(grid: cells.Rows, inputs: Sequence[tuple[Cell, Cell]]) -> list[list[Cell]]:
    """Rows keep their numbers. It refuses what a formula would refuse."""
    case = Case.of(definition_of(grid)).with_inputs(inputs)
    parameters, plant = case.definition.parameters, case.definition.plant
    sheet = _Sheet(grid, parameters.vocabulary.calendar.unit)
    for name, value in inputs:
        key = cells.key(name)
        if value is NO_VALUE:
            continue
        if key in parameters.spellings:
            sheet.put(sheet.parameters[key], "Value", value, parameters.powers.get(key, 0))
        elif key in METHOD_SETTINGS:
            sheet.set(key, value)
        elif isinstance(plant, EquipmentList) and (found := plant.cells.locate(key)):
            entry, column = found
            if entry.kind is SETTINGS:
                sheet.set(column, value)
            else:
                sheet.retype(sheet.rows[entry.number], column, value, len(entry.members))
    meant = attempt(lambda: case.evaluated()[1])
    if isinstance(meant, Fleet) and attempt(lambda: Case.of(definition_of(sheet.grid)).evaluated()[1]) != meant:
        raise ModelError("The inputs cannot be carried into the grid. Type their values into its cells.")
    return sheet.grid


class _Sheet:
    def __init__(self, grid: cells.Rows, unit: str | None) -> None:
        tables = split(grid, stop)
        self.grid, self._unit = [list(line) for line in grid], unit
        self.rows = {row.number: row for table in tables.found for row in table.rows}
        self.parameters = {cells.key(row.cells["Parameter"]): row for row in tables.rows[PARAMETERS]}
        self._settings = {setting_key(row.cells["Setting"]): row for row in tables.rows[SETTINGS]}
        self._tables = {row.number: table for table in tables.found for row in table.rows}
        self._added: dict[str, list[Cell]] = {}

    def set(self, name: str, value: Cell) -> None:
        if name in self._settings:
            self.put(self._settings[name], "Value", value)
        elif name in self._added:
            self._added[name][1] = value
        else:
            self.grid += [] if self._added else [list(SETTINGS.required)]
            self.grid.append(self._added.setdefault(name, [name, value]))

    def retype(self, row: Row, column: str, value: Cell, parts: int) -> None:
        """A cell of an equipment list, with whatever else in its row says the same."""
        table = self._tables[row.number]
        for position in set(range(len(table.header))) - set(table.columns.values()):
            if is_worked_out(table, position):  # It will no longer agree with the times.
                self._write(table.number, position, f"Notes on {table.typed(position)}")
        if column.startswith("Share "):
            shares = shares_in(row.cells["Shares"], parts)
            shares[int(column.split()[1]) - 1] = cells.text(value)
            column, value = "Shares", "; ".join(shares)
        elif column in ("Units", "Needed", "Full"):
            if "Redundancy" in table.columns:
                self.put(row, "Redundancy", None)
            for count in ("Units", "Needed", "Full"):
                if count in row.cells:
                    self.put(row, count, row.cells[count])
        elif column == "MTBF" and "Failure rate" in table.columns:
            self.put(row, "Failure rate", None)
        self.put(row, column, "hot" if column == "Standby" and value == 1 else value, column_named(column).power)

    def put(self, row: Row, column: str, value: Cell, power: int = 0) -> None:
        table = self._tables[row.number]
        if column not in table.columns:
            table.columns[column] = max(len(self.grid[at - 1]) for at in (table.number, *dict(table.lines)))
            self._write(table.number, table.columns[column], column)
        row.cells[column] = value
        self._write(row.number, table.columns[column], self._dressed(table, column, value, power))

    def _dressed(self, table: Table, column: str, value: Cell, power: int) -> Cell:
        """An input is in the model's unit, whatever its column is in."""
        header, number = table.typed(table.columns[column]), cells.number(value, ".")
        if number is not None and "%" in note(header):
            return f"{100 * number!r}%"
        is_scaled = column in table.unit_columns or cells.key(header) != column.lower()
        if number is not None and power and self._unit and is_scaled:
            return f"{number!r} {'per ' * (power < 0)}{self._unit}"
        return value

    def _write(self, number: int, position: int, value: Cell) -> None:
        line = self.grid[number - 1]
        line += [None] * (position + 1 - len(line))
        line[position] = value
