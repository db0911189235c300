"""The words and brackets of a formula as a file stores it. Nothing here computes."""

import re
from dataclasses import dataclass, field
from typing import TypeAlias

from regenpoint_workbooks._xlsx.addresses import AREA, shifted

_TEXT = r'"(?:[^"]|"")*"'
_TOKEN = re.compile(
    rf"""{_TEXT}
    | (?P<array>\{{(?:{_TEXT}|[^"}}])*\}})
    | (?:(?P<sheet>'(?:[^']|'')+'|\[[^\]]*\][\w.]*|[\w.]+(?::[\w.]+)?)!)?
      (?: (?P<error>\#(?:N/A|[A-Z/0]+[!?]))
        | (?P<function>[\w.\\]+)\(
        | (?P<area>{AREA})(?![\w.(\[])(?P<spill>\#)?
        | [0-9.]+(?:[eE][-+]?[0-9]+)?
        | (?P<table>[\w.\\]*)\[(?P<columns>(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*\])*)\]
        | (?P<name>[\w.\\?]+) )
    | .""",
    re.VERBOSE | re.DOTALL,
)
# Excel puts _xlfn. or _xludf. before a name, and LibreOffice the dotted name of the add-in.
_FUNCTION = re.compile(r"(?:[\w.]*\.(?=REL_\w+$)|(?:_XL(?:FN|WS|UDF)\.)*)(.*)")
_SPELT_OTHERWISE = re.compile(r"\[|[.!]REL_|![\w.]+\(", re.IGNORECASE)
_BARE_COLUMN = re.compile(r"^(\[#This Row\],)\s*((?:'.|[^\[\]'])+)$", re.IGNORECASE)
_DEEPEST = 100

_SPILLING = """
    ANCHORARRAY BYCOL BYROW CHOOSECOLS CHOOSEROWS DROP EXPAND FILTER HSTACK LAMBDA LET MAKEARRAY MAP RANDARRAY REDUCE
    SCAN SEQUENCE SORT SORTBY TAKE TEXTSPLIT TOCOL TOROW TRIMRANGE UNIQUE VSTACK WRAPCOLS WRAPROWS XLOOKUP XMATCH
"""
SPILLING = frozenset(_SPILLING.split())


class Uncomputable(Exception):
    """Why a formula cannot be computed here, though Excel may well compute it."""


@dataclass
class Call:
    """A function call or, without a name, plain brackets."""

    name: str
    arguments: list[list["Node"]] = field(default_factory=lambda: [[]])


Token: TypeAlias = re.Match[str]
Node: TypeAlias = Call | Token


def parse(formula: str) -> list[Node]:
    open_calls = [Call("")]
    for token in _TOKEN.finditer(formula):
        if token["function"] or token[0] == "(":
            call = Call(_function_name(token))
            open_calls[-1].arguments[-1].append(call)
            open_calls.append(call)
        elif token[0] == ")" and len(open_calls) > 1:
            open_calls.pop()
        elif token[0] == "," and len(open_calls) > 1:
            open_calls[-1].arguments.append([])
        else:
            open_calls[-1].arguments[-1].append(token)
        if len(open_calls) > _DEEPEST:
            raise Uncomputable(f"its brackets are more than {_DEEPEST} deep")
    if len(open_calls) > 1:
        raise Uncomputable("a bracket is not closed")
    return open_calls[0].arguments[0]


def functions_in(formula: str) -> list[str]:
    return [_function_name(token) for token in _TOKEN.finditer(formula) if token["function"]]


def plainly_spelt(formula: str) -> str:
    """The formula without what a host puts before a REL_ formula, and with the brackets that some writers omit."""

    def respelt(token: Token) -> str:
        if token["function"]:
            if "!" in (name := _function_name(token)):
                raise Uncomputable(f"it calls {name}, a function of another workbook")
            return f"{name}("
        if token["columns"] is not None:
            return f"{token['table']}[{bracketed(token['columns'])}]"
        return token[0].removeprefix("[0]!").removeprefix("[0]")

    return _TOKEN.sub(respelt, formula) if _SPELT_OTHERWISE.search(formula) else formula


def bracketed(selection: str) -> str:
    """XlsxWriter stores [@Cost] as [[#This Row],Cost]."""
    return _BARE_COLUMN.sub(r"\1[\2]", selection)


def moved(formula: str, down: int, right: int) -> str:
    """The formula as it reads when copied so far."""

    def move(token: Token) -> str:
        if not token["area"]:
            return token[0]
        before = formula[token.start() : token.start("area")]
        return before + shifted(token["area"], down, right) + (token["spill"] or "")

    return _TOKEN.sub(move, formula)


def _function_name(token: Token) -> str:
    name = _FUNCTION.sub(r"\1", (token["function"] or "").upper(), count=1)
    # A REL_ formula is ours wherever the add-in lay; another workbook's function is not Excel's own.
    return f"{token['sheet']}!{name}" if token["sheet"] and not name.startswith("REL_") else name
