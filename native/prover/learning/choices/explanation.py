"""The atoms that imply an entry in a flexible shop: a job shop's, and the choices behind them."""

from shopproof.core.jit import inlined, routine
from shopproof.native.prover.learning.choices.loads import explain_load
from shopproof.native.prover.learning.model import Choices
from shopproof.native.prover.learning.stack import order_before, share_slack, stack_atom
from shopproof.native.prover.learning.state import (
    ARC,
    CHOICE,
    EDGE,
    ENERGY,
    FIT,
    JOB,
    LOAD,
    PAIR,
    State,
)
from shopproof.native.prover.learning.trail import bound_before


@inlined
def explain_with_choices(state: State, choices: Choices, position: int, value: int) -> None:
    entry = state.trail[position]
    x, source = int(entry.variable), int(entry.source)
    if entry.rule == JOB:
        _explain_job(state, choices, position, value)
    elif entry.rule == ARC:
        side, target = x & 1, int(entry.count)
        stack_atom(state, order_before(state, source, 2 * target + side), 1)
        _stack_chosen(state, choices, source)
        _stack_chosen(state, choices, target)
        needed = value - side * choices.option[target].duration - choices.option[source].duration
        _stack_head(state, choices, source, side, needed)
    elif entry.rule == PAIR:
        first, second = choices.option[state.pair[x].first], choices.option[state.pair[x].second]
        slack = entry.head + second.duration + entry.tail - 1
        share_slack(state, 2 * second.point, entry.head, 2 * first.point + 1, entry.tail, slack)
        stack_atom(state, first.chosen, 1)
        stack_atom(state, second.chosen, 1)
    elif entry.rule in (EDGE, ENERGY):
        _explain_set(state, choices, position, value)
    elif entry.rule == LOAD:
        explain_load(state, choices, position)
    elif entry.rule == CHOICE:
        _explain_choice(state, choices, x, source)
    else:
        _explain_misfit(state, choices, position)


@inlined
def _stack_chosen(state: State, choices: Choices, task: int) -> None:
    stack_atom(state, choices.option[task].chosen, 1)


@inlined
def _stack_head(state: State, choices: Choices, task: int, side: int, value: int) -> None:
    option = choices.option[task]
    stack_atom(state, 2 * option.point + side, value + side * option.duration)


@inlined
def _explain_job(state: State, choices: Choices, position: int, value: int) -> None:
    """Only the options that would be too short for this value need to be excluded."""
    entry = state.trail[position]
    needed = entry.head - (entry.bound - value)
    place = choices.point_begin[min(entry.source, entry.variable) >> 1]
    while choices.option[choices.by_duration[place]].duration < needed:
        stack_atom(state, choices.option[choices.by_duration[place]].chosen ^ 1, 1)
        place += 1
    duration = choices.option[choices.by_duration[place]].duration
    stack_atom(state, int(entry.source), value - duration)


@inlined
def _explain_choice(state: State, choices: Choices, x: int, task: int) -> None:
    option = choices.option[task]
    if x != option.chosen:
        stack_atom(state, option.chosen, 1)
        return
    for place in range(choices.point_begin[option.point], choices.point_begin[option.point + 1]):
        if choices.by_duration[place] != task:
            stack_atom(state, choices.option[choices.by_duration[place]].chosen ^ 1, 1)


@routine
def _explain_set(state: State, choices: Choices, position: int, value: int) -> None:
    entry = state.trail[position]
    side, subject = int(entry.variable) & 1, int(state.members[entry.source + entry.count])
    value -= side * choices.option[subject].duration
    for index in range(entry.pushing):
        value -= choices.option[state.members[entry.source + index]].duration
    _stack_chosen(state, choices, subject)
    for index in range(entry.count):
        member = int(state.members[entry.source + index])
        _stack_chosen(state, choices, member)
        if entry.rule == EDGE:
            head = max(entry.head, value) if index < entry.pushing else entry.head
            _stack_head(state, choices, member, side, head)
            _stack_head(state, choices, member, 1 - side, entry.tail)
        else:
            _stack_head(state, choices, member, side, value)
            stack_atom(state, order_before(state, member, 2 * subject + side), 1)
    if entry.rule == EDGE:
        _stack_head(state, choices, subject, side, entry.head)


@routine
def _explain_misfit(state: State, choices: Choices, position: int) -> None:
    """An option is too long for its window, or fits on neither side of a chosen one."""
    entry = state.trail[position]
    option = choices.option[state.pair[entry.variable].first]
    start, latest, following = 2 * option.point, 2 * option.point + 1, 2 * option.point + 3
    if entry.rule == FIT:
        _stack_too_close(state, start, following, option.duration, position)
        return
    other = choices.option[entry.source]
    stack_atom(state, other.chosen, 1)
    _stack_too_close(state, start, 2 * other.point + 1, option.duration, position)
    own_tail = bound_before(state, latest, position) - option.duration
    by_next = bound_before(state, following, position) >= own_tail
    work = other.duration + option.duration * by_next
    _stack_too_close(state, 2 * other.point, following if by_next else latest, work, position)


@inlined
def _stack_too_close(state: State, early: int, late: int, work: int, position: int) -> None:
    head, tail = bound_before(state, early, position), bound_before(state, late, position)
    share_slack(state, early, head, late, tail, head + work + tail - 1)
