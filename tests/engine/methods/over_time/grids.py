"""Small models, and curves of them as arrays."""

import numpy as np

from regenpoint_addin import formulas


def grid(states, transitions, discrete=False):
    """States as name → status, and transitions as (from, to, rate[, probability, clock, tags])."""
    return [
        ["Setting", "Value"],
        ["time", "discrete" if discrete else "continuous"],
        ["State", "Status"],
        *([str(name), status] for name, status in states.items()),
        ["From", "To", "Rate", "Probability", "Clock", "Tags"],
        *([str(source), str(target), *rest] for source, target, *rest in transitions),
    ]


def alternating(up, down):
    return grid({"on": "up", "off": "failed"}, [("on", "off", up), ("off", "on", down, None, None, "repair")])


def maintained(wear, interval, service, repair):
    """Serviced at a fixed age, or repaired if it wears out first."""
    return grid(
        {"running": "up", "service": "down", "repair": "failed"},
        [
            ("running", "repair", wear),
            ("running", "service", f"fixed({interval})", None, None, "service"),
            ("service", "running", service),
            ("repair", "running", repair),
        ],
    )


def _curve(formula, arguments, times, inputs):
    (row,) = formula(*arguments, [[float(time) for time in times]], *inputs)
    for cell in row:
        if isinstance(cell, Exception):
            raise cell
    return np.array(row)


def reliability(model, times, *inputs):
    return _curve(formulas.REL_RELIABILITY, [model], times, inputs)


def at(model, measure, times, *inputs):
    return _curve(formulas.REL_AT, [model, measure], times, inputs)


def total(model, measure, times, *inputs):
    return _curve(formulas.REL_TOTAL, [model, measure], times, inputs)


def assert_close(found, expected, rel, floor=0.0):
    """`floor` is an absolute allowance, for values that are 0 or far below their neighbours."""
    np.testing.assert_allclose(found, np.asarray(expected, dtype=float), rtol=rel, atol=floor, equal_nan=False)
