"""Which job or machine a schedule file means by a name or a number."""

import re
from collections.abc import Iterable, Sequence

from shopproof.core import InputError, Instance
from shopproof.instances.formats.tabular.planner import name_key


def job_indexes(instance: Instance, labels: Iterable[str]) -> dict[str, int]:
    names = [job.name or str(index) for index, job in enumerate(instance.jobs)]
    return _indexes(labels, names, "job")


def machine_indexes(instance: Instance, labels: Iterable[str]) -> dict[str, int]:
    names = instance.machine_names or list(map(str, range(instance.machine_count)))
    return _indexes(labels, names, "machine")


def _indexes(labels: Iterable[str], names: Sequence[str], kind: str) -> dict[str, int]:
    """By name if all are names; else by number (3, J3, job 3), from 1 only if 0 cannot be."""
    distinct = list(dict.fromkeys(labels))
    by_name = {name_key(" ".join(name.split())): index for index, name in enumerate(names)}
    by_name |= {name: index for index, name in enumerate(names)}
    named = {label: by_name.get(label, by_name.get(name_key(label), -1)) for label in distinct}
    if -1 not in named.values():
        return named
    pattern = re.compile(rf"(?:{kind}|{kind[0]})?[\s_#]*([0-9]{{1,9}})", re.IGNORECASE)
    found = {label: pattern.fullmatch(label) for label in distinct}
    numbers = {label: int(match[1]) for label, match in found.items() if match}
    if len(numbers) == len(distinct):
        if all(str(number) in by_name for number in numbers.values()):
            return {label: by_name[str(number)] for label, number in numbers.items()}
        first = int(min(numbers.values()) >= 1 and max(numbers.values()) >= len(names))
        named = {label: n - first if n - first < len(names) else -1 for label, n in numbers.items()}
    if unknown := [label for label, index in named.items() if index == -1]:
        raise InputError(f"the instance has no {kind} {unknown[0]!r:.40}")
    return named
