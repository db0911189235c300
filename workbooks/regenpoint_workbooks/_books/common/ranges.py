"""The names by which a book's formulas know its model."""

from typing import NamedTuple


class Ranges(NamedTuple):
    model: str = "Model"
    inputs: str = ""
    """Arguments that override the grid, if any."""
    hours_a_year: str = "Hours_a_year"
    check: str = ""
    """The cell that holds REL_CHECK, if any. Nothing is asked while that has a fault, which it has told already."""

    def ask(self, formula: str, *arguments: str, changes: str = "") -> str:
        """A call of a REL_ formula. `changes` are further inputs."""
        call = f"{formula}({','.join(filter(None, (self.model, *arguments, self.inputs, changes)))})"
        return f'IF(LEFT({self.check},5)="Fault","n/a",{call})' if self.check else call
