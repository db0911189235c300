"""Writes docs/reference/formulas.md from the declarations: python -m tests.docs.formula_reference"""

from collections import Counter
from pathlib import Path

from regenpoint_addin._declaration import INPUTS_HELP, SHARED_HELP
from regenpoint_addin._hosting import declared_formulas

PAGE = Path(__file__).parents[2] / "docs" / "reference" / "formulas.md"
INTRODUCTION = """\
# Formula reference

<!-- Written from the declarations by: python -m tests.docs.formula_reference -->

A fault is a true error value, which `IFERROR` catches. For its message, use **Explain error** on the ribbon, or
`REL_CHECK` with the same model and inputs. Tables spill. Unless an entry says otherwise, the arguments are these:

| Argument | Is |
|---|---|
"""


def shared_arguments(formulas):
    """The help, by name, of those that three or more formulas take in the same sense."""
    uses = Counter((each.name, each.help) for formula in formulas for each in formula.arguments)
    repeated = {name: text for (name, text), count in uses.items() if count >= 3 and name not in SHARED_HELP}
    return SHARED_HELP | repeated


def entry(formula, shared):
    names = [f"[{each.name}]" if each.optional else each.name for each in formula.arguments]
    own = [f"- `{each.name}`: {each.help}" for each in formula.arguments if each.help not in shared.values()]
    parts = [
        f"## {formula.name}",
        f"`{formula.name}({', '.join(names + ['inputs…'] * formula.takes_inputs)})`",
        formula.summary,
        formula.details,
        "\n".join(own),
        f"```excel\n{formula.example}\n```",
    ]
    return "\n\n".join(filter(None, parts))


def page():
    formulas = sorted(declared_formulas(), key=lambda formula: formula.name)
    shared = shared_arguments(formulas)
    table = "".join(f"| `{name}` | {text} |\n" for name, text in shared.items())
    inputs = f"| `inputs…` | {INPUTS_HELP} See [the grid](grid.md#inputs). |\n"
    contents = " · ".join(f"[{each.name}](#{each.name.lower()})" for each in formulas)
    entries = "\n\n".join(entry(formula, shared) for formula in formulas)
    return f"{INTRODUCTION}{table}{inputs}\n{contents}\n\n{entries}\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
