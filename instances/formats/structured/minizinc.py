"""MiniZinc's .dzn data files."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from shopproof.core import InputError, Instance
from shopproof.instances.formats import draft
from shopproof.instances.formats.keys import Keys
from shopproof.instances.formats.structured import matrices
from shopproof.instances.formats.text import lines
from shopproof.instances.formats.vocabulary import FLEXIBLE, PER_JOB, ROUTES, TIMES, words_of
from shopproof.instances.reading.decimals import Number, as_number
from shopproof.instances.reading.hints import Hints

DZN = "dzn"

_COMMENT_OR_STRING = re.compile(r'%.*|/\*[\s\S]*?(\*/|\Z)|"[^"\n]*"')
_ASSIGNMENT = re.compile(r"\s*(?:int\s*:\s*)?([A-Za-z]\w*)\s*=")
_ARRAY = re.compile(r"array[12]d\s*\(([^\[\]]*)(\[.*\])\s*\)", re.DOTALL)
_COUNT = r"((n|nb|no|num|number) ?(of )?)?"
_SIZES = {
    "jobs": re.compile(rf"{_COUNT}jobs?|n|nj|job count"),
    "machines": re.compile(rf"{_COUNT}(machines?|machs?|mchs|res|resources)|m|nm|machine count"),
    "steps": re.compile(rf"{_COUNT}(tasks?|ops|operations?|steps?)( per job)?"),
}


class _Parameter(NamedTuple):
    name: str
    value: str
    line: int


def is_dzn(text: str) -> bool:
    head = _uncommented(text[:100_000])
    has_matrix = re.search(r"=\s*(array[23]d\b|\[\s*[|\[])", head)
    return bool(_ASSIGNMENT.match(head) and has_matrix)


def read(text: str, hints: Hints) -> Instance:
    keys = Keys(hints)
    sizes: dict[str, int] = {}
    named_sizes: dict[str, int] = {}
    arrays: dict[str, _Parameter] = {}
    for parameter in _parameters(_uncommented(text)):
        name, value, line = parameter
        if keys.is_ignored(name):
            continue
        kinds = [kind for kind, pattern in _SIZES.items() if pattern.fullmatch(words_of(name))]
        size = _size(value, named_sizes)
        if kinds and size is not None:
            named_sizes[name] = size
            if sizes.setdefault(kinds[0], size) != size:
                raise InputError(f"{name} is {size}, but was given as {sizes[kinds[0]]}", line=line)
        elif "[" in value and (role := matrices.role_of_name(name)):
            if role in arrays:
                cause = f"{name} has the same role as {arrays[role].name}"
                raise InputError(f"{cause}: pass --ignore-column with one of them", line=line)
            arrays[role] = parameter
        else:
            plain = value[1:-1] if re.fullmatch('".*"', value) else _opaque(value)
            keys.check({name: plain}, "the instance", set(), line)
    instance = _instance(arrays, sizes, named_sizes, hints)
    notes = lines.comment_notes(_comments(text), len(instance.jobs))
    return keys.finish(draft.relabelled(instance, *notes))


def _instance(
    arrays: dict[str, _Parameter], sizes: dict[str, int], named: dict[str, int], hints: Hints
) -> Instance:
    if TIMES not in arrays:
        raise InputError("the MiniZinc data has no matrix of durations, such as job_task_duration")
    per_job = {role: _list(arrays[role]) for role in PER_JOB if role in arrays}
    note = "read as MiniZinc data"
    if ROUTES not in arrays:
        return matrices.flow_shop(_matrix(arrays[TIMES], sizes, named), note, per_job, hints)
    times, routes = (_matrix(arrays[role], sizes, named) for role in (TIMES, ROUTES))
    if sizes.get("steps", len(times[0])) not in (len(times[0]), len(times) * len(times[0])):
        cause = f"the rows have {len(times[0])} operations, not {sizes['steps']}"
        raise InputError(cause, line=arrays[TIMES].line)
    return matrices.job_shop(times, routes, note, per_job, sizes.get("machines"))


def _uncommented(text: str) -> str:
    def blank(match: re.Match[str]) -> str:
        return match[0].replace(";", ",") if match[0][0] == '"' else "\n" * match[0].count("\n")

    return _COMMENT_OR_STRING.sub(blank, text)


def _comments(text: str) -> Iterator[tuple[int, str]]:
    line, position = 1, 0
    for match in _COMMENT_OR_STRING.finditer(text):
        line, position = line + text.count("\n", position, match.start()), match.start()
        if match[0][0] != '"':
            yield from enumerate(match[0].removesuffix("*/").split("\n"), line)


def _parameters(code: str) -> Iterator[_Parameter]:
    line = 1
    for statement in code.split(";"):
        start = line + statement.count("\n", 0, len(statement) - len(statement.lstrip()))
        line += statement.count("\n")
        if not statement.strip():
            continue
        assignment = _ASSIGNMENT.match(statement)
        value = statement[assignment.end() :].strip() if assignment else ""
        if not assignment or "=" in re.sub('".*"', "", value):
            cause = f"{statement.strip()!r:.40} is not one assignment that ends in a semicolon"
            raise InputError(f"{cause}: correct it, or pass --ignore-line {start}", line=start)
        yield _Parameter(assignment[1], value, start)


def _opaque(value: str) -> int | list[str]:
    """What `Keys` cannot take for harmless text."""
    return int(value) if re.fullmatch(r"[0-9]{1,18}", value) else [value]


def _size(value: str, named: dict[str, int]) -> int | None:
    """Of a count, a range or an enumeration."""
    value = re.sub(r"[A-Za-z]\w*", lambda name: str(named.get(name[0], name[0])), value)
    value = "".join(value.split())
    if match := re.fullmatch(r"(?:anon_enum\()?([0-9]{1,18})\)?", value):
        return int(match[1])
    if match := re.fullmatch(r"([01])\.\.\(?([0-9]{1,18})(-1)?\)?", value):
        return int(match[2]) - bool(match[3]) - int(match[1]) + 1
    return value.count(",") + 1 if re.fullmatch(r"\{\w+(,\w+)*\}", value) else None


def _numbers(text: str, parameter: _Parameter) -> list[Number]:
    if re.search(r"\{[^{}]*,", text):
        raise InputError(f"{parameter.name} has sets: {FLEXIBLE}", line=parameter.line)
    cells = text.strip().removesuffix(",").split(",")
    what = f"an entry of {parameter.name}"
    return [as_number(cell.strip(), what, parameter.line) for cell in cells]


def _list(parameter: _Parameter) -> list[Number]:
    array = _ARRAY.fullmatch(parameter.value)
    value = array[2] if array else parameter.value
    return _numbers(value.removeprefix("[").removesuffix("]"), parameter)


def _matrix(
    parameter: _Parameter, sizes: dict[str, int], named: dict[str, int]
) -> list[list[Number]]:
    name, value, line = parameter
    array = _ARRAY.fullmatch(value)
    indices = [index.strip() for index in array[1].split(",")[:-1]] if array else []
    if len(indices) == 2 and re.search("job(?!.*task)", indices[1].lower()):
        raise InputError(f"{name} has a column per job, and a row is needed", line=line)
    jobs, steps = [_size(index, named) for index in indices] if len(indices) == 2 else (None, None)
    jobs = sizes.get("jobs") if jobs is None else jobs
    body = (array[2] if array else value).removeprefix("[").removesuffix("]").strip()
    if body.startswith("|"):
        rows = [_numbers(row, parameter) for row in body.strip("|").split("|")]
    elif body.startswith("["):
        parts = re.split(r"\]\s*,\s*\[", body.removesuffix(",")[1:].removesuffix("]"))
        rows = [_numbers(row, parameter) for row in parts]
    else:
        flat = _numbers(body, parameter)
        if not jobs or jobs < 0 or len(flat) % jobs:
            fault = f"do not make {jobs} equal rows" if jobs else "need n_jobs to be cut into rows"
            raise InputError(f"the {len(flat)} numbers of {name} {fault}", line=line)
        width = len(flat) // jobs
        rows = [flat[start : start + width] for start in range(0, len(flat), width)]
        steps = steps or sizes.get("steps") or sizes.get("machines")
    if {jobs, sizes.get("jobs")} - {None, len(rows)}:
        raise InputError(
            f"{name} has {len(rows)} rows for {sizes.get('jobs', jobs)} jobs", line=line
        )
    if any(len(row) != (steps or len(rows[0])) for row in rows):
        raise InputError(f"not every row of {name} has {steps or len(rows[0])} numbers", line=line)
    return rows
