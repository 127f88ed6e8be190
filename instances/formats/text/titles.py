"""Telling a title, whose numbers are beside the point, from a line that may carry data."""

import re

from shopproof.instances.formats.vocabulary import BOUND, bound_of, says_constraint
from shopproof.instances.reading.decimals import Number, parse_number

_STATED_BOUND = re.compile(
    rf"\b(?P<label>{BOUND.replace(' ', '[ _-]')})(\s+(is|of))?[\s:=]{{1,20}}"
    r"(?P<value>\d+(\.\d+)?)(?![.,]?\w)"
)
_COUNTED = r"(jobs?|machines?|operations?|tasks?|stages?)"
_NUMBERED = (
    r"instance|problem|example|table|test|case|data ?set|benchmark|exercise|chapter|section|"
    r"fig(ure)?|pages?|pp?|vol(ume)?|no|nr|version|rev(ision)?|seeds?|scenario|week|sample|id"
)
_NAMES_AND_SIZES = re.compile(
    "|".join(
        (
            r"(https?://|www\.|doi[: ])\S+",
            r"(?<!\d)\d+ ?(x|\u00d7|\*|by) ?\d+",
            rf"\b\d+[ -]{_COUNTED}\b",
            rf"(\b(number|nb|num|no|n)[ ._]*(of )?{_COUNTED}|\b(jobs|machines|operations))"
            r"\s*[:=]?\s*\d+(?![ ,;]*\d)",
            r"\b[nm] ?= ?\d+",
            rf"\b({_NUMBERED})[ .:=#]{{1,9}}\d+([.-]\d+)*",
            r"\b(numbered|indexed|counted|numbering|numbers|indices)( \w+){1,2} [01]\b",
            r"\b[01][ -](based|indexed)",
            r"\b((durations|times)( \w+)? (in|from)|u|uniform(ly)?( in| on)?) ?[\[(]\d+, ?\d+[\])]",
            r"\((19|20)\d\d[a-z]?\)|\butf-?\d+",
            r"\b(?![jm]\d+\b)[a-z][a-z_]*\d\w*([.-]\d+)*",
        )
    )
)
_DATES_AND_PAGES = re.compile(
    r"\b\d\d? (jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]* \d{4}|\b\d+\(\d+\), ?\d{4}|"
    r"\b\d{4}-\d\d-\d\d([ t][\d:.]+z?)?|\b\d\d?[./]\d\d?[./]\d{4}|\b(19|20)\d\d\b|"
    r"\b\d+ ?(\(\d+\))?[,:] ?\d+[-\u2013]+\d+|^\W*\d+[-\u2013]+\d+\.$"
)
_ABOUT_THE_FILE = re.compile(
    r"\W*(name|title|authors?|source|ref(erence)?|year|date|created|generated|exported|saved|"
    r"copyright|licen[cs]e|file|size|(job|flow)[ -]?shop|shop|plant|factory)\b"
)
_ABOUT_THE_SHOP = re.compile(
    r"\b(jobs?(?![ -]?shop)|machines?|operations?(?! research)|tasks?|[jm]\d+|times?|durations?|"
    r"min(ute)?s?|h|hours?|days?|sec(ond)?s?|units?|before|after|until|between|each|every|all|"
    r"most|least|only|per|takes?|needs?|starts?|ends?|finish\w*|closed|limit|max\w*)\b|"
    r"\d ?(to|-|h|min|%) ?(\d|$)"
)
_LIMIT = re.compile(
    r"\b(at (most|least)|more than|only|max(imum|imal)?|must|cannot|deadline|identical|stage \d)\b"
)
_ROW_NAME = re.compile(r"\W*(j|job|m|machine) ?\d+\W*")
_LIST = re.compile(r"\d[\s,;|]+-?\d")
_LABELLED = re.compile(r"[:=][\s\[(]*-?\d|^\W*(\w+\W+){1,2}\d[\d.]*\W*$")
_COLUMN_LABELS = re.compile(r"\W*([a-z]+ ?\d+\b\W*){2,}")


def stated_bounds(line: str) -> dict[str, Number]:
    """As in "optimum 55" or "LB = 50, UB = 60"."""
    if re.search(r"tard|flow ?time|completion", line.lower()):
        return {}
    found = [
        (bound_of(match["label"]), parse_number(match["value"]))
        for match in _STATED_BOUND.finditer(line.lower())
    ]
    return {kind: value for kind, value in found if kind and value is not None}


def may_be_data(line: str, *, above_header: bool) -> bool:
    """Below the header every number must be explained. Above it, prose may have a stray one."""
    if _ROW_NAME.fullmatch(line.lower()):
        return False
    if _LIMIT.search(line.lower()) and re.search(r"\b\d+\b", line):
        return True
    rest = _unexplained(line)
    if not re.search(r"\d", rest):
        return False
    if says_constraint(line):
        return True
    if _labels_columns(line.lower()):
        return False
    about_the_file = _ABOUT_THE_FILE.match(line.lower())
    if _LABELLED.search(rest) and not about_the_file and not _is_citation(rest):
        return True
    undated = _DATES_AND_PAGES.sub(" ~ ", rest)
    if not re.search(r"\d", undated):
        return bool(re.search(r"\b(job|machine)s? \d|\b(until|after|before|at) \d{4}\b", rest))
    if _ABOUT_THE_SHOP.search(undated) or _LIST.search(undated):
        return True
    return not (about_the_file or (above_header and re.search(r"[^\W\d]{2}", undated)))


def _unexplained(line: str) -> str:
    return _NAMES_AND_SIZES.sub(" ~ ", _STATED_BOUND.sub(" ~ ", line.lower().strip()))


def _is_citation(line: str) -> bool:
    return bool(re.search(r"\d[,:)] ?\d+[-\u2013]+\d|^[^:=]*\b(19[5-9]|20[0-3])\d\W*$", line))


def _labels_columns(line: str) -> bool:
    """As "M1 M2 M3" or "m1 t1 m2 t2" do: each name counts up from 0 or 1."""
    line = re.sub(r"^\W*jobs?\b(?! ?\d)", "", line)
    if not _COLUMN_LABELS.fullmatch(line):
        return False
    counts: dict[str, list[int]] = {}
    for name, number in re.findall(r"([a-z]+) ?(\d{1,9})", line):
        counts.setdefault(name, []).append(int(number))
    return not re.search("[<>]", line) and all(
        len(seen) > 1 and seen[0] <= 1 and seen == list(range(seen[0], seen[0] + len(seen)))
        for seen in counts.values()
    )
