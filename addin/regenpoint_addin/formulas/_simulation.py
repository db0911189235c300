"""REL_SIMULATE."""

from regenpoint._reading import Cell
from regenpoint_addin._declaration import formula
from regenpoint_addin.formulas._arguments import Table, model_of


@formula(example='=REL_SIMULATE("pump_station", "mtsf", "precision", 0.05)', spills=True)
def REL_SIMULATE(model: Cell, measure: Cell, *inputs: Cell) -> Table:
    """A measure by simulation, as one row: the estimate, and its lower and upper 95% confidence limits.

    It also answers where the exact methods do not reach: overlapping non-exponential clocks, units that wear,
    and equipment lists past the state limit. The result is the same on every recalculation.

    `precision` is the wanted half-width of the limits as a share of the estimate. Without it, the simulation
    aims at 0.01 for about a second; with it, for up to ten times as long. If that bound on work comes first, the
    limits are wider. `seed` chooses other random numbers (default 0). Each can be an input or a Setting.
    If the simulation saw too few failures to tell, it gives an error.
    """
    return [list(model_of(model, inputs).simulate(measure))]
