"""Recognising files that list precedences between operations, as Birgin et al.'s DAFJS do."""

from collections.abc import Sequence

from shopproof.core import InputError
from shopproof.instances.formats.vocabulary import PRECEDENCES
from shopproof.instances.reading.rows import Row


def refuse(rows: Sequence[Row]) -> None:
    """The numbers of operations, arcs and machines, a row per arc, and a row per operation.

    Some have a line of bounds above all that.
    """
    for header, *body in (rows, rows[1:]) if len(rows) > 1 else ():
        operations, arcs = [*header.values, 0][:2]
        if len(header.values) != 3 or type(arcs) is not int or len(body) != operations + arcs:
            continue
        are_arcs = arcs > 0 and all(len(row.values) == 2 for row in body[:arcs])
        if are_arcs and all(len(row.values) == 1 + 2 * row.values[0] for row in body[arcs:]):
            cause = f"the file lists arcs between operations: {PRECEDENCES}"
            raise InputError(cause, line=body[0].line)
