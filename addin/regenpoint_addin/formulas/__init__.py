"""The REL_ formulas as plain Python functions: cell values in, a value or a list of rows out.

A range is a list of rows, and an empty cell is None. A fault raises `regenpoint.ModelError`. In a
table, a fault of one cell alone is a ModelError that stands in that cell.
"""

from regenpoint_addin.formulas._fits import REL_FIT, REL_FIT_PLOT, REL_FITS
from regenpoint_addin.formulas._logs import (
    REL_DURATIONS,
    REL_LOG,
    REL_LOG_CHECK,
    REL_LOG_DETAILS,
    REL_PARETO,
    REL_TREND,
)
from regenpoint_addin.formulas._measures import (
    REL_AVAILABILITY,
    REL_BUSY,
    REL_ELASTICITY,
    REL_MEASURE,
    REL_MTSF,
    REL_PROFIT,
    REL_SENSITIVITIES,
    REL_SENSITIVITY,
    REL_VISITS,
)
from regenpoint_addin.formulas._model_tables import (
    REL_CHECK,
    REL_EXPLAIN,
    REL_KERNEL,
    REL_MODEL,
    REL_STATES,
    REL_SUMMARY,
)
from regenpoint_addin.formulas._money import REL_NPV, REL_OPTIONS
from regenpoint_addin.formulas._over_time import REL_AT, REL_RELIABILITY, REL_TOTAL
from regenpoint_addin.formulas._plant import REL_PLANT
from regenpoint_addin.formulas._ranking import REL_CUTSETS, REL_IMPORTANCE
from regenpoint_addin.formulas._simulation import REL_SIMULATE
from regenpoint_addin.formulas._uncertainty import REL_RISK, REL_UNCERTAINTY
from regenpoint_addin.formulas._what_if import (
    REL_BREAKEVEN,
    REL_GRID,
    REL_MAXIMIZE,
    REL_MINIMIZE,
    REL_SCENARIOS,
    REL_SOLVE,
    REL_SWEEP,
)

__all__ = [
    "REL_AT",
    "REL_AVAILABILITY",
    "REL_BREAKEVEN",
    "REL_BUSY",
    "REL_CHECK",
    "REL_CUTSETS",
    "REL_DURATIONS",
    "REL_ELASTICITY",
    "REL_EXPLAIN",
    "REL_FIT",
    "REL_FITS",
    "REL_FIT_PLOT",
    "REL_GRID",
    "REL_IMPORTANCE",
    "REL_KERNEL",
    "REL_LOG",
    "REL_LOG_CHECK",
    "REL_LOG_DETAILS",
    "REL_MAXIMIZE",
    "REL_MEASURE",
    "REL_MINIMIZE",
    "REL_MODEL",
    "REL_MTSF",
    "REL_NPV",
    "REL_OPTIONS",
    "REL_PARETO",
    "REL_PLANT",
    "REL_PROFIT",
    "REL_RELIABILITY",
    "REL_RISK",
    "REL_SCENARIOS",
    "REL_SENSITIVITIES",
    "REL_SENSITIVITY",
    "REL_SIMULATE",
    "REL_SOLVE",
    "REL_STATES",
    "REL_SUMMARY",
    "REL_SWEEP",
    "REL_TOTAL",
    "REL_TREND",
    "REL_UNCERTAINTY",
    "REL_VISITS",
]
