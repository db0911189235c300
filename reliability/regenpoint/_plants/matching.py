"""Giving a row of the list the log's assets, and its means from them."""

import math
from dataclasses import dataclass, field, replace

from regenpoint._errors import ModelError, quoted, suggestion
from regenpoint._input import cells
from regenpoint._logs.log import DowntimeLog, reading_in
from regenpoint._models.equipment.fleet import Group
from regenpoint._models.equipment.reading.members import listed_keys
from regenpoint._plants.listed import MEANS, NAMES, RUNNING, WATCHED, Listed
from regenpoint._plants.pooling import Pool
from regenpoint._questions.checking.wording import is_endless


class Source:
    """A log, with what every row asks of it."""

    def __init__(self, log: DowntimeLog) -> None:
        self.log, self.names = log, {cells.key(name): name for name in log}
        self.is_metered = any((column.means or "").startswith("meter") for column in reading_in(log).columns)


@dataclass
class Matched:
    listed: Listed
    group: Group
    """As read with stand-ins for the awaited means."""
    assets: list[str] = field(default_factory=list)
    pool: Pool | None = None
    hours: dict[str, float] = field(default_factory=dict)
    """Each of the MEANS that is known, typed or not."""
    fault: str | None = None

    def is_logged(self, mean: str) -> bool:
        return mean in self.listed.awaited and mean in self.hours

    def take_typed(self, group: Group, hour: float) -> None:
        for mean, time in zip(MEANS, (group.life, group.repair), strict=True):
            if mean not in self.listed.awaited:
                self.hours[mean] = math.inf if is_endless(time) else float(time.mean()) / hour


def match(listed: Listed, group: Group, hour: float, source: Source | None) -> Matched:
    """`hour` is in the model's unit."""
    row = Matched(listed, group)
    row.take_typed(group, hour)
    try:
        _find_assets(row, source)
        if source and row.assets:
            row.pool = _pool(row, source)
            _take_means(row, row.pool)
    except ModelError as fault:
        row.fault = str(fault)
    return row


def _find_assets(row: Matched, source: Source | None) -> None:
    listed, names = row.listed, source.names if source else {}
    typed, awaited = listed.about_log.get(NAMES), " and ".join(listed.awaited)
    keys = list(dict.fromkeys(listed_keys(typed, names))) if typed is not None else [cells.key(listed.name)]
    row.assets = [names[key] for key in keys if key in names]
    missing = [key for key in keys if key not in names]
    if not missing or not awaited:
        return
    if source is None:
        raise ModelError(f"There is no log to take its {awaited} from. Give one that can be read, or type them.")
    hint = suggestion(missing[0], names.values())
    hint = f" {hint}" if hint.startswith("Did") else ""
    if typed is None:
        raise ModelError(f"Not in the log.{hint} Give its names there under {NAMES}, or type its {awaited}.")
    cure = "If it never stopped, give its dates in service in the guide."
    raise ModelError(f"The log has no asset {quoted(missing[0])}.{hint} {cure}")


def _pool(row: Matched, source: Source) -> Pool:
    listed, standby = row.listed, float(row.group.standby)
    pool = Pool([source.log[name] for name in row.assets], _count(listed, WATCHED), None, standby, source.is_metered)
    running = _count(listed, RUNNING)
    if running and running > pool.units:
        raise ModelError(f"{RUNNING} is {running}, but the log watched {pool.units}. Lower it, or raise {WATCHED}.")
    if not running and standby < 1 and pool.units > 1 and not pool.is_metered and "MTBF" in listed.awaited:
        duty = cells.key(listed.duty)
        count = {"": pool.units, "all": pool.units, "any": 1}.get(duty, cells.number(listed.duty, "."))
        if count is None:
            raise ModelError(f"Its standbys rest, so say under {RUNNING} how many units ran at a time during the log.")
        running = round(count)
    return replace(pool, running=running)


def _count(listed: Listed, column: str) -> int | None:
    if column not in listed.about_log:
        return None
    count = cells.number(cell := listed.about_log[column], ".")
    if count is None or count < 1 or count % 1:
        raise ModelError(f"{column} is {quoted(cells.text(cell))}. Give a whole number, 1 or more, or leave it empty.")
    return int(count)


def _take_means(row: Matched, pool: Pool) -> None:
    row.hours |= {mean: hours for mean in row.listed.awaited if (hours := pool.mean(mean))}
    lacking = [mean for mean in MEANS if mean not in row.hours]
    cure = f"Type its {' and '.join(lacking)}."
    if "MTBF" in lacking and pool.hours:
        said = f"No failure in {pool.hours:,.0f} running hours shows only that its MTBF is over"
        raise ModelError(f"{said} {pool.limits('MTBF')[0]:,.0f} h. {cure}")
    if "MTBF" in lacking:
        raise ModelError(f"The log gives it no running hours: see the rows that were set aside. {cure}")
    if lacking and pool.assets[0].hours_lost is None:
        raise ModelError(f"The log has dates alone, and so no repair times. {cure}")
    if lacking:
        raise ModelError(f"The log has no finished repair of it that took any time. {cure}")
