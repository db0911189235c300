"""Each kind of fault names its table, row and cause."""

import datetime

import pytest

import regenpoint
from regenpoint import ModelError
from regenpoint_addin.formulas import REL_CHECK, REL_MODEL, REL_SUMMARY
from tests.engine.grids import close, grid, unit

FAULTS = {
    "Transition table, row 9, To: unknown state 'brokn'. Did you mean 'broken'": unit(more="works|brokn|1"),
    "Transition table, row 7, Rate: unknown name 'lamda'. Did you mean 'lambda'": unit("lamda", parameters="lambda|1"),
    "State table, row 10: duplicate state 'WORKS', already in row 4": unit(more="State|Status\nWORKS|up"),
    "Parameter table, row 3: duplicate parameter 'A', already in row 2": unit(parameters="a|1\nA|2"),
    "State table, row 10: unknown status 'upp'": unit(more="State|Status\nidle|upp"),
    "State table, row 10: the state 'idle' has no Status": unit(more="State|Status\nidle\nFrom|To|Rate\nworks|idle|1"),
    "Transition table, row 7, Rate: negative rate -0.5": unit(-0.5),
    "Transition table, row 7: Rate is empty": unit(""),
    "Transition table, row 9: From is empty": unit(more="|works|1"),
    "Transition table, row 9: the transition is incomplete": unit(more="works"),
    "rows 9, 10 .*'c'.* sum to 0.9, not 1": unit(more="works|broken|1|0.5|c\nworks|works|1|0.4|c"),
    "rows 9, 10 .* sum to 0.999, not 1": unit(more="works|broken|1|0.9|c\nworks|works|1|0.099|c"),
    "row 9: .* give its rows one Clock name": unit(more="works|broken|fixed(1)|0.5"),
    "row 9, Probability: probability 50": unit(more="works|broken|1|50"),
    "row 10, Rate: .* have different Rates": unit(more="works|broken|1|0.5|c\nworks|works|2|0.5|c"),
    r"Parameter table, row 2 \(a\): circular definition: a → b → a": unit(parameters="a|b + 1\nb|2*a"),
    "Measure table, row 10 .*circular": unit(more="Measure|Formula\nx|x + 1"),
    "Measure table, row 10: duplicate measure": unit(more="Measure|Formula\nmtsf|3"),
    "Two fixed times tie in the state 'works'.*row 7.*row 9": unit("fixed(0.3)", more="works|works|fixed(0.1 + 0.2)"),
    "overlap in the state 'works'.*'pm'.*row 7.*REL_SIMULATE": unit(
        "weibull(2, 9)", more="works|works|fixed(5)||pm\nbroken|works|fixed(5)||pm"
    ),
    "'pm'.* has a different distribution in each": unit(more="works|works|fixed(5)||pm\nbroken|works|fixed(6)||pm"),
    "'c'.* has a different distribution in each": unit(more="works|works|3||c\nbroken|works|fixed(6)||c"),
    "Parameter table, row 2, Value: .*error value #DIV/0!": unit(parameters="a|#DIV/0!"),
    "Transition table, row 9, Tags: .*error value #SPILL!": unit(more="works|works|1|||-2146826243"),
    "row 9, Rate: .*is a date": [*unit(), ["works", "broken", datetime.datetime(2026, 1, 2)]],
    "Setting table, row 10: unknown setting 'strat'. Did you mean 'start'": unit(more="Setting|Value\nstrat|works"),
    "row 7: the chances per step out of 'works' sum to 1.5": unit(1.5, more="Setting|Value\ntime|discrete"),
    "row 7, Rate: in discrete time": unit("fixed(2)", more="Setting|Value\ntime|discrete"),
    "row 7, Rate: 'd' holds a distribution": unit("2*d", parameters="d|fixed(1)"),
    "row 2: 'a-b' cannot be the name": unit(parameters="a-b|1"),
    "row 7, Rate: .*'deterministic'. Use fixed": unit("deterministic(8)"),
    "Measure table, row 10 .*unknown name 'mttr'.* is 'mdt'": unit(more="Measure|Formula\nx|2*mttr"),
    "no time passes": unit("fixed(0)", "fixed(0)"),
}


@pytest.mark.parametrize("message", FAULTS)
def test_fault(message):
    with pytest.raises(ModelError, match=message) as raised:
        REL_SUMMARY(FAULTS[message])
    assert str(raised.value) in REL_CHECK(FAULTS[message])


@pytest.mark.parametrize("third", [0.333, 0.3333, 0.333333, 1 / 3])
def test_rounded_branches_are_taken_as_meant(third):
    branches = f"works|broken|3|{third}|c\nworks|works|3|{third}|c\nworks|works||{third}|c"
    assert regenpoint.load(unit(0, more=branches)).measure("mtsf") == close(1)


def test_without_a_clock_probability_multiplies_the_rate():
    assert regenpoint.load(unit(0, more="works|broken|4|0.25")).measure("mtsf") == close(1)


def test_a_branch_cannot_move_alone():
    model = regenpoint.load(unit(0, parameters="p|0.4\nq|0.6", more="works|broken|1|p|c\nworks|works|1|q|c"))
    with pytest.raises(ModelError, match="cannot change alone"):
        model.sensitivity("mtsf", "p")


def test_a_word_with_two_meanings_is_refused():
    model = regenpoint.load(
        grid("State|Status\nUp|up\nSlow|up\nDown|failed\nFrom|To|Rate\nUp|Slow|1\nSlow|Down|1\nDown|Up|1")
    )
    assert model.measure('time(Down) + time("slow") + time(reduced)') == close(2 / 3)
    with pytest.raises(ModelError, match=r"time\(up\) is ambiguous"):
        model.measure("time(Up)")
    with pytest.raises(ModelError, match="Did you mean 'Slow'"):
        model.measure("time(slo)")


def test_a_parameter_named_mttf_is_not_taken_for_the_measure():
    model = regenpoint.load(unit("2/mttf", parameters="mttf|10"))
    assert model.measure("mtsf") == close(5)
    with pytest.raises(ModelError, match="both a parameter and a built-in measure"):
        model.measure("mttf")


def test_a_long_chain_of_definitions():
    chain = "\n".join(f"p{n}|p{n + 1} + 1" for n in range(4000))
    assert regenpoint.load(unit("1/p0", parameters=f"{chain}\np4000|0")).measure("mtsf") == close(4000)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["State", "Status"], *([n, "up"] for n in range(49_999)), *unit()], "50,001 states, and the limit is 50,000"),
        ([["State", "Status"]] + [["a", "up"]] * 250_000, "250,001 rows"),
    ],
    ids=["states", "rows"],
)
def test_limits(rows, message):
    with pytest.raises(ModelError, match=message):
        regenpoint.load(rows)


def test_check_lists_all_faults_at_once():
    rows = unit(-1, "mu", parameters="a|b\nb|a\nc|#REF!", more="works|brokn|1\nworks|works|1|0.5|k")
    lines = REL_CHECK(rows, "z", 1).splitlines()
    causes = ["#REF!", "circular", "'brokn'", "'mu'", "parameter 'z'", "negative rate", "sum to 0.5"]
    assert [next(cause for cause in causes if cause in line) for line in lines] == causes


@pytest.mark.parametrize("model", [None, "", "nonsense", 3.0, [], [[]], "#REF!", [[1, 2], [3, 4]]])
def test_check_is_never_an_error(model):
    assert REL_CHECK(model).startswith("Fault: ")


@pytest.mark.parametrize(
    ("model", "inputs", "verdict"),
    [
        ("plate_plant", (), "8 states, 13 transitions, solved exactly as a continuous-time Markov chain."),
        ("two_phase_repair", (), "7 states, 15 transitions, solved exactly as a discrete-time Markov chain."),
        (
            "self_indicating",
            ("t_pm", "fixed(3)"),
            "11 states, 18 transitions, solved exactly as a semi-Markov process.",
        ),
        ("cold_standby", (), "3 states, 4 transitions, solved exactly as a Markov regenerative process."),
    ],
)
def test_check_gives_size_and_method(model, inputs, verdict):
    assert REL_CHECK(model, *inputs) == f"OK: {verdict}"


def test_check_warns_of_a_repair_that_probably_should_go_on():
    rows = [[None if cell == "crew" else cell for cell in row] for row in REL_MODEL("cold_standby")]
    assert REL_CHECK(rows).startswith("Warning: The same distribution stands in 'one in repair' and in 'both failed'")


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        (unit("exp(0.5)"), "write exponential"),
        (unit(more="works|works|1|||visits"), "tag 'visits', which count(visit) leaves out"),
        (grid("State|Status|Tags\na|up\nb|failed|visit\nFrom|To|Rate\na|b|1\nb|a|1"), "Only states have the tag"),
        (unit(more="State|Status|Tags\nidle|up|bussy\nFrom|To|Rate\nworks|idle|1\nidle|works|1"), "tag 'bussy'"),
        (unit("life", parameters="life|exp(0.5)"), "write exponential"),
        (unit("3 + -k^2", parameters="k|1"), "unlike in Excel"),
        (unit(more="State|Status\nidle|up"), "No transition leads to 'idle'"),
        (unit(more="broken|works|0.5"), "row 9: a duplicate"),
        (unit(0), "may never fail"),
    ],
)
def test_other_warnings(rows, warning):
    assert warning in REL_CHECK(rows)
