"""The names by which a book's formulas know its model."""

from typing import NamedTuple


class Ranges(NamedTuple):
    model: str = "Model"
    inputs: str = ""
    """Arguments that override the grid, if any."""
    hours_a_year: str = "Hours_a_year"

    def ask(self, formula: str, *arguments: str, changes: str = "") -> str:
        """A call of a REL_ formula. `changes` are further inputs."""
        return f"{formula}({','.join(filter(None, (self.model, *arguments, self.inputs, changes)))})"
