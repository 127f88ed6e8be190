"""A table as a LaTeX tabular that needs only the booktabs package."""

import re
from collections.abc import Iterable, Iterator

from shopproof.compare.report.table import Shown, Table, one_line

_DAGGER = r"$^\dagger$"
_ESCAPES = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "†": _DAGGER,
        # At the start of a row, the line break before would take these for its own argument.
        "[": "{[}",
        "*": "{*}",
    }
)


def to_latex(whole: Table) -> str:
    table = whole.printed()
    columns = "".join("r" if right else "l" for right in table.numeric)
    rows = [_line(map(_cell, row)) for row in table.shown()]
    if table.means:
        rows.insert(-1, r"\midrule")
    # A note takes no width, or a long one would stretch the last column.
    notes = (rf"\rlap{{\footnotesize {_text(note)}}}" for note in table.notes)
    lines = [
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        *_group_headings(table),
        _line(map(_text, table.header)),
        r"\midrule",
        *rows,
        r"\bottomrule",
        *(_line([note]) for note in notes),
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def _group_headings(table: Table) -> Iterator[str]:
    headings, rules, first = [], [], 1
    for group, count in table.spans:
        headings.append(rf"\multicolumn{{{count}}}{{c}}{{{_text(group)}}}")
        if group:
            rules.append(rf"\cmidrule(lr){{{first}-{first + count - 1}}}")
        first += count
    if rules:
        yield from (_line(headings), " ".join(rules))


def _line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _cell(cell: Shown) -> str:
    if not cell.text:
        return "--" if cell.remark else ""
    text = re.sub(r"^-(?=[\d.]+$)", "$-$", _text(cell.text))
    text = rf"\textbf{{{text}}}" if cell.bold else text
    return rf"{text}\rlap{{{_DAGGER}}}" if cell.remark else text


def _text(text: str) -> str:
    return one_line(text).translate(_ESCAPES)
