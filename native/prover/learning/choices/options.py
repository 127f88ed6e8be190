"""An option's status and its window. On side 1 an option's *head* is minus its latest end."""

from shopproof.core.jit import inlined
from shopproof.native.prover.learning.model import Choices, atom
from shopproof.native.prover.learning.state import State
from shopproof.native.prover.learning.trail import push_atom


@inlined
def is_chosen(state: State, choices: Choices, task: int) -> bool:
    return state.bound[choices.option[task].chosen] > 0


@inlined
def is_excluded(state: State, choices: Choices, task: int) -> bool:
    return state.bound[choices.option[task].chosen ^ 1] > 0


@inlined
def exclude(state: State, choices: Choices, task: int, rule: int, source: int) -> bool:
    return push_atom(state, atom(choices.option[task].chosen ^ 1, 1), rule, source)


@inlined
def head(state: State, choices: Choices, task: int, side: int) -> int:
    option = choices.option[task]
    return state.bound[2 * option.point + side] - side * option.duration


@inlined
def open_tail(state: State, choices: Choices, task: int) -> int:
    """Until it is chosen, the job's next point may limit its end more than its start does."""
    return max(head(state, choices, task, 1), state.bound[2 * choices.option[task].point + 3])


@inlined
def marker_of(state: State, machine: int) -> int:
    """The options after it in `later` are chosen, and those in its `undecided` are open."""
    return state.machine_begin[machine + 1] - 1
