"""The ways in which pandas writes a DataFrame, brought to a header and rows."""

from collections.abc import Mapping
from typing import Any

from shopproof.instances.reading.tables import Cell, NumberedRow, plain_cell, record_rows


def frame_rows(data: Any) -> list[NumberedRow]:
    """Empty if the data is in none of the layouts. The header is row 0."""
    if isinstance(data, Mapping) and isinstance(data.get("data"), list):
        if isinstance(data.get("columns"), list) and all(type(r) is list for r in data["data"]):
            return list(enumerate(map(_cells, [data["columns"], *data["data"]])))
        data = data["data"]
    if isinstance(data, list):
        return record_rows(data) if data else []
    if data and all(isinstance(column, Mapping) for column in data.values()):
        index = list({key: None for column in data.values() for key in column})
        rows = ([column.get(key) for column in data.values()] for key in index)
        return list(enumerate(map(_cells, [data, *rows])))
    return []


def with_index_header(text: str) -> str:
    """A printed DataFrame has no header above its row numbers."""
    header, first, *_ = [*text[:10_000].split("\n", 2), ""]
    return (
        f"index{text}" if text[0] == " " and len(first.split()) == len(header.split()) + 1 else text
    )


def _cells(row: Any) -> list[Cell]:
    return ["" if value != value else plain_cell(value) for value in row]  # NaN pads short rows
