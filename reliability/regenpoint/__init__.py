"""Reliability and profit of repairable plant by the regenerative point method.

What `__all__` lists is the public interface. Modules whose names begin with _ are private.
"""

from regenpoint._api import Model, load, models
from regenpoint._errors import ModelError
from regenpoint._fits.fitting import Fit, fit
from regenpoint._logs.doubts import Doubt
from regenpoint._logs.figures.history import AssetHistory, Durations
from regenpoint._logs.figures.pareto import Cause
from regenpoint._logs.figures.trend import Trend
from regenpoint._logs.log import DowntimeLog, read_log
from regenpoint._methods.simulation.estimate import Estimate
from regenpoint._plants.plant import Equipment, Plant, read_plant
from regenpoint._questions.cut_sets import CutSet
from regenpoint._questions.importance import Importance
from regenpoint._questions.searching.optimum import Optimum
from regenpoint._questions.state_tables import StateResult

__all__ = [
    "AssetHistory",
    "Cause",
    "CutSet",
    "Doubt",
    "DowntimeLog",
    "Durations",
    "Equipment",
    "Estimate",
    "Fit",
    "Importance",
    "Model",
    "ModelError",
    "Optimum",
    "Plant",
    "StateResult",
    "Trend",
    "fit",
    "load",
    "models",
    "read_log",
    "read_plant",
]
