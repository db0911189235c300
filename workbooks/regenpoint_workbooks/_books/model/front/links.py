"""Keeping each number in one place.

The grid's cell follows the input on the front sheet, and the formulas read the grid alone. So a value typed in either
acts. An input that has been typed over in the grid, or that nothing reads, is struck out and named in the banner.
"""

from regenpoint._reading import PARAMETERS, TableKind
from regenpoint_workbooks._books.common.banner import Alert
from regenpoint_workbooks._books.common.explanation import is_unused
from regenpoint_workbooks._books.model.sheets.model import ModelSheet
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Formula, Sheet, literal

_TYPED_OVER, _UNUSED = "see Model sheet", "not used"


class Links:
    """For inputs with their names in column C and their values in D."""

    def __init__(self, sheet: Sheet, model: ModelSheet) -> None:
        self._sheet, self.model = sheet, model
        self._states: dict[int, str] = {}
        self._overrides: list[tuple[int, str]] = []

    def tie(self, row: int, place: tuple[TableKind, str, str], number: str = "General") -> str:
        """Gives a cell that says why the input is dead, and is empty while it acts."""
        sheet, in_grid = self._sheet, self.model.cell(*place)
        self.model.link(place, sheet.ref(f"D{row}"), sheet.name, number)
        unused = (
            f'IF({is_unused(self.model.explanation, f"C{row}")},"{_UNUSED}","")' if place[0] is PARAMETERS else '""'
        )
        state = sheet.folded(row, f'IFERROR(IF({in_grid}<>D{row},"{_TYPED_OVER}",{unused}),"{_TYPED_OVER}")')
        self._states[row] = state
        self._overrides.append((row, in_grid))
        return state

    def strike_out(self, address: str, condition: str) -> None:
        self._sheet.highlight(address, condition, styles.PALE, styles.MUTED, struck=True)

    def write_overrides(self, top: int) -> int:
        """Hidden rows at the end of Inputs, by which a user's REL_MTSF(Model, Inputs) agrees with the sheet.

        Gives the last row used.
        """
        for at, (row, in_grid) in enumerate(self._overrides, start=top):
            is_needed = f'AND({self._states[row]}="{_TYPED_OVER}",NOT(ISERROR({in_grid})))'
            self._sheet.put(f"C{at}", Formula(f'IF({is_needed},C{row},"")'))
            self._sheet.put(f"D{at}", Formula(f'IF(C{at}="","",{in_grid})'))
            self._sheet.hide(at)
        return top + len(self._overrides) - 1

    def alerts(self) -> list[Alert]:
        if not self._states:
            return []
        first, last = min(self._states), max(self._states)
        states, alerts = f"{self._states[first]}:{self._states[last]}", []
        for state, words in (
            (_TYPED_OVER, "the Model sheet was typed over, and its value is used in place of this sheet's for "),
            (_UNUSED, "nothing in the model reads "),
        ):
            count, name = f'COUNTIF({states},"{state}")', f'INDEX(C{first}:C{last},MATCH("{state}",{states},0))'
            others = f'IF({count}>1," and "&({count}-1)&" more","")'
            alerts.append(Alert(f"{count}>0", f'{literal(words)}&{name}&{others}&"."'))
        return alerts
