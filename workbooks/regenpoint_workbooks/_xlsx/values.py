"""A cell's value."""

from typing import Any, TypeAlias


class ErrorValue(str):
    """An error such as #N/A, as against text that is spelt the same."""


Value: TypeAlias = float | bool | str | ErrorValue | None
Block: TypeAlias = list[list[Any]]

NOT_AVAILABLE, BAD_VALUE, BLOCKED = ErrorValue("#N/A"), ErrorValue("#VALUE!"), ErrorValue("#SPILL!")
