"""Equipment lists of about 65,000 states, each as one chain, beside Storm, and stiff grids of 3,500 states."""

import multiprocessing
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import regenpoint
from regenpoint._choosing.solution import Solution
from regenpoint._models.diagrams.state_space import AVAILABLE
from regenpoint_addin.formulas import REL_MEASURE, REL_MTSF
from tests.benchmark.timing import side_by_side
from tests.engine.methods.long_run.large_chains import STRUCTURES, plant

# Groups, units in each, and whether they share one crew.
LISTS = {
    "16 single units": (16, 1, False),
    "8 groups of 3": (8, 3, False),
    "5 groups of 6, one crew": (5, 6, True),
}


def times(groups, number):
    """Each number gives another list, so that nothing is found in a cache."""
    random = np.random.default_rng(groups)
    lives, repairs = 10 ** random.uniform(2.5, 4, groups) * (1 + 1e-9 * number), 10 ** random.uniform(0, 1.5, groups)
    return list(zip(lives.tolist(), repairs.tolist(), strict=True))


def ours(groups, units, one_crew, number):
    grid = [
        ["Setting", "Value"],
        ["failures while stopped", "yes"],
        ["crews", 1 if one_crew else "no limit"],
        ["Equipment", "Units", "Needed", "MTBF", "MTTR"],
        *([f"group {row}", units, max(units - 1, 1), *each] for row, each in enumerate(times(groups, number))),
    ]
    # The formulas would solve the lists without a crew as independent pieces.
    return Solution(regenpoint.load(grid)._case).chain.value(AVAILABLE)


def prism_text(groups, units, one_crew, number):
    """x counts a group's failed units, and r is the row that the crew is at, from 1."""
    rows = range(1, groups + 1)
    lines = ["ctmc\nmodule plant", *(f"x{row} : [0..{units}] init 0;" for row in rows)]
    lines += [f"r : [0..{groups}] init 0;"] * one_crew
    for row, (life, repair) in zip(rows, times(groups, number), strict=True):
        fails, mended = f"<> x{row}<{units} -> ({units}-x{row})/{life!r} : (x{row}'=x{row}+1)", f"(x{row}'=x{row}-1)"
        if one_crew:
            following = "".join(f"(x{each}>{int(each == row)} ? {each} : " for each in rows) + "0" + ")" * groups
            lines += [
                f"{fails} & (r'=(r=0 ? {row} : r));",
                f"<> r={row} -> 1/{repair!r} : {mended} & (r'={following});",
            ]
        else:
            lines += [f"{fails};", f"<> x{row}>0 -> x{row}/{repair!r} : {mended};"]
    working = " & ".join(f"x{row}<={min(units - 1, 1)}" for row in rows)
    return "\n".join([*lines, "endmodule", f'label "up" = {working};'])


def storm_build(*shape):
    import stormpy

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.prism"
        path.write_text(prism_text(*shape), encoding="utf-8")
        program = stormpy.parse_prism_program(str(path))
    (question,) = stormpy.parse_properties('LRA=? ["up"]', program)
    return stormpy.build_model(program, [question]), question


def storm(*shape):
    import stormpy

    model, question = storm_build(*shape)
    return stormpy.model_checking(model, question).get_value(model.initial_states[0])


def peak_bytes(shape):
    import resource

    ours(*shape, 0)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def memory():
    for name, shape in LISTS.items():
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            peak = fresh.submit(peak_bytes, shape).result()
        print(f"{name}: peak of the whole process {peak / 1e6:.0f} MB (target 1,000, {verdict(peak < 1e9)})")


def equipment_lists():
    for name, shape in LISTS.items():
        try:
            states = storm_build(*shape, 0)[0].nr_states
        except ImportError:
            print('Storm is not installed (pip install ".[benchmark]"), so equipment lists have no peer.')
            return
        np.testing.assert_allclose(ours(*shape, -1), storm(*shape, -1), rtol=1e-4)
        rivals = [
            lambda number, rival=rival, shape=shape: rival(*shape, number) for rival in (ours, storm, storm_build)
        ]
        own, peer, building = side_by_side(rivals, calls=1, rounds=3)
        print(
            f"{name}, {states:,} states: {own:.2f} s; Storm: {peer:.2f} s ({building:.2f} s to build alone); "
            f"ratio {own / peer:.2f} (target 1, {verdict(own <= peer)})"
        )


def stiff_grids():
    for name, structure in STRUCTURES.items():
        seconds, errors = [], []
        for seed in range(3):
            random = np.random.default_rng(seed)
            grid, *expected = plant(structure(random), random)
            began = time.perf_counter()
            found = REL_MTSF(grid), REL_MEASURE(grid, "unavailability")
            seconds.append(time.perf_counter() - began)
            errors.append(abs(np.divide(found, expected) - 1).max())
        taken, error = np.median(seconds), max(errors)
        print(
            f"A {name} in {len(grid):,} rows, read and solved for MTSF and unavailability: {taken:.2f} s, "
            f"relative error {error:.0e} (targets 1 s and 1e-9, {verdict(taken <= 1 and error <= 1e-9)})"
        )


def verdict(met):
    return "met" if met else "MISSED"


def run():
    if sys.platform != "win32":
        memory()
    equipment_lists()
    stiff_grids()
