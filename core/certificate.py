"""Writing certificate files (docs/reference/certificates.md). Reading is the checker's job."""

import gzip
import io
import json
import struct
import zlib
from collections.abc import Iterable
from enum import StrEnum
from typing import Any

from shopproof.core.instance import Instance
from shopproof.core.schedule import Schedule

FORMAT = "shopproof-certificate"
VERSION = 1
MAX_BLOCK_BYTES = 1 << 24


class Proof(StrEnum):
    """The kinds of argument that a certificate can hold."""

    BOUNDS = "bounds"
    CLAUSES = "clauses"
    PREFIXES = "prefixes"
    CHOICES = "choices"


def write_certificate(
    instance: Instance,
    schedule: Schedule | None,
    lower_bound: int | None,
    proof: Proof,
    packed_blocks: Iterable[bytes],
) -> bytes:
    """A certificate that no schedule is better than `lower_bound`, or with None that none exists.

    The blocks come from `pack_block`.
    """
    header: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "fingerprint": instance.fingerprint,
        "problem": instance.problem,
        "objective": instance.objective,
        "lower_bound": lower_bound,
        "proof": proof,
        **_schedule_keys(instance, schedule),
    }
    return b"".join((_pack_header(header), *packed_blocks, pack_block(b"")))


def with_schedule(instance: Instance, certificate: bytes, schedule: Schedule | None) -> bytes:
    """The proof of an accepted certificate, beside this schedule if there is one."""
    with gzip.GzipFile(fileobj=io.BytesIO(certificate)) as file:
        line = file.readline()
        header = json.loads(line)
        keys = _schedule_keys(instance, schedule)
        if schedule is None or header | keys == header:
            return certificate
        new = _pack_header(header | keys)
        if certificate.startswith(old := _gzip(line)):
            return new + certificate[len(old) :]
        return b"".join([new, *map(_gzip, iter(lambda: file.read(MAX_BLOCK_BYTES), b""))])


def _schedule_keys(instance: Instance, schedule: Schedule | None) -> dict[str, Any]:
    keys: dict[str, Any] = {
        "starts": None if schedule is None else list(map(list, schedule.starts))
    }
    if schedule is not None and schedule.machines is not None and instance.problem.has_choices:
        keys["machines"] = [[instance.machine_ranks[m] for m in row] for row in schedule.machines]
    return keys


def pack_block(encoded_numbers: bytes, strategy: int = zlib.Z_DEFAULT_STRATEGY) -> bytes:
    """Frame and compress one block. Gzip members concatenate, so blocks can be packed early."""
    if len(encoded_numbers) > MAX_BLOCK_BYTES:
        raise ValueError(f"a block of {len(encoded_numbers)} bytes is too large")
    return _gzip(struct.pack("<I", len(encoded_numbers)) + encoded_numbers, strategy)


def _pack_header(header: dict[str, Any]) -> bytes:
    return _gzip(json.dumps(header, separators=(",", ":")).encode() + b"\n")


def _gzip(data: bytes, strategy: int = zlib.Z_DEFAULT_STRATEGY) -> bytes:
    packer = zlib.compressobj(level=1, wbits=31, strategy=strategy)
    return packer.compress(data) + packer.flush()
