"""A schedule as rows of text, with the labels, brackets and arrows that programs print."""

import re
from collections.abc import Sequence
from dataclasses import replace

from shopproof.core import InputError, Instance
from shopproof.instances.reading.decimals import parse_number
from shopproof.instances.reading.rows import not_a_number, splitter, uncommented
from shopproof.instances.schedules import frames, labels, matrix
from shopproof.instances.schedules.starts import ScheduleReading

_JOB, MACHINE = r"(?i:j(ob)?[\s_#]*\d+)", r"(?i:m(achine)?[\s_#]*\d+)"
OBJECTIVE = re.compile(
    r"(?i)\W*(best |optimal )?(makespan|c_?max|objective|obj|value|twt|(total )?(weighted )?"
    r"(tardiness|completion([ _-]time)?)|total-completion|tct)"
    r"( value)?[\s:=,;]+(?P<value>[\d.e+]+)\W*"
)
_WRAPPERS = re.compile(r"\b(np\.\w+|array|tensor)\(|,?\s*\b(dtype|device|shape)=(\(.*?\)|[\w.:']+)")
_ARROW = re.compile(r"\s*(?:-*>|[-\u2013\u2192])\s*")
_CHAIN = re.compile(rf"(?!\d{{4}}-\d\d-\d\d$)(?!.*\de-\d)\w+({_ARROW.pattern}\w+)+")


def read(instance: Instance, text: str, format: str | None) -> ScheduleReading:
    """Rows may carry labels such as `machine 2:`, which then say what they are."""
    names = {job.name for job in instance.jobs}
    lines, stated = [], None
    for number, line in enumerate(one_row_per_line(text).split("\n"), 1):
        if found := OBJECTIVE.fullmatch(line):
            stated = parse_number(found["value"])
        elif line := uncommented(line).strip():
            label, _, rest = line.rpartition(":")
            lines.append((number, label.strip(), rest.strip().strip("[]()")))
    split = splitter("\n".join(rest for _, _, rest in lines))
    parted = []
    for number, label, rest in lines:
        if rest not in names and _CHAIN.fullmatch(rest) and _are_jobs(_ARROW.split(rest), names):
            words = _ARROW.split(rest)
            format = format or matrix.ORDERS
        else:
            words = [word for word in split(rest) if word.lower() not in ("nan", ",")]
        parted.append((number, *_with_label(instance, names, label, words)))
    reading = _labelled(instance, parted, format) or _bare(instance, names, parted, format)
    return reading if stated is None else replace(reading, stated_objective=stated)


def one_row_per_line(text: str) -> str:
    """NumPy wraps a long row, and Python prints all rows on one line."""
    if "[" not in text:
        return text
    text = re.sub(r"\[[^\[\]]*\]", lambda row: " ".join(row[0].split()), _WRAPPERS.sub("", text))
    return re.sub(r"\][ ,)]*(?=\[)", "]\n", text).replace("],", "]").replace("),", ",")


def _with_label(
    instance: Instance, names: set[str], label: str, words: list[str]
) -> tuple[str, list[str]]:
    """A label needs no colon: J1,0,3 and Job 1 0 3."""
    if label or len(words) < 2 or parse_number(words[0]) is not None:
        return label, words
    first, rest = words[0], words[1:]
    if len(rest) > 1 and first.lower() in ("job", "machine") and rest[0].isdigit():
        if not frames.counts_up(rest):
            return f"{first} {rest[0]}", rest[1:]
        return "", []  # a header such as job,0,1
    is_machine = first in instance.machine_names or re.fullmatch(MACHINE, first)
    is_job = (first in names or re.fullmatch(_JOB, first)) and parse_number(rest[0]) is not None
    return (first, rest) if is_job or (is_machine and _are_jobs(rest, names)) else ("", words)


def _are_jobs(words: Sequence[str], names: set[str]) -> bool:
    return all(w in names or parse_number(w) is not None or re.fullmatch(_JOB, w) for w in words)


def _labelled(
    instance: Instance, lines: list[tuple[int, str, list[str]]], format: str | None
) -> ScheduleReading | None:
    """The reading of rows that each name a machine, or each name a job."""
    kinds = (
        ("machine-orders", MACHINE, instance.machine_names, labels.machine_indexes),
        ("starts", _JOB, [job.name for job in instance.jobs], labels.job_indexes),
    )
    for kind, pattern, names, to_indexes in kinds:
        known = {name for name in names if name and not name.isdigit()}
        rows = [line for line in lines if line[1] in known or re.fullmatch(pattern, line[1])]
        wanted = matrix.STARTS if kind == "starts" else (kind, matrix.ORDERS)
        if rows and (format is None or format in wanted):
            indexes = to_indexes(instance, (label for _, label, _ in rows))
            by_index: dict[int, list[str]] = {}
            for number, label, words in rows:
                if by_index.setdefault(indexes[label], words) is not words:
                    raise InputError(f"an earlier row is labelled {label!r:.40} too", line=number)
            count = len(instance.jobs) if kind == "starts" else instance.machine_count
            ordered = [by_index.get(index, []) for index in range(count)]
            return matrix.read_as(instance, ordered, format if format in matrix.STARTS else kind)
    return None


def _bare(
    instance: Instance, names: set[str], lines: list[tuple[int, str, list[str]]], format: str | None
) -> ScheduleReading:
    rows = []
    for number, label, words in lines:
        strays = [word for word in words if not _are_jobs([word], names)]
        if words and not strays and (not label or len(words) > 1):
            rows.append(frames.Row(number, words))
        elif 2 * len(strays) < len(words) and not label:
            raise not_a_number(strays[0], number)
    if not rows:
        raise InputError("found no start times, job orders or table with the columns job and start")
    return frames.read(instance, rows, format)
