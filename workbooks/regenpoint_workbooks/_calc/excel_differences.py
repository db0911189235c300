"""Where formualizer 0.13 differs from Excel without saying so, and what makes up for it.

Given an array where a function wants one value, Excel calls it for each; formualizer takes the first,
or gives an error that IFERROR would hide. So each function is of one of three sorts: it takes arrays,
it is called here cell by cell, or an array given to it makes the formula uncomputable.
"""

import re
from functools import cache
from typing import Any

from regenpoint._reading import MAX_RESULT_CELLS
from regenpoint_workbooks._xlsx.addresses import column_letters
from regenpoint_workbooks._xlsx.syntax import SPILLING, Uncomputable
from regenpoint_workbooks._xlsx.values import failure, new_engine, stretched


def _names(words: str) -> frozenset[str]:
    return frozenset(words.split())


# Only an Excel that spills has these.
REDUCING = _names("""
    AGGREGATE AND AVEDEV AVERAGE AVERAGEA AVERAGEIF AVERAGEIFS COLUMNS CONCAT CORREL COUNT COUNTA COUNTBLANK
    COUNTIF COUNTIFS COVAR COVARIANCE.P COVARIANCE.S DAVERAGE DCOUNT DCOUNTA DEVSQ DGET DMAX DMIN DSUM
    FORECAST FORECAST.LINEAR GEOMEAN HARMEAN HLOOKUP INTERCEPT IRR ISREF KURT LARGE LOOKUP MATCH MAX MAXA
    MAXIFS MEDIAN MIN MINA MINIFS MIRR MODE MODE.SNGL NETWORKDAYS NPV OR PEARSON PERCENTILE PERCENTILE.EXC
    PERCENTILE.INC PERCENTRANK PRODUCT QUARTILE QUARTILE.EXC QUARTILE.INC RANK RANK.AVG RANK.EQ ROWS RSQ
    SKEW SLOPE SMALL STDEV STDEV.P STDEV.S STDEVP STEYX SUBTOTAL SUM SUMIF SUMIFS SUMPRODUCT SUMSQ SUMX2MY2
    SUMX2PY2 SUMXMY2 TEXTJOIN TRIMMEAN VAR VAR.P VAR.S VARP VLOOKUP WORKDAY XIRR XMATCH XNPV XOR
""")
# These can give an array.
ARRAY_VALUED = SPILLING | _names("""
    CHOOSE COLUMN FREQUENCY GROWTH INDEX INDIRECT LAMBDA LINEST LOGEST OFFSET ROW TRANSPOSE TREND
""")
# The engine calls these for each value by itself.
BRANCHING = _names("IF IFERROR IFNA")
CELL_BY_CELL = _names("""
    ABS ACOS ASIN ATAN CEILING CHAR CODE COMBIN CONCATENATE COS DATE DAY DAYS EXACT EXP EXPON.DIST EXPONDIST
    FACT FIND FLOOR FV GAMMA GAMMA.DIST GAMMALN HOUR INT ISBLANK ISERR ISERROR ISLOGICAL ISNA ISNONTEXT
    ISNUMBER ISTEXT LEFT LEN LN LOG LOG10 LOGNORM.DIST LOWER MID MINUTE MOD MONTH NORM.DIST NORM.INV
    NORM.S.DIST NORM.S.INV NOT PMT POISSON.DIST POWER PROPER PV REPLACE REPT RIGHT ROUND ROUNDDOWN ROUNDUP
    SEARCH SIGN SIN SQRT SUBSTITUTE TAN TEXT TIME TRIM TRUNC UPPER VALUE WEEKDAY WEIBULL WEIBULL.DIST YEAR
""")
# These are wrong for some single values too: see _corrected.
CORRECTED = _names("LOWER TEXT UPPER")
# These would hide that the engine gave up on an argument.
ERROR_BLIND = _names("""
    AGGREGATE COUNT COUNTA ERROR.TYPE IFERROR ISBLANK ISERR ISERROR ISLOGICAL ISNA ISNONTEXT ISNUMBER ISTEXT
    TYPE
""")
# These take numbers within 1e-12 of their first argument for equal to it.
MATCHING = _names("HLOOKUP LOOKUP MATCH RANK RANK.AVG RANK.EQ VLOOKUP XLOOKUP XMATCH")
SMALLEST_MATCHED = 1e-9
# These leave an error value out of their total, where Excel passes it on.
SKIPPING_ERRORS = _names("AVERAGEIF AVERAGEIFS MAXIFS MINIFS SUMIF SUMIFS")
# These ask about things that the engine is not told.
_UNINFORMED = _names("CELL FORMULATEXT INFO ISFORMULA SHEET SHEETS")
# Which arguments of a function that takes arrays must be one value.
_SINGLE_ARGUMENTS = {
    name: positions
    for names, positions in [
        (MATCHING | _names("CHOOSE FORECAST FORECAST.LINEAR INDIRECT"), range(1)),
        (_names("AVERAGEIF COUNTIF LARGE PERCENTILE PERCENTILE.EXC PERCENTILE.INC PERCENTRANK"), (1,)),
        (_names("QUARTILE QUARTILE.EXC QUARTILE.INC SMALL SUMIF"), (1,)),
        (_names("HLOOKUP VLOOKUP"), (0, 2)),
        (_names("NETWORKDAYS WORKDAY"), (0, 1)),
        (_names("INDEX OFFSET"), range(1, 5)),
        (_names("COUNTIFS"), range(1, 255, 2)),
        (_names("AVERAGEIFS MAXIFS MINIFS SUMIFS"), range(2, 255, 2)),
    ]
    for name in names
}
_LITERAL_OR_KNOWN = re.compile(r'"[^"]*"|\\.|\[(?:h+|m+|s+|black|blue|green|red)\]', re.IGNORECASE)
_UNKNOWN_FORMAT = re.compile(r"[0#][Ee][-+][0#]|[\[_?*]")
_SCIENTIFIC = re.compile(r"0(?:\.(0+))?([Ee])\+(0+)")


def takes_array(function: str, position: int) -> bool:
    if function in _SINGLE_ARGUMENTS:
        return position not in _SINGLE_ARGUMENTS[function]
    return function in REDUCING or function in ARRAY_VALUED or function in BRANCHING


@cache
def is_known(function: str) -> bool:
    if function in _UNINFORMED or "!" in function:
        return False
    engine = new_engine(is_1904=False)
    engine.add_sheet("S")
    engine.set_formula("S", 1, 1, f"={function}(1)")
    return bool(engine.evaluate_cell("S", 1, 1) != {"type": "Error", "kind": "Name"})


def cell_by_cell(function: str, arguments: tuple[Any, ...], is_1904: bool) -> Any:
    """Have a second engine call the function once for each different set of values."""
    if reason := next(filter(None, map(failure, arguments)), None):
        raise Uncomputable(reason)
    arrays = [each for each in arguments if isinstance(each, list)]
    height = max((len(each) for each in arrays), default=1)
    width = max((len(each[0]) for each in arrays), default=1)
    if height * width > 2 * MAX_RESULT_CELLS:
        raise Uncomputable(f"it calls {function} for more than {2 * MAX_RESULT_CELLS:,} cells")
    columns = [[cell for row in stretched(each, height, width) for cell in row] for each in arguments]
    calls = list(zip(*columns, strict=True))
    keys = list(map(repr, calls))
    engine = new_engine(is_1904)
    engine.add_sheet("S")
    results: dict[str, Any] = {}
    rows: dict[str, int] = {}
    for row, (key, values) in enumerate(dict(zip(keys, calls, strict=True)).items(), start=1):
        results[key] = _corrected(function, values)
        if results[key] is None:
            rows[key] = row
            for column, value in enumerate(values, start=2):
                engine.set_value("S", row, column, value)
            cells = ",".join(f"{column_letters(column + 2)}{row}" for column in range(len(values)))
            engine.set_formula("S", row, 1, f"={function}({cells})")
    engine.evaluate_all()
    results |= {key: engine.get_value("S", row, 1) for key, row in rows.items()}
    block = [[results[key] for key in keys[start : start + width]] for start in range(0, len(keys), width)]
    return block if arrays else block[0][0]


def _corrected(function: str, values: tuple[Any, ...]) -> str | None:
    """The engine changes the case of ASCII letters only, and guesses at number formats that it lacks."""
    match function, values:
        case "UPPER", [str(text)]:
            return "".join(letter if len(letter.upper()) > 1 else letter.upper() for letter in text)
        case "LOWER", [str(text)]:
            return text.lower()
        case "TEXT", [float(number) | int(number), str(pattern)] if parts := _SCIENTIFIC.fullmatch(pattern):
            mantissa, exponent = f"{number:.{len(parts[1] or '')}e}".split("e")
            return f"{mantissa}{parts[2]}{int(exponent):+0{len(parts[3]) + 1}}"
        case "TEXT", [_, str(pattern)] if _UNKNOWN_FORMAT.search(_LITERAL_OR_KNOWN.sub("", pattern)):
            raise Uncomputable(f"the calculation engine lacks the number format {pattern}")
    return None
