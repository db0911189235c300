"""The VBA that comes from the formula declarations: a wrapper for each, and their help."""

import re
import textwrap
from collections.abc import Sequence

from regenpoint_addin._declaration import INPUTS_HELP, Formula

CATEGORY = "Regenpoint"
_LONGEST_HELP = 255
_PIECES_A_LINE = 12  # VBA takes 1,023 characters a line, and 25 lines a statement.
# The words that VBA refuses as names ([MS-VBAL] 3.3.5.2), and two that xlwings gives a meaning.
_RESERVED = re.compile(
    r"""abs|addressof|and|any|array|as|attribute|boolean|byref|byte|byval|call|case|cdecl|circle|close|const
    |c(bool|byte|cur|date|dbl|dec|int|lng|lnglng|lngptr|sng|str|var|verr)|currency|date|debug|decimal|declare
    |def(bool|byte|cur|date|dbl|dec|int|lng|lnglng|lngptr|obj|sng|str|var)|dim|do|doevents|double|each|else
    |elseif|empty|end|endif|enum|eqv|erase|event|exit|false|fix|for|friend|function|get|global|gosub|goto|if
    |imp|implements|in|input|inputb|int|integer|is|lbound|len|lenb|let|like|lineinput|lock|long|longlong
    |longptr|loop|lset|me|mod|new|next|not|nothing|null|on|open|option|optional|or|paramarray|preserve|print
    |private|pset|public|put|raiseevent|redim|rem|resume|return|rset|scale|seek|select|set|sgn|shared|single
    |spc|static|stop|string|sub|tab|then|to|true|type|typeof|ubound|unlock|until|variant|wend|while|with
    |local|withevents|write|xor|caller|k""",
    re.VERBOSE | re.IGNORECASE,
)


def argument_help(formula: Formula) -> dict[str, str]:
    """The help for each argument and then the inputs, under a name that VBA accepts."""
    helps = {each.name + ("_" if _RESERVED.fullmatch(each.name) else ""): each.help for each in formula.arguments}
    return helps | {"inputs": INPUTS_HELP} if formula.takes_inputs else helps


def wrappers_module(formulas: Sequence[Formula]) -> str:
    return "Option Explicit\n" + "".join(map(_wrapper, formulas))


def catalogue_module(formulas: Sequence[Formula]) -> str:
    """`Catalogue()` lists, for each formula: name, usage, summary, example, and each argument's help."""
    lines = [
        "Option Explicit",
        "Option Private Module",
        "",
        f"Public Const FORMULA_CATEGORY As String = {vba_text(CATEGORY)}",
        "",
        "Public Function Catalogue() As Collection",
        "    Dim entries As New Collection",
        *(f"    entries.Add About{formula.name}()" for formula in formulas),
        "    Set Catalogue = entries",
        "End Function",
    ]
    # A function for each, because VBA limits the size of a procedure.
    for formula in formulas:
        helps = [_help(each) for each in argument_help(formula).values()]
        lines += ["", f"Private Function About{formula.name}() As Variant", "    Dim entry, helps"]
        lines += [f"    ReDim helps(0 To {len(helps) - 1})" if helps else "    helps = Array()"]
        lines += [f"    helps({place}) = {vba_text(each)}" for place, each in enumerate(helps)]
        lines += [
            f"    entry = Array({vba_text(formula.name)}, {vba_text(_usage(formula))}, Empty, Empty, helps)",
            f"    entry(2) = {vba_text(_help(formula.summary))}",
            f"    entry(3) = {vba_text(formula.example)}",
            f"    About{formula.name} = entry",
            "End Function",
        ]
    return "\n".join([*lines, ""])


def vba_text(text: str) -> str:
    """A VBA expression for `text`, in ASCII, because a module is stored in one code page."""
    pieces = []
    for plain, other in re.findall(r"([ -~]{1,60})|(.)", text, re.DOTALL):
        units = memoryview(other.encode("utf-16-le")).cast("H")
        pieces += ['"' + plain.replace('"', '""') + '"'] if plain else [f"ChrW({unit})" for unit in units]
    lines = [" & ".join(pieces[at : at + _PIECES_A_LINE]) for at in range(0, len(pieces), _PIECES_A_LINE)]
    return " & _\n        ".join(lines) or '""'


def _wrapper(formula: Formula) -> str:
    names = list(argument_help(formula))[: len(formula.arguments)]
    parameters = [
        f"{'Optional ' * each.optional}{name} As Variant" for name, each in zip(names, formula.arguments, strict=True)
    ]
    body = f'{formula.name} = FormulaResult("{formula.name}", Array({", ".join(names)}), '
    if formula.takes_inputs:
        parameters.append("ParamArray inputs() As Variant")
        # VBA lets a ParamArray be passed on only by way of a variable.
        body = f"Dim allInputs As Variant\n    allInputs = inputs\n    {body}allInputs)"
    else:
        body += "Array())"
    return f"\nPublic Function {formula.name}({', '.join(parameters)}) As Variant\n    {body}\nEnd Function\n"


def _usage(formula: Formula) -> str:
    names = [f"[{each.name}]" if each.optional else each.name for each in formula.arguments]
    return f"{formula.name}({', '.join(names + ['inputs…'] * formula.takes_inputs)})"


def _help(text: str) -> str:
    return textwrap.shorten(text, _LONGEST_HELP, placeholder="…")
