"""Writing a file whole or not at all, and over no other."""

import os
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from shopproof.core.errors import InputError


def write_chunks(path: Path, chunks: Iterable[bytes]) -> None:
    """Write the whole file or leave the old one as it was, which the chunks may come from."""
    try:
        if path.exists() and not path.is_file():
            with path.open("wb") as device:
                device.writelines(chunks)
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
        try:
            partial.unlink(missing_ok=True)  # a link of that name would be written through
            with partial.open("wb") as file:
                file.writelines(chunks)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", str(path)) from None


def free_name(path: Path, word: str) -> Path:
    """PATH.WORD, or PATH.WORD-2 and so on if that is taken."""
    endings = (word if number == 1 else f"{word}-{number}" for number in count(1))
    paths = (path.with_name(f"{path.name}.{ending}") for ending in endings)
    return next(each for each in paths if not (each.exists() or each.is_symlink()))
