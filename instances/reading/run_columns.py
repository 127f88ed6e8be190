"""The columns that make a table's rows into runs: the seed, the method and the time."""

import re
from collections.abc import Sequence

from shopproof.core import InputError
from shopproof.instances.reading.spelling import decimal_mark, is_number, spelled_number
from shopproof.instances.reading.tables import Cell, Columns, Table, is_empty, places_of

_ROLES = {
    "seed": ("seed", "randomseed", "run", "rep", "repetition", "replication", "trial"),
    "method": ("method", "solver", "algorithm", "algo", "model"),
}
_UNITS = {"": 1, "ms": 0.001}
_UNITS |= dict.fromkeys(("s", "sec", "secs", "seconds"), 1)
_UNITS |= dict.fromkeys(("m", "min", "mins", "minutes"), 60)
_UNITS |= dict.fromkeys(("h", "hours"), 3600)
_UNIT = "|".join(filter(None, _UNITS))
_TIME_WORDS = {"time", "runtime", "walltime", "cputime", "cpu", "elapsed", "seconds", "secs", "t"}
_OTHER_TIMES = {"limit", "flow", "completion", "start", "end", "best", "lead"}


def run_places(header: Sequence[str]) -> dict[str, int]:
    return places_of(header, Columns(_ROLES, ()))


def time_places(header: Sequence[str]) -> list[int]:
    words = [set(_words(name)) for name in header]
    return [p for p, each in enumerate(words) if each & _TIME_WORDS and not each & _OTHER_TIMES]


def time_place(header: Sequence[str], value: int, values: Sequence[int]) -> int | None:
    """The time that belongs to a column of values: the one named after it, or the only one."""
    times = time_places(header)
    named = [p for p in times if set(_words(header[value])) <= set(_words(header[p]))]
    found = named or (times if len(values) == 1 else [])
    return found[0] if len(found) == 1 else None


def seeds(table: Table) -> list[int | None]:
    """Also from cells such as seed3."""
    if "seed" not in table.cells:
        return [None] * len(table.lines)
    found = []
    for line, name in zip(table.lines, table.names("seed"), strict=True):
        number = re.fullmatch(r"(?:[A-Za-z]+[ _-]?)?([0-9]{1,20})", name)
        if not number and not is_empty(name):
            raise InputError(f"the seed {name!r:.40} is not a whole number", line=line)
        found.append(int(number[1]) if number else None)
    return found


def seconds(table: Table, column: str) -> list[float | None]:
    """In the unit of the cell or the header. A cell such as "<1" or "TL" gives no time."""
    if column not in table.cells:
        return [None] * len(table.lines)
    unit = next((word for word in _words(table.headers[column])[::-1] if word in _UNITS), "")
    cells = [_number_and_unit(cell) for cell in table.cells[column]]
    mark = table.chosen_mark or decimal_mark((text for text, _ in cells), table.usual_mark)
    found = []
    for line, (text, own) in zip(table.lines, cells, strict=True):
        try:
            time = float(spelled_number(text, mark)) if is_number(text) else -1
        except InputError as error:
            raise InputError(f"{table.headers[column]}: {error.cause}", line=line) from None
        found.append(round(time * _UNITS[own or unit], 9) if time >= 0 else None)
    return found


def _number_and_unit(cell: Cell) -> tuple[str, str]:
    if not isinstance(cell, str):
        return f"{cell:e}", ""  # a workbook's number, whose point parts no thousands
    found = re.fullmatch(rf"(.*\d)\s*({_UNIT})", cell.strip().lower())
    return (found[1], found[2]) if found else (cell, "")


def _words(header: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold())
