"""The Over time sheet: reliability, availability and profit to date, each over a horizon of its own."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from openpyxl import Workbook

from regenpoint._asking import Cost
from regenpoint_workbooks._books.model.study import Study, where_valid
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.charts import Axis, Curve, line_chart
from regenpoint_workbooks._kit.sheet import Formula, Sheet, literal

NAME, PURPOSE = "Over time", "The chance of no failure yet, availability as it settles, and the running total."

_POINTS, _FEW_POINTS = 21, 11
_HORIZON_ROW, _CHART_ROW, _HEAD = 5, 7, 21
_BLOCKS = (("B", "C"), ("E", "F"), ("H", "I"))
_SETTLED, _MOST_STATES = 0.02, 3000


class _Course(NamedTuple):
    heading: str
    note: str
    axis: Axis
    formula: str
    measure: str
    horizon: float
    formats: styles.Formats
    follows: str = ""
    """A formula for the horizon, if it should follow the inputs."""


def is_offered(study: Study) -> bool:
    """A list's curves may need its whole chain. One with proof tests has its curve on their sheet."""
    fleet = study.fleet
    return study.is_exact and not (fleet and (fleet.tests or study.model.chain_size() > _MOST_STATES))


def write_over_time(workbook: Workbook, study: Study) -> None:
    sheet = Sheet(workbook, NAME, [200, 200, 16, 200, 200, 16, 200, 200], landscape=False)
    points = _POINTS if study.cost is Cost.QUICK else _FEW_POINTS
    sheet.title("Over time", "From the start, with the system in its starting state and every clock at 0.")
    for (left, right), course in zip(_BLOCKS, _courses(study), strict=False):
        horizon, first, last = f"${right}${_HORIZON_ROW}", _HEAD + 1, _HEAD + points
        times, values = f"{left}{first}:{left}{last}", f"{right}{first}:{right}{last}"
        sheet.heading(f"{left}3:{right}3", course.heading)
        sheet.put(f"{left}4:{right}4", course.note, styles.NOTE)
        sheet.put(f"{left}{_HORIZON_ROW}", f"Horizon, {study.units}")
        is_long = course.horizon >= 1e10
        ticks = "0.0E+00" if is_long else styles.WHOLE if course.horizon >= 200 else "General"
        start = Formula(course.follows) if course.follows else course.horizon
        sheet.put(f"{right}{_HORIZON_ROW}", start, styles.INPUT.but(number=ticks))
        sheet.limit(f"{right}{_HORIZON_ROW}")
        sheet.header(_HEAD, {left: f"Time, {study.units}", right: course.heading}, right=left + right)
        for step in range(points):
            time = f"{horizon}*{step}/{points - 1}"
            look = styles.NUMBER.but(number=ticks.replace("0.0E", "0.00E"))
            sheet.put(f"{left}{first + step}", Formula(f"ROUND({time},0)" if study.is_discrete else time), look)
        measure = f"{literal(course.measure)}," if course.measure else ""
        look = styles.NUMBER.but(number=course.formats[0][1])
        sheet.spill_for_chart(values, where_valid(f"{course.formula}(Model,{measure}{times})"), look)
        curve = Curve(course.heading, sheet.ref(times), sheet.ref(values), "line" if points == _POINTS else "smooth")
        x = Axis(f"Time ({study.units})", ticks if is_long else styles.SHORT_TICKS, low=0)
        line_chart(sheet, f"{left}{_CHART_ROW}:{right}{_HEAD - 2}", course.heading, x, course.axis, [curve])
    sheet.heighten(_CHART_ROW - 1, 10)
    sheet.heighten(_HEAD - 1, 10)


def _courses(study: Study) -> Iterator[_Course]:
    """Those that the engine can give for this model."""
    settling, mtsf = _settling_time(study), study.results["mtsf"].value
    life = _rounded(3 * mtsf) if mtsf else 10 * settling
    follows = f"IFERROR(ROUND(3*Result_mtsf,-INT(LOG10(3*Result_mtsf))),{literal(life)})" if mtsf else ""
    if _is_number(study.ask("REL_RELIABILITY", life)):
        note = (
            "The chance that the system has not yet failed."
            + " The horizon follows MTSF until you type one." * bool(mtsf)
        )
        axis = Axis("Chance of no failure yet", "0%", 0, 1)
        yield _Course("Reliability R(t)", note, axis, "REL_RELIABILITY", "", life, ((0, "0.00%"),), follows)
    availability = study.results["availability"]
    code = styles.format_for(min(availability.value or 0.5, 1 - 1e-9), styles.SHARE_BY_SIZE)
    if _is_number(study.ask("REL_AT", "availability", settling)):
        note = "The chance that the system is up or at reduced output at that moment."
        nines = -math.log10(max(1 - (availability.value or 0), 1e-10))
        axis = Axis("Chance of being available", f"0.{'0' * max(1, int(nines))}##%", high=1)
        yield _Course("Availability", note, axis, "REL_AT", "availability", settling, ((0, code),))
    year = 8760 / study.hours_per_unit if study.hours_per_unit else 0
    horizon = year if year >= max(settling, _POINTS) else 5 * settling
    for key, heading, note in (
        ("profit", "Profit to date", "The profit to expect from the start up to that time."),
        ("unavailability", "Time lost to date", "The time down or failed to expect from the start up to that time."),
    ):
        total = study.ask("REL_TOTAL", key, horizon) if key in study.results else None
        if isinstance(total, float):
            unit = study.results[key].unit.removesuffix(f"per {study.unit}").strip() if key == "profit" else study.units
            axis = Axis(heading + f" ({unit})" * bool(unit), styles.SHORT_TICKS)
            yield _Course(heading, note, axis, "REL_TOTAL", key, horizon, ((0, styles.format_for(total)),))
            break


def _settling_time(study: Study) -> float:
    """When availability has all but reached its long-run value."""
    lost = study.first("unavailability").value or 0.0
    time = best = _rounded(5 * (study.first("mdt", "mtsf").value or 1.0))
    for _ in range(8):
        found = study.ask("REL_AT", "unavailability", max(time, _POINTS - 1) if study.is_discrete else time)
        if not _is_number(found):
            break
        best, time = time, _rounded(2.5 * time)
        if abs(found - lost) <= _SETTLED * lost:
            break
    return (_POINTS - 1) * math.ceil(best / (_POINTS - 1)) if study.is_discrete else best


def _rounded(time: float) -> float:
    return float(f"{time:.0e}")


def _is_number(found: object) -> bool:
    return isinstance(found, float)
