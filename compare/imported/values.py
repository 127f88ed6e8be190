"""A table of bare values, which no checker can confirm."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from shopproof.checker.bounds import simple_bound
from shopproof.compare.imported.entries import Entry, Source
from shopproof.compare.imported.names import Names
from shopproof.core import InputError, Instance
from shopproof.instances.formats.detection import stem
from shopproof.instances.loading import locate
from shopproof.instances.reading.decimals import Number
from shopproof.instances.reading.hints import Hints
from shopproof.instances.reported import Reported, read_reported
from shopproof.instances.schedules.starts import nearest_whole


class ValueTable:
    """With several columns of values, or several methods, each gets a label of its own."""

    def __init__(
        self, label: str, path: Path, columns: Sequence[str], hints: Hints, objective: str
    ) -> None:
        self._label, self._file = label, path.name
        self._rows = read_reported(path, columns, hints, objective, as_runs=True)

    def named(self, catalogue: Names) -> list[str]:
        """A row may also give the path of an instance file."""
        sources = []
        for source in dict.fromkeys(row.source for row in self._rows):
            with suppress(InputError):
                sources.append(source if locate(source) else _find(catalogue, source))
        return sources

    def sources(self, instances: Mapping[str, Instance]) -> list[Source]:
        names, sources = Names(instances), dict[str, Source]()
        methods, columns = ({getattr(r, key) for r in self._rows} for key in ("method", "column"))
        for row in self._rows:
            parts = [self._label, row.method * (len(methods) > 1), row.column * (len(columns) > 1)]
            label = " ".join(filter(None, parts))
            source = sources.setdefault(label, Source(label, unchecked=True))
            place = f"{self._file}, line {row.line}"
            try:
                instance = instances[_find(names, row.source)]
            except InputError as error:
                source.notes.append(f"{place}: {error.cause}")
                continue
            result = {"unchecked_objective": _stored(row.value, instance.objective_scale)}
            if cause := doubt(row, instance):
                source.notes.append(f"{place}: {cause}")
            entry = Entry(place, instance.name, row.seed, row.seconds, None if cause else result)
            source.entries.append(entry)
        return list(sources.values())


def doubt(row: Reported, instance: Instance) -> str | None:
    """Why the row may not say what it was read to say."""
    size, is_sum = (len(instance.jobs), instance.machine_count), instance.objective.is_sum
    if row.size and sorted(row.size) != sorted(size):
        return (
            f"the row has the size {row.size[0]}x{row.size[1]}, and {instance.name} is a "
            f"{size[0]}x{size[1]} {instance.problem}: correct the name. Taillard's job shops are "
            "ta01 to ta80, and his flow shops ta001 to ta120"
        )
    if row.value < 0 or (row.value == 0 and not is_sum and instance.horizon):
        flag = f"--ignore-line {row.line}"
        return f"{row.value} may stand for no result: leave the cell empty, or use {flag}"
    if row.if_grouped not in (None, row.value):
        grouped = (row.if_grouped or 0) * instance.objective_scale
        if (is_sum and row.value < 100) or simple_bound(
            instance
        ) <= 2 * grouped <= 4 * instance.horizon:
            return (
                f"{row.value} can also be {row.if_grouped}: say which mark is the decimal one, "
                "with --format decimal-point or --format decimal-comma"
            )
    return None


def _find(names: Names, source: str) -> str:
    file = os.path.basename(source)
    for text in (source, file, stem(file) if file.strip(".") else file):
        if name := names.find(text):
            return name
    raise InputError(f"{file!r:.60} matches no instance")


def _stored(value: Number, scale: int) -> int | float:
    """A mean over runs need not be whole."""
    whole = nearest_whole(value, scale)
    return float(value * scale) if whole is None else whole
