"""`python -m tests.workbooks.books.export.study [SEEDS]`: every kind of model, in both programs, against the solver."""

import math
import sys
import tempfile
import time
import warnings
from pathlib import Path

import regenpoint
from regenpoint_workbooks._books.export.workbook import exported_workbook
from regenpoint_workbooks._books.model.descriptions import read_toml
from tests.workbooks.books.export import hosts, models


def all_models(seeds):
    found = {name: name for name in regenpoint.models()} | {"what_if": read_toml("what_if")["grid"]}
    found |= {name: models.named(name) for name in (*models.EXPONENTIAL, *models.GENERAL)}
    for seed in range(seeds):
        found[f"random Markov {seed}"] = models.random_diagram(seed)
        found[f"random general {seed}"] = models.random_diagram(seed, is_general=True)
    return found | {"blocks of 301 rows": models.random_blocks(0, 100)}


def main(seeds=6, only=""):
    warnings.filterwarnings("ignore", "Workbook contains no default style")
    with tempfile.TemporaryDirectory() as name:
        folder, cases = Path(name), []
        for at, (name, model) in enumerate(all_models(int(seeds)).items()):
            if not any(word in name for word in only.split(",")):
                continue
            began = time.process_time()
            try:
                book, _ = exported_workbook(model)
            except regenpoint.ModelError as refusal:
                print(f"{name}: {refusal}", flush=True)
                continue
            made = f"{name}: {time.process_time() - began:.1f} s, {len(book) / 1000:.0f} kB"
            draws = hosts.with_draws(book, at, path := folder / f"{at}.xlsx")
            cases.append((made, path, draws, hosts.solved(model, draws, hosts.written(book))))
        for program in hosts.PROGRAMS:
            for (made, _, draws, exact), path in zip(
                cases, hosts.recalculated(program, [c[1] for c in cases], folder), strict=True
            ):
                found = list(hosts.compared(draws, exact, hosts.columns_of(path)))
                worst = max((each for each in found if not math.isnan(each.error)), key=lambda each: each.error)
                gaps = {kind: [math.isnan(each.error) for each in found if each.kind == kind] for kind in hosts.KINDS}
                messages = ", ".join(f"{kind} {sum(each)}/{len(each)}" for kind, each in gaps.items())
                print(program, made, f"worst {worst.error:.0e} in {worst.measure}; messages {messages}", flush=True)
                if worst.error > 1e-7:
                    print("   ", str(worst)[:500])


if __name__ == "__main__":
    main(*sys.argv[1:])
