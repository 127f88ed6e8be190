"""Reading a schedule file of any kind, and writing one."""

import os
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from shopproof.core import InputError, Instance, Schedule
from shopproof.instances.formats.structured import other_json
from shopproof.instances.loading import Source, collector_paused
from shopproof.instances.reading import arrays, files, json_values, tables, workbooks
from shopproof.instances.reading.decimals import parse_number, unscaled_text
from shopproof.instances.schedules import frames, matrix, table, text
from shopproof.instances.schedules.data_frames import frame_rows, with_index_header
from shopproof.instances.schedules.starts import ScheduleReading, misfit

FORMAT = "shopproof-schedule"
VERSION = 1

ROW_FORMATS = (*matrix.STARTS, "machine-orders", "permutation")
SCHEDULE_FORMATS = (*ROW_FORMATS, *tables.DECIMAL_FORMATS)
FOR_ANOTHER = "the file says that it was made for another instance, problem or objective"

_KEYS = {
    **dict.fromkeys(("starts", "start_times"), "starts"),
    **dict.fromkeys(("job_sequences", "machine_orders"), "machine-orders"),
    **dict.fromkeys(("permutation", "sequence"), "permutation"),
}


def read_schedule(
    instance: Instance, source: Source, *, format: str | None = None
) -> ScheduleReading:
    """Read a schedule in the instance's own units from a file, or from `-` (standard input).

    A file whose shape does not fit the instance is bad input.
    """
    require_format(format)
    with files.blame(os.fspath(source)), collector_paused():
        reading = _from_bytes(instance, files.read_bytes(os.fspath(source)), format)
        if cause := misfit(instance, reading):
            raise InputError(cause)
        return reading


def require_format(format: str | None) -> None:
    if format is not None and format not in SCHEDULE_FORMATS:
        choices = ", ".join(SCHEDULE_FORMATS)
        raise InputError(f"unknown schedule format {format!r}: use one of {choices}")


def schedule_from_data(instance: Instance, data: Any, format: str | None = None) -> ScheduleReading:
    """Read what a JSON schedule file holds: an object, or a bare list."""
    if hasattr(data, "columns") and hasattr(data, "to_dict"):
        data = data.to_dict("split")
    data = data.tolist() if hasattr(data, "tolist") else data
    if isinstance(data, dict):
        return _from_object(instance, data, format)
    rows = json_values.items(data, "a schedule")
    if grid := frame_rows(rows):
        return _from_frame(instance, grid, format)
    if not any(isinstance(row, list | tuple) or getattr(row, "ndim", 0) for row in rows):
        rows = [rows]
    rows = [row.tolist() if hasattr(row, "tolist") else row for row in rows]
    rows = [json_values.items(row, f"row {index}") for index, row in enumerate(rows)]
    for row in rows:
        while row and (row[-1] is None or row[-1] != row[-1]):  # what pads a short job
            row.pop()
    return matrix.read_rows(instance, rows, format if format in ROW_FORMATS else None)


def write_schedule(instance: Instance, schedule: Schedule, path: Source) -> None:
    """Write CSV or xlsx if the path ends so, and otherwise JSON, in the user's units."""
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        data = workbooks.workbook_bytes(table.rows(instance, schedule))
    elif suffix == ".csv":
        data = tables.csv_text(table.rows(instance, schedule)).encode()
    else:
        data = _to_json(instance, schedule).encode()
    files.write_bytes(Path(path), data)


def _to_json(instance: Instance, schedule: Schedule) -> str:
    head: dict[str, Any] = {"format": FORMAT, "version": VERSION, "instance": instance.name}
    head["fingerprint"] = instance.fingerprint
    if any(job.name for job in instance.jobs):
        head["jobs"] = [job.name for job in instance.jobs]
    scale = instance.time_scale
    rows = (", ".join(unscaled_text(start, scale) for start in row) for row in schedule.starts)
    return json_values.with_rows(head, "starts", (f"[{row}]" for row in rows))


def _from_bytes(instance: Instance, data: bytes, format: str | None) -> ScheduleReading:
    if arrays.is_array_file(data):
        return _from_arrays(instance, arrays.read_arrays(data), format)
    if workbooks.is_workbook(data):
        return _from_workbook(instance, data, format)
    content, _ = files.decode(_only_member(data) if files.is_zip(data) else data)
    if json_values.is_json(content) and not _is_printed_array(content):
        return schedule_from_data(instance, json_values.parse_json(content), format)
    headed = with_index_header(content)
    if format not in ROW_FORMATS and (found := tables.text_table(headed, table.COLUMNS)):
        return _from_table(instance, found, format)
    if not format and (missing := tables.missing_columns(content, table.COLUMNS)):
        raise missing
    return text.read(instance, content, format if format in ROW_FORMATS else None)


def _from_table(instance: Instance, found: tables.Table, format: str | None) -> ScheduleReading:
    found.chosen_mark = tables.DECIMAL_FORMATS.get(format or "")
    return table.read(instance, found)


def _from_arrays(instance: Instance, named: dict[str, Any], format: str | None) -> ScheduleReading:
    data = {name: array.tolist() for name, array in named.items()}
    if data.keys() & _KEYS.keys():
        return _from_object(instance, data, format)
    if len(data) != 1:
        raise InputError(f"no array is named starts, among {', '.join(data)!s:.80}")
    return schedule_from_data(instance, data.popitem()[1], format)


def _from_workbook(instance: Instance, data: bytes, format: str | None) -> ScheduleReading:
    sheets = {name: rows for name, rows in workbooks.sheets(data).items() if rows}
    found = [
        each
        for name, rows in sheets.items()
        if (each := tables.find_table(rows, table.COLUMNS, f"sheet {name!r} of a workbook"))
    ]
    if len(found) == 1:
        found[0].usual_mark = None
        return _from_table(instance, found[0], format)
    if len(sheets) != 1:
        raise InputError("one sheet must hold the schedule: save the one to check alone")
    content = workbooks.as_text(*sheets.values())
    return text.read(instance, content, format if format in ROW_FORMATS else None)


def _from_frame(
    instance: Instance, grid: list[tables.NumberedRow], format: str | None
) -> ScheduleReading:
    if found := tables.find_table(grid, table.COLUMNS, "JSON with an object per row"):
        return _from_table(instance, found, format)
    kept = [place for place, name in enumerate(grid[0][1]) if name != "index"]
    rows = [[cell for p, cell in enumerate(row) if p in kept and cell != ""] for _, row in grid[1:]]
    if not rows or not all(rows):
        raise InputError("the table has no start times in one of its rows")
    framed = [frames.Row(None, row) for row in rows]
    return frames.read(instance, framed, format if format in ROW_FORMATS else None)


def _only_member(data: bytes) -> bytes:
    names = files.zip_names(data)
    if len(names) != 1:
        raise InputError(f"the archive holds {len(names)} files, and one schedule is needed")
    return files.zip_member(data, names[0])


def _is_printed_array(content: str) -> bool:
    """NumPy prints brackets with no commas; a loop prints one list per line."""
    printed = "," not in content or re.search(r"\]\s*[\[\w]|np\.", content)
    return "{" not in content and bool(printed)


def _from_object(instance: Instance, data: dict[str, Any], format: str | None) -> ScheduleReading:
    if data.get("format") == FORMAT:
        json_values.check_version(data, VERSION)
    holder = data["schedule"] if isinstance(data.get("schedule"), dict) else data
    if not data.keys() & {"schedule", *_KEYS} and (grid := frame_rows(data)):
        with suppress(InputError):  # a key per column is pandas' default, and a key per row next
            return _from_frame(instance, grid, format)
        return _from_frame(instance, frame_rows(list(data.values())) or grid, format)
    if key := next((key for key in _KEYS if holder.get(key) is not None), None):
        stated = format if _KEYS[key] == "starts" and format in matrix.STARTS else _KEYS[key]
        reading = schedule_from_data(instance, json_values.items(holder[key], key), stated)
    elif isinstance(data.get("schedule"), list):
        reading = schedule_from_data(instance, data["schedule"], format)
    else:
        raise InputError(
            'the JSON holds no schedule: no "starts", "job_sequences" or "permutation"'
        )
    return replace(
        reading,
        notes=reading.notes + ((FOR_ANOTHER,) if _is_for_another(instance, data) else ()),
        stated_objective=parse_number(str(data.get("objective", data.get("makespan")))),
    )


def _is_for_another(instance: Instance, data: dict[str, Any]) -> bool:
    embedded = data.get("instance")
    if isinstance(embedded, dict) and "duration_matrix" in embedded:
        theirs = other_json.READERS["job-shop-lib"](embedded)
        return [(job.machines, job.durations) for job in theirs.jobs] != [
            (job.machines, job.durations) for job in instance.jobs
        ]
    return bool(data.get("fingerprint", instance.fingerprint) != instance.fingerprint)
