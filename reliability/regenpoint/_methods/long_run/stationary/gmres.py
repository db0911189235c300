"""One cycle of flexible GMRES. Unlike scipy's, it stops on the largest entry of the residual."""

from collections.abc import Callable

import numpy as np

from regenpoint._batch import Array, Floats

_DIRECTIONS = 40


def gmres(step: Callable[[Floats], tuple[Floats, Floats]], wanted: Floats, goal: float) -> Floats:
    """An x for which A x is within `goal` of `wanted`, or the best found. `step(v)` is a rough x for v, and A x."""
    if not goal < abs(wanted).max() < np.inf:
        return np.zeros(len(wanted))
    basis, directions = np.empty((_DIRECTIONS + 1, len(wanted))), np.empty((_DIRECTIONS, len(wanted)))
    hessenberg, first = np.zeros((_DIRECTIONS + 1, _DIRECTIONS)), np.zeros(_DIRECTIONS + 1)
    first[0] = np.linalg.norm(wanted)
    basis[0] = wanted / first[0]
    amounts: Array = np.zeros(0)
    for count in range(1, _DIRECTIONS + 1):
        directions[count - 1], image = step(basis[count - 1])
        for _ in range(2):
            overlap = basis[:count] @ image
            image -= overlap @ basis[:count]
            hessenberg[:count, count - 1] += overlap
        length = hessenberg[count, count - 1] = np.linalg.norm(image)
        if not np.isfinite(length):
            break
        basis[count] = image / (length or 1)
        amounts = np.linalg.lstsq(hessenberg[: count + 1, :count], first[: count + 1], rcond=0)[0]
        missing = first[: count + 1] - hessenberg[: count + 1, :count] @ amounts
        if not length or abs(missing @ basis[: count + 1]).max() <= goal:
            break
    return np.asarray(amounts @ directions[: len(amounts)])
