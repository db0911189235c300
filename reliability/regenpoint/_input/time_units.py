"""Units of time: their words, and their lengths in a model's own unit."""

import re
from typing import NamedTuple

from regenpoint._errors import ModelError
from regenpoint._input import cells

_HOURS = {"second": 1 / 3600, "minute": 1 / 60, "hour": 1.0, "day": 24.0, "week": 168.0, "month": 730.0, "year": 8760.0}
_FORMS = {
    "second": "s sec secs second seconds",
    "minute": "min mins minute minutes minuten minutos",
    "hour": "h hr hrs hour hours std stunde stunden heure heures hora horas",
    "day": "d day days tage tagen jour jours día días dias",
    "week": "wk wks week weeks woche wochen semaine semaines semana semanas",
    "month": "mo mth mths month months monat monate monaten mois meses",
    "year": "y yr yrs year years annum jahr jahre jahren ans années años",
}
UNIT_WORDS = {form: unit for unit, forms in _FORMS.items() for form in forms.split()}
RATE_WORDS = {"fit": 1e9, "fits": 1e9, "fpmh": 1e6}
"""Failures in so many hours."""
_SCALED = re.compile(r"[02-9]|1[0-9]|\b(?:hundred|thousand|million|half|quarter|k)s?\b")


def time_unit(text: str) -> str | None:
    """The unit of time that the text names, if any."""
    return next(filter(None, map(UNIT_WORDS.get, re.findall(r"[^\W\d]+", cells.key(text)))), None)


class Calendar(NamedTuple):
    unit: str | None = None
    """The model's unit of time, where it is one that we know."""
    year: float | None = None
    """The model's units in a year."""

    @classmethod
    def of(cls, typed_unit: str, year: float | None = None) -> "Calendar":
        unit = None if _SCALED.search(cells.key(typed_unit)) else time_unit(typed_unit)
        return cls(unit, year or (_HOURS["year"] / _HOURS[unit] if unit else None))

    def length(self, unit: str) -> float:
        """In the model's unit. A month is a twelfth of the model's year."""
        if unit == self.unit:
            return 1.0
        if self.year and unit in ("year", "month"):
            return self.year if unit == "year" else self.year / 12
        if not self.unit:
            raise ModelError(
                f"{unit}s cannot be converted, since the model has no time unit such as hour or day. "
                "Add the row 'time unit, hour' to a table headed Setting, Value."
            )
        return _HOURS[unit] / _HOURS[self.unit]
