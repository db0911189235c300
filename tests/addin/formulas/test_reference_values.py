"""Every case of tests/reference, through the formulas."""

import json
from pathlib import Path

import pytest

from regenpoint_addin import formulas

CASES = [
    pytest.param(json.loads(line), id=f"{path.stem}-{number}")
    for path in sorted((Path(__file__).parents[2] / "reference").glob("*.jsonl"))
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), start=1)
]


@pytest.mark.parametrize("case", CASES)
def test_reference_value(case):
    result = getattr(formulas, case["formula"])(case["model"], *case["args"])
    if isinstance(case["value"], list):
        (result,) = result
    assert result == pytest.approx(case["value"], rel=case["rtol"], abs=0)


def test_the_misprinted_elasticity_follows_from_the_reference_measures():
    revenue, availability, profit = 200, 0.8213532650627035, 91.55915826132554
    elasticity = formulas.REL_ELASTICITY("self_indicating", "profit", "R0")
    assert elasticity == pytest.approx(revenue * availability / profit, rel=1e-11)
