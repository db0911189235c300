"""Sizes past which we refuse. A formula runs inside Excel's recalculation and must not hang it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from regenpoint._errors import ModelError, TooSlow

MAX_GRID_ROWS = 250_000
MAX_GRID_CELLS = 5_000_000
MAX_GRID_STATES = 50_000
MAX_EQUIPMENT_STATES = 300_000
MAX_EQUIPMENT_ROWS = 50_000
MAX_EQUIPMENT_UNITS = 100_000
MAX_PARAMETERS = 5_000
MAX_EXPRESSION_LENGTH = 4_000
MAX_EXPRESSION_NESTING = 40
MAX_RESULT_CELLS = 1_000_000
MAX_SIMULATED_CLOCKS = 20_000_000
MAX_SIMULATED_UNITS = 20_000
MAX_SIMULATED_EVENTS = 200_000_000
MAX_CURVE_TIMES = 100_000
MAX_LOG_ROWS = 1_048_576
MAX_LOG_ASSETS = 40_000
MAX_FILE_BYTES = 50_000_000
MAX_UNZIPPED_BYTES = 200_000_000
# Work that is hard to foresee (sweeps and searches of large models) is stopped by the clock.
MAX_SECONDS = 60.0


class Deadline:
    """One formula's allowance of time."""

    _excused = 0.0

    def __init__(self) -> None:
        self._began = time.monotonic() - Deadline._excused

    @staticmethod
    @contextmanager
    def paused() -> Iterator[None]:
        """Every allowance waits for what is done only once, such as compiling."""
        began = time.monotonic()
        try:
            yield
        finally:
            Deadline._excused += time.monotonic() - began

    def check(self) -> None:
        if time.monotonic() - Deadline._excused - self._began > MAX_SECONDS:
            raise TooSlow(
                f"Stopped after {MAX_SECONDS:.0f} seconds, so that the workbook does not hang. "
                "Ask for fewer points, or make the model smaller."
            )


def refuse_large_result(count: int) -> None:
    if count > MAX_RESULT_CELLS:
        raise ModelError(
            f"The result would have {count:,} cells, and the limit is {MAX_RESULT_CELLS:,}. Ask for fewer."
        )
