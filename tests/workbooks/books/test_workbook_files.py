"""The committed files: that they are today's, and that they are written as Excel writes."""

import posixpath
import re
from functools import cache
from itertools import combinations, groupby
from xml.etree import ElementTree

import pytest

from regenpoint_workbooks._books.builder import SHIPPED, build_workbook
from regenpoint_workbooks._xlsx.addresses import Area
from tests.workbooks.books.shipped import CHECKOUT, NAMES, assert_current, shipped, stored
from tests.workbooks.calc.books import as_excel_saves, parts

each_workbook = pytest.mark.parametrize("name", NAMES)


@cache
def trees(name):
    return {part: ElementTree.fromstring(data) for part, data in parts(shipped(name)).items()}


def under(name, folder):
    return [tree for part, tree in trees(name).items() if posixpath.dirname(part) == f"xl/{folder}"]


def tag(element):
    return element.tag.rpartition("}")[2]


@cache
def peer():
    """A file from XlsxWriter, whose output is held against Excel's, with the features that we use."""

    def fill(book, sheet):
        sheet.write_dynamic_array_formula("A1:A2", "=REL_SWEEP(Model)", book.add_format({"bold": 1, "underline": 1}))
        sheet.merge_range("C1:D1", "", book.add_format({"italic": 1, "num_format": "0.0", "bg_color": "red"}))
        sheet.set_column("F:G", 9, None, {"hidden": 1, "level": 1})
        sheet.conditional_format("A1", {"type": "formula", "criteria": "=A1", "format": book.add_format({"bold": 1})})
        sheet.data_validation("B1", {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 1})
        sheet.write_url("B2", "internal:Grid!A1")
        sheet.fit_to_pages(1, 0), sheet.set_footer("&A"), sheet.set_h_pagebreaks([9])
        font = {"size": 9}
        axis = {"name": "=S!$A$1", "name_font": font, "num_font": font, "min": 0, "max": 1, "num_format": "0"}
        axis |= {"line": {"color": "red"}, "major_gridlines": {"visible": True}, "interval_unit": 1}
        for kind in ("bar", "scatter"):
            chart = book.add_chart({"type": kind})
            series = {"name": "=S!$A$1", "categories": "=S!$A$1:$A$2", "values": "=S!$A$1:$A$2", "overlap": 100}
            chart.add_series(series | {"gap": 55, "data_labels": {"value": True, "position": "center", "font": font}})
            chart.set_x_axis(axis), chart.set_y_axis(axis), chart.set_legend({"font": font})
            sheet.insert_chart("H1", chart)

    return {part: ElementTree.fromstring(data) for part, data in parts(as_excel_saves(fill)).items()}


def test_the_repository_holds_what_is_rebuilt():
    assert sorted(path.stem for path in (CHECKOUT / "workbooks").glob("*.xlsx")) == sorted(SHIPPED)


@each_workbook
def test_the_committed_file_is_what_the_builder_makes(name):
    assert_current(name, build_workbook(name))


@each_workbook
def test_a_preview_shows_numbers_and_no_error(name):
    assert [cell.coordinate for sheet in stored(name) for row in sheet for cell in row if cell.data_type == "e"] == []
    for sheet in under(name, "worksheets"):
        assert all(cell.find("{*}v") is not None for cell in sheet.iterfind(".//{*}c[{*}f]"))
    for chart in under(name, "charts"):
        references = [each for each in chart.iter() if tag(each) in ("numRef", "strRef")]
        assert references
        for each in references:
            sheet, address = each.find("{*}f").text.rsplit("!", 1)
            cells = [stored(name)[sheet.strip("'")][place.address] for place in Area.parse("", address).places()]
            # Among numbers, the spare rows of a table are gaps.
            filled = [cell for cell in cells if cell.value not in (None, "") or tag(each) == "strRef"]
            assert len(cells) == int(each.find("*/{*}ptCount").get("val"))
            assert len(each.findall("*/{*}pt")) == len(filled) > 0
        assert len(chart.findall(".//{*}title")) == 3


@each_workbook
def test_formulas_are_marked_to_spill_as_xlsxwriter_marks_them(name):
    model = peer()["xl/worksheets/sheet1.xml"].find(".//{*}c[{*}f]")
    cells = [cell for sheet in under(name, "worksheets") for cell in sheet.iterfind(".//{*}c[{*}f]")]
    marks = {(cell.get("cm"), cell[0].get("t")) for cell in cells if "REL_" in cell[0].text}
    assert marks == {(model.get("cm"), model[0].get("t"))}
    ours, theirs = (ElementTree.tostring(each["xl/metadata.xml"]) for each in (trees(name), peer()))
    assert ours == theirs


@each_workbook
def test_elements_come_in_the_order_that_xlsxwriter_writes(name):
    def orders(roots):
        for parent in (element for root in roots for element in root.iter()):
            children = [key for key, _ in groupby(map(tag, parent))]
            yield from ((tag(parent), *pair) for pair in combinations(children, 2))

    theirs, ours = set(orders(peer().values())), set(orders(trees(name).values()))
    in_any_order = ("coreProperties", "Types", "plotArea")
    assert [
        (p, a, b) for p, a, b in ours if (p, b, a) in theirs and (p, a, b) not in theirs and p not in in_any_order
    ] == []
    assert len(ours & theirs) > 200


@each_workbook
def test_parts_are_declared_and_linked_as_xlsxwriter_does(name):
    def types(package):
        declared = package["[Content_Types].xml"].iterfind("{*}Override")
        return {each.get("PartName")[1:]: each.get("ContentType") for each in declared}

    ours, linked = types(trees(name)), set()
    assert set(ours.values()) <= set(types(peer()).values())
    for part, links in trees(name).items():
        if part.endswith(".rels"):
            assert len({link.get("Id") for link in links}) == len(links)
            linked |= {posixpath.join("/", part.partition("_rels")[0], link.get("Target"))[1:] for link in links}
    assert linked == ours.keys() == {part for part in trees(name) if not part.endswith((".rels", "].xml"))}


@each_workbook
def test_sheets_keep_to_the_limits_of_excel_and_print_one_page_wide(name):
    for sheet in under(name, "worksheets"):
        for kind, attribute in (("mergeCell", "ref"), ("dataValidation", "sqref")):
            areas = [Area.parse("", each.get(attribute)) for each in sheet.iterfind(f".//{{*}}{kind}")]
            assert not any(one.overlaps(other) for one, other in combinations(areas, 2))
        for formula in (each.text for each in sheet.iter() if tag(each) in ("f", "formula", "formula1")):
            assert len(formula) <= 8192
            assert all(len(text) <= 255 for text in re.findall(r'"((?:[^"]|"")*)"', formula))
        assert sheet.find(".//{*}pageSetUpPr").get("fitToPage") == "1"
        assert sheet.find("{*}pageSetup").get("fitToWidth", "1") == "1"
