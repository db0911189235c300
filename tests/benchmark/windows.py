"""A formula on a range through xlwings' real DLL and COM, under Wine, against a bare COM call."""

import statistics

import pytest

from regenpoint_addin.formulas import REL_MODEL, REL_MTSF
from tests.addin.excel.simulated_excel import vba_modules
from tests.addin.windows import wine
from tests.addin.windows.excel_on_wine import excel_on_wine
from tests.benchmark.timing import report

MODEL, CALLS, ROUNDS = "self_indicating", 5, 200


def run():
    with wine.running():
        wine.install_regenpoint()
        wine.run(wine.COMMAND, "install")
        with excel_on_wine(vba_modules(wine.ADDIN.read_bytes())) as excel:
            grid = REL_MODEL(MODEL)
            excel.fill("A1", [[cell if cell != "" else None for cell in row] for row in grid])
            cells = f"A1:{chr(ord('A') + len(grid[0]) - 1)}{len(grid)}"
            assert excel.enter(f"=REL_MTSF({cells})") == pytest.approx(REL_MTSF(MODEL), rel=1e-12)
            ours, bare = _beside_a_bare_call(excel, lambda sent, _: sent)
            report(f"REL_MTSF on {MODEL} as {len(grid)} by {len(grid[0])} cells", ours, "a bare COM call", bare, 1.25)

            name, value = next(row[:2] for row in grid if isinstance(row[1], float))
            excel.enter(f'=REL_MTSF({cells}, "{name}", {value})')
            ours, bare = _beside_a_bare_call(
                excel, lambda sent, serial: sent | {"items": [*sent["items"][:-1], value * (1 + serial * 1e-6)]}
            )
            print(f"The same with a new input in each call, and so a new solution: ratio {ours / bare:.2f}")


def _beside_a_bare_call(excel, varied):
    """Repeat the VBA's last call, in turns with xlwings' Len, which takes the same array and only counts it."""
    address, method, (*request, array) = excel.requests[-1]
    ours, bare = [], []
    for first in range(0, CALLS * ROUNDS, CALLS):
        arrays = [varied(array, serial) for serial in range(first, first + CALLS)]
        ours.append(excel.ask_windows("seconds", address, method, [[*request, each] for each in arrays]))
        bare.append(excel.ask_windows("seconds", address, "Len", [[each] for each in arrays]))
    return statistics.median(ours) / CALLS, statistics.median(bare) / CALLS
