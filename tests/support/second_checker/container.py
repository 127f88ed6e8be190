"""The file: its header, its blocks and their numbers."""

import gzip
import io
import json
import zlib
from collections import deque


class RejectedError(Exception):
    pass


def require(condition, reason):
    if not condition:
        raise RejectedError(reason)


class Block(deque):
    def take(self, least=0, most=2**63):
        require(self, "a block ends too soon")
        require(least <= self[0] <= most, "a number is out of range")
        return self.popleft()

    def several(self, read):
        return [read() for _ in range(self.take(least=1))]

    def different(self, read):
        items = self.several(read)
        require(len(set(items)) == len(items), "a list has a repeat")
        return items


def unpack(instance, certificate):
    """The bound, the kind of proof and the blocks."""
    try:
        file = io.BytesIO(gzip.decompress(certificate))
        header = json.loads(file.readline().decode())
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise RejectedError(f"unreadable: {error}") from None
    require(isinstance(header, dict), "the header is no object")
    expected = {"format": "shopproof-certificate", "version": 1}
    expected |= {"problem": str(instance.problem), "objective": str(instance.objective)}
    for key, value in expected.items():
        require(type(header.get(key)) is type(value) and header[key] == value, f"wrong {key}")
    bound = header.get("lower_bound", "absent")
    require(bound is None or (type(bound) is int and 0 <= bound <= 10**18), "wrong bound")
    blocks = []
    while (prefix := file.read(4)) != bytes(4):
        length = int.from_bytes(prefix, "little")
        require(len(prefix) == 4 and length <= 2**24, "wrong length of a block")
        data = file.read(length)
        require(len(data) == length, "the file ends within a block")
        blocks.append(_decode(data))
    require(not file.read(), "bytes after the end")
    return bound, str(header.get("proof")), blocks


def _decode(data):
    block, number, size = Block(), 0, 0
    for byte in data:
        number |= (byte & 127) << 7 * size
        size += 1
        require(size <= 9, "a number is too long")
        if byte < 128:
            block.append(number)
            number = size = 0
    require(size == 0, "a block ends within a number")
    return block
