"""Limits on input, checked before the work that they guard."""

from shopproof.core import InputError
from shopproof.core.instance import MAX_MACHINES, MAX_OPERATIONS

MAX_FILE_BYTES = 256 * 2**20
MAX_WORKBOOK_BYTES = 512 * 2**20
MAX_CELLS = 50_000_000
MAX_EMPTY_CELLS = 10_000_000  # a sheet is held as a rectangle, at 32 bytes a cell
MAX_DECIMALS = 9


def check_size(jobs: int, machines: int, operations: int, line: int | None = None) -> None:
    if jobs < 1 or machines < 1:
        cause = f"{jobs} jobs on {machines} machines: an instance needs at least one of each"
        raise InputError(cause, line=line)
    if machines > MAX_MACHINES:
        raise InputError(f"{machines:,} machines: the limit is {MAX_MACHINES:,}", line=line)
    if operations > MAX_OPERATIONS:
        cause = f"{jobs:,} jobs on {machines:,} machines exceed the limit of "
        raise InputError(f"{cause}{MAX_OPERATIONS:,} operations", line=line)
