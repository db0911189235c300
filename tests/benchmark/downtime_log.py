"""How long REL_LOG takes over made-up logs, beside pandas doing the bare minimum with the same cells.

The peer is told the columns and the date format, and only totals each asset's downtime: it applies no rule.
Growth is the time for ten times the rows, over that of the line above.
"""

import time

import numpy as np
import pandas as pd

from regenpoint_addin.formulas import REL_LOG

ASSETS = 200
DATE_FORMATS = {"serial": None, "ISO text": "%Y-%m-%d %H:%M:%S", "d/m/y text": "%d/%m/%Y %H:%M"}


def made_up_log(rows, date_format):
    random = np.random.default_rng(1)
    stops = 40179 + random.uniform(0, 5000, rows)
    restarts = stops + random.exponential(4 / 24, rows)
    columns = [[f"Pump {number}" for number in random.integers(ASSETS, size=rows).tolist()]]
    for days in stops, restarts:
        if date_format:
            days = pd.to_datetime(days, unit="D", origin="1899-12-30").strftime(date_format)
        columns.append(days.tolist())
    columns.append(random.choice(["Planned", "Unplanned"], rows).tolist())
    return [["Asset", "Stop", "Restart", "Type"], *map(list, zip(*columns, strict=True))]


def pandas_totals(log, date_format):
    frame = pd.DataFrame(log[1:], columns=log[0])
    for column in ("Stop", "Restart") if date_format else ():
        frame[column] = pd.to_datetime(frame[column], format=date_format)
    frame = frame.assign(down=frame.Restart - frame.Stop).sort_values(["Asset", "Stop"])
    return frame.groupby(["Asset", "Type"]).down.agg(["count", "sum"])


def seconds(function, *arguments):
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


def run() -> None:
    print(f"{'Downtime log':<12}{'rows':>11}{'REL_LOG':>10}{'pandas':>10}{'ratio':>8}{'growth':>8}")
    for name, date_format in DATE_FORMATS.items():
        before = None
        for rows in 10_000, 100_000, 1_000_000:
            log = made_up_log(rows, date_format)
            ours, peer = seconds(REL_LOG, log), seconds(pandas_totals, log, date_format)
            growth, before = f"{ours / before:>8.1f}" if before else "", ours
            print(f"{name:<12}{rows:>11,}{ours:>8.2f} s{peer:>8.2f} s{ours / peer:>8.1f}{growth}", flush=True)


if __name__ == "__main__":
    run()
