"""The range within which a parameter is known, and the table that gives such ranges."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from regenpoint._batch import Floats
from regenpoint._errors import ModelError, quoted, suggestion
from regenpoint._input import cells, headers
from regenpoint._input.cells import Cell
from regenpoint._models.case import Case

_COLUMNS = {
    "Parameter": ("parameter", "parameters", "name", "input"),
    "Low": ("low", "lower", "min", "minimum", "from", "lower limit"),
    "High": ("high", "upper", "max", "maximum", "to", "upper limit"),
    "Spread": ("spread", "shape", "distribution"),
    "Likely": ("likely", "most likely", "mode", "estimate"),
}
_SPREADS = ("uniform", "log", "triangular", "confidence")
_Z_95 = float(special.ndtri(0.975))


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    spread: str = "uniform"
    likely: float | None = None
    """The peak of a triangular spread, or the estimate that confidence limits stand about."""

    def __post_init__(self) -> None:
        if self.spread not in _SPREADS:
            raise ModelError(f"unknown spread {quoted(self.spread)}. {suggestion(self.spread, _SPREADS)}")
        if not self.low <= self.high:
            raise ModelError(f"Low ({self.low:g}) is above High ({self.high:g}). Swap them.")
        if self.likely is not None and not self.low <= self.likely <= self.high:
            raise ModelError(f"the likely value {self.likely:g} is outside the range. Put it between Low and High.")
        if self.likely is not None and self.spread in ("uniform", "log"):
            raise ModelError(f"a {self.spread} spread has no likely value. Remove it, or choose triangular.")
        if self.spread == "log" and self.low <= 0:
            raise ModelError("a log spread needs a Low above zero. Raise it, or choose uniform.")

    def quantiles(self, chances: Floats) -> Floats:
        # Confidence limits of a positive quantity are taken on the log scale, which keeps samples positive.
        in_logs = self.spread == "log" or (self.spread == "confidence" and self.low > 0)
        scale = np.log if in_logs else float
        low, high = scale(self.low), scale(self.high)
        middle = (low + high) / 2 if self.likely is None else scale(self.likely)
        if self.spread == "confidence":
            z = special.ndtri(chances) / _Z_95
            values = middle + z * np.where(z < 0, middle - low, high - middle)
        elif self.spread == "triangular":
            rising = low + np.sqrt(chances * (high - low) * (middle - low))
            values = np.where(rising < middle, rising, high - np.sqrt((1 - chances) * (high - low) * (high - middle)))
        else:
            values = low + chances * (high - low)
        if self.low == self.high:
            return np.full(len(chances), float(self.low))
        return np.asarray(np.exp(values) if in_logs else values)


def read_ranges(case: Case, rows: cells.Rows) -> dict[str, Range]:
    columns = {column: position for position, column in enumerate(_COLUMNS)}
    ranges: dict[str, Range] = {}
    for number, row in enumerate(rows, start=1):
        if header := _header(row):
            columns = header
            continue
        found = {column: row[at] for column, at in columns.items() if at < len(row) and not cells.is_blank(row[at])}
        try:
            if found.keys() & {"Low", "High"}:
                key = case.parameters.number_key(found.get("Parameter"))
                if key in ranges:
                    raise ModelError(f"{quoted(cells.text(found['Parameter']))} has a range already. Remove one.")
                ranges[key] = _range(found)
        except ModelError as fault:
            raise ModelError(f"The ranges, row {number}: {fault}") from None
    return ranges


def _header(row: Sequence[Cell]) -> dict[str, int] | None:
    words = [headers.heading(cell) if isinstance(cell, str) else "" for cell in row]
    found = {column: at for at, word in enumerate(words) for column, names in _COLUMNS.items() if word in names}
    return {"Parameter": 0} | found if {"Low", "High"} <= found.keys() else None


def _range(found: dict[str, Cell]) -> Range:
    low, high = (cells.required_number(found.get(column), column) for column in ("Low", "High"))
    if cells.number(found.get("Spread")) is not None:
        raise ModelError("three numbers could stand in any order. Head the columns Parameter, Low, Likely, High.")
    likely = cells.required_number(found["Likely"], "Likely") if "Likely" in found else None
    return Range(low, high, cells.key(found.get("Spread", "uniform" if likely is None else "triangular")), likely)
