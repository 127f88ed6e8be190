"""The parts of `shopproof.compare` that deal with study folders, references and clusters."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from shopproof.compare.comparison import judge_all
from shopproof.compare.entrants.task import Observer, Task
from shopproof.compare.judging.results import Comparison, Verdict
from shopproof.compare.judging.verdict import Reference
from shopproof.compare.running.pool import Pool
from shopproof.compare.running.progress import live_progress, together
from shopproof.compare.study.cluster import Cluster
from shopproof.compare.study.commands import Commands
from shopproof.compare.study.folder import Folder
from shopproof.compare.study.reading import read_study
from shopproof.compare.study.references import find_references
from shopproof.compare.study.running import Sitting
from shopproof.compare.text import printable
from shopproof.core import InputError, Instance
from shopproof.core.errors import Interrupted

PathLike: TypeAlias = str | os.PathLike[str]
References: TypeAlias = Mapping[str, Sequence[Reference]]


@dataclass(frozen=True)
class Execution:
    """Where runs are made, and whether stderr hears of them."""

    jobs: int | None
    scheduler: str | None
    memory_limit: int | None
    progress: bool

    def __post_init__(self) -> None:
        if self.scheduler is not None and self.jobs is not None:
            raise InputError("give jobs or a scheduler, not both: its workers set the parallelism")
        Pool(self.jobs, memory_limit=self.memory_limit)  # refuses bad values before a study changes

    def tell(self, message: str) -> None:
        if self.progress:
            with suppress(BrokenPipeError):  # Ctrl-C also ends a `tee`
                print(printable(message), file=sys.stderr, flush=True)

    def references(
        self, sources: PathLike | Iterable[PathLike], instances: Sequence[Instance]
    ) -> References:
        listed = [sources] if isinstance(sources, str | os.PathLike) else list(sources)
        if not listed:
            return {}
        found = find_references(map(Path, listed), instances)
        matched = sum(instance.fingerprint in found for instance in instances)
        self.tell(f"References match {matched} of {len(instances)} instances")
        return found

    def compare(self, tasks: Sequence[Task], references: References) -> Comparison:
        with self._runner(len(tasks)) as runner:
            return judge_all(tasks, runner.run_all(tasks), references)

    def study(self, tasks: Sequence[Task], references: References, path: Path) -> Comparison:
        """Make the runs that the folder lacks, then write its report."""
        folder = Folder(path)
        with folder.writing(self.tell):
            commands = Commands(path, self.tell)
            tasks = commands.versioned(tasks)
            sitting = Sitting(folder, tasks, references, self.memory_limit, self.tell)
            try:
                with self._runner(len(sitting.missing), commands.observe) as runner:
                    comparison = sitting.finish(runner)
            except Interrupted:
                with suppress(InputError, KeyboardInterrupt):
                    self._report(folder, sitting, ())
                raise
            try:
                commands.tell_outputs()
                self._report(folder, sitting, comparison.instances)
            except KeyboardInterrupt:
                raise Interrupted(comparison=comparison) from None
        return comparison

    def _report(self, folder: Folder, sitting: Sitting, verdicts: Sequence[Verdict]) -> None:
        from shopproof.compare.report.page import write_report

        whole = read_study(folder, True, sitting.saved, verdicts)
        for damage in whole.damage:
            self.tell(f"{folder.path}: {damage}, and is left out")
        self.tell(f"Report: {write_report(whole, folder.path)}")

    @contextmanager
    def _runner(self, total: int, watcher: Observer | None = None) -> Iterator[Pool | Cluster]:
        with live_progress(total, self.progress) as shown:
            observer = together(watcher, shown)
            runner: Pool | Cluster
            if self.scheduler is None or not total:
                runner = Pool(self.jobs, memory_limit=self.memory_limit, observer=observer)
            else:
                runner = Cluster(self.scheduler, self.memory_limit, observer, self.tell)
            with runner:
                yield runner
