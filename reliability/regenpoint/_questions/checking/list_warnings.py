"""What is allowed in an equipment list, but seldom meant."""

from collections.abc import Iterator
from itertools import islice

from regenpoint._errors import quoted
from regenpoint._input.expression import Call, Name, Node
from regenpoint._input.headers import SETTINGS
from regenpoint._models.case import Case
from regenpoint._models.definition import setting_key
from regenpoint._models.distributions.families import Distribution
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.equipment.reading.columns import column_named
from regenpoint._models.equipment.reading.equipment_list import EquipmentList
from regenpoint._models.expressions.terms import Scope, Term
from regenpoint._questions.checking.unread import unread_keys
from regenpoint._questions.checking.wording import figure, is_endless, percent

_MOST_OF_A_KIND = 5


def list_warnings(case: Case, plant: EquipmentList, fleet: Fleet, scope: Scope) -> Iterator[str]:
    for kind in (
        _rates_for_times(case, plant, scope),
        _slow_repairs(fleet),
        _short_shares(fleet),
        _idle_chances(fleet),
        _settings_as_parameters(case, plant),
    ):
        yield from islice(kind, _MOST_OF_A_KIND)


def _settings_as_parameters(case: Case, plant: EquipmentList) -> Iterator[str]:
    spellings, unset = case.parameters.spellings, [each.key for each in plant.tables[SETTINGS] if not each.contents]
    for key in spellings:
        if setting_key(key) in unset and key in unread_keys(case):
            yield (
                f"The parameter '{spellings[key]}' is no setting, and nothing reads it. Add the row "
                f"'{setting_key(key)}, {spellings[key]}' to a table headed Setting, Value."
            )


def _rates_for_times(case: Case, plant: EquipmentList, scope: Scope) -> Iterator[str]:
    """Under a header that asks for a time, exponential(20) is seldom meant as a rate."""
    parameters = case.parameters
    keys = [key for key in parameters.terms if key not in parameters.spellings and plant.cells.takes_mean(key)]
    keys += [
        entry.name_of(column).key
        for entry in plant.cells.entries
        if not entry.is_plain
        for column, content in entry.contents.items()
        if isinstance(content, Term) and column_named(column).takes_distribution
    ]
    for key in dict.fromkeys(keys):
        place, node = parameters.term(key).place, parameters.term(key).node
        while isinstance(node, Name) and key not in case.numbers:
            key, node = node.key, parameters.term(node.key).node
        if not isinstance(node, Call) or key in case.numbers:
            continue
        if node.function == "exp":
            yield f"{place}: exp(x) is e to the power x. For an exponential time, write exponential(mean=x)."
        elif (rate := _rate_by_position(node)) is not None and (value := Term(rate, place)(scope)) > 1:
            typed, mean = figure(value), figure(Term(node, place)(scope).mean())
            yield (
                f"{place}: in {node.function}(...), {typed} is a rate, which gives a mean time of "
                f"{mean}. For a time write mean={typed}, and for a rate, rate={typed}."
            )


def _rate_by_position(call: Call) -> Node | None:
    return call.arguments[-1] if len(call.arguments) == {"exponential": 1, "erlang": 2}.get(call.function) else None


def _slow_repairs(fleet: Fleet) -> Iterator[str]:
    for group in fleet.groups:
        life, repair = _mean(group.life), _mean(group.repair)
        if life < repair:
            yield (
                f"{group.place}: a repair ({figure(repair)}) takes longer than a unit runs ({figure(life)}). "
                "See that both are times, in the same unit, and under the right headers."
            )


def _mean(time: Distribution) -> float:
    return float("nan") if is_endless(time) else float(time.mean())


def _short_shares(fleet: Fleet) -> Iterator[str]:
    for block in fleet.blocks:
        if block.shares and sum(block.shares) < 1 - 1e-9:
            yield (
                f"{block.place}: the Shares sum to {percent(sum(block.shares))}, so {quoted(block.name)} never gives "
                "full output. For a third, write 1/3."
            )


def _idle_chances(fleet: Fleet) -> Iterator[str]:
    for group in fleet.groups:
        if group.fails_to_start and group.units == group.full:
            yield (
                f"{group.place}: Fails to start has no effect, since none of this row's units stands by. "
                "Put a standby in the same row as the unit that it backs: Units 2, Needed 1."
            )
