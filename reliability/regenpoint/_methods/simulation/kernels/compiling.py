"""How kernels are compiled. They allocate nothing, so numba need not count references."""

import zlib
from collections.abc import Callable
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar, cast

from regenpoint._errors import ModelError
from regenpoint._limits import Deadline

try:
    import numba
except (ImportError, OSError) as fault:
    raise ModelError(
        f"Simulation needs the package numba, which did not load ({fault}). Run: pip install --upgrade numba"
    ) from fault

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_njit: Any = numba.njit
_compiling = Lock()


def routine(function: _Function) -> _Function:
    """For what only kernels call."""
    return cast(_Function, _njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: _Function) -> _Function:
    """A routine that takes less time than passing its tables would."""
    return cast(_Function, _njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def kernel(function: _Function) -> _Function:
    """Compiled at its first call, and kept on disk: beside the source, or else in the user's own cache."""
    # numba would notice a change to the kernel's own file alone, and not to the routines that it calls.
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    function.__qualname__ += f"_{zlib.crc32(sources):x}"
    try:
        compiled = _njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # No folder can be written.
        compiled = _njit(nogil=True, **_OPTIONS)(function)

    def call(*arguments: Any) -> None:
        with _compiling:
            if not compiled.signatures:
                with Deadline.paused():
                    compiled.compile(tuple(map(numba.typeof, arguments)))
        compiled(*arguments)

    return cast(_Function, call)
