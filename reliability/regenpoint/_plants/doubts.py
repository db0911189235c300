"""What must be said of a model whose means come from a log."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

from regenpoint._logs.doubts import Doubt, Gravity, first_names
from regenpoint._logs.log import DowntimeLog
from regenpoint._models.distributions.families import Exponential
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._plants.listed import MEANS, RUNNING, WATCHED
from regenpoint._plants.matching import Matched, Source
from regenpoint._plants.pooling import Pool

_FEW_FAILURES = 3
_PLAIN_TREND = 3.29
"""Laplace's score at 0.1%. Of a hundred steady assets, five pass that at 5%."""
_FAR = 1.2
_TELLING = 0.05


def hours(time: float) -> str:
    return f"{time:,.0f} h" if time >= 100 else f"{time:.3g} h"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def of_row(row: Matched) -> Iterator[Doubt]:
    if row.pool and not row.fault:
        found = [*(_of_logged_life(row, row.pool) if row.is_logged("MTBF") else ()), *_of_typed(row, row.pool)]
        yield from (Doubt(gravity, row.listed.name, text) for gravity, text in found)


def of_plant(rows: Sequence[Matched], source: Source, fleet: Fleet, year: float) -> Iterator[Doubt]:
    """`year` is the model's, in hours."""
    log, users = source.log, defaultdict(list)
    for row in rows:
        for asset in row.assets:
            users[asset].append(row)
    if not users:
        yield Doubt("Note", None, "No row of the list is in the log, so the log is not used.")
        return
    yield from _left_out(log, [name for name, history in log.items() if history.failures and name not in users])
    used = {asset for asset, its_rows in users.items() if any(row.listed.awaited for row in its_rows)}
    for doubt in log.doubts if used else ():
        # A trend is told for its row, with what it does to the results.
        if doubt.gravity != "Note" and doubt.asset in {None, *used} and "REL_TREND" not in doubt.text:
            yield doubt
    for asset, its_rows in users.items():
        if len(sharing := [row.listed.name for row in its_rows if row.listed.awaited]) > 1:
            yield Doubt("Check", asset, f"Its failures count in full for each of the rows {first_names(sharing)}.")
    if logged := [row for row in rows if row.is_logged("MTBF")]:
        yield from _of_calendar(logged, fleet, year) if not source.is_metered else ()
    yield from _of_maintenance(rows, fleet)


def _of_logged_life(row: Matched, pool: Pool) -> Iterator[tuple[Gravity, str]]:
    units, mtbf = row.group.units, row.hours["MTBF"]
    if not pool.typed_units and units != pool.units:
        said = f"Units is {units}, and the log is taken to have watched {pool.units}, one for each name."
        is_open = units < pool.units or units % pool.units == 0
        cure = f"If it watched {units}, the MTBF is about {hours(mtbf * units / pool.units)}, not {hours(mtbf)}."
        yield "Grave" if is_open else "Note", f"{said} {cure} Settle it under {WATCHED}."
    trends = {name: asset.trend for name, asset in zip(row.assets, pool.assets, strict=True)}
    for direction, pace, effect in (("Worsening", "faster", "flatter"), ("Improving", "slower", "are hard on")):
        if names := [name for name, trend in trends.items() if trend.direction == direction]:
            is_plain = any((trends[name].laplace or 0) > _PLAIN_TREND for name in names)
            whose = f"The failures of {first_names(names, 2)}" if len(trends) > 1 else "Its failures"
            said = f"{whose} come {pace} over time, so the results, at the log's MTBF of {hours(mtbf)}, {effect} it."
            cure = f"It is now about {hours(pool.mtbf_now())}: type that under MTBF to plan with it."
            yield "Grave" if is_plain else "Check", f"{said} {cure}"
    if pool.failures < _FEW_FAILURES:
        low, high = map(hours, pool.limits("MTBF"))
        yield "Check", f"Only {counted(pool.failures, 'failure')}: its MTBF could be anything from {low} to {high}."
    if pool.is_discounted:
        said = f"{pool.running} of its {pool.units} units are taken to have run at a time during the log"
        yield "Note", f"{said}, and the MTBF is that of a running one. If more or fewer ran, say so under {RUNNING}."
    elif pool.chance_if_alike() < 0.01:
        said = "Its assets fail at clearly different rates, and the MTBF is their average."
        yield "Check", f"{said} Unless some mostly stand by, give each a row, and join the rows in a block."


def _of_typed(row: Matched, pool: Pool) -> Iterator[tuple[Gravity, str]]:
    for mean, time in zip(MEANS, (row.group.life, row.group.repair), strict=True):
        if mean in row.listed.awaited:
            continue
        typed, seen = row.hours[mean], pool.mean(mean)
        if seen is None:
            if mean == "MTBF" and pool.hours and typed < pool.limits(mean)[0]:
                said = f"the log has no failure in {hours(pool.hours)}"
                yield "Check", f"The typed MTBF of {hours(typed)} is used, but {said}."
            continue
        low, high = pool.limits(mean)
        said = f"The typed {mean} of {hours(typed)} is used, but the log gives {hours(seen)}"
        if mean == "MTTR" and not isinstance(time, Exponential) and not 1 / _FAR <= typed / seen <= _FAR:
            cure = "Availability rests on the mean, so give the distribution the log's, or empty the cell."
            yield "Grave", f"{said}. {cure}"
        elif not low <= typed <= high:
            yield "Check", f"{said} ({hours(low)} to {hours(high)})."


def _left_out(log: DowntimeLog, names: Sequence[str]) -> Iterator[Doubt]:
    if names:
        timed = any(history.hours_lost for history in log.values())
        losses = {name: (history.hours_lost or 0.0) if timed else history.failures for name, history in log.items()}
        share = sum(losses[name] for name in names) / sum(losses.values())
        said = f"{counted(len(names), 'asset')} with {share:.0%} of the log's {'lost hours' if timed else 'failures'}"
        text = f"The results leave out {said}: {first_names(names, 2)}. List all that the plant's output needs."
        yield Doubt("Grave" if share > _TELLING else "Check", None, text)


def _of_calendar(rows: Sequence[Matched], fleet: Fleet, year: float) -> Iterator[Doubt]:
    """Without a meter, an asset runs whenever the log does not say that it is stopped."""
    assets = [asset for row in rows if row.pool for asset in row.pool.assets if isinstance(asset.since, datetime)]
    planned = sum(asset.planned_hours or 0.0 for asset in assets)
    whole = planned + sum((asset.running_hours or 0.0) + (asset.hours_lost or 0.0) for asset in assets)
    in_log = 8760 * (1 - planned / whole) if whole else year
    if year < (1 - _TELLING) * in_log:
        said = f"A year is set to {hours(year)}, but the log's MTBFs count {hours(in_log)} a year as running time"
        cure = "Set the year to that, or put the idle time in the log as planned stops."
        yield Doubt("Grave", None, f"{said}, so yearly losses come out {1 - year / in_log:.0%} too low. {cure}")
    elif year > in_log + 1 and not fleet.services:
        said = f"The results count failures only. Planned stops take {hours(8760 - in_log)} a year of an average asset"
        cure = f"To allow for them, set the year to {hours(in_log)}, or list them as services."
        yield Doubt("Check" if year > (1 + _TELLING) * in_log else "Note", None, f"{said}. {cure}")
    in_series = {fleet.groups[node].name for node in fleet.series() if node < len(fleet.groups)}
    vital = [row for row in rows if row.group.units == row.group.needed and row.group.name in in_series]
    stops = [row.group.units * row.hours["MTTR"] / row.hours["MTBF"] for row in vital if row.is_logged("MTTR")]
    waiting = sum(stops) - max(stops, default=0.0)
    if waiting > _TELLING and not fleet.failures_while_stopped:
        said = "The log counts waiting for other equipment as running, while the model lets nothing fail in a stop."
        effect = f"So the hours lost are too low, by up to {waiting / (1 + waiting):.0%}."
        yield Doubt("Check", None, f"{said} {effect} Setting failures while stopped to yes makes up part of that.")


def _of_maintenance(rows: Sequence[Matched], fleet: Fleet) -> Iterator[Doubt]:
    for row in (rows[at] for service in fleet.services for at in service.rows):
        if row.is_logged("MTBF"):
            said = "Its failures are taken to come at random, so its service costs time and prevents none."
            yield Doubt("Check", row.listed.name, f"{said} If it wears, type its Weibull life under MTBF.")
    waiting = {at for shelf in fleet.shelves for at in shelf.rows}
    if names := [row.listed.name for at, row in enumerate(rows) if at in waiting and row.is_logged("MTTR")]:
        said = f"Any waits for parts are already in the log's repair times of {first_names(names, 2)}"
        yield Doubt("Check", None, f"{said}, and now count twice. If there were any, type an MTTR without them.")
    if fleet.has_crew_limit and any(row.is_logged("MTTR") for row in rows):
        said = "Any waits for a crew are already in the log's repair times, and the limit on crews adds its own."
        yield Doubt("Note", None, said)
