"""What is said back about a grid that is no fault."""

from typing import NamedTuple


class Remark(NamedTuple):
    kind: str
    """Warning, Ignored, Assumed, Method, or the table that a row was read from."""
    text: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.text}"
