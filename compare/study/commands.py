"""Telling the files that a command writes from those that decide its runs.

A command's version covers every file that it names. A log among them would change it with each
run, so the study watches those files, and notes in commands.json which ones the runs write.
"""

import contextlib
import hashlib
import json
import os
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from shopproof.compare.entrants.command import Command
from shopproof.compare.entrants.task import Phase, Progress, Task
from shopproof.compare.study.files import digest, read_inside, write_if_changed
from shopproof.compare.study.folder import COMMANDS
from shopproof.compare.study.manifest import DAMAGE

_HEAD = {"format": "shopproof-commands", "version": 1}
# Code that changes while a study runs is being edited.
_CODE = ".py .pyz .sh .bash .jl .r .rb .pl .js .mjs .ts .lua .m .jar .java .go .dll .exe .mzn .mod"


class Commands:
    """For one sitting. `observe` must hear of each run before it is saved."""

    def __init__(self, folder: Path, tell: Callable[[str], None]) -> None:
        self._path, self._tell = folder / COMMANDS, tell
        self._records: dict[str, Any] = {}
        self._watches: dict[Command, _Watch] = {}
        self._lock = threading.Lock()

    def versioned(self, tasks: Sequence[Task]) -> list[Task]:
        """The tasks, each command with the version that it had when it read the same files."""
        examples = {task.solver.command: task.solver for task in tasks if task.solver.command}
        if not examples:
            return list(tasks)
        self._load()
        versions = {}
        for command, spec in examples.items():
            record = self._records.setdefault(
                digest(repr(command)), {"written": [], "versions": {}}
            )
            self._watches[command] = watch = _Watch(command.named_files(), record)
            versions[command] = watch.version(spec.version)
        self._save()
        return [
            replace(task, solver=replace(task.solver, version=versions[task.solver.command]))
            if task.solver.command
            else task
            for task in tasks
        ]

    def observe(self, progress: Progress) -> None:
        command = progress.task.solver.command
        if command is None or progress.phase not in (Phase.PREPARING, Phase.DONE):
            return
        with self._lock:
            watch = self._watches[command]
            if progress.phase is Phase.PREPARING:
                watch.begin(progress.task)
            elif not progress.interrupted and watch.end(progress.task):
                self._save()

    def tell_outputs(self) -> None:
        for watch in self._watches.values():
            for name in watch.new_outputs():
                self._tell(f"The command writes {name}, so a change to that file repeats no run")

    def _load(self) -> None:
        try:
            data = json.loads(read_inside(self._path.parent, COMMANDS))
            if not (
                _HEAD.items() <= data.items() and all(map(_is_record, data["commands"].values()))
            ):
                raise ValueError
            self._records = data["commands"]
        except FileNotFoundError:
            pass
        except DAMAGE:
            self._tell(f"{self._path} is damaged; a command that writes a file it names runs again")

    def _save(self) -> None:
        text = json.dumps(_HEAD | {"commands": self._records}) + "\n"
        write_if_changed(self._path.parent, COMMANDS, text)


class _Watch:
    """One command's files, which its record knows by their place in the list."""

    def __init__(self, names: list[str], record: dict[str, Any]) -> None:
        self._names, self._record = names, record
        self._known = set(record["written"])
        self._at_first = self._latest = self._stamps()
        self._begun: dict[Task, list[Any]] = {}
        self._runs = 0
        self._changes: Counter[int] = Counter()

    def version(self, of_all_files: str) -> str:
        versions = self._record["versions"]
        now = list(map(_content, self._names))
        read = [at for at in range(len(now)) if at not in self._known]
        for version, then in versions.items():
            if len(then) == len(now) and all(then[at] == now[at] for at in read):
                return version
        # That of all files is the same when only a file after `--option=` has changed.
        version = digest([of_all_files, now])[:16] if of_all_files in versions else of_all_files
        versions[version] = now
        return version

    def begin(self, task: Task) -> None:
        self._begun[task] = self._stamps()

    def end(self, task: Task) -> bool:
        """Whether the record has changed.

        A file is written if it appeared during a run, or changed during most: an edit by hand
        falls into few. Should one have been mistaken so, later runs leave that file alone.
        """
        # A cluster does not tell when a run begins.
        before, self._latest = self._begun.pop(task, self._latest), self._stamps()
        self._runs += 1
        self._changes.update(at for at, stamp in enumerate(before) if stamp != self._latest[at])
        earlier = self._record["written"]
        self._record["written"] = list(filter(self._is_written, range(len(self._names))))
        return earlier != self._record["written"]

    def _is_written(self, at: int) -> bool:
        changes = self._changes[at]
        if at in self._known:
            once_absent = any(
                each[at : at + 1] == [None] for each in self._record["versions"].values()
            )
            return once_absent or changes > 0
        by_runs = changes > 0 and (self._at_first[at] is None or 2 * changes > self._runs)
        return by_runs and not _is_code(self._names[at])

    def new_outputs(self) -> list[str]:
        return [self._names[at] for at in self._record["written"] if at not in self._known]

    def _stamps(self) -> list[Any]:
        return list(map(_stamp, self._names))


def _stamp(name: str) -> tuple[int, ...] | None:
    with contextlib.suppress(OSError):
        if os.path.isfile(name):
            status = os.stat(name)
            return status.st_mtime_ns, status.st_size, status.st_ino
    return None


def _content(name: str) -> str | None:
    with contextlib.suppress(OSError):
        if os.path.isfile(name):
            with open(name, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()[:20]
    return None


def _is_code(name: str) -> bool:
    """Not by the executable bit, which some file systems give to every file."""
    with contextlib.suppress(OSError), open(name, "rb") as file:
        if file.read(4).startswith((b"#!", b"\x7fELF", b"\xcf\xfa\xed\xfe")):
            return True
    return Path(name).suffix.lower() in _CODE.split()


def _is_record(record: Any) -> bool:
    places, versions = record["written"], record["versions"].values()
    return all(type(at) is int for at in places) and all(type(each) is list for each in versions)
