"""Cells that would pass as the name of one job or machine, and are something else."""

import re
from collections import Counter
from collections.abc import Collection
from unicodedata import normalize

from shopproof.core import InputError
from shopproof.instances.formats.tabular.grid import role_flag
from shopproof.instances.formats.tabular.planner import job_column, name_key
from shopproof.instances.reading.tables import Table, is_empty, tidy_name
from shopproof.instances.reading.workbooks import NO_VALUE

_PLACEHOLDER = re.compile(
    r"""(?i)[-?*"'\u2033\u3003.]+|tb[ad]|any|all|unassigned|dito|ditto|same"""
)
_DECORATION = re.compile(r"[*`]|</?[a-z]+>|\x1b\[[\d;]*m")
_ONE_SERIES = re.compile(r"([A-Za-z _]*)(?:0|[1-9][0-9]*)\n(?:\1(?:0|[1-9][0-9]*)\n)*+")
_SEPARATOR = re.compile(r"(?i)\s*[,;|/+&\\\uff0c\u3001]\s*|\s+(?:or|and|oder|und|ou)\s+")
_SURE_SEPARATOR = re.compile(r"^[\w -]+([;|][\w -]+|[,/+] ?[A-Z]\w[\w -]*)+$|(?i:\s(or|oder)\s)")


def join_job_columns(table: Table) -> None:
    """A job that several columns name together, such as an order and a part."""
    further = [role for role in table.cells if role.startswith("job ")]
    table.cells["job"] = (
        list(job_column(table)) if further or "" in table.cells["job"] else table.cells["job"]
    )
    for role in further:
        jobs, parts = table.cells["job"], table.names(role)
        for row in range(1, len(parts)):
            if not parts[row] and jobs[row] == jobs[row - 1]:
                parts[row] = parts[row - 1]
        table.cells["job"] = [f"{job} / {part}" for job, part in zip(jobs, parts, strict=True)]
        table.headers["job"] += f" / {table.headers.pop(role)}"
        del table.cells[role]


def check(table: Table) -> None:
    for role, cells in table.cells.items():
        if not table.is_csv and NO_VALUE in cells:
            cause = "has an error or an uncalculated formula: mend it, and save the workbook again"
            raise InputError(f"the {role} {cause}", line=table.lines[cells.index(NO_VALUE)])
    for role in {"job", "machine"} - table.confirmed:
        names = {tidy_name(cell): cell for cell in dict.fromkeys(table.cells[role])}
        fault = (
            _placeholder(names)
            or _near_twin(names)
            or (several(names) if role == "machine" else _commented(names))
        )
        if fault:
            name, cause = fault
            line = table.lines[table.cells[role].index(names[name])]
            flag = role_flag(role, table.headers.get(role, "HEADER"))
            settle = (
                ""
                if table.is_unfolded and role == "machine"
                else f". If it is one {role}'s name, use {flag}"
            )
            raise InputError(f"the {role} {name!r:.40} {cause}{settle}", line=line)


def _placeholder(names: Collection[str]) -> tuple[str, str] | None:
    for name in names:
        if name and not name.isdigit() and (is_empty(name) or _PLACEHOLDER.fullmatch(name)):
            return name, "looks like a placeholder: write the name"
    return None


def _near_twin(names: Collection[str]) -> tuple[str, str] | None:
    """M1, M-1, M01 and 1 are one machine to a planner."""
    if _ONE_SERIES.fullmatch("\n".join([*names, ""])):
        return None
    seen: dict[tuple[str, ...], str] = {}
    for name in names:
        text = _DECORATION.sub("", name_key(normalize("NFKC", name)))
        parts = re.findall(r"\d+|[^\d\s_.-]+", text)
        if len(parts) == 2 and parts[1].isdigit() and parts[0] in ("m", "machine", "j", "job"):
            del parts[0]
        key = tuple(part.lstrip("0") if part.isdigit() else part for part in parts)
        if name_key(twin := seen.setdefault(key, name)) != name_key(name):
            return name, f"is nearly {twin!r:.40}: spell them alike"
    return None


def _commented(names: Collection[str]) -> tuple[str, str] | None:
    marked = [name for name in names if name.startswith(("#", "//"))]
    if 0 < len(marked) < len(names):
        return marked[0], "may be commented out: leave such rows out with --ignore-line N"
    return None


def several(names: Collection[str]) -> tuple[str, str] | None:
    known = {name.casefold() for name in names}
    lists = {name: _SEPARATOR.split(name.casefold()) for name in names if not name.isalnum()}
    uses = Counter(part for parts in lists.values() if len(parts) > 1 for part in set(parts))
    for name, parts in lists.items():
        if len(parts) > 1:
            shared = any(part in known for part in parts) or all(uses[part] > 1 for part in parts)
            several = shared or _are_of_a_series(parts) or bool(_SURE_SEPARATOR.search(name))
        else:
            parts = re.split(r"\s+|-|\.\.", name.casefold())
            is_series = " " in name and _are_of_a_series(parts)
            several = len(parts) > 1 and (is_series or all(part in known for part in parts))
        if several:
            return name, (
                "looks like several machines, and an operation runs on one. "
                "In a flexible job shop, write a choice as [M1, M2]"
            )
    return None


def _are_of_a_series(parts: list[str]) -> bool:
    """M1, M2 and also M1, 2."""
    found = [re.fullmatch(r"([^\W\d]*)[ -]?\d+", part) for part in parts]
    stems = [each[1] for each in found if each]
    return len(stems) == len(parts) and set(stems[1:]) <= {stems[0], ""}
