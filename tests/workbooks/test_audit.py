"""Every workbook that we ship or build, against the schemas of Excel's files."""

import pytest
from openxml_audit import OpenXmlValidator, ValidationSeverity

from regenpoint_workbooks._books.builder import build_workbook
from regenpoint_workbooks._books.export.workbook import exported_workbook
from tests.workbooks.books.export.models import named
from tests.workbooks.books.shipped import CHECKOUT

BUILT = {
    "new, for a list": lambda: build_workbook(named("all but never down")),
    "export, with array formulas": lambda: exported_workbook(named("repair by fixed"))[0],
    "export, for a list": lambda: exported_workbook("spares")[0],
}


def faults(path):
    found = OpenXmlValidator().validate(path).errors
    return [str(each) for each in found if each.severity is ValidationSeverity.ERROR]


@pytest.mark.parametrize("path", sorted((CHECKOUT / "workbooks").glob("*.xlsx")), ids=lambda path: path.stem)
def test_a_shipped_workbook_is_valid(path):
    assert faults(path) == []


@pytest.mark.parametrize("kind", BUILT)
def test_a_built_workbook_is_valid(kind, tmp_path):
    (path := tmp_path / "book.xlsx").write_bytes(BUILT[kind]())
    assert faults(path) == []
