"""A made-up ore line: its equipment, and three years of its log with the slips that real logs have."""

import math
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from regenpoint_workbooks._books.common.options import Option
from regenpoint_workbooks._kit.sheet import Content

MARK = "Made-up"
"""How each row begins, so that the workbook can tell when some are left in a user's log."""
HEADER = ("Work order", "Asset", "Stop", "Restart", "Type", "Remark")
EQUIPMENT: tuple[tuple[Content, ...], ...] = (
    ("Crusher", None, 1),
    ("Conveyor", None, 1),
    ("Ball mill", None, 1),
    ("Slurry pumps", "Pump A, Pump B, Pump C", 3, 1, 2, "cold"),
    ("Filter presses", "Filter 1, Filter 2", 2, 1, 2),
    ("Compressor", None, 1),
    ("Transformer", None, 1, None, None, None, 150_000, 72),
)
OPTIONS = (
    Option("A fourth slurry pump", 60_000, None, {"Slurry pumps.units": 4}),
    Option("A third filter press", 250_000, 8_000, {"Filter presses.units": 3}),
    Option("A standby compressor", 45_000, None, {"Compressor.units": 2, "Compressor.needed": 1}),
    Option("Quicker crusher repairs", 120_000, 15_000, {"Crusher.mttr": 5.5}),
)

_SEED = 6
_FIRST_DAY, _YEARS, _YEAR = 44_928, 3, 8736  # From Monday 2 January 2023, in years of 52 weeks
_SHUTDOWN, _SHIFT_START = 60, 6


class _Asset(NamedTuple):
    name: str
    shape: float
    scale: float
    median_repair: float
    faults: str


class _Stop(NamedTuple):
    """In hours from the start of the first day."""

    start: float
    end: float | None
    asset: str
    kind: str
    remark: str


_ASSETS = (
    _Asset("Crusher", 2.8, 640, 6, "Liner worn through,Jaw plate cracked,Toggle broken"),
    _Asset("Conveyor", 1, 1100, 2.2, "Belt off track,Idler seized,Chute blocked"),
    _Asset("Ball mill", 1.2, 2300, 11, "Bearing hot,Oil pressure low,Pinion vibration"),
    *(_Asset(f"Pump {unit}", 1.4, 1600, 12, "Seal leaking,Impeller worn,Motor tripped") for unit in "ABC"),
    *(_Asset(f"Filter {unit}", 1, 1500, 4.5, "Cloth torn,Hydraulic leak,Plate stuck") for unit in "12"),
    _Asset("Compressor", 1, 16_000, 5, "Valve failed,Cooler fouled"),
    _Asset("Transformer", 1, 1e9, 72, "Winding fault"),
)


def sample_log() -> list[list[Content]]:
    random = Random(_SEED)
    stops = [stop for asset in _ASSETS for stop in _stops(asset, random)]
    stops += _slips([stop for stop in stops if stop.kind == "Breakdown"], random)
    return [
        [f"{MARK} {number:03}", stop.asset, _serial(stop.start), stop.end and _serial(stop.end), stop.kind, stop.remark]
        for number, stop in enumerate(sorted(stops, key=lambda stop: stop.start), start=1)
    ]


def _stops(asset: _Asset, random: Random) -> Iterator[_Stop]:
    for shutdown in range(_SHIFT_START, _YEARS * _YEAR, _YEAR):
        now: float = shutdown + _SHUTDOWN
        yield _Stop(shutdown, now, asset.name, "Planned", "Yearly shutdown")
        while (now := now + random.weibullvariate(asset.scale, asset.shape)) < shutdown + _YEAR - 100:
            repair = random.lognormvariate(math.log(asset.median_repair), 0.55)
            yield _Stop(now, now + repair, asset.name, "Breakdown", random.choice(asset.faults.split(",")))
            now += repair


def _slips(breakdowns: list[_Stop], random: Random) -> Iterator[_Stop]:
    *twice, empty, reversed_ = random.sample(breakdowns, 9)
    yield from twice[:4]
    for stop in twice[4:]:
        yield stop._replace(start=stop.start + 0.5, remark="Electrician called")
    yield empty._replace(start=empty.start + 50, end=empty.start + 50, remark="False alarm")
    yield reversed_._replace(start=reversed_.start + 70, end=reversed_.start + 60)
    yield _Stop(_YEARS * _YEAR - 10, None, "Pump B", "Breakdown", "Waiting for a seal")


def _serial(hours: float) -> float:
    """To five minutes."""
    return _FIRST_DAY + round(hours * 12) / 288
