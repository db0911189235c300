"""Formulas that describe a whole model."""

import math

from regenpoint import ModelError
from regenpoint._asking import check_model
from regenpoint._reading import Cell, built_in_grid, cells, input_pairs, refuse_large_result
from regenpoint_addin._declaration import formula
from regenpoint_addin.formulas._arguments import Table, model_of


@formula(example='=REL_SUMMARY("plate_plant")', spills=True)
def REL_SUMMARY(model: Cell, *inputs: Cell) -> Table:
    """A table of every measure of the model.

    The columns are Measure, Value and Description, under a header row. A measure that has no value
    shows an error value, with the reason as its description.
    """
    asked = model_of(model, inputs)
    measures = asked.measures
    return [["Measure", "Value", "Description"]] + [
        [
            measures.spellings[key],
            value,
            str(value) if isinstance(value, ModelError) else measures.descriptions[key],
        ]
        for key, value in asked.summary().items()
    ]


@formula(example='=REL_STATES("cold_standby")', spills=True)
def REL_STATES(model: Cell, *inputs: Cell) -> Table:
    """A table of each state's long-run share of time and mean sojourn time.

    The columns are State, Status, Share of time, Mean sojourn and Regenerative, under a header row.
    The sojourn μᵢ is the mean time to the next transition, with all clocks starting afresh. For a
    state that is only ever entered with a clock running (Regenerative is "no"), it is the mean stay.
    """
    states = model_of(model, inputs).states()
    refuse_large_result(5 * len(states))
    return [["State", "Status", "Share of time", "Mean sojourn", "Regenerative"]] + [
        [
            name,
            status,
            share,
            sojourn if math.isfinite(sojourn) else "never left",
            "yes" if regenerative else "no",
        ]
        for name, status, share, sojourn, regenerative in states
    ]


@formula(example='=REL_KERNEL("cold_standby")', spills=True)
def REL_KERNEL(model: Cell, *inputs: Cell) -> Table:
    """A table of the probabilities of going from each regenerative state to the next.

    The columns are From, To and Probability, under a header row. Each pᵢⱼ includes the ways through
    non-regenerative states, which papers write as pᵢⱼ⁽ᵏ⁾.
    """
    rows = [[*pair, chance] for pair, chance in model_of(model, inputs).kernel().items()]
    refuse_large_result(3 * len(rows))
    return [["From", "To", "Probability"], *rows]


@formula(example='=REL_CHECK("cold_standby")')
def REL_CHECK(model: Cell, *inputs: Cell) -> str:
    """OK with the model's size and solution method, or every fault and warning in plain words.

    It never gives an error value. After the OK, each column or row that was not read has a line that begins with
    "Ignored:". Any other answer begins with "Fault:" or "Warning:".
    """
    return check_model(model, input_pairs(inputs))


@formula(example='=REL_EXPLAIN("pump_station")', spills=True)
def REL_EXPLAIN(model: Cell, *inputs: Cell) -> Table:
    """A table of what was understood of a model, in plain sentences: read it before you trust a result.

    The columns are Kind and Understood, under a header row. Warnings come first, then each column or row that was
    Ignored and each default that was Assumed, then a sentence for each row of the grid, and the Method.
    """
    return [["Kind", "Understood"], *map(list, model_of(model, inputs).explain())]


@formula(
    example='=REL_MODEL("cold_standby")',
    spills=True,
    name='The name of a built-in model, such as "plate_plant".',
)
def REL_MODEL(name: Cell) -> Table:
    """The grid of a built-in model. Copy it and paste it as values to edit it."""
    return built_in_grid(cells.single(name, "The model's name"))
