"""Weighed sums of the machines' loads, which must fit within the limit on the makespan."""

from shopproof.core.jit import inlined, routine
from shopproof.native.prover.learning.choices.options import exclude, is_excluded
from shopproof.native.prover.learning.model import Choices
from shopproof.native.prover.learning.stack import stack_atom
from shopproof.native.prover.learning.state import LOAD, State

_FAR = 1 << 60


@routine
def propagate_loads(state: State, choices: Choices) -> bool:
    """Exclude each option that costs more than the other operations leave. False on a conflict."""
    now = state.now[0]
    if not now.unweighed:
        return True
    now.unweighed, before = 0, now.trail
    for weighing in range(len(choices.weight)):
        begin, end = choices.weighed_begin[weighing], choices.weighed_begin[weighing + 1]
        slack, widest, most_raised, culprit = _capacity(state, choices, weighing), 0, -1, begin
        for index in range(begin, end):
            cheapest, least, most = _costs(state, choices, weighing, choices.weighed[index])
            slack, widest = slack - least, max(widest, most - least)
            if least - cheapest > most_raised:
                most_raised, culprit = least - cheapest, index
        now.work += (end - begin) // 4
        if slack < 0:  # one operation without options is enough
            begin, end = culprit, culprit + 1
        for index in range(begin, end if widest > slack else begin):
            point = choices.weighed[index]
            allowed = _costs(state, choices, weighing, point)[1] + slack
            for place in range(choices.point_begin[point], choices.point_begin[point + 1]):
                task = choices.by_duration[place]
                if _cost(choices, weighing, task) <= allowed or is_excluded(state, choices, task):
                    continue
                if not exclude(state, choices, task, LOAD, weighing):
                    return False
        if now.trail > before:
            break
    return True


@routine
def explain_load(state: State, choices: Choices, position: int) -> None:
    """The exclusions that made other operations dearer, without those that are not needed."""
    entry = state.trail[position]
    weighing, subject = int(entry.source), int(state.pair[entry.variable].first)
    excess = _cost(choices, weighing, subject) - _capacity(state, choices, weighing) - 1
    begin, end = choices.weighed_begin[weighing], choices.weighed_begin[weighing + 1]
    for index in range(begin, end):
        if choices.weighed[index] != choices.option[subject].point:
            excess += _least_before(state, choices, weighing, choices.weighed[index], position)
    for index in range(begin, end):
        point = choices.weighed[index]
        if point == choices.option[subject].point:
            continue
        least = _least_before(state, choices, weighing, point, position)
        at_root = _least_before(state, choices, weighing, point, 0)
        if least - at_root <= excess:
            excess -= least - at_root
        else:
            _stack_at_least(state, choices, weighing, point, least, position)


@inlined
def _stack_at_least(
    state: State, choices: Choices, weighing: int, point: int, least: int, position: int
) -> None:
    """Where only a chosen option costs that much, one atom says it."""
    begin, end = choices.point_begin[point], choices.point_begin[point + 1]
    dear, chosen = 0, 0
    for place in range(begin, end):
        if _cost(choices, weighing, choices.by_duration[place]) >= least:
            dear, chosen = dear + 1, choices.option[choices.by_duration[place]].chosen
    if dear == 1 and _held_before(state, chosen, position):
        stack_atom(state, chosen, 1)
        return
    for place in range(begin, end):
        if _cost(choices, weighing, choices.by_duration[place]) < least:
            stack_atom(state, choices.option[choices.by_duration[place]].chosen ^ 1, 1)


@inlined
def _capacity(state: State, choices: Choices, weighing: int) -> int:
    total = 0
    for machine in range(len(choices.margin)):
        total += choices.weight[weighing, machine] * window_length(state, choices, machine)
    return total


@inlined
def window_length(state: State, choices: Choices, machine: int) -> int:
    margin = choices.margin[machine]
    return max(0, state.now[0].allowance - margin.head - margin.tail)


@inlined
def _cost(choices: Choices, weighing: int, task: int) -> int:
    return choices.weight[weighing, choices.option[task].machine] * choices.option[task].duration


@inlined
def _costs(state: State, choices: Choices, weighing: int, point: int) -> tuple[int, int, int]:
    """The least of all its options, and the least and the most of those that are left."""
    cheapest, least, most = _FAR, _FAR, 0
    for place in range(choices.point_begin[point], choices.point_begin[point + 1]):
        task = choices.by_duration[place]
        cost = _cost(choices, weighing, task)
        cheapest = min(cheapest, cost)
        if not is_excluded(state, choices, task):
            least, most = min(least, cost), max(most, cost)
    return cheapest, least, most


@inlined
def _least_before(state: State, choices: Choices, weighing: int, point: int, position: int) -> int:
    least = _FAR
    for place in range(choices.point_begin[point], choices.point_begin[point + 1]):
        task = choices.by_duration[place]
        if not _held_before(state, choices.option[task].chosen ^ 1, position):
            least = min(least, _cost(choices, weighing, task))
    return least


@inlined
def _held_before(state: State, x: int, position: int) -> bool:
    return state.bound[x] > 0 and state.variable[x].last < position
