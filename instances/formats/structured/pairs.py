"""A list per job of (machine, duration) pairs, in JSON or as a Python literal."""

import re
from collections.abc import Sequence
from typing import Any

from shopproof.core import InputError, Instance
from shopproof.instances.formats import draft
from shopproof.instances.formats.draft import DraftJob
from shopproof.instances.formats.text import lines
from shopproof.instances.reading import json_values as values
from shopproof.instances.reading.decimals import Number, as_whole
from shopproof.instances.reading.hints import Hints

PAIRS = "pairs"

_COMMENT = re.compile(r"#.*")
_OPENING = re.compile(r"\s*(\w+\s*=\s*)?(?=[\[(]\s*[\[(]\s*[\[(])")


def is_literal(text: str) -> bool:
    head = _COMMENT.sub("", text[:10_000])
    return bool(_OPENING.match(head)) and '"' not in head and ";" not in head


def from_literal(text: str, hints: Hints) -> Instance:
    code = _COMMENT.sub("", text)
    if opening := _OPENING.match(code):
        code = "\n" * opening[0].count("\n") + code[opening.end() :]
    code = re.sub(r",(?=\s*\])", "", code.replace("(", "[").replace(")", "]"))
    instance = read(values.parse_json(code), hints)
    numbered = enumerate(text.split("\n"), 1)
    comments = [(n, line[line.index("#") :]) for n, line in numbered if "#" in line]
    if hints.format != PAIRS:
        for number, comment in comments:
            if re.search(r"\(\w*(time|duration)\w*, *machine", comment.lower()):
                raise InputError(_doubt("the comment puts the duration first"), line=number)
    return draft.relabelled(instance, *lines.comment_notes(comments, len(instance.jobs)))


def is_nested_list(data: Any) -> bool:
    return isinstance(data, list) and bool(data) and all(isinstance(job, list) for job in data)


def read(data: Any, hints: Hints) -> Instance:
    listed = [values.items(job, f"job {j}") for j, job in enumerate(values.items(data, "the jobs"))]
    if any(is_nested_list(operation) for job in listed for operation in job):
        return _with_options(listed, hints)
    jobs = [_pairs(job, f"job {index}", "operation") for index, job in enumerate(listed)]
    firsts, seconds = ([[pair[at] for pair in job] for job in jobs] for at in (0, 1))
    if hints.format != PAIRS and jobs:
        if not _count_up(firsts):
            raise InputError(_doubt("the pairs' first numbers do not count up from 0 or 1"))
        if are_permutations(seconds) and len(seconds[0]) > 1 and not are_permutations(firsts):
            raise InputError(_doubt("the pairs' second numbers look like the machines"))
        is_two_matrices = len(jobs) == 2 and len(jobs[0]) == len(jobs[1]) > 1
        if is_two_matrices and any(map(are_permutations, jobs)) and not are_permutations(firsts):
            raise InputError(_doubt("this may be a matrix of times and one of machines"))
    drafts = [
        DraftJob(values.wholes(machines, f"the machines of job {index}"), durations)
        for index, (machines, durations) in enumerate(zip(firsts, seconds, strict=True))
    ]
    return draft.build_counted(drafts, ["read as lists of machine and duration pairs"], None)


def _with_options(listed: list[list[Any]], hints: Hints) -> Instance:
    """A list of pairs per operation. OR-Tools' example has the duration first."""
    jobs = [
        [_pairs(each, f"operation {step} of job {j}", "option") for step, each in enumerate(job)]
        for j, job in enumerate(listed)
    ]
    firsts, seconds = ([[pair[at] for pair in op] for job in jobs for op in job] for at in (0, 1))
    if hints.format != PAIRS and all(firsts):
        if not _count_up(firsts):
            raise InputError(_doubt("the pairs' first numbers do not count up from 0 or 1"))
        is_open = _count_up(seconds) and min(map(min, seconds)) <= min(map(min, firsts))
        if is_open and all(len(set(each)) == len(each) for each in seconds):
            raise InputError(_doubt("the pairs' second numbers may be the machines"))
    drafts = [
        draft.of_options([[(as_whole(m, "a machine"), time) for m, time in op] for op in job])
        for job in jobs
    ]
    notes = ["read as a list of machine and duration pairs per operation"]
    return draft.build_counted(drafts, notes, None)


def are_permutations(rows: Sequence[Sequence[Number]]) -> bool:
    """Whether each row has every machine once, counted from 0 or from 1."""
    route = sorted(rows[0])
    is_complete = route in (list(range(len(route))), list(range(1, len(route) + 1)))
    return is_complete and all(sorted(row) == route for row in rows)


def _count_up(rows: list[list[Number]]) -> bool:
    used = set().union(*rows)
    return used in (set(range(len(used))), set(range(1, len(used) + 1)))


def _doubt(cause: str) -> str:
    return f"{cause}: if each pair is a machine and then a duration, pass --format {PAIRS}"


def _pairs(listed: Any, owner: str, kind: str) -> list[list[Number]]:
    pairs = []
    for place, item in enumerate(values.items(listed, owner)):
        what = f"{kind} {place} of {owner}"
        if not isinstance(item, list) or len(item) != 2:
            raise InputError(f"{what} is {item!r:.40}, not a pair of machine and duration")
        pairs.append(values.numbers(item, f"the numbers of {what}"))
    return pairs
