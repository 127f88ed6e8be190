"""The inference rules of a proof with choices. Each returns whether its premise holds.

On side 1 time runs backwards, and so "before" means after. The caller has tested that points,
options, ranks and machines exist. docs/reference/certificates-flexible.md says why each is sound.
"""

from shopproof.checker.choices.facts import Options, chosen, exclude, head, is_chosen, is_excluded
from shopproof.checker.windows import Windows, order, raise_bound
from shopproof.core.jit import Array, checked_routine

FAR = 1 << 60
MAX_CAPACITY = 1 << 59


@checked_routine
def job_rule(windows: Windows, options: Options, node: int) -> bool:
    """A point comes after the one before it in its job, which takes its least possible time."""
    source = node + 2 if node & 1 else node - 2
    if not 0 <= source < 2 * len(windows.job):
        return False
    if windows.job[source >> 1] != windows.job[node >> 1]:
        return False
    least = _least(windows, options, min(source, node) >> 1, False)
    raise_bound(windows, node, windows.bound[source] + least)
    return True


@checked_routine
def choice_rule(windows: Windows, options: Options, point: int) -> bool:
    """An operation takes exactly one of its options."""
    begin, end = options.begin[point], options.begin[point + 1]
    for option in range(begin, end):
        others_left = False
        for other in range(begin, end):
            if other != option and is_chosen(windows, other):
                exclude(windows, option)
            others_left |= other != option and not is_excluded(windows, other)
        if not others_left:
            raise_bound(windows, chosen(windows, option), 1)
    return begin < end


@checked_routine
def fit_rule(windows: Windows, options: Options, option: int) -> bool:
    """An option that is longer than its window is not taken."""
    window = -head(windows, options, option, 0) - head(windows, options, option, 1)
    if options.duration[option] <= window:
        return False
    exclude(windows, option)
    return True


@checked_routine
def clash_rule(windows: Windows, options: Options, option: int, rank: int) -> bool:
    """An option that can run neither before nor after a chosen one is not taken."""
    other, _ = _rival(windows, option, 0, rank)
    if not is_chosen(windows, other):
        return False
    if _can_lead(windows, options, option, other, 0) or _can_lead(
        windows, options, option, other, 1
    ):
        return False
    exclude(windows, option)
    return True


@checked_routine
def pair_rule(windows: Windows, options: Options, option: int, side: int, rank: int) -> bool:
    """If a chosen option cannot come before another, it comes after."""
    other, other_first = _rival(windows, option, side, rank)
    if not (is_chosen(windows, option) and is_chosen(windows, other)):
        return False
    if _can_lead(windows, options, option, other, side):
        return False
    raise_bound(windows, other_first, 1)
    return True


@checked_routine
def predecessors_rule(
    windows: Windows, options: Options, option: int, side: int, ranks: Array
) -> bool:
    """A chosen option starts after any set of its chosen predecessors has run."""
    first, work, start = FAR, 0, -FAR
    for rank in ranks:
        other, other_first = _rival(windows, option, side, rank)
        if windows.bound[other_first] < 1 or not is_chosen(windows, other):
            return False
        first, work = (
            min(first, head(windows, options, other, side)),
            work + options.duration[other],
        )
        start = max(start, first + work)
    if not is_chosen(windows, option):
        return False
    raise_bound(windows, 2 * options.point[option] + side, start + side * options.duration[option])
    return True


@checked_routine
def edge_rule(windows: Windows, options: Options, option: int, side: int, ranks: Array) -> bool:
    """If a chosen set and one more cannot all end when the set must, that one is last."""
    first, work, tail = head(windows, options, option, side), options.duration[option], FAR
    for rank in ranks:
        other, _ = _rival(windows, option, side, rank)
        if not is_chosen(windows, other):
            return False
        first = min(first, head(windows, options, other, side))
        tail = min(tail, head(windows, options, other, 1 - side))
        work += options.duration[other]
    if first + work + tail <= 0 or not is_chosen(windows, option):
        return False
    for rank in ranks:
        raise_bound(windows, _rival(windows, option, side, rank)[1], 1)
    return predecessors_rule(windows, options, option, side, ranks)


@checked_routine
def cycle_rule(windows: Windows, options: Options, pairs: Array) -> bool:
    """Orders that lead, along the jobs, back to the first are a contradiction."""
    for index in range(0, len(pairs), 2):
        x = order(windows, pairs[index], pairs[index + 1])
        reached = options.point[windows.mate[x]]
        following = options.point[pairs[(index + 2) % len(pairs)]]
        if windows.bound[x] < 1 or reached > following:
            return False
        if windows.job[reached] != windows.job[following]:
            return False
    windows.now[0].contradiction = 1
    return True


@checked_routine
def load_rule(windows: Windows, options: Options) -> bool:
    """The work within the machines' windows, weighed, is at most their weighed lengths."""
    slack = 0
    for machine in range(len(options.window)):
        weight, begin, end = options.window[machine]
        slack += weight * (end - begin)
    for point in range(len(windows.job)):
        if options.begin[point] < options.begin[point + 1]:
            slack -= _least(windows, options, point, True)
        if slack < 0:
            windows.now[0].contradiction = 1
            return True
    for point in range(len(windows.job)):
        least = _least(windows, options, point, True)
        for option in range(options.begin[point], options.begin[point + 1]):
            if _load(windows, options, option) - least > slack:
                exclude(windows, option)
    return True


@checked_routine
def _load(windows: Windows, options: Options, option: int) -> int:
    weight, begin, end = options.window[options.machine[option]]
    if head(windows, options, option, 0) < begin or -head(windows, options, option, 1) > end:
        return 0
    return weight * options.duration[option]


@checked_routine
def _least(windows: Windows, options: Options, point: int, weighed: bool) -> int:
    """The least duration, or load, that the operation can have. FAR if it has no option left."""
    least, certain = FAR, 0
    for option in range(options.begin[point], options.begin[point + 1]):
        value = _load(windows, options, option) if weighed else options.duration[option]
        if is_chosen(windows, option):
            certain = max(certain, value)
        if not is_excluded(windows, option):
            least = min(least, value)
    return max(least, certain)


@checked_routine
def _can_lead(windows: Windows, options: Options, first: int, second: int, side: int) -> bool:
    end = head(windows, options, first, side) + options.duration[first] + options.duration[second]
    return end + head(windows, options, second, 1 - side) <= 0


@checked_routine
def _rival(windows: Windows, option: int, side: int, rank: int) -> tuple[int, int]:
    """Another option of the machine, and the variable that puts it before on this side."""
    x = order(windows, option, rank)
    return windows.mate[x], x if side else windows.opposite[x]
