"""Reliability and profit of repairable plant by the regenerative point method.

What `__all__` lists is the public interface. Modules whose names begin with _ are private.
"""

from regenpoint._api import Model, load, models
from regenpoint._errors import ModelError
from regenpoint._fits.fitting import Fit, fit
from regenpoint._logs.history import AssetHistory, Durations, read_log
from regenpoint._methods.simulation.estimate import Estimate
from regenpoint._questions.searching.optimum import Optimum
from regenpoint._questions.state_tables import StateResult

__all__ = [
    "AssetHistory",
    "Durations",
    "Estimate",
    "Fit",
    "Model",
    "ModelError",
    "Optimum",
    "StateResult",
    "fit",
    "load",
    "models",
    "read_log",
]
