"""Putting the atoms of an explanation on the stack."""

from shopproof.core.jit import inlined
from shopproof.native.prover.learning.model import atom
from shopproof.native.prover.learning.state import State
from shopproof.native.prover.learning.trail import entry_of


@inlined
def stack_atom(state: State, x: int, value: int) -> None:
    """Leave out what holds at the root."""
    now = state.now[0]
    state.stack[now.stack] = atom(x, value)
    now.stack += value > state.variable[x].root


@inlined
def order_before(state: State, other: int, node: int) -> int:
    """The order that puts the other operation first, on the node's side."""
    return state.order[state.operation[other].row + (node >> 1)] ^ (node & 1)


@inlined
def share_slack(state: State, x: int, x_value: int, y: int, y_value: int, slack: int) -> None:
    """Stack two atoms, lowered by `slack` in all, so that they come for free or early."""
    x_cost = max(0, x_value - max(state.variable[x].root, state.variable[x].assumed))
    y_cost = max(0, y_value - max(state.variable[y].root, state.variable[y].assumed))
    if min(x_cost, y_cost) > slack:
        x_share = _share_by_age(state, x, x_value, y, y_value, slack)
    elif max(x_cost, y_cost) <= slack < x_cost + y_cost:
        x_is_later = entry_of(state, x, x_value) > entry_of(state, y, y_value)
        x_share = x_cost if x_is_later else slack - y_cost
    else:
        x_share = x_cost if x_cost <= slack else slack - y_cost
    stack_atom(state, x, x_value - x_share)
    stack_atom(state, y, y_value - (slack - x_share))


@inlined
def _share_by_age(state: State, x: int, x_value: int, y: int, y_value: int, slack: int) -> int:
    """Step each atom back to an earlier entry, the later one first. Returns the share of x."""
    trail = state.trail
    x_at, y_at = entry_of(state, x, x_value), entry_of(state, y, y_value)
    x_share = y_share = 0
    while True:
        x_steps = x_value - trail[x_at].old + y_share <= slack
        y_steps = y_value - trail[y_at].old + x_share <= slack
        if x_steps and (x_at > y_at or not y_steps):
            x_share, x_at = x_value - trail[x_at].old, trail[x_at].previous
        elif y_steps:
            y_share, y_at = y_value - trail[y_at].old, trail[y_at].previous
        else:
            return slack - y_share if x_at < y_at else x_share
