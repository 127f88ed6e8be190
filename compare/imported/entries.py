"""What a source of results holds, and the runs that stand for it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from shopproof.compare.entrants.spec import SolverSpec
from shopproof.compare.entrants.task import Task
from shopproof.compare.judging.results import SCHEDULES, VALUES, Outcome, Run
from shopproof.core import Budget, Instance


@dataclass(frozen=True)
class Entry:
    """A file or a row about one instance. `result` has a Run's fields, unless it is unusable."""

    place: str
    instance: str
    seed: int | None
    seconds: float | None = None
    result: dict[str, Any] | None = None


@dataclass
class Source:
    """One label's results. `notes` name what was left out, and why."""

    label: str
    unchecked: bool
    entries: list[Entry] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def runs(self, instances: Sequence[Instance]) -> Iterator[tuple[Task, Run]]:
        """With a run that is missing wherever a result is."""
        engine = VALUES if self.unchecked else SCHEDULES
        spec, slots = SolverSpec(self.label, engine, version=engine), self._slots()
        seeds = {seed for row in slots.values() for seed in row}
        # Seeds are due on every instance only if some instance has them all.
        shared = any(row.keys() == seeds for row in slots.values())
        for instance in instances:
            row = slots.get(instance.name, {})
            for seed in sorted((seeds if shared else row.keys()) or {0}):
                task = Task(instance, spec, Budget(seed=seed))
                yield task, self._run(task, row.get(seed, []))

    def _slots(self) -> dict[str, dict[int, list[Entry]]]:
        slots: dict[str, dict[int, list[Entry]]] = defaultdict(lambda: defaultdict(list))
        usable = {entry.instance for entry in self.entries if entry.result}
        for entry in self.entries:
            if not 0 <= (entry.seed or 0) < 2**31:
                self.notes.append(f"{entry.place}: its seed is not between 0 and {2**31 - 1}")
            elif entry.result or entry.seed is not None or entry.instance not in usable:
                slots[entry.instance][entry.seed or 0].append(entry)
        return slots

    def _run(self, task: Task, entries: list[Entry]) -> Run:
        instance = task.instance
        usable = [entry for entry in entries if entry.result]
        fields: dict[str, Any] = {"outcome": Outcome.MISSING, "reason": "no result is given"}
        seconds = None
        if any(entry.result != usable[0].result for entry in usable):
            places = " and ".join(entry.place for entry in usable[:2])
            fields["reason"] = f"{places} differ, and no seed tells them apart"
            self.notes.append(f"{instance.name}: {fields['reason']}")
        elif usable:
            fields = dict(usable[0].result or {})
            seconds = next((each.seconds for each in usable if each.seconds is not None), None)
        elif entries:
            fields["reason"] = f"{entries[0].place} cannot be used"
        if seconds is not None and fields.get("objective") is not None:
            fields["upper_trace"] = ((seconds, fields["objective"]),)
        return Run(
            instance.name,
            self.label,
            seconds=seconds or 0.0,
            timed=seconds is not None,
            budget=task.budget,
            engine=task.solver.engine,
            time_scale=instance.time_scale,
            objective_scale=instance.objective_scale,
            **fields,
        )
