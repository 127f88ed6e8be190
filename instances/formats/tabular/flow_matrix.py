"""A flow shop as a matrix of durations, with jobs down the side and machines along the top."""

import re
from collections.abc import Sequence
from dataclasses import replace

from shopproof.core import InputError
from shopproof.instances.formats.tabular import words
from shopproof.instances.formats.tabular.grid import Grid, Header, ignore_flag
from shopproof.instances.formats.tabular.unfolding import HEADERS, Step, unfolded
from shopproof.instances.reading.spelling import is_number
from shopproof.instances.reading.tables import (
    Cell,
    NumberedRow,
    Table,
    header_key,
    is_empty,
    tidy_name,
)

_NO_MACHINES = (
    *(words.SETUP, words.QUANTITY, words.UNIT, words.PRIORITY, words.CONSTRAINT),
    *(words.HARMLESS, words.STATISTIC, words.TOTAL),
)
_COUNTERS = ("", "id", "no", "nr", "index", "row", "unnamed0", "start", "end", "finish", "date")


def table(grid: Grid, header: Header) -> Table | None:
    below = [cells for line, cells in grid.head if line > header.line and _has_digit(cells)][:200]
    if not below or len(below[0]) != len(header.cells) or len(header.cells) < 2:
        return None
    if _begins_with_sizes(below):
        return None
    side = [str(cells[0]) for cells in below]
    if _has_jobs_on_top(header, side):
        return _transposed(grid, header)
    places = header.roles(leave_out=header.chosen.get("duration", ()))
    columns = header.chosen.get("duration") or [
        place
        for place, name in enumerate(header.free)
        if place not in places.values() and _may_be_machine(name) and _numbers_in(below, place)
    ]
    begins_with_machine = 0 in columns and (is_number(side[0]) or {"job", "step"} <= places.keys())
    if 0 not in places.values() and not begins_with_machine:
        if "job" not in places and 0 not in header.ignored:
            places["job"] = 0
        columns = [place for place in columns if place]
    names = [tidy_name(header.cells[place]) for place in columns]
    if "machine" in places or "duration" in places or len(columns) < 2:
        return None
    if not _has_jobs_down_the_side(grid, header, names, side):
        return None
    found = grid.table(header, places | {f"@{p}": p for p in columns}, [f"@{columns[0]}"])
    if "job" in places and not found.headers["job"]:
        found.headers["job"] = f"column{places['job'] + 1}"
    durations = [found.cells[f"@{place}"] for place in columns]
    return _flow_shop(grid, found, [found.headers[f"@{place}"] for place in columns], durations)


def _begins_with_sizes(rows: list[Sequence[Cell]]) -> bool:
    """Then the header is only the title of a text layout."""
    sizes = [str(cell).strip() for cell in rows[0] if cell != ""]
    if len(sizes) != 2 or not all(map(str.isdecimal, sizes)):
        return False
    return str(len(rows) - 1) in sizes or any(sum(c != "" for c in row) > 2 for row in rows)


def _has_jobs_on_top(header: Header, side: list[str]) -> bool:
    top = [name for name in header.free[1:] if name and not words.TOTAL.search(words.spaced(name))]
    if top and all(words.is_numbered(name, words.JOB_WORDS) for name in top):
        return not words.is_numbered(header.free[0], words.JOB_WORDS)
    corner = header_key(header.cells[0])
    machines = corner in words.SYNONYMS["machine"] or (
        not corner and all(words.is_numbered(name, words.MACHINE_WORDS) for name in side)
    )
    plain = not header.roles(leave_out=[0]) and all(map(_may_be_machine, top))
    return machines and len(top) > 1 and plain and not is_number(side[0])


def _has_jobs_down_the_side(grid: Grid, header: Header, names: list[str], side: list[str]) -> bool:
    if "duration" in header.chosen or all(words.is_numbered(n, words.MACHINE_WORDS) for n in names):
        return True
    if grid.is_spaced and is_number(side[0]):
        return False  # a title above a text layout
    corner = words.spaced(header.cells[0]).split()[:1]
    says_job = "job" in header.roles() or corner in (["job"], ["jobs"])
    return says_job or all(words.is_numbered(name, words.JOB_WORDS) for name in side)


def _transposed(grid: Grid, header: Header) -> Table | None:
    """Machines down the side. Rows such as Due become columns, and take their roles as usual."""
    rows = [row for row in grid.kept_rows() if any(str(cell).strip() for cell in row[1])]
    titles = [row for row in rows if row[0] < header.line]
    body = [row for row in rows if row[0] > header.line and _has_digit(row[1])]
    for line, cells in body:
        if len(cells) != len(header.cells):
            cause = f"the row has {len(cells)} cells, the header {len(header.cells)}"
            raise InputError(cause, line=line)
        for cell in cells[1:]:
            if not is_number(cell) and not is_empty(cell):
                raise InputError(f"{cell!r:.40} is not a number", line=line)
    columns = list(zip(["Job", *header.cells[1:]], *(cells for _, cells in body), strict=True))
    kept = [column for place, column in enumerate(columns) if place not in header.ignored]
    # Every job's faults are reported at the header, where its name stands.
    turned: list[NumberedRow] = [
        (header.line - (not place), column) for place, column in enumerate(kept)
    ]
    hints = replace(grid.hints, ignore_lines=frozenset())
    other = replace(grid, head=turned, rows=lambda: turned, hints=hints, is_spaced=False)
    found = table(other, Header(*turned[0], hints))
    if found:
        found.asides += titles
        found.header_line = header.line
        found.origin = found.origin.replace("a row per job", "a column per job")
    return found


def _flow_shop(grid: Grid, found: Table, names: list[str], durations: list[list[Cell]]) -> Table:
    machines = [re.sub(r"\s*[(\[][^)\]]*[)\]]$", "", name) or name for name in names]
    if len(set(machines)) < len(machines):
        machines = names
    steps = [Step([m] * len(cells), cells) for m, cells in zip(machines, durations, strict=True)]
    result = unfolded(found, steps, HEADERS, names)
    _check_header(grid, found, names, machines)
    if not result.is_unfolded:  # a row per operation, with a column per option
        return result
    for name, cells in zip(names, durations, strict=True):
        for line, cell in zip(found.lines, cells, strict=True):
            if is_empty(cell):
                raise InputError(
                    f"the job has no duration on {name!r}, and in a flow shop every job passes "
                    "every machine: write 0, or give the table a row per operation",
                    line=line,
                )
    result.origin, result.is_flow_shop = f"a flow shop in {result.origin}", True
    return result


def _check_header(grid: Grid, found: Table, names: list[str], machines: list[str]) -> None:
    """Refuse matrices that may be something else than a flow shop's durations."""
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"two columns are headed {twice!r}: rename one", line=found.header_line)
    if "duration" in found.confirmed:
        return
    stems = [re.sub(r"\d+", "0", words.spaced(name)) for name in machines]
    usual = max(stems, key=stems.count)
    if words.is_numbered(usual, words.MACHINE_WORDS) and 1 < stems.count(usual) < len(stems):
        odd = next(name for name, stem in zip(names, stems, strict=True) if stem != usual)
        raise InputError(
            f"{odd!r} is not named like the machines beside it: give its role with --column, name "
            f"every machine with --column duration=HEADER, or use {ignore_flag(odd)}",
            line=found.header_line,
        )
    if symbols := [name for name in names if re.fullmatch(r"[prw](_?[ij])?|d_?[ij]", name)]:
        cause = f"{symbols[0]!r} may be no machine: give each column its role with --column"
        raise InputError(cause, line=found.header_line)
    titles = words.spaced(" ".join([grid.title, *(str(c) for _, r in found.asides for c in r)]))
    steps = all(words.is_numbered(n, words.STEP_WORDS) or n.isdigit() for n in names)
    timed = any(
        re.search(r"\b(time|duration|p) \d|\d (time|duration)\b", words.spaced(n)) for n in names
    )
    if not grid.hints.flow_shop and (
        steps or timed or re.search(r"job ?shop|rout|sequence", titles)
    ):
        raise InputError(
            "the matrix has no routes beside its durations: add them, or, if all jobs pass the "
            "machines in the order of the columns, use --problem flowshop",
            line=found.header_line,
        )


def _may_be_machine(name: str) -> bool:
    text = words.spaced(name)
    if words.is_numbered(name, words.MACHINE_WORDS):
        return True
    return header_key(name) not in _COUNTERS and not any(w.search(text) for w in _NO_MACHINES)


def _numbers_in(rows: list[Sequence[Cell]], place: int) -> bool:
    return any(len(cells) > place and is_number(cells[place]) for cells in rows)


def _has_digit(cells: Sequence[Cell]) -> bool:
    return bool(re.search(r"\d", "".join(map(str, cells))))
