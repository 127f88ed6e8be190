"""A flexible shop's schedule as text: starts and machines under headings, or machine orders."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

from shopproof.core import InputError, Instance
from shopproof.instances.reading.decimals import parse_number
from shopproof.instances.reading.rows import splitter, uncommented
from shopproof.instances.schedules import assignment, flexible, flexible_orders, labels, text
from shopproof.instances.schedules.starts import ScheduleReading

Line = tuple[int, str, str]  # its number, its label and the rest

_HEADING = re.compile(
    r"(?i)[#*\s\"']*((?P<starts>starts?|start[ _]times?)|"
    r"(?P<machines>machines?|(machine[ _])?assignments?))[\"']?([\s,;]*$|\s*[:=])"
)
_PAIR = re.compile(r"[(\[]\s*([^\s,;()\[\]]+)\s*[,;\s]\s*(\d+)\s*[)\]]|\b[OoJj]?(\d+)[._](\d+)\b")
_ADVICE = (
    "give a row per job under each of the headings Starts and Machines, a table with a machine "
    "column, or orders such as M1: (0, 0) (1, 1)"
)


def read(instance: Instance, content: str, format: str | None) -> ScheduleReading | None:
    """None if the text names no machines and the instance needs none."""
    blocks, stated = _blocks(content)
    if "starts" in blocks and "machines" in blocks:
        starts, machines = (_rows(instance, blocks[kind]) for kind in ("starts", "machines"))
        reading = flexible.read(instance, starts, "starts", machines, format, from_0=False)
    elif not assignment.has_choices(instance):
        return None
    else:
        lines = _labelled([line for block in blocks.values() for line in block])
        named = [line for line in lines if _names_a_machine(instance, line[1])]
        if named:
            reading = assignment.with_rivals(partial(_orders, instance, named), format)
        elif format == "machine-orders":
            rows = [_entries(rest) for _, _, rest in lines if re.search(r"[\d\[]", rest)]
            reading = flexible_orders.read(instance, rows)
        else:
            raise assignment.missing(_ADVICE)
    return reading if stated is None else replace(reading, stated_objective=stated)


def _blocks(content: str) -> tuple[dict[str, list[tuple[int, str]]], Any]:
    """The lines under each heading, with "" for those above all, and the stated objective."""
    blocks: dict[str, list[tuple[int, str]]] = {"": []}
    kind, stated = "", None
    for number, line in enumerate(content.split("\n"), 1):
        if found := text.OBJECTIVE.fullmatch(line):
            stated = parse_number(found["value"])
            continue
        if heading := _HEADING.match(line):
            kind, line = "starts" if heading["starts"] else "machines", line[heading.end() :]
            if blocks.get(kind):
                raise InputError(f"the {kind} are given twice", line=number)
        rest = uncommented(line).strip()
        blocks.setdefault(kind, []).extend([(number, rest)] if rest else [])
    return blocks, stated


def _labelled(lines: list[tuple[int, str]]) -> list[Line]:
    parted = ((number, *line.rpartition(":")[::2]) for number, line in lines)
    return [(number, label.strip(), rest.strip()) for number, label, rest in parted]


def _rows(instance: Instance, block: list[tuple[int, str]]) -> list[list[str]]:
    joined = text.one_row_per_line("\n".join(line for _, line in block))
    lines = _labelled([(0, line) for line in joined.replace("'", "").split("\n")])
    split = splitter("\n".join(rest for _, _, rest in lines))
    rows = [(label, [w for w in split(rest) if w not in ("nan", ",")]) for _, label, rest in lines]
    rows = [(label, words) for label, words in rows if words]
    if rows and all(label for label, _ in rows):
        indexes = labels.job_indexes(instance, (label for label, _ in rows))
        if len(set(indexes.values())) < len(rows):
            raise InputError("two rows under one heading are labelled as the same job")
        rows.sort(key=lambda row: indexes[row[0]])
    return [words for _, words in rows]


def _names_a_machine(instance: Instance, label: str) -> bool:
    is_name = label in instance.machine_names and not label.isdigit()
    return is_name or bool(re.fullmatch(text.MACHINE, label))


def _orders(instance: Instance, lines: list[Line], format: str | None) -> ScheduleReading:
    indexes, notes = assignment.indexes(instance, (label for _, label, _ in lines), format)
    rows: dict[int, list[Any]] = {}
    for number, label, rest in lines:
        if indexes[label] in rows or not 0 <= indexes[label] < instance.machine_count:
            fault = "labels an earlier row too" if indexes[label] in rows else "is no machine"
            raise InputError(f"{label!r:.40} {fault}", line=number)
        rows[indexes[label]] = _entries(rest)
    ordered = [rows.get(machine, []) for machine in range(instance.machine_count)]
    reading = flexible_orders.read(instance, ordered)
    return replace(reading, notes=reading.notes + notes)


def _entries(row: str) -> list[Any]:
    """Operations as (2, 0), J2.0 or O2_0, or else jobs. One list in brackets is no pair."""
    if not re.fullmatch(r"\[[^\[\]()._]*\]", row) and (pairs := _PAIR.findall(row)):
        if re.search(r"\w", _PAIR.sub("", row)):
            raise InputError(f"{row!r:.60} is not a list of operations such as (0, 0) (1, 1)")
        return [[part.strip("'\"") for part in pair if part] for pair in pairs]
    return [word for word in re.split(r"->|[\s,;\[\]'\"]+", row) if word]
