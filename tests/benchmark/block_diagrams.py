"""Block diagrams from cells, beside relibmss from its gates.

REGENPOINT_ARALIA may name a folder with the Aralia fault trees as grids. They are GPL, and so not part of the project.
"""

import csv
import os
import random
import time
import tracemalloc
from pathlib import Path

import relibmss

from regenpoint._methods.pieces.structure import plan
from regenpoint_addin.formulas import REL_CUTSETS, REL_IMPORTANCE, REL_MEASURE
from tests.benchmark.timing import report, side_by_side

TREES = ("chinese", "baobab1", "baobab2", "das9204", "das9209", "isp9602", "edfpa15r", "edf9206")


def diagram(items, seed):
    """In each 20 items: four alone, a pair, two out of three, two trains of three, and a bridge."""
    draw, blocks = random.Random(seed), []
    rows = [[f"x{at}", 1.0, 1.0, 1.0, 1.0, draw.uniform(2e4, 6e4), draw.uniform(10, 40)] for at in range(items)]
    for stage in range(items // 20):

        def named(*offsets, first=20 * stage):
            return ", ".join(f"x{first + offset}" for offset in offsets)

        paths = named(15, 17), named(16, 18), named(15, 19, 18), named(16, 19, 17)
        blocks += [[f"pair{stage}", named(4, 5), 1.0], [f"vote{stage}", named(6, 7, 8), 2.0]]
        blocks += [[f"left{stage}", named(9, 10, 11), "all"], [f"right{stage}", named(12, 13, 14), "all"]]
        blocks += [[f"trains{stage}", f"left{stage}, right{stage}", 1.0]]
        blocks += [[f"path{stage}_{at}", path, "all"] for at, path in enumerate(paths)]
        blocks += [[f"bridge{stage}", ", ".join(f"path{stage}_{at}" for at in range(4)), 1.0]]
    cells = [["Setting", "Value"], ["failures while stopped", "yes"]]
    cells += [["Equipment", "Units", "Needed", "Full", "Standby", "MTBF", "MTTR"], *rows]
    cells += [["Block", "Parts", "Needed", "Shares"], *blocks]
    return [row + [None] * (7 - len(row)) for row in cells]


def gates_of(cells):
    """The chance that each item is out, and each gate after its parts, with how many of them must be out."""
    cells = [row for row in cells if row]
    headers = [row[0] for row in cells]
    items, blocks = headers.index("Equipment"), headers.index("Block")
    life, repair = (cells[items].index(column) for column in ("MTBF", "MTTR"))
    chances = {
        row[0]: float(row[repair]) / (float(row[life]) + float(row[repair])) for row in cells[items + 1 : blocks]
    }
    typed = {row[0]: (row[1].split(", "), row[2]) for row in cells[blocks + 1 :]}
    used = {part for parts, _ in typed.values() for part in parts}
    typed[""] = [name for name in (*chances, *typed) if name not in used], "all"
    gates = {}

    def add(name):
        if name in typed and name not in gates:
            parts, needed = typed[name]
            for part in parts:
                add(part)
            gates[name] = parts, len(parts) + 1 - int({"all": len(parts), "any": 1}.get(needed, needed))

    add("")
    return chances, gates


def by_relibmss(chances, gates):
    """The unavailability and Birnbaum's measures. Items are ordered as listed, which suits it best here."""
    manager = relibmss.BDD()
    nodes = {name: manager.defvar(name) for name in chances}
    for name, (parts, least) in gates.items():
        inputs = [nodes[part] for part in parts]
        if least in (1, len(parts)):
            nodes[name] = (manager.Or if least == 1 else manager.And)(inputs)
        else:
            nodes[name] = manager.kofn(least, inputs)
    return nodes[""].prob(chances), nodes[""].bmeas(chances)


def from_cells(cells):
    """With no plan kept from a grid of the same structure."""
    plan.forget_plans()
    return REL_MEASURE(cells, "unavailability"), REL_IMPORTANCE(cells)


def check(ours, theirs):
    (unavailability, table), (chance, birnbaum) = ours, theirs
    column = table[0].index("Birnbaum")
    assert abs(unavailability / chance - 1) < 1e-9
    # relibmss takes differences, so its small values have fewer digits.
    assert all(abs(row[column] - birnbaum.get(row[0], 0)) < 1e-9 * row[column] + 1e-14 * chance for row in table[1:])


def seconds(work, *arguments):
    began = time.process_time()
    return work(*arguments), time.process_time() - began


def run():
    grids = [diagram(1_000, seed) for seed in range(17)]
    gates = gates_of(grids[-1])
    check(from_cells(grids[-1]), by_relibmss(*gates))
    ours, peer = side_by_side([lambda number: from_cells(grids[number]), lambda _: by_relibmss(*gates)], 1)
    report("1,000 items: unavailability and REL_IMPORTANCE from cells", ours, "relibmss", peer, 5)

    small, large = (min(seconds(from_cells, diagram(size, n))[1] for n in (21, 22, 23)) for size in (1_000, 10_000))
    cells = diagram(10_000, 0)
    tracemalloc.start()
    from_cells(cells)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(f"10,000 items take {large / small:.1f} times as long, and {peak / 1e6:.0f} MB")

    if not (folder := os.environ.get("REGENPOINT_ARALIA")):
        print("The Aralia trees are skipped: set REGENPOINT_ARALIA to their folder.")
        return
    for name in TREES:
        cells = list(csv.reader((Path(folder) / f"{name}.csv").read_text("utf-8").splitlines()))
        (found, ours), (expected, peer) = seconds(from_cells, cells), seconds(by_relibmss, *gates_of(cells))
        check(found, expected)
        cut_sets = seconds(REL_CUTSETS, cells)[1]
        print(
            f"{name}: {found[0]:.12e}, off by {abs(found[0] / expected[0] - 1):.0e}; with REL_IMPORTANCE "
            f"{ours * 1e3:,.1f} ms; relibmss {peer * 1e3:,.1f} ms; REL_CUTSETS {cut_sets * 1e3:,.0f} ms"
        )
