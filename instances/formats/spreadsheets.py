"""Finding an instance in a table: CSV text, a workbook, or JSON with an object per row."""

from functools import partial
from typing import Any

from shopproof.core import InputError, Instance
from shopproof.instances import tables, workbooks
from shopproof.instances.formats import planner
from shopproof.instances.formats.member import Content, Member, one_or_many
from shopproof.instances.hints import Hints


def from_workbook(data: bytes, hints: Hints) -> Content:
    sheets = workbooks.sheet_tables(data, planner.COLUMNS)
    return one_or_many(Member(n, partial(_table, t, hints)) for n, t in sheets.items())


def from_text(text: str, hints: Hints) -> Instance | None:
    """None if the text has no header of a table."""
    table = tables.text_table(text, planner.COLUMNS)
    return _table(table, hints) if table else None


def from_records(records: list[Any], hints: Hints) -> Instance | None:
    table = tables.records_table(records, planner.COLUMNS)
    return _table(table, hints) if table else None


def why_no_table(text: str, hints: Hints) -> InputError | None:
    """The error for text that begins like a table, and is not one."""
    return tables.missing_columns(text, planner.COLUMNS)


def _table(table: tables.Table, hints: Hints) -> Instance:
    table.chosen_mark = tables.DECIMAL_FORMATS.get(hints.format or "")
    return planner.read(table)
