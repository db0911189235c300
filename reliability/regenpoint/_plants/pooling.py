"""What a log says of one unit of a row, from all the assets that the row names. Units has no part in it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import numpy as np
from scipy import special

from regenpoint._batch import Floats
from regenpoint._fits.constant_rate import mean_limits
from regenpoint._logs.figures.history import AssetHistory


@dataclass(frozen=True)
class Pool:
    assets: Sequence[AssetHistory]
    typed_units: int | None = None
    """How many units they stand for together. By default, one each."""
    running: int | None = None
    """How many of those ran at a time, where the others stood by."""
    standby: float = 1.0
    is_metered: bool = False
    """The log's hours are hours run, so none is an hour on standby."""

    @property
    def together(self) -> int:
        """The most assets that were in service at once: one that replaces another is no further unit."""
        return int(self._service[0].max())

    @property
    def units(self) -> int:
        return self.typed_units or self.together

    @property
    def failures(self) -> int:
        return sum(len(asset.failure_ages) for asset in self.assets)

    @property
    def is_discounted(self) -> bool:
        return not self.is_metered and self.standby < 1 and (self.running or self.units) < self.units

    @cached_property
    def hours(self) -> float:
        """The hours of exposure of all the units.

        An asset that stands for k units, ran R hours and lost L gives k(R + L) − L: a stop takes out one of them.
        With n(t) units in service, the share ∫min(n, running) / ∫n of their time is duty, and the rest counts by
        the Standby factor.
        """
        each = self.units / self.together
        lost = 0.0 if self.is_metered else sum(asset.hours_lost or 0.0 for asset in self.assets)
        in_service = each * (sum(asset.running_hours or 0.0 for asset in self.assets) + lost)
        working = max(in_service - lost, 0.0)
        if not self.is_discounted or not working:
            return working
        counts, lengths = self._service
        on_duty = in_service * (np.minimum(each * counts, self.running or 0) @ lengths) / (each * counts @ lengths)
        return self.standby * working + (1 - self.standby) * min(working, float(on_duty))

    @cached_property
    def repairs(self) -> Floats:
        return np.concatenate([asset.repair_hours for asset in self.assets])

    def mean(self, which: str) -> float | None:
        if which == "MTBF":
            return self.hours / self.failures if self.failures and self.hours else None
        return float(self.repairs.mean()) if self.repairs.any() else None

    def limits(self, which: str) -> tuple[float, float]:
        """95%."""
        if which == "MTBF":
            return mean_limits(self.hours, self.failures)
        return replace(self.assets[0], mttr=self.mean(which), repair_hours=self.repairs).mttr_limits or (0.0, np.inf)

    def mtbf_now(self) -> float:
        """With each asset that has a trend failing at its present rate."""
        expected = 0.0
        for asset in self.assets:
            trend = asset.trend
            has_trend = trend.direction in ("Worsening", "Improving")
            expected += len(asset.failure_ages) * (trend.shape if has_trend and trend.shape else 1.0)
        return self.hours / expected

    def chance_if_alike(self) -> float:
        """Of failures as unevenly shared as these, by Pearson's test. 1 where too few are expected of an asset."""
        counts = np.array([len(asset.failure_ages) for asset in self.assets])
        hours = np.array([asset.running_hours or 0.0 for asset in self.assets])
        expected = self.failures * hours / max(hours.sum(), 1e-300)
        if len(counts) < 2 or expected.min() < 3:
            return 1.0
        return float(special.chdtrc(len(counts) - 1, ((counts - expected) ** 2 / expected).sum()))

    @cached_property
    def _service(self) -> tuple[Floats, Floats]:
        """For each stretch of time: how many assets were in service, and its length."""
        spans = np.array([[_hours(asset.since), _hours(asset.until)] for asset in self.assets])
        edges = np.unique(spans)
        if len(edges) < 2:
            return np.array([float(len(spans))]), np.ones(1)
        counts = ((spans[:, :1] <= edges[:-1]) & (spans[:, 1:] >= edges[1:])).sum(axis=0)
        return np.maximum(counts, 1e-300).astype(float), np.diff(edges)


def _hours(moment: datetime | float) -> float:
    return (moment - datetime.min).total_seconds() / 3600 if isinstance(moment, datetime) else moment
