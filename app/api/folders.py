"""Folders that a command keeps for itself: a manifest with a version, and one user at a time."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock, Timeout

from shopproof.compare.study.files import require_plain, write_atomically
from shopproof.core import InputError


class Format(NamedTuple):
    kind: str
    version: int

    @property
    def manifest(self) -> str:
        return f"{self.kind}.json"

    @property
    def keys(self) -> dict[str, Any]:
        return {"format": f"shopproof-{self.kind}", "version": self.version}


@contextmanager
def own_folder(folder: Path, format: Format, **keys: Any) -> Iterator[dict[str, Any]]:
    """Yields the manifest, which in a new folder has these keys. The lock dies with the process."""
    _require_own(folder, format)
    lock, path = FileLock(folder / ".lock"), folder / format.manifest
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError("is in use by a run that is still going", str(folder)) from None
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", str(folder)) from None
    try:
        if not path.exists():
            write_atomically(folder, path.name, json.dumps(format.keys | keys, indent=1) + "\n")
        manifest = _read_manifest(path, format)
        for unfinished in folder.glob("**/.*.partial"):
            unfinished.unlink()
        yield manifest
    finally:
        lock.release()


def _require_own(folder: Path, format: Format) -> None:
    """Nothing of the user's is overwritten, in the folder or through a link in it."""
    if folder.exists() and not folder.is_dir():
        raise InputError("is a file, not a folder", str(folder))
    names = {name for name in os.listdir(folder) if name[0] != "."} if folder.exists() else set()
    if names and format.manifest not in names:
        cause = f"holds other files, and a {format.kind} needs a folder of its own"
        raise InputError(cause, str(folder))
    for place, inner, files in os.walk(folder):
        for name in (*inner, *files):
            require_plain(Path(place), name)


def _read_manifest(path: Path, format: Format) -> dict[str, Any]:
    try:
        saved = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(f"is damaged: {error}", str(path)) from None
    if not isinstance(saved, dict) or saved.get("format") != format.keys["format"]:
        raise InputError(f"does not describe a shopproof {format.kind}", str(path))
    if saved.get("version") != format.version:
        cause = f"has version {saved.get('version')!r:.20}; this release reads {format.version}"
        raise InputError(cause, str(path))
    return saved
