"""Putting a benchmark's table into the docs, with the machine that measured it."""

import os
import platform
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

Row = list[Any]
DOCS = Path(__file__).parents[1] / "docs"


def publish(page: str, name: str, markdown: str) -> None:
    """Replace what stands between `<!-- name -->` and `<!-- /name -->` in docs/`page`."""
    path = DOCS / page
    before, opening, rest = path.read_text(encoding="utf-8").partition(f"<!-- {name} -->")
    _, closing, after = rest.partition(f"<!-- /{name} -->")
    if not closing:
        raise SystemExit(f"{path} has no place marked <!-- {name} --> … <!-- /{name} -->")
    body = f"\n{markdown.strip()}\n\nMeasured on {hardware()}.\n"
    path.write_text(before + opening + body + closing + after, encoding="utf-8")


def table(header: list[str], rows: list[list[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def by_family(rows: Iterable[Row]) -> dict[str, list[Row]]:
    """Rows that start with an instance's name, under the name's first letters."""
    families: dict[str, list[Row]] = {}
    for row in rows:
        families.setdefault(re.split(r"[^a-z]", row[0])[0], []).append(row)
    return families


def largest(rows: list[Row], columns: Iterable[int]) -> list[Any]:
    """The largest cell of each column, as it was written."""
    return [
        max((row[k] for row in rows), key=lambda cell: float(re.sub("[,%]", "", str(cell))))
        for k in columns
    ]


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = model[1] if model else platform.processor() or platform.machine()
    return f"{os.cpu_count()} cores of {processor}, Python {platform.python_version()}"
