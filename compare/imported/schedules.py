"""A folder of schedules, each checked against the instance that its name gives."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from shopproof.checker import Violation, check_schedule
from shopproof.compare.imported.entries import Entry, Source
from shopproof.compare.imported.names import Names, lone_number, marked_seed
from shopproof.compare.judging.ledger import invalid_schedule
from shopproof.core import InputError, Instance
from shopproof.instances import read_schedule
from shopproof.instances.catalogue import natural_order
from shopproof.instances.formats.detection import stem
from shopproof.instances.reading import files, json_values
from shopproof.instances.reading.decimals import parse_number
from shopproof.instances.reported import read_times
from shopproof.instances.schedules.assignment import open_rivals
from shopproof.instances.schedules.files import FOR_ANOTHER
from shopproof.instances.schedules.starts import nearest_whole

_TIMES = "times"
_TIME_KEYS = ("seconds", "runtime", "solve_time", "wall_time", "elapsed", "elapsed_time", "time")


class _File(NamedTuple):
    path: Path
    entry: Entry
    number: int | None  # in its name; the seed, if an instance has several files


class ScheduleFolder:
    """Also a single schedule file."""

    def __init__(self, label: str, path: Path, format: str | None) -> None:
        self._label, self._format = label, format
        self._root = path if path.is_dir() else path.parent
        paths = sorted(_files_in(path), key=lambda each: natural_order(str(each)))
        self._times = [each for each in paths if each.parent == path and each.stem == _TIMES]
        self._paths = [each for each in paths if each not in self._times]

    def named(self, catalogue: Names) -> list[str]:
        return [file.entry.instance for file in self._matched(catalogue, [])]

    def sources(self, instances: Mapping[str, Instance]) -> list[Source]:
        source, names = Source(self._label, unchecked=False), Names(instances)
        found = []
        for file in self._matched(names, source.notes):
            entry = file.entry
            try:
                result = self._checked(instances[entry.instance], file, source.notes)
                entry = replace(entry, result=result)
            except InputError as error:
                source.notes.append(str(InputError(error.cause, entry.place, error.line)))
            found.append(file._replace(entry=entry))
        counts = Counter(file.entry.instance for file in found if file.entry.result)
        numbered = max(counts.values(), default=0) > 1
        times = self._listed_times(names, source.notes)
        for _, entry, number in found:
            seed = number if entry.seed is None and numbered else entry.seed
            seconds = times.get((entry.instance, seed or 0), entry.seconds)
            source.entries.append(replace(entry, seed=seed, seconds=seconds))
        return [source]

    def _matched(self, names: Names, notes: list[str]) -> Iterator[_File]:
        for path in self._paths:
            place, stated = path.relative_to(self._root), _stated(path)
            words = str(place.with_name(stem(place.name)))
            try:
                name, rest = names.within(words) or (names.find(str(stated.get("instance"))), words)
                if name is None:
                    raise InputError("its name matches no instance")
            except InputError as error:
                notes.append(f"{place}: {error.cause}")
                continue
            seed = marked_seed(rest)
            if seed is None and isinstance(own := parse_number(str(stated.get("seed"))), int):
                seed = own
            times = (parse_number(str(stated.get(key))) for key in _TIME_KEYS)
            seconds = next((float(time) for time in times if time is not None and time >= 0), None)
            yield _File(path, Entry(str(place), name, seed, seconds), lone_number(rest))

    def _checked(self, instance: Instance, file: _File, notes: list[str]) -> dict[str, Any]:
        """Raises InputError where the fault may lie in our reading and not in the schedule."""
        reading = read_schedule(instance, file.path, format=self._format)
        violations = tuple(Violation(kind, message) for kind, message in reading.faults)
        check = check_schedule(instance, reading.schedule) if reading.schedule else None
        if check and check.objective is not None and not violations:
            stated = reading.stated_objective
            if stated and nearest_whole(stated, instance.objective_scale) != check.objective:
                value = instance.user_objective(check.objective)
                notes.append(f"{file.entry.place}: states {stated}, and counts with its {value}")
            return {"objective": check.objective, "schedule": reading.schedule}
        if FOR_ANOTHER in reading.notes:
            raise InputError(FOR_ANOTHER)
        for format, rival in open_rivals(reading, self._format):
            if check_schedule(instance, rival).valid:
                raise InputError(f"is a valid schedule only with --schedule-format {format}")
        violations += check.violations if check else ()
        finding = invalid_schedule(self._label, None, reading.schedule, violations)
        return {"findings": (replace(finding, message=f"{file.entry.place}: {finding.message}"),)}

    def _listed_times(self, names: Names, notes: list[str]) -> dict[tuple[str, int], float]:
        times = {}
        for path in self._times:
            try:
                for name, seed, seconds in read_times(path):
                    if found := names.within(name):
                        times[found[0], seed or marked_seed(found[1]) or 0] = seconds
                    else:
                        notes.append(f"{path.name}: {name!r:.60} matches no instance")
            except InputError as error:
                notes.append(str(InputError(error.cause, path.name, error.line)))
        return times


def _files_in(path: Path) -> Iterator[Path]:
    """Without the hidden ones that desktops and editors add."""

    def refuse(error: OSError) -> None:
        raise InputError(f"cannot be read: {error.strerror}", error.filename)

    def shown(names: list[str]) -> list[str]:
        return [name for name in names if not name.startswith((".", "~$", "__MACOSX"))]

    if not path.is_dir():
        yield path
        return
    for folder, inner, names in os.walk(path, onerror=refuse):
        inner[:] = shown(inner)
        yield from filter(Path.is_file, (Path(folder, name) for name in shown(names)))


def _stated(path: Path) -> Mapping[str, Any]:
    """What a JSON file says of itself."""
    if ".json" in map(str.lower, path.suffixes):
        with suppress(InputError):
            text, _ = files.decode(files.read_bytes(str(path)))
            data = json_values.record(json_values.parse_json(text), "a schedule")
            return {**data["metadata"], **data} if isinstance(data.get("metadata"), dict) else data
    return {}
