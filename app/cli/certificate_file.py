"""`certify --out`: a file that only ever gets better, and that costs no other file its content."""

import contextlib
import math
from itertools import count
from pathlib import Path
from typing import NamedTuple

from shopproof.checker import CertificateCheck, check_certificate
from shopproof.compare.judging.claims import proved_level
from shopproof.compare.judging.results import Run
from shopproof.core import InputError, Instance, Schedule
from shopproof.core.certificate import with_schedule
from shopproof.instances.reading.files import write_bytes


class _Result(NamedTuple):
    """A verified bound with its proof, and a checked schedule with its value."""

    level: float
    certificate: bytes | None
    value: float
    schedule: Schedule | None


class CertificateFile:
    def __init__(self, path: Path, instance: Instance) -> None:
        self._path, self._instance = path, instance
        self._spare: Path | None = None

    def keep_unverified(self, certificate: bytes) -> None:
        """A long proof may be killed while it is being checked."""
        if self._path.is_file() or not self._path.exists():
            with contextlib.suppress(InputError):
                spare = self._free_name("unverified")
                write_bytes(spare, certificate)
                self._spare = spare

    def save(self, run: Run) -> list[str]:
        """Returns what to tell the user."""
        while True:
            old = self._content()
            new, aside, notes = self._merge(run, old)
            if self._content() == old:  # another job may have written it meanwhile
                break
        if aside:
            write_bytes(aside, old)
        if new and new != old:
            write_bytes(self._path, new)
            notes.append(f"Wrote {self._path} ({len(new):,} bytes)")
        elif new:
            notes.append(f"This run adds nothing, so {self._path} stays as it is")
        else:
            notes.append(f"No certificate was accepted, so {self._path} is not written")
        if self._spare and (run.certificate or run.findings):
            self._spare.unlink(missing_ok=True)
        elif self._spare:
            notes.append(f"The certificate is in {self._spare}: `shopproof verify` checks it")
        return notes

    def _merge(self, run: Run, old: bytes) -> tuple[bytes | None, Path | None, list[str]]:
        """The file's new content, where its old content must go if it is not part of that, why."""
        value = math.inf if run.objective is None else run.objective
        ours = _Result(proved_level(run), run.certificate, value, run.schedule)
        alone = run.certificate and with_schedule(self._instance, run.certificate, run.schedule)
        if alone and alone != run.certificate and not self._check(alone).valid:
            alone = run.certificate
        if not old or old == alone:
            return alone, None, []
        check = self._check(old)
        if check.valid:
            level = math.inf if check.lower_bound is None else check.lower_bound
            value = math.inf if check.upper_bound is None else check.upper_bound
            theirs = _Result(level, old, value, check.schedule)
            bound = ours if ours.level > theirs.level and ours.certificate else theirs
            best = ours if ours.value < theirs.value else theirs
            merged = with_schedule(self._instance, bound.certificate or old, best.schedule)
            if merged in (old, alone) or (check := self._check(merged)).valid:
                return merged, None, [self._describe(bound, best, theirs)]
        if not alone:
            return None, None, []
        aside = self._free_name("old")
        return alone, aside, [f"The earlier {self._path} is kept as {aside}: {check.reason}"]

    def _describe(self, bound: _Result, best: _Result, theirs: _Result) -> str:
        def told(name: str, number: float, result: _Result) -> str:
            value = "" if math.isinf(number) else f" {self._instance.user_objective(int(number))}"
            return f"the {name}{value} of {self._path if result is theirs else 'this run'}"

        name = "proof of infeasibility" if math.isinf(bound.level) else "lower bound"
        parts = [told(name, bound.level, bound)]
        parts += [told("schedule", best.value, best)] if best.schedule else []
        return f"Kept {' and '.join(parts)}"

    def _check(self, certificate: bytes) -> CertificateCheck:
        try:
            return check_certificate(self._instance, certificate)
        except Exception as error:
            return CertificateCheck(valid=False, reason=f"the checker failed with {error!r}")

    def _content(self) -> bytes:
        return self._path.read_bytes() if self._path.is_file() else b""

    def _free_name(self, word: str) -> Path:
        endings = (word if number == 1 else f"{word}-{number}" for number in count(1))
        paths = (self._path.with_name(f"{self._path.name}.{ending}") for ending in endings)
        return next(path for path in paths if not (path.exists() or path.is_symlink()))
