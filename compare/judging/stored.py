"""Certificates that may be too large for memory: as bytes, or as a file."""

import hashlib
import io
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, TypeAlias

from shopproof.checker import CertificateCheck, check_certificate
from shopproof.core import Instance, Schedule
from shopproof.core.certificate import MAX_BLOCK_BYTES, chunks_with_schedule

Source: TypeAlias = bytes | Path


def opened(source: Source) -> IO[bytes]:
    return source.open("rb") if isinstance(source, Path) else io.BytesIO(source)


def check_source(instance: Instance, source: Source) -> CertificateCheck:
    with opened(source) as file:
        return check_certificate(instance, file)


@dataclass(frozen=True, eq=False)
class Content:
    """A source as it is or, if it is an accepted certificate, with another schedule."""

    instance: Instance
    source: Source
    schedule: Schedule | None = None

    def chunks(self) -> Iterator[bytes]:
        with opened(self.source) as file:
            if self.schedule is None:
                yield from iter(lambda: file.read(MAX_BLOCK_BYTES), b"")
            else:
                yield from chunks_with_schedule(self.instance, file, self.schedule)

    @cached_property
    def digest(self) -> bytes:
        digest = hashlib.sha256()
        for chunk in self.chunks():
            digest.update(chunk)
        return digest.digest()


class Checks:
    """For one instance: no content is checked twice, since a check can take minutes."""

    def __init__(self) -> None:
        self._known: dict[bytes, CertificateCheck] = {}

    def of(self, content: Content) -> CertificateCheck:
        if content.digest not in self._known:
            # A private copy is checked and filed under its own digest, as a file can change.
            digest = hashlib.sha256()
            with tempfile.SpooledTemporaryFile(MAX_BLOCK_BYTES) as copy:
                for chunk in content.chunks():
                    copy.write(chunk)
                    digest.update(chunk)
                copy.seek(0)
                check = self._known[digest.digest()] = check_certificate(content.instance, copy)
                return check
        return self._known[content.digest]
