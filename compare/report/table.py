"""A table, and its text as CSV, Markdown and LaTeX. Users' text stays text in each."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from shopproof.compare.report.text import plain_text

Value: TypeAlias = str | int | float | None

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # At the start of a row, the line break before would take these for its own argument.
    "[": "{[}",
    "*": "{*}",
}


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[Value]]

    @property
    def numeric(self) -> list[bool]:
        """Per column, whether it holds a number."""
        columns = range(len(self.header))
        return [any(isinstance(row[k], int | float) for row in self.rows) for k in columns]

    @property
    def filled_columns(self) -> list[int]:
        columns = range(len(self.header))
        return [k for k in columns if any(row[k] not in (None, "") for row in self.rows)]

    def with_column(self, title: str, value: Value) -> "Table":
        return Table([*self.header, title], [[*row, value] for row in self.rows])

    def shown(self) -> list[list[str]]:
        """The rows for reading: percentages and seconds with a fixed number of decimals."""
        styles = [_style(title) for title in self.header]
        return [
            [_shown(value, style) for value, style in zip(row, styles, strict=True)]
            for row in self.rows
        ]

    def to_csv(self) -> str:
        text = io.StringIO()
        rows = (map(_csv_cell, row) for row in (self.header, *self.rows))
        csv.writer(text, lineterminator="\n").writerows(rows)
        return text.getvalue()

    def to_markdown(self) -> str:
        lines = [f"| {line} |" for line in self._lines(" | ", _markdown_text)]
        lines.insert(1, "|" + "".join(" ---: |" if right else " --- |" for right in self.numeric))
        return "\n".join(lines) + "\n"

    def to_latex(self) -> str:
        """A tabular that needs the booktabs package."""
        header, *rows = (f"{line} \\\\" for line in self._lines(" & ", _latex_text))
        columns = "".join("r" if right else "l" for right in self.numeric)
        opening = [f"\\begin{{tabular}}{{{columns}}}", r"\toprule", header, r"\midrule"]
        return "\n".join([*opening, *rows, r"\bottomrule", r"\end{tabular}"]) + "\n"

    def _lines(self, separator: str, escape: Callable[[str], str]) -> list[str]:
        rows = [list(map(_one_line, self.header)), *self.shown()]
        return [separator.join(map(escape, row)) for row in rows]


def _style(title: str) -> str:
    return ".2f" if title.endswith("%") else ".3f" if title.endswith("seconds") else ""


def _shown(value: Value, style: str) -> str:
    if value is None:
        return ""
    return _one_line(value) if isinstance(value, str) else format(value, style)


def _one_line(text: str) -> str:
    return plain_text(text).replace("\n", " ")


def _csv_cell(value: Value) -> Value:
    """A leading apostrophe keeps a spreadsheet from running the text as a formula."""
    if not isinstance(value, str):
        return value
    text = _one_line(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _markdown_text(text: str) -> str:
    text = re.sub(r"[\\`*_\[\]|~$]", r"\\\g<0>", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _latex_text(text: str) -> str:
    return text.translate(str.maketrans(_LATEX))
