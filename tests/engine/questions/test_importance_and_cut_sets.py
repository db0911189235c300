"""What to fix first, from the cells of a grid."""

import pytest

import regenpoint
from regenpoint import ModelError
from regenpoint._questions.cut_sets import cut_sets
from regenpoint._questions.importance import importance
from tests.engine.grids import close, grid

FREE = "Setting|Value\nfailures while stopped|yes\n"
PAIR_AND_HEADER = """Equipment|MTBF|MTTR
a|90|10
b|80|20
header|990|10
Block|Parts|Needed
pair|a, b|any
"""


def case(text):
    return regenpoint.load(grid(text))._case


def pairs(count, life="900"):
    return "Equipment|Units|Needed|Standby|MTBF|MTTR\n" + "\n".join(
        f"p{n}|2|1|cold|{life}|{n + 1}" for n in range(count)
    )


def test_each_column_of_a_pair_and_a_header():
    now = 1 - 0.99 * 0.98
    a, b, header = importance(case(FREE + PAIR_AND_HEADER))
    assert (a.name, b.name, header.name) == ("a", "b", "header")
    expected = now - 0.01, now - 0.01, 0.99 * 0.2, 1 - 0.01 / now, (1 - 0.99 * 0.8) / now, now / 0.01
    assert a[1:] == tuple(map(close, expected))
    assert (header.birnbaum, header.rrw) == (close(0.98), close(now / 0.02))


def test_shared_crews_are_solved_again_for_each_row():
    # With the header never out, one crew serves a and b, and with a never out only the header stops the plant.
    rows = {row.name: row for row in importance(case("Setting|Value\ncrews|1\n" + PAIR_AND_HEADER))}
    now = regenpoint.load(grid("Setting|Value\ncrews|1\n" + PAIR_AND_HEADER)).measure("unavailability")
    without = regenpoint.load(grid("Setting|Value\ncrews|1\n" + PAIR_AND_HEADER.replace("header|990|10\n", "")))
    assert rows["header"].downtime_saved == close(now - without.measure("unavailability"))
    assert rows["header"].raw == close(1 / now)


def test_a_ratio_without_a_value_says_why():
    first, _ = importance(case(FREE + PAIR_AND_HEADER.replace("header|990|10\n", "")))
    assert first.criticality == close(1)
    assert "RRW is infinite: with 'a' never out" in str(first.rrw)
    (row,) = importance(case("Equipment|MTBF|MTTR\nwall|never|5"))
    assert all("never unavailable" in str(each) for each in (row.criticality, row.raw, row.rrw))


def test_a_common_cause_lifts_its_cut_set():
    plain = cut_sets(case(FREE + PAIR_AND_HEADER.replace("990", "400")))
    assert plain == [(("header",), close(10 / 410), ""), (("a", "b"), close(0.02), "")]
    text = FREE + PAIR_AND_HEADER.replace("990", "400") + "Common cause|For|Beta\nsilt|a, b|50%"
    assert cut_sets(case(text))[0] == (("a", "b"), close(regenpoint.load(grid(text)).measure("time(pair)")), "")


def test_cut_sets_under_shared_crews_come_from_the_whole_chain():
    text = "Setting|Value\ncrews|1\n" + PAIR_AND_HEADER
    model = regenpoint.load(grid(text))
    assert [each.chance for each in cut_sets(case(text))] == [
        close(model.measure(f"time({x})")) for x in ("pair", "header")
    ]


def test_cut_sets_past_an_exact_answer_say_so():
    first = cut_sets(case(pairs(30)))[0]
    load = 30 / 900
    assert first[:2] == (("p29",), close(load**2 / 2 / (1 + load + load**2 / 2)))
    assert first.note.startswith("Not exact")
    first = cut_sets(case(pairs(30, "weibull(2, 900)").replace("cold", "0.5")))[0]
    assert isinstance(first.chance, ModelError)
    assert first.note.startswith("Not ranked")


@pytest.mark.parametrize("question", [importance, cut_sets])
def test_a_state_diagram_has_no_rows(question):
    with pytest.raises(ModelError, match="equipment list, and this model is a state diagram"):
        question(regenpoint.load("cold_standby")._case)


def test_importance_past_an_exact_answer_names_the_way_out():
    with pytest.raises(ModelError, match="method, estimate"):
        importance(case(pairs(30)))
