"""Files that are there whole or not at all, named after their content."""

import contextlib
import hashlib
import json
import os
import re
from pathlib import Path
from typing import Any

from shopproof.core import InputError
from shopproof.instances.reading.files import write_bytes


def require_plain(root: Path, name: str) -> None:
    """A folder from someone else must not steer a write, so no part of `name` may be a link."""
    path = root
    for part in name.split("/"):
        path /= part
        if path.is_symlink():
            raise InputError("is a symbolic link, and nothing is written through one", str(path))
    if path.exists() and not (path.is_file() or path.is_dir()):
        raise InputError("is not an ordinary file", str(path))


def read_inside(root: Path, name: str) -> bytes:
    """Raises OSError or ValueError. Links may lead only to the folder's own files."""
    path = root / name
    if not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(root)):
        raise ValueError("a symbolic link leads out of the study")
    if path.exists() and not path.is_file():
        raise ValueError("it is not an ordinary file")
    return path.read_bytes()


def write_atomically(root: Path, name: str, content: bytes | str) -> None:
    """Neither a kill nor a full disk leaves part of a file under `name`."""
    require_plain(root, name)
    try:
        write_bytes(root / name, _encoded(content))
    except InputError as error:
        advice = "All that was saved before is kept, and the same command goes on from there"
        raise InputError(f"{error.cause}. {advice}", error.source) from None


def write_if_changed(root: Path, name: str, content: bytes | str) -> None:
    with contextlib.suppress(OSError, ValueError):
        if read_inside(root, name) == _encoded(content):
            return
    write_atomically(root, name, content)


def _encoded(content: bytes | str) -> bytes:
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


def digest(content: Any) -> str:
    """Of bytes, or of JSON data whatever the order of its keys."""
    data = content if isinstance(content, bytes) else json.dumps(content, sort_keys=True).encode()
    return hashlib.sha256(data).hexdigest()[:20]


def content_name(label: str, content: Any) -> str:
    """A file name that shows the label, as far as is safe, and changes with the content."""
    slug = re.sub(r"[^A-Za-z0-9_]+", "-", label)[:40].strip("-")
    return f"{slug}-{digest(content)}".lstrip("-")


def is_content_name(name: object) -> bool:
    return isinstance(name, str) and re.fullmatch(r"[\w-]+", name, re.ASCII) is not None
