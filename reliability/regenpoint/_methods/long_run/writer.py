"""The places at which this method hands over while it is run on symbols, to be written out as steps."""

from contextvars import ContextVar
from typing import Any, Protocol

from regenpoint._batch import Array
from regenpoint._methods.long_run.regeneration import Period
from regenpoint._models.diagrams.process import Process


class Writer(Protocol):
    def period_cells(self, process: Process, period: Period) -> Array:
        """In place of the integrals that are refined until they converge."""

    def embedded(self, process: Process, embedded: Any, until_failure: bool) -> None: ...

    def solved(self, process: Process, shares: Array) -> None: ...


WRITER: ContextVar[Writer] = ContextVar("writer")


def writer_of(process: Process) -> Writer | None:
    return WRITER.get() if process.weights.dtype.hasobject else None
