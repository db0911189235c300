"""Functions that the evaluator works out in long decimals, at up to 25 ms a call, by scipy instead.

These see only numbers. The evaluator still has whatever else is given, and the ends of a domain.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from pyopenvba.formula._calc.registry import FUNCTIONS
from scipy import special


def _positive(*numbers: float) -> bool:
    return min(numbers) > 0


def _inverse(chance: float, *parameters: float) -> bool:
    return 0 < chance < 1 and min(parameters, default=1) > 0


def _whole_inverse(chance: float, *freedoms: float) -> bool:
    return _inverse(chance) and all(each.is_integer() and 1 <= each < 1e9 for each in freedoms)


def _weibull(time: float, shape: float, scale: float, is_cumulative: float) -> float:
    hazard = math.pow(time / scale, shape)
    return -math.expm1(-hazard) if is_cumulative else shape * hazard / time * math.exp(-hazard)


def _normal(z: float, is_cumulative: float = 1.0, spread: float = 1.0) -> Any:
    return special.ndtr(z) if is_cumulative else math.exp(-z * z / 2) / math.sqrt(2 * math.pi) / spread


def _beta_inverse(chance: float, a: float, b: float) -> Any:
    return special.betaincinv(a, b, chance)


# The names, where the arguments are ordinary, and the value there.
_FORMULAS: list[tuple[str, Callable[..., bool], Callable[..., Any]]] = [
    ("EXP", lambda x: x > -700, math.exp),
    ("LN", _positive, math.log),
    ("WEIBULL WEIBULL.DIST", lambda t, shape, scale, _: _positive(t, shape, scale), _weibull),
    ("NORM.DIST NORMDIST", lambda x, mean, sd, _: sd > 0, lambda x, mean, sd, kind: _normal((x - mean) / sd, kind, sd)),
    ("NORM.S.DIST NORMSDIST", lambda *_: True, _normal),
    ("NORM.S.INV NORMSINV", _inverse, special.ndtri),
    ("NORM.INV NORMINV", lambda p, _, sd: _inverse(p, sd), lambda p, mean, sd: mean + sd * special.ndtri(p)),
    ("LOGNORM.INV LOGINV", lambda p, _, sd: _inverse(p, sd), lambda p, mu, sd: math.exp(mu + sd * special.ndtri(p))),
    ("CHISQ.INV", _whole_inverse, lambda p, n: 2 * special.gammaincinv(n / 2, p)),
    ("CHISQ.INV.RT CHIINV", _whole_inverse, lambda p, n: 2 * special.gammainccinv(n / 2, p)),
    ("GAMMA.INV GAMMAINV", _inverse, lambda p, shape, scale: scale * special.gammaincinv(shape, p)),
    ("BETA.INV BETAINV", lambda *given: len(given) == 3 and _inverse(*given), _beta_inverse),
    ("T.INV", lambda p, n: p != 0.5 and _whole_inverse(p, n), lambda p, n: special.stdtrit(n, p)),
    ("T.INV.2T TINV", _whole_inverse, lambda p, n: -special.stdtrit(n, p / 2)),
    ("F.INV", _whole_inverse, lambda p, m, n: special.fdtri(m, n, p)),
    ("F.INV.RT FINV", _whole_inverse, lambda p, m, n: 1 / special.fdtri(n, m, p)),
]


def _in_doubles(
    name: str, is_ordinary: Callable[..., bool], formula: Callable[..., Any], context: Any, *arguments: Any
) -> Any:
    if all(isinstance(each, float | bool) for each in arguments) and is_ordinary(
        *(numbers := [*map(float, arguments)])
    ):
        with suppress(OverflowError):
            if math.isfinite(value := float(formula(*numbers))):
                return value
    return FUNCTIONS[name].implementation(context, *arguments)


DOUBLES: dict[str, Callable[..., Any]] = {
    name: partial(_in_doubles, name, is_ordinary, formula)
    for names, is_ordinary, formula in _FORMULAS
    for name in names.split()
}
