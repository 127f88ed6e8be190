"""Numbers as spreadsheets spell them, with decimal commas and thousands separators."""

import re
from collections.abc import Iterable, Sequence

from shopproof.core import InputError
from shopproof.instances.reading.decimals import Number, parse_number

_OTHER_MARK = {".": ",", ",": "."}
# The typographic minus, and the full-width forms of East Asian keyboards.
_PLAIN = {0x2212: "-"} | {ord(sign) + 0xFEE0: sign for sign in "0123456789.,-"}
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{other}\s'\u2019]\d{{3}})+([{mark}]\d*)?")
    for mark, other in _OTHER_MARK.items()
}


def decimal_mark(cells: Iterable[str], usual: str | None) -> str | None:
    """The mark that the cells show, such as the comma of 1,5. None if they leave it open.

    1.500 or 1,500 alone count as decimal only with the mark that is `usual` in such a file.
    """
    shown, doubtful = set(), set()
    for cell in cells:
        if "," in cell or "." in cell:
            marks = [mark for mark in _OTHER_MARK if _read(cell, mark) is not None]
            if len(marks) == 1:
                shown.update(marks)
            elif marks:
                doubtful.add("," if "," in cell else ".")
    if shown:
        return shown.pop() if len(shown) == 1 else None
    return usual if doubtful == {usual} else None


def spelled_number(cell: str, mark: str | None) -> Number:
    if cell.isascii() and cell.isdigit() and len(cell) < 40:
        return int(cell)
    readings = {each: _read(cell, each) for each in ([mark] if mark else _OTHER_MARK)}
    values = {value for value in readings.values() if value is not None}
    if len(values) > 1:
        raise InputError(
            f"{cell.strip()} can be {readings['.']} (--format decimal-point) "
            f"or {readings[',']} (--format decimal-comma)"
        )
    if not values:
        clock = re.search(r"\d[:/.-]\d+[:/.-]\d|\d:\d", cell)
        hint = ": give times as plain numbers in one unit, counted from 0" if clock else ""
        raise InputError(f"{cell!r:.40} is not a number{hint}")
    return values.pop()


def is_number(cell: object) -> bool:
    """In any spelling."""
    return any(_read(str(cell), mark) is not None for mark in _OTHER_MARK)


def counts_up(cells: Sequence[object]) -> bool:
    """Whether the cells number something, from 0 or from 1."""
    numbers = [parse_number(str(cell).strip()) for cell in cells]
    return any(numbers == list(range(first, first + len(numbers))) for first in (0, 1))


def _read(cell: str, mark: str) -> Number | None:
    text = cell.translate(_PLAIN).strip().lstrip("'")
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^\d+{mark}-]", "", text)
    return None if _OTHER_MARK[mark] in text else parse_number(text.replace(mark, "."))
