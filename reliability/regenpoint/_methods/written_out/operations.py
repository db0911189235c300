"""What a step can do, and the value of each on numbers."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from scipy import special

CONDITIONS: dict[str, Callable[..., Any]] = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "=": np.equal,
    "≠": np.not_equal,
    "and": np.logical_and,
    "or": np.logical_or,
}
OPERATIONS: dict[str, Callable[..., Any]] = {
    **CONDITIONS,
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.true_divide,
    "negative": np.negative,
    "power": np.power,
    "mod": np.remainder,
    "round": np.rint,
    "abs": np.absolute,
    "min": np.minimum,
    "max": np.maximum,
    "exp": np.exp,
    "ln": np.log,
    "sqrt": np.sqrt,
    "log gamma": special.gammaln,
    "lower gamma": special.gammainc,
    "normal": special.ndtr,
    "if": np.where,
    # The chance of n events where x are expected, given ln x too.
    "poisson": lambda n, x, log_x: np.exp(n * log_x - x - special.gammaln(n + 1)),
    # The one operation that turns values at the nodes of a rule into a single number.
    "sum of products": lambda *factors: reduce(np.multiply, factors).sum(axis=0),
}
