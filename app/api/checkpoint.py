"""The folder in which a run of `certify` works: a checkpoint, or one that goes with the run."""

import json
import math
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from filelock import FileLock, Timeout

from shopproof.checker import CertificateCheck
from shopproof.compare.judging.stored import Checks, Content
from shopproof.compare.study.files import digest, require_plain
from shopproof.core import InputError, Instance, Schedule
from shopproof.core.files import write_chunks
from shopproof.core.workspace import Workspace

FORMAT, VERSION = "shopproof-checkpoint", 1
_MANIFEST, _LOCK = "checkpoint.json", ".lock"


@contextmanager
def opened_workspace(instance: Instance, checkpoint: Path | None) -> Iterator[Workspace]:
    """A checkpoint has one user at a time. The lock dies with the process."""
    if checkpoint is None:
        with tempfile.TemporaryDirectory(prefix="shopproof-", ignore_cleanup_errors=True) as folder:
            yield Workspace(Path(folder))
        return
    workspace = Workspace(checkpoint.absolute(), resumable=True)
    _require_own(checkpoint)
    lock = FileLock(checkpoint / _LOCK)
    try:
        checkpoint.mkdir(parents=True, exist_ok=True)
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(
            "is the checkpoint of a run that is still going", str(checkpoint)
        ) from None
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", str(checkpoint)) from None
    try:
        _adopt(instance, workspace, checkpoint / _MANIFEST)
        yield workspace
    finally:
        lock.release()


def with_earlier(
    instance: Instance,
    workspace: Workspace,
    given: Content | None,
    checks: Checks,
    tell: Callable[[str], None],
) -> tuple[Workspace, Schedule | None]:
    """Start from the best bound and schedule of the folder and of a given, accepted certificate."""
    found = [(given, checks.of(given))] if given else []
    for path in filter(Path.exists, (workspace.certificate, workspace.schedule)):
        if (check := checks.of(content := Content(instance, path))).valid:
            found.insert(0, (content, check))
        else:
            tell(f"{path} is kept as {path.name}.old and not used: {check.reason}")
            path.replace(path.with_name(f"{path.name}.old"))
    if not found:
        return workspace, None
    proofs = [pair for pair in found if pair[0].source != workspace.schedule]
    if proofs:
        content, check = max(proofs, key=lambda pair: _level(pair[1]))
        if content.source != workspace.certificate:
            write_chunks(workspace.certificate, content.chunks())
        workspace = replace(workspace, proved=_level(check))
    best = min((check for _, check in found), key=_value)
    tell(f"Starting from {_told(instance, workspace.proved, best.upper_bound)}")
    return workspace, best.schedule


def forget_search(workspace: Workspace) -> None:
    shutil.rmtree(workspace.search, ignore_errors=True)


def _level(check: CertificateCheck) -> float:
    return math.inf if check.lower_bound is None else check.lower_bound


def _value(check: CertificateCheck) -> float:
    return math.inf if check.upper_bound is None else check.upper_bound


def _told(instance: Instance, level: float | None, value: int | None) -> str:
    if level == math.inf:
        return "a proof that no schedule exists"
    named = (("the lower bound", level), ("a schedule of", value))
    parts = [f"{name} {instance.user_objective(int(n))}" for name, n in named if n is not None]
    return " and ".join(parts) or "nothing"


def _require_own(folder: Path) -> None:
    """Nothing of the user's is overwritten, in the folder or through a link in it."""
    if folder.exists() and not folder.is_dir():
        raise InputError("is a file, not a folder", str(folder))
    names = {name for name in os.listdir(folder) if name[0] != "."} if folder.exists() else set()
    if names and _MANIFEST not in names:
        raise InputError("holds other files: a checkpoint needs a folder of its own", str(folder))
    for place, inner, files in os.walk(folder):
        for name in (*inner, *files):
            require_plain(Path(place), name)


def _adopt(instance: Instance, workspace: Workspace, path: Path) -> None:
    manifest = {"format": FORMAT, "version": VERSION, "fingerprint": instance.fingerprint}
    # The fingerprint ignores how machines are numbered, and the saved search does not.
    manifest["numbering"] = digest([job.options for job in instance.jobs])
    if path.exists():
        saved = _read_manifest(path)
        if saved.get("fingerprint") != instance.fingerprint:
            cause = "is the checkpoint of another instance, problem or objective"
            raise InputError(cause, str(path.parent))
        if saved.get("numbering") != manifest["numbering"]:
            forget_search(workspace)
    for unfinished in workspace.folder.glob("**/.*.partial"):
        unfinished.unlink()
    write_chunks(path, [json.dumps(manifest, indent=2).encode(), b"\n"])


def _read_manifest(path: Path) -> dict[str, object]:
    try:
        saved = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(f"is damaged: {error}", str(path)) from None
    if not isinstance(saved, dict) or saved.get("format") != FORMAT:
        raise InputError("does not describe a shopproof checkpoint", str(path))
    if saved.get("version") != VERSION:
        found = f"{saved.get('version')!r:.20}"
        raise InputError(f"has format version {found}; this release reads {VERSION}", str(path))
    return saved
