"""Files that are there whole or not at all, named after their content."""

import contextlib
import hashlib
import json
import re
from pathlib import Path
from typing import Any

from shopproof.core import InputError
from shopproof.instances.reading.files import write_bytes


def write_atomically(path: Path, content: bytes | str) -> None:
    """Neither a kill nor a full disk leaves part of a file under `path`."""
    try:
        write_bytes(path, _encoded(content))
    except InputError as error:
        advice = "All that was saved before is kept, and the same command goes on from there"
        raise InputError(f"{error.cause}. {advice}", error.source) from None


def write_if_changed(path: Path, content: bytes | str) -> None:
    with contextlib.suppress(OSError):
        if path.read_bytes() == _encoded(content):
            return
    write_atomically(path, content)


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
