"""Flow-shop proofs of kind `tree`. A state is a tuple of the jobs' places."""

from support.second_checker.container import require


def check_tree(instance, bound, blocks):
    require(instance.objective == "makespan" and bound is not None, "not a bound on the makespan")
    p = [job.durations for job in instance.jobs]
    owed = {(0,) * len(p)}
    for block in blocks:
        stack = _read_states(block, len(p))
        owed -= set(stack)
        while block:
            _replay_record(block, stack, p, bound)
        owed |= set(stack)
    require(not owed, "a state is still owed")


def _read_states(block, n):
    states = block.several(lambda: tuple(block.take(most=n) for _ in range(n)))
    for state in states:
        a, b = _ends(state)
        require(a + b < n and a + b + state.count(0) == n, "not a state")
    return states


def _ends(state):
    """How many places are in use at the front, and at the back."""
    n = len(state)
    free = [place for place in range(1, n + 1) if place not in state]
    require(free, "no job is unplaced")
    return free[0] - 1, n - free[-1]


def _replay_record(block, stack, p, bound):
    target, count = block.take(least=bound), block.take(1, min(512, len(stack)))
    words = [block.take() for _ in range(0, count, 56)]
    children = [
        _open_children(state, words[s // 56] >> s % 56 & 1, p, target)
        for s, state in enumerate(stack[-count:])
    ]
    stack[-count:] = [each[j] for j in range(len(p)) for each in children if j in each]
    require(all(0 in child for each in children for child in each.values()), "an order is better")


def _after(free, durations):
    ends = [0]
    for time, duration in zip(free, durations, strict=True):
        ends.append(max(ends[-1], time) + duration)
    return ends[1:]


def _open_children(state, backward, p, target):
    n, stages, (a, b) = len(p), range(len(p[0])), _ends(state)
    # `near` is the end that branches. Backward is forward with the stages reversed.
    near, far = range(1, a + 1), range(n, n - b, -1)
    if backward:
        near, far, p = far, near, [durations[::-1] for durations in p]
    front = back = [0] * len(stages)
    for place in near:
        front = _after(front, p[state.index(place)])
    for place in far:
        back = _after(back, p[state.index(place)][::-1])
    unplaced = [j for j in range(n) if not state[j]]
    last = {j: _after(back, p[j][::-1])[::-1] for j in unplaced}
    tail = [min(last[j][i] - p[j][i] for j in unplaced) for i in stages]
    load = [sum(p[j][i] for j in unplaced) for i in stages]
    children = {}
    for j in unplaced:
        ends = _after(front, p[j])
        if all(ends[i] + load[i] - p[j][i] + tail[i] < target for i in stages):
            children[j] = (*state[:j], n - b if backward else a + 1, *state[j + 1 :])
    return children
