"""From the bytes of a file to the instance or instances in it."""

from collections import Counter
from functools import partial
from pathlib import PurePosixPath

from shopproof.core import InputError, Instance
from shopproof.instances import files, tables, workbooks
from shopproof.instances.formats import other_json, spreadsheets, text
from shopproof.instances.formats.draft import relabelled
from shopproof.instances.formats.json_values import is_json, parse_json
from shopproof.instances.formats.layouts import LAYOUTS
from shopproof.instances.formats.member import Content, Member, one_or_many
from shopproof.instances.hints import Hints

FORMATS = (*LAYOUTS, *other_json.READERS, "csv", "xlsx")
READ_FORMATS = (*FORMATS, *tables.DECIMAL_FORMATS)

_NOT_INSTANCES = (".md", ".html", ".pdf", ".png", ".svg", ".py", ".log", ".cert", ".lp", ".mps")
_MAX_NESTING = 2


def open_content(data: bytes, hints: Hints, depth: int = 0) -> Content:
    if workbooks.is_workbook(data):
        return spreadsheets.from_workbook(data, hints)
    if files.is_zip(data):
        return _archive(data, hints, depth)
    if hints.format == "xlsx":
        raise InputError("is not an xlsx workbook")
    content, notes = files.decode(data)
    return _noted(_text(content, hints), notes)


def stem(file_name: str) -> str:
    path = PurePosixPath(file_name.removesuffix(".gz"))
    return path.name if path.suffix[1:].isdigit() else path.stem


def may_hold_instances(file_name: str) -> bool:
    """False for what lies beside instances in folders and archives."""
    name = PurePosixPath(file_name).name.lower()
    return not name.startswith((".", "~$", "readme", "license")) and not name.endswith(
        _NOT_INSTANCES
    )


def _text(content: str, hints: Hints) -> Content:
    format = hints.format
    if format in other_json.READERS or (format is None and is_json(content)):
        return other_json.read(parse_json(content), hints)
    if format not in LAYOUTS and (instance := spreadsheets.from_text(content, hints)):
        return instance
    if format and format not in LAYOUTS:
        raise spreadsheets.why_no_table(content, hints) or InputError(
            "found no header with the columns job, machine and duration"
        )
    try:
        return text.read(content, format, hints.flow_shop)
    except InputError as error:
        raise (None if format else spreadsheets.why_no_table(content, hints)) or error from None


def _archive(data: bytes, hints: Hints, depth: int) -> Content:
    def unpack(name: str) -> Content:
        return open_content(files.zip_member(data, name), hints, depth + 1)

    if depth >= _MAX_NESTING:
        raise InputError("holds archives within archives: unpack it first")
    names = list(filter(may_hold_instances, files.zip_names(data)))
    if not names:
        raise InputError("the archive holds no instance file")
    stems = Counter(map(stem, names))
    return one_or_many(
        Member(stem(name) if stems[stem(name)] == 1 else name, partial(unpack, name))
        for name in names
    )


def _noted(content: Content, notes: tuple[str, ...]) -> Content:
    if notes and isinstance(content, Instance):
        return relabelled(content, *notes)
    return content
