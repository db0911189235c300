"""Models for the simulator's tests, and ways to compare its limits with a true value."""

import regenpoint
from tests.engine.grids import grid


def simulated(model, measure, **inputs):
    return regenpoint.load(model).with_inputs(inputs).simulate(measure)


def exact(model, measure):
    return regenpoint.load(model).measure(measure)


def error_in_sigmas(estimate, truth):
    """The limits stand at 1.96 standard errors."""
    value, low, high = estimate
    if abs(value - truth) <= 1e-12 * abs(truth):
        return 0.0
    return 1.96 * (value - truth) / (high - value if truth > value else value - low)


def agrees(estimate, truth):
    """Honest limits fail this once in 15,000 times."""
    return abs(error_in_sigmas(estimate, truth)) < 4


def diagram(states, rows, settings=""):
    return grid(f"Setting|Value\n{settings}\nState|Status|Tags\n{states}\nFrom|To|Rate|Probability|Clock|Tags\n{rows}")


def equipment(rows, crews="no limit", while_stopped="no"):
    return grid(
        f"Setting|Value\ncrews|{crews}\nfailures while stopped|{while_stopped}\n"
        f"Equipment|MTBF|MTTR|Units|Needed|Full|Standby\n{rows}"
    )


def standby(life, repair):
    """Two units in cold standby under one crew. The clocks of life and repair overlap."""
    return diagram(
        "both|up\none|up|busy\nnone|failed|busy",
        f"""
        both|one|{life}||life|visit
        one|both|{repair}||crew
        one|none|{life}||life
        none|one|{repair}||crew
        """,
    )


def seasons(to_winter, to_summer):
    """A unit that cycles every few hours, and fails four times as often in a season that seldom changes."""
    return diagram(
        "runs|up\nstops|failed\nruns cold|up\nstops cold|failed",
        f"""
        runs|stops|0.1
        stops|runs|1
        runs cold|stops cold|0.4
        stops cold|runs cold|1
        runs|runs cold|{to_winter}
        runs cold|runs|{to_summer}
        """,
    )


def two_fates(chance):
    """A good or a poor unit is installed once and for all. Availability is 0.9 or 0.5."""
    return diagram(
        "new|up\ngood|up\ngood out|failed\npoor|up\npoor out|failed",
        f"""
        new|good|1|1-{chance}
        new|poor|1|{chance}
        good|good out|1/9
        good out|good|fixed(1)
        poor|poor out|1/500
        poor out|poor|1/500
        """,
    )


def standby_in_stages(life_stages, life_mean, repair_stages, repair_mean):
    """`standby` with Erlang times, as a Markov chain on the stages i of the life and j of the repair."""
    wear, mend = life_stages / life_mean, repair_stages / repair_mean
    states, rows = [], []
    for i in range(life_stages):
        is_worn = i + 1 == life_stages
        states.append(f"both {i}|up")
        rows.append(f"both {i}|one 0 0|{wear}|||visit" if is_worn else f"both {i}|both {i + 1}|{wear}")
        for j in range(repair_stages):
            states.append(f"one {i} {j}|up|busy")
            rows.append(f"one {i} {j}|{f'none {j}' if is_worn else f'one {i + 1} {j}'}|{wear}")
            rows.append(f"one {i} {j}|{f'both {i}' if j + 1 == repair_stages else f'one {i} {j + 1}'}|{mend}")
    for j in range(repair_stages):
        states.append(f"none {j}|failed|busy")
        rows.append(f"none {j}|{'one 0 0' if j + 1 == repair_stages else f'none {j + 1}'}|{mend}")
    return diagram("\n".join(states), "\n".join(rows))


def independent_units(rows):
    """Groups of hot units, of which one is needed, and their availability, which rests on the means alone."""
    lines, availability = [], 1.0
    for row in range(rows):
        life, repair, units = 300 + 37 * row, 10 + row % 7, 1 + row % 3
        lines.append(f"g{row}|weibull(2.5, mean={life})|lognormal(mean={repair}, sd=8)|{units}|1")
        availability *= 1 - (repair / (life + repair)) ** units
    return equipment("\n".join(lines), while_stopped="yes"), availability
