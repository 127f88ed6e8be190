"""What a study consists of: the content of study.json."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple, Self

from shopproof.compare.entrants.answers import plain
from shopproof.compare.entrants.task import Task
from shopproof.compare.judging.results import SCHEDULES, VALUES
from shopproof.compare.study.files import is_content_name
from shopproof.compare.study.first_names import FIRST_NAMES
from shopproof.core import InputError

FORMAT = "shopproof-study"
VERSION = 1


class Slot(NamedTuple):
    """The place of one run in a study."""

    instance: str
    solver: str
    seed: int

    @staticmethod
    def of(task: Task) -> "Slot":
        return Slot(task.instance.name, task.solver.name, task.budget.seed)


@dataclass
class Manifest:
    """By an instance's name, `instances` gives its file, `plan` its seeds per solver, and
    `references` the certificate file from each outside source.

    `solvers` gives all settings that decide a run, and `imports` the notes on imported results.
    `searches` has the time limit and certificate of each reference search, by fingerprint.
    """

    instances: dict[str, str] = field(default_factory=dict)
    solvers: dict[str, dict[str, Any]] = field(default_factory=dict)
    plan: dict[str, dict[str, list[int]]] = field(default_factory=dict)
    references: dict[str, dict[str, str]] = field(default_factory=dict)
    searches: dict[str, dict[str, Any]] = field(default_factory=dict)
    imports: dict[str, list[str]] = field(default_factory=dict)

    def slots(self, instance: str) -> Iterator[Slot]:
        for solver, seeds in self.plan[instance].items():
            for seed in seeds:
                yield Slot(instance, solver, seed)

    def extend(
        self, tasks: Iterable[Task], files: Mapping[str, str], memory_limit: int | None
    ) -> list[str]:
        """Add the tasks. Returns the names that now stand for something else than before."""
        listed = list(tasks)
        examples = {task.solver.name: task for task in listed}
        settings = {name: _settings(task, memory_limit) for name, task in examples.items()}
        new_content = [
            name for name in files if self.instances.get(name, files[name]) != files[name]
        ]
        new_settings = [n for n in settings if self.solvers.get(n, settings[n]) != settings[n]]
        for name in new_content:
            del self.plan[name]
            self.references.pop(name, None)
        for seeds_by_solver in self.plan.values():
            for name in new_settings:
                seeds_by_solver.pop(name, None)
        for name in new_settings:
            self.imports.pop(name, None)
        for task in listed:
            if task.solver.engine in (SCHEDULES, VALUES):  # an import replaces the one before
                self.plan.get(task.instance.name, {}).get(task.solver.name, []).clear()
        self.instances.update(files)
        self.solvers.update(settings)
        for instance, solver, seed in map(Slot.of, listed):
            self.plan.setdefault(instance, {}).setdefault(solver, []).append(seed)
        self._tidy()
        return new_content + new_settings

    def _tidy(self) -> None:
        self.plan = {
            instance: {solver: sorted(set(seeds)) for solver, seeds in row.items()}
            for instance, row in self.plan.items()
            if row
        }
        used = {solver for row in self.plan.values() for solver in row}
        self.instances = {name: file for name, file in self.instances.items() if name in self.plan}
        self.references = {name: row for name, row in self.references.items() if name in self.plan}
        self.solvers = {name: settings for name, settings in self.solvers.items() if name in used}
        self.imports = {name: notes for name, notes in self.imports.items() if name in used}

    def to_json(self) -> str:
        parts = {"format": FORMAT, "version": VERSION} | asdict(self)
        lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in parts.items())
        return "{\n" + ",\n".join(lines) + "\n}\n"

    @classmethod
    def from_json(cls, text: bytes, source: str) -> Self:
        """Raises InputError for another format or version, and any of DAMAGE if it is damaged."""
        data = json.loads(text)
        if data.get("format") != FORMAT:
            raise InputError("is not the file of a shopproof study", source)
        if data["version"] != VERSION:
            cause = f"the study has format version {data['version']!r:.20}; this shopproof reads "
            raise InputError(f"{cause}version {VERSION}", source)
        manifest = cls(data["instances"], data["solvers"], data["plan"], data["references"])
        manifest.searches, manifest.imports = data.get("searches", {}), data.get("imports", {})
        if not manifest._is_consistent():
            raise ValueError("its parts do not fit together")
        names = {first: name for name, first in FIRST_NAMES.items()}
        for settings in manifest.solvers.values():
            settings["code"] = names.get(settings["code"], settings["code"])
        return manifest

    def _is_consistent(self) -> bool:
        certificates = [file for row in self.references.values() for file in row.values()]
        certificates += filter(None, (each["certificate"] for each in self.searches.values()))
        slots = [slot for name in self.instances for slot in self.slots(name)]
        return (
            self.plan.keys() == self.instances.keys()
            and all(map(is_content_name, [*self.instances.values(), *certificates]))
            and all(slot.solver in self.solvers and type(slot.seed) is int for slot in slots)
            and all(each["seconds"] > 0 for each in self.searches.values())
            and all(isinstance(notes, list) for notes in self.imports.values())
            and all(settings.keys() >= _SETTINGS for settings in self.solvers.values())
        )


# What reading a file with arbitrary content can raise.
DAMAGE = (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError)

_SETTINGS = {"code", "params", "time_limit", "workers", "memory_limit_mb"}


def _settings(task: Task, memory_limit: int | None) -> dict[str, Any]:
    if task.solver.engine in (SCHEDULES, VALUES):
        return dict.fromkeys(sorted(_SETTINGS)) | {"code": task.solver.engine, "params": {}}
    return {
        "code": task.solver.version,
        "params": plain(task.solver.params),
        "time_limit": float(task.budget.time_limit),
        "workers": task.budget.workers,
        "memory_limit_mb": memory_limit,
    }
