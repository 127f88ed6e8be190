"""The arrays of a flow-shop proof."""

from typing import NamedTuple

from shopproof.core.jit import Array, integers

NEVER = 1 << 60


class Shop(NamedTuple):
    """The jobs, numbered by deadline and then release. Under makespan every weight is 0."""

    duration: Array
    after: Array  # per job and stage: the job's work on later stages
    release: Array
    deadline: Array
    due: Array
    weight: Array
    horizon: int
    scale: int  # the shares that make up a job's whole weight; 0 under makespan
    used: Array  # 1 for a job whose deadline a rule has relied on


class Lemmas(NamedTuple):
    """States that all have the same number of unplaced jobs, grouped by their set."""

    jobs: Array  # per set
    counts: Array  # per set: how many of the rows are its states
    rows: Array


class Reasons(NamedTuple):
    links: Array  # per set and job: 1 + the set below that lacks this job, or 0
    shares: Array  # per set, job and stage
    backward: Array  # per state: 1 if its children place a job last
    covers: Array  # per state and job: 1 + the linked set's state that covers the child, or 0


class Scratch(NamedTuple):
    first: Array  # per unplaced job: the row if it is placed first
    last: Array  # and if it is placed last
    load: Array  # per stage: the work of the set
    head: Array  # per stage: no unplaced job starts earlier
    tail: Array  # per stage: no unplaced job leaves less time to go
    price: Array  # per stage: the sum of weight times share
    own: Array  # per unplaced job: its fixed terms in the tardiness bound, with earlier pairs
    spare: Array  # per unplaced job: its weight times the shares not given to a stage
    pairs: Array  # per unplaced job: its pair terms with the jobs listed later


def new_scratch(shop: Shop, size: int) -> Scratch:
    stages = shop.duration.shape[1]
    rows = integers((2, size, 1 + 2 * stages))
    return Scratch(*rows, *integers((4, stages)), *integers((3, size)))
