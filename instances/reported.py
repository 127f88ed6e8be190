"""A table of instances and the values that someone reports for them, as printed in a paper."""

import os
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from shopproof.core import InputError
from shopproof.instances.loading import Source, locate
from shopproof.instances.reading import files, run_columns, workbooks
from shopproof.instances.reading.decimals import Number
from shopproof.instances.reading.hints import Hints
from shopproof.instances.reading.tables import (
    DECIMAL_FORMATS,
    Cell,
    NumberedRow,
    Table,
    csv_rows,
    header_key,
)

_INSTANCE_HEADERS = {"instance", "instances", "inst", "name", "problem", "benchmark", "file"}
_VALUE_HEADERS = (
    *("value", "makespan", "cmax", "objective", "result", "twt", "best", "ub"),
    *("tct", "tft", "totalcompletion", "totalcompletiontime", "flowtime", "totalflowtime"),
)
_SIZE_HEADERS = {
    "size": ("size", "nxm", "nm", "n\u00d7m", "jxm", "jm", "dimension", "jobsxmachines"),
    "jobs": ("n", "jobs"),
    "machines": ("m", "machines"),
}
_NO_VALUES = (
    r"%|gap|dev|rpd|error|\bratio|cpu|run.?time|^time|\bsec|\([mk]?s?\)|1000|10\^|"
    r"\blb\b|lower|nodes|iter(ation)?s"
)
_OBJECTIVE_WORDS = {
    "makespan": "makespan|c.?max",
    "weighted-tardiness": "twt|tard",
    "total-completion": r"flow.?time|tw?[fc]t|(total|weighted).?compl|(sum|\u03a3|\u2211).?w?.?c",
    "others": "(mean|average|avg).?(flow|compl)|load",
}
# A header may be written as a comment, as NumPy does.
_COMMENT = re.compile(r"(?im)^[ \t]*(#|%|//)(?![ ,;\t]*(instances?|name|problem)\b)(.*)|^# (?=\w)")
_SUMMARY = re.compile(r"(average|avg|mean|total|sum|median)\b", re.IGNORECASE)
_TYPESETTING = re.compile(r"\\\\.*|\\(begin|end|caption|label)\{.*|\\[a-zA-Z]+|[{}$*†‡]")


class Reported(NamedTuple):
    """`if_grouped` is the value of a cell such as 1.222 if its point parts thousands.

    `size` is the numbers of jobs and machines, if the row gives them. The fields after it are
    read only from a table of runs.
    """

    source: str
    column: str
    value: Number
    line: int
    if_grouped: int | None
    size: tuple[int, ...]
    seed: int | None = None
    seconds: float | None = None
    method: str = ""


def read_reported(
    path: Source,
    columns: Sequence[str] = (),
    hints: Hints | None = None,
    objective: str = "makespan",
    as_runs: bool = False,
) -> list[Reported]:
    """Read CSV, xlsx, Markdown, LaTeX or spaced columns. Paths start at the table's folder."""
    name, hints = os.fspath(path), hints or Hints()
    with files.blame(name):
        rows, usual_mark = _rows(files.read_bytes(name), hints)
        table = _table(rows, columns, objective, as_runs)
        table.usual_mark, table.chosen_mark = usual_mark, DECIMAL_FORMATS.get(hints.format or "")
        values = table.numbers(*filter(str.isdigit, table.cells))
        sizes, seeds = _sizes(table), run_columns.seeds(table)
        times = {column: run_columns.seconds(table, f"time {column}") for column in values}
        methods = table.names("method") if "method" in table.cells else [""] * len(seeds)
        reported = [
            Reported(
                _source(instance, name),
                table.headers[column],
                value,
                table.lines[row],
                None if table.chosen_mark else _if_grouped(table.cells[column][row]),
                sizes[row],
                seeds[row],
                times[column][row],
                methods[row],
            )
            for row, instance in enumerate(table.names("instance"))
            for column in values
            if (value := values[column][row]) is not None
        ]
        if not reported:
            raise InputError("the table has no values")
        return reported


def read_times(path: Source) -> list[tuple[str, int | None, float]]:
    """The instance, seed and seconds of each row of a table of run times."""
    with files.blame(os.fspath(path)):
        rows, usual_mark = _rows(files.read_bytes(os.fspath(path)), Hints())
        header, place, body = _headed(rows, "seconds")
        if len(found := run_columns.time_places(header)) != 1:
            raise InputError("one column must hold the times: head it seconds")
        places = {"instance": place, "time": found[0], **run_columns.run_places(header)}
        table = _columns(header, body, places)
        table.usual_mark = usual_mark
        times = run_columns.seconds(table, "time")
        listed = zip(table.names("instance"), run_columns.seeds(table), times, strict=True)
        return [(name, seed, time) for name, seed, time in listed if time is not None]


def _rows(data: bytes, hints: Hints) -> tuple[list[NumberedRow], str | None]:
    """The rows with a word or a number, and the decimal mark that is usual in such a file."""
    if workbooks.is_workbook(data):
        sheets = workbooks.sheets(data, {name.casefold() for name in hints.ignore_sheets})
        rows, mark = next(filter(None, sheets.values()), []), None
    else:
        text, _ = files.decode(data)
        rows, mark = _text_rows(_COMMENT.sub("", text)), "," if ";" in text else "."
    rows = [row for row in rows if re.search(r"[^\W_]", "".join(map(str, row[1])))]
    return [row for row in rows if row[0] not in hints.ignore_lines], mark


def _if_grouped(cell: Cell) -> int | None:
    grouped = re.fullmatch(r"\s*([1-9]\d{0,2})[.,](\d{3})\s*", str(cell))
    return int(grouped[1] + grouped[2]) if grouped else None


def _sizes(table: Table) -> list[tuple[int, ...]]:
    columns = [table.names(key) for key in _SIZE_HEADERS if key in table.cells]
    texts = [" x ".join(cells) for cells in zip(*columns, strict=True)] or [""] * len(table.lines)
    found = (re.match(r"\W*(\d{1,9})[\sx\u00d7*,/]+(\d{1,9})\b", text.lower()) for text in texts)
    return [tuple(map(int, each.groups())) if each else () for each in found]


def _text_rows(text: str) -> list[NumberedRow]:
    text = _TYPESETTING.sub("", text) if "&" in text else re.sub("[*†‡]", "", text)
    last = [line for line in text.split("\n") if re.search(r"\d", line)][-1:]
    delimiter = next((mark for mark in "&|;\t" if mark in "".join(last)), None)
    spaced = re.match(r"\s*[^\s,\"]+ +[\d.]", "".join(last))
    if delimiter is None and spaced:
        return [(number, line.split()) for number, line in enumerate(text.split("\n"), 1)]
    if delimiter == "|":
        text = re.sub(r"(?m)^ *\||\| *$", "", text)
    return list(csv_rows(text.replace("\\_", "_"), delimiter or ","))


def _headed(rows: list[NumberedRow], second: str) -> tuple[list[str], int, list[NumberedRow]]:
    """The header, the place of the instances' names, and the rows below."""
    headed = (
        (index, place)
        for index, (_, row) in enumerate(rows)
        for place, cell in enumerate(row)
        if header_key(cell) in _INSTANCE_HEADERS and len(row) > 1
    )
    index, place = next(headed, (-1, 0))
    header = [str(cell).strip() for cell in rows[index][1]] if index >= 0 else ["instance", second]
    body = [row for row in rows[index + 1 :] if not _is_aside(row[1], place)]
    for line, row in body:
        if len(row) < len(header) or any(str(cell).strip() for cell in row[len(header) :]):
            cause = f"the row has {len(row)} cells for the columns {', '.join(header)}"
            raise InputError(cause, line=line)
    return header, place, body


def _table(rows: list[NumberedRow], wanted: Sequence[str], objective: str, as_runs: bool) -> Table:
    header, place, body = _headed(rows, "value")
    places = {"instance": place} | (run_columns.run_places(header) if as_runs else {})
    for key, names in _SIZE_HEADERS.items():
        for p, name in enumerate(header):
            if header_key(name) in names:
                places[key] = p
    times = run_columns.time_places(header) if as_runs and not wanted else []
    chosen = _value_places(header, [*places.values(), *times], wanted, objective)
    for p in chosen:
        places[str(p)] = p
        if as_runs and (time := run_columns.time_place(header, p, chosen)) not in (None, p):
            places[f"time {p}"] = time or 0
    return _columns(header, body, places)


def _columns(header: list[str], body: list[NumberedRow], places: dict[str, int]) -> Table:
    return Table(
        {key: header[place] for key, place in places.items()},
        {key: [row[place] for _, row in body] for key, place in places.items()},
        [line for line, _ in body],
        unused=[],
        origin="reported values",
    )


def _is_aside(row: Sequence[Cell], place: int) -> bool:
    cells = (str(cell).strip() for cell in (row[0], *row[place : place + 1]))
    return any(_SUMMARY.match(cell) or _COMMENT.match(cell) for cell in cells)


def _value_places(
    header: list[str], taken: Collection[int], wanted: Sequence[str], objective: str
) -> list[int]:
    others = {place: name for place, name in enumerate(header) if name and place not in taken}
    choices = f"choose with --column from {', '.join(others.values())}"
    places = []
    for name in wanted:
        matches = [place for place, other in others.items() if other.casefold() == name.casefold()]
        if not matches:
            raise InputError(f"the table has no column {name!r}: {choices}")
        places += matches
    if places:
        return places
    foreign = "|".join(names for kind, names in _OBJECTIVE_WORDS.items() if kind != objective)
    doubtful = re.compile(f"{_NO_VALUES}|{foreign}", re.IGNORECASE)
    likely = [place for place, name in others.items() if not doubtful.search(name)]
    places = [place for place in likely if header_key(others[place]) in _VALUE_HEADERS]
    if not places and not len(likely) == len(others) == 1:
        raise InputError(f"it is not clear which columns hold values of {objective}: {choices}")
    return places or list(others)


def _source(instance: str, table_path: str) -> str:
    beside = os.path.join(os.path.dirname(table_path), instance)
    return beside if locate(beside) else instance
