"""What is allowed in a state diagram or an expression, but seldom meant."""

from collections.abc import Iterator
from difflib import get_close_matches

import numpy as np

from regenpoint._errors import listing, quoted
from regenpoint._input.expression import Call, Chain, Name, Quantity, walk
from regenpoint._methods.long_run.clocks import describe
from regenpoint._methods.long_run.embedded_chain import embed
from regenpoint._models.case import Case
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import Status
from regenpoint._models.expressions.terms import Term

_MOST_WARNINGS_OF_A_KIND = 5
_MOST_TAGS_COMPARED = 200


def restarting_times(process: Process) -> Iterator[str]:
    """One distribution in neighbouring states, without a shared Clock name, was probably meant to go on."""
    space = process.space
    if not process.times:
        return
    # Times that are written differently may still be the same.
    kinds = {index: repr(time) for index, time in process.times.items()}
    timed: dict[int, dict[str, int]] = {}
    for transition in np.flatnonzero(np.isin(space.rate, list(kinds))).tolist():
        timed.setdefault(int(space.source[transition]), {})[kinds[space.rate[transition]]] = transition
    found = 0
    for move, (left, entered) in enumerate(zip(space.source.tolist(), space.target.tolist(), strict=True)):
        for kind in sorted(timed.get(left, {}).keys() & timed.get(entered, {}).keys()):
            before, after = timed[left][kind], timed[entered][kind]
            fired = kinds.get(space.rate[move]) == kind
            if fired or space.clock[before] == space.clock[after] >= 0:
                continue
            if min(space.clock[before], space.clock[after]) < 0 and (found := found + 1) <= _MOST_WARNINGS_OF_A_KIND:
                yield (
                    f"The same distribution stands in {quoted(space.names[left])} and in "
                    f"{quoted(space.names[entered])} without a shared Clock name, so {describe(space, after)} starts "
                    f"afresh at the transition in {space.place(move)}. If it should go on, give both rows one Clock "
                    "name; if not, give them different names."
                )


def doubtful_expressions(case: Case, process: Process | None) -> Iterator[str]:
    rates = [rate for rate in process.space.rates if isinstance(rate, Term)] if process else []
    named = {rate.node.key for rate in rates if isinstance(rate.node, Name)}
    for rate in (*rates, *(term for key, term in case.parameters.terms.items() if key in named)):
        if isinstance(rate.node, Call) and rate.node.function == "exp":
            yield f"{rate.place}: exp(x) is e to the power x. For an exponential time, write exponential(x)."
    for term in (*case.parameters.terms.values(), *rates, *case.definition.measures.own_terms()):
        if any(map(_excel_differs, walk(term.node))):
            yield f"{term.place}: unlike in Excel, -x^2 means -(x^2) and a^b^c means a^(b^c). Add brackets to be sure."


def _excel_differs(node: object) -> bool:
    if isinstance(node, Chain) and node.operators == "*" and node.operands[0] == -1:
        inner = node.operands[1]
    elif isinstance(node, Call) and node.function == "^":
        inner = node.arguments[1]
    else:
        return False
    return isinstance(inner, Call) and inner.function == "^" and not inner.bracketed


def stray_tags(case: Case, process: Process) -> Iterator[str]:
    """A misspelt or misplaced tag leaves its row out of a measure, and nothing else would show it."""
    space = process.space
    used = [Quantity("time", "busy"), Quantity("count", "visit")]
    used += [quantity for term in case.definition.measures.own_terms() for quantity in term.quantities()]
    for kind, table, tags in (("time", "State", space.state_tags), ("count", "Transition", space.transition_tags)):
        wanted = {quantity.word for quantity in used if quantity.kind == kind}
        unused = [tag for tag in tags if tag not in wanted and tag.isalpha()][:_MOST_TAGS_COMPARED]
        for tag in unused:
            for near in get_close_matches(tag, wanted, n=1, cutoff=0.8):
                yield f"The {table} table has the tag {quoted(tag)}, which {kind}({near}) leaves out. Is it misspelt?"
    if "visit" in space.state_tags and "visit" not in space.transition_tags:
        yield "Only states have the tag 'visit', so visits is 0. Tag the transitions at which the repairer comes."
    if "busy" in space.transition_tags and "busy" not in space.state_tags:
        yield "Only transitions have the tag 'busy'. Tag the states in which the repairer works."


def structure_warnings(process: Process) -> Iterator[str]:
    space = process.space
    entered = np.zeros(space.size, dtype=bool)
    entered[space.target[space.source != space.target]] = entered[space.start] = True
    if not entered.all():
        lost = listing([space.names[state] for state in np.flatnonzero(~entered).tolist()])
        yield f"No transition leads to {lost}. Add one, or remove the state."
    rows = np.column_stack([space.source, space.target, space.rate, space.probability, space.clock])
    repeats = np.setdiff1d(np.arange(len(rows)), np.unique(rows, axis=0, return_index=True)[1])
    for repeat in repeats[:_MOST_WARNINGS_OF_A_KIND].tolist():
        yield f"{space.place(repeat)}: a duplicate of an earlier row, and both count. If that is not meant, remove it."
    classes = embed(process, until_failure=False).classes
    if classes.count > 1:
        ends = listing([space.names[part.states[0]] for part in classes.classes])
        yield (
            f"The system can settle for ever in {classes.count} separate groups of states (those of {ends}), so "
            "long-run values are averages over these fates. If that is not meant, look for a missing transition."
        )
    elif space.status[end := classes.classes[0].states[0]] >= Status.DOWN and end not in space.source:
        yield f"The state {quoted(space.names[end])} is never left, so availability is 0. If it is repaired, add that."
