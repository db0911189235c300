"""Every example in the manual is run, and every link is followed.

In an `excel` block, `=FORMULA → result` must give that result to the digits shown. A last formula without an arrow must
give the table that follows the block. A `csv` block is the range that the text before it names, as in "a range named
`Pumps`", and the file pumps.csv. Where it names none, it is Model and my_model.csv.
"""

import csv
import io
import re
import shlex
import shutil
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils import absolute_coordinate
from openpyxl.workbook.defined_name import DefinedName

from regenpoint_workbooks._calc.recalculation import recalculate
from regenpoint_workbooks._cli import main
from tests.docs import formula_reference

CHECKOUT = Path(__file__).parents[2]
PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").rglob("*.md"))]
# These would change the computer that the tests run on. They have tests of their own.
NOT_RUN = ("install", "uninstall", "doctor")


def blocks(page, language):
    return re.findall(rf"^ *```{language}\n(.*?)^ *```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def path_of(page):
    return page.relative_to(CHECKOUT).as_posix()


def pages_with(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, language)], ids=path_of)


def grids(page):
    """By name. A reader who gave one name twice would silently ask about the wrong cells."""
    parts = re.split(r"^```csv\n(.*?)^```", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)
    names = [["Model", *re.findall(r"named\s+`(\w+)`", before)][-1] for before in parts[:-1:2]]
    assert len(set(names)) == len(names)
    return dict(zip(names, parts[1::2], strict=True))


def examples(page):
    """Each formula, with what is shown of its result: the text after its arrow, or the rows of its table."""
    pattern = r"^```excel\n(.*?)^```\n*((?:\|[^\n]*\n)*)"
    for block, table in re.findall(pattern, page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE):
        rows = [row.strip("| ").split(" | ") for row in table.splitlines() if "---" not in row]
        lines = [line.partition("→") for line in block.splitlines() if line]
        for line in lines:
            formula, arrow, shown = line
            yield formula.strip(), rows if rows and not arrow and line is lines[-1] else shown.strip()


def commands(page):
    lines = [part.strip() for block in blocks(page, "sh") for part in re.split(r"\n|&&", block)]
    found = [
        shlex.split(line.replace("python -m regenpoint_workbooks ", "regenpoint "), comments=True) for line in lines
    ]
    return [words[1:] for words in found if words and Path(words[0]).name == "regenpoint" and words[1] not in NOT_RUN]


@pytest.fixture
def folder(tmp_path, monkeypatch, page):
    """Like the checkout, with the page's grids saved as files."""
    shutil.copytree(CHECKOUT / "workbooks", tmp_path / "workbooks", ignore=shutil.ignore_patterns("regenpoint_*"))
    for name, grid in grids(page).items():
        (tmp_path / f"{'my_model' if name == 'Model' else name.lower()}.csv").write_text(grid, encoding="utf-8")
    monkeypatch.chdir(tmp_path)


def agrees(value, shown):
    if isinstance(value, str):
        return value.startswith(shown.rstrip("…"))
    number = Decimal(shown.replace(",", ""))
    return abs(Decimal(value) - number) <= Decimal("0.5").scaleb(number.as_tuple().exponent)


@pages_with("excel")
def test_formulas(page):
    workbook = openpyxl.Workbook()
    for name, grid in grids(page).items():
        sheet = workbook.create_sheet(name)
        for row in csv.reader(io.StringIO(grid)):
            sheet.append(row)
        workbook.defined_names[name] = DefinedName(name, attr_text=f"{name}!{absolute_coordinate(sheet.dimensions)}")
    for number, (formula, _) in enumerate(examples(page)):
        workbook.create_sheet(f"Example{number}")["A1"] = formula
    book = io.BytesIO()
    workbook.save(book)
    run = recalculate(book.getvalue())
    assert not run.faults
    for number, (formula, shown) in enumerate(examples(page)):
        values = list(run.values[f"Example{number}"].values())
        assert values
        assert not any(str(value).startswith("#") for value in values), formula
        if isinstance(shown, list):
            expected = [cell for row in shown for cell in row]
        else:
            expected = [shown] if isinstance(values[0], str) else re.findall(r"[^\s,;{}]+", shown)
        assert len(expected) <= len(values)
        assert all(map(agrees, values, expected)), f"{formula} gives {values}"


@pages_with("python")
def test_python(page, folder, capsys):
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert capsys.readouterr().out


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=path_of)
def test_commands(page, folder, capsys):
    for arguments in commands(page):
        assert main(arguments) == 0, (arguments, capsys.readouterr().err)


@pytest.mark.parametrize("page", PAGES, ids=path_of)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [path for path in map(path_of, PAGES[1:]) if f"({path})" not in readme] == []


def test_the_formula_reference_is_current():
    assert formula_reference.PAGE.read_text(encoding="utf-8") == formula_reference.page(), formula_reference.__doc__


def test_ci_calls_the_readme_s_test_command():
    (command,) = (block for block in blocks(PAGES[0], "sh") if "pytest" in block)
    assert command in (CHECKOUT / ".ci" / "run").read_text(encoding="utf-8")
