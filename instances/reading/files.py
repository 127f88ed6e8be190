"""Bytes in and out: standard input, archives, text encodings and safe writing."""

import codecs
import gzip
import io
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from shopproof.core import InputError
from shopproof.core.files import write_chunks
from shopproof.instances.reading.limits import MAX_FILE_BYTES

STANDARD_INPUT = "-"

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "backslashreplace") for byte in range(128, 256)
}
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError),
    *(RuntimeError, ValueError, OverflowError),
)


@contextmanager
def blame(source: str) -> Iterator[None]:
    """Name the source in each input error that names none."""
    try:
        yield
    except InputError as error:
        if error.source:
            raise
        name = "standard input" if source == STANDARD_INPUT else source
        raise InputError(error.cause, name, error.line) from None


def read_bytes(source: str) -> bytes:
    """The content of a file or of standard input, unpacked if it is gzip."""
    try:
        if source == STANDARD_INPUT:
            return _gunzip(_limited(sys.stdin.buffer))
        with open(source, "rb") as file:
            _check_bytes(os.fstat(file.fileno()).st_size, MAX_FILE_BYTES)
            return _gunzip(_limited(file))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def _check_bytes(size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"holds more than the limit of {limit >> 20} MiB of data")


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def zip_names(data: bytes) -> list[str]:
    """The files in an archive, without the hidden ones that desktops add."""
    with _unpacking(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/")]
    return [name for name in names if not re.search(r"(^|/)(\.[^./]|__MACOSX/)", name)]


def zip_size(data: bytes) -> int:
    with _unpacking(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return sum(member.file_size for member in archive.infolist())


def zip_member(data: bytes, name: str, limit: int = MAX_FILE_BYTES) -> bytes:
    with _unpacking(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_bytes(archive.getinfo(name).file_size, limit)
        with archive.open(name) as member:
            return _gunzip(_limited(member, limit))


def decode(data: bytes) -> tuple[str, tuple[str, ...]]:
    """The text with plain line ends, and a note if its encoding had to be guessed."""
    notes: tuple[str, ...] = ()
    if encoding := _wide_encoding(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            raise InputError(f"is not text, or is damaged {encoding.upper()}") from None
    else:
        data = data.removeprefix(codecs.BOM_UTF8)
        try:
            text = data.decode()
        except UnicodeDecodeError:
            # Byte by byte, so that a name pasted in from another code page still matches itself.
            text = data.decode(errors="surrogateescape").translate(_WINDOWS_1252)
            notes = ("not UTF-8, so read as Windows-1252: if names look wrong, save it as UTF-8",)
    if "\0" in text:
        raise InputError("is not a text file, a zip or gzip archive, or an xlsx workbook")
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n")
    text = text.replace("\r", "\n").rstrip("\x1a")
    if "```" in text:
        text = re.sub(r"(?m)^```\w*$", "", text)
    if not text.strip():
        raise InputError("is empty")
    return text, notes


def write_bytes(path: Path, data: bytes) -> None:
    """Write the whole file or leave the old one as it was."""
    write_chunks(path, [data])


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _limited(stream: IO[bytes] | gzip.GzipFile, limit: int = MAX_FILE_BYTES) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(2**20):
        size += len(chunk)
        _check_bytes(size, limit)
        chunks.append(chunk)
    return b"".join(chunks)


def _gunzip(data: bytes) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    with _unpacking():
        return _limited(gzip.GzipFile(fileobj=io.BytesIO(data)))


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"the archive is damaged or encrypted ({error})") from None
