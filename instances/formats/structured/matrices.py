"""An instance from named matrices and lists, as MiniZinc's and NumPy's files hold them."""

from collections.abc import Mapping, Sequence

from shopproof.core import InputError, Instance, Problem
from shopproof.instances.formats import draft
from shopproof.instances.formats.draft import DraftJob
from shopproof.instances.formats.text.layouts import FLOWSHOP_BY_JOB, TAILLARD_FLOWSHOP
from shopproof.instances.formats.vocabulary import PER_JOB, ROUTES, TIMES, role_of, words_of
from shopproof.instances.reading.decimals import Number, as_whole
from shopproof.instances.reading.hints import Hints
from shopproof.instances.reading.limits import check_size

Matrix = Sequence[Sequence[Number]]

_SHORT_NAMES = dict.fromkeys(("d", "dur", "durs", "p", "pt"), TIMES)
_SHORT_NAMES |= dict.fromkeys(("m", "mc", "mch", "mach", "machs", "resources"), ROUTES)


def role_of_name(name: str) -> str | None:
    return _SHORT_NAMES.get(words_of(name)) or role_of(name)


def job_shop(
    times: Matrix,
    routes: Matrix,
    note: str,
    per_job: Mapping[str, Sequence[Number]],
    machine_count: int | None = None,
) -> Instance:
    if list(map(len, times)) != list(map(len, routes)):
        raise InputError("the matrices of durations and of machines differ in shape")
    jobs = [
        DraftJob([as_whole(machine, "a machine") for machine in route], row)
        for route, row in zip(routes, times, strict=True)
    ]
    return draft.build_counted(_dated(jobs, per_job), [note], machine_count)


def flow_shop(
    times: Matrix, note: str, per_job: Mapping[str, Sequence[Number]], hints: Hints
) -> Instance:
    """A matrix with no routes, which only the user can declare a flow shop."""
    if hints.format not in (FLOWSHOP_BY_JOB.name, TAILLARD_FLOWSHOP.name):
        raise InputError(
            "there are durations and no routes, as in an open shop, which shopproof does not "
            f"handle. Only if it is a flow shop, pass --format {FLOWSHOP_BY_JOB.name} for a row "
            f"per job or --format {TAILLARD_FLOWSHOP.name} for a row per machine"
        )
    by_job = hints.format == FLOWSHOP_BY_JOB.name
    rows = times if by_job else list(zip(*times, strict=True))
    check_size(len(rows), len(rows[0]), len(rows) * len(rows[0]))
    jobs = [DraftJob(range(len(row)), row) for row in rows]
    notes = [f"{note}: a flow shop with a row per {'job' if by_job else 'machine'}"]
    return draft.build(_dated(jobs, per_job), notes, problem=Problem.FLOWSHOP)


def _dated(jobs: list[DraftJob], per_job: Mapping[str, Sequence[Number]]) -> list[DraftJob]:
    for role, column in per_job.items():
        if len(column) != len(jobs):
            raise InputError(f"{len(column)} {PER_JOB[role]} are given for {len(jobs)} jobs")
    return draft.with_columns(jobs, per_job)
