"""Every named case of tests/reference/cases. An expected table names its cells by row and header."""

import json
import re
from pathlib import Path

import pytest

from regenpoint import ModelError
from regenpoint_addin import formulas

CASES = [
    (path.stem, json.loads(line))
    for path in sorted((Path(__file__).parents[2] / "reference" / "cases").glob("*.jsonl"))
    for line in path.read_text(encoding="utf-8").splitlines()
]
CHECKS = [
    pytest.param([case["model"]] if "model" in case else [], check, id=f"{file}: {case['name']}: {number}")
    for file, case in CASES
    for number, check in enumerate(case["checks"], start=1)
]


@pytest.mark.parametrize(("model", "check"), CHECKS)
def test_reference_case(model, check):
    try:
        result = getattr(formulas, check["formula"])(*model, *check["args"])
    except ModelError as refusal:
        if check.get("or_refusal", "\0") not in str(refusal):
            raise
        return
    expected = check["value"]
    if isinstance(expected, dict):
        rows = {str(row[0]).casefold(): dict(zip(result[0], row, strict=True)) for row in result[1:]}
        for name, cells in expected.items():
            for header, value in cells.items():
                found = rows[name.casefold()][header]
                if value is True:
                    assert isinstance(found, str)
                    assert found
                else:
                    assert found == pytest.approx(value, rel=check["rtol"], abs=0), (name, header)
        return
    if isinstance(result, str):
        result = [float(number) for number in re.findall(r"-?[\d.]+(?:e[-+]?\d+)?", result)]
    elif isinstance(result, list):
        result = [cell for row in result for cell in row]
    assert result == pytest.approx(expected, rel=check["rtol"], abs=0)
