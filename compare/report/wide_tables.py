"""Tables as papers print them: columns grouped by solver, the best in bold, and a row of means."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from shopproof.compare.report.scores import Cell, Scores, average, describe_troubles, troubles_of
from shopproof.compare.report.table import Marked, Row, Table, Value
from shopproof.compare.report.text import percent, size_of, user_mean, user_value
from shopproof.core import Instance
from shopproof.instances.catalogue import natural_order

_Figure: TypeAlias = float | Fraction | None
# A row's first cells, and the places of the instances that it is about.
_Heading: TypeAlias = tuple[list[Value], Sequence[int]]

_SOURCE_NOTE = "from the best known value"


class _Part(NamedTuple):
    """A solver's column. Over several instances it has the mean of their figures."""

    title: str
    figure: Callable[[Cell], _Figure]
    is_contest: bool = True
    needs_seeds: bool = False


def scores_table(scores: Scores) -> Table:
    """An instance per row."""
    measure = scores.measure
    parts = [
        _Part("best", lambda cell: _in_units(cell, min(cell.values, default=None))),
        _Part("mean", lambda cell: _in_units(cell, cell.scored_mean), needs_seeds=True),
        _Part("sd", lambda cell: _in_units(cell, cell.spread), False, needs_seeds=True),
        _Part(f"{measure} %", lambda cell: cell.mean_deviation(measure)),
        _Part("seconds", lambda cell: cell.seconds, is_contest=False),
    ]
    headings: list[_Heading] = []
    for place, (verdict, known) in enumerate(zip(scores.verdicts, scores.baselines, strict=True)):
        instance = verdict.instance
        best = [user_value(instance, known.value), known.source] if known else [None, None]
        headings.append(([instance.name, size_of(instance), *best], [place]))
    header = ["instance", "size", "best known", "source"]
    return _wide(scores, header, headings, parts, f"{measure} is {_SOURCE_NOTE}.")


def summary_table(scores: Scores) -> Table:
    """A row per family and size, and one for each family that has several sizes."""
    measure = scores.measure
    parts = [
        _Part("value", lambda cell: _in_units(cell, cell.scored_mean)),
        _Part("best %", lambda cell: cell.best_deviation(measure), needs_seeds=True),
        _Part(f"{measure} %", lambda cell: cell.mean_deviation(measure)),
        _Part("sd %", lambda cell: cell.deviation_spread(measure), False, needs_seeds=True),
        _Part("seconds", lambda cell: cell.seconds, is_contest=False),
    ]
    note = f"Means over instances. Percentages are {measure} {_SOURCE_NOTE}."
    return _wide(scores, ["family", "size", "instances"], list(_families(scores)), parts, note)


def matrix_table(scores: Scores) -> Table:
    """An instance per row, with the gaps to its lower bound."""
    parts = [
        _Part("best", lambda cell: _in_units(cell, cell.best)),
        _Part("mean", lambda cell: cell.mean),
        _Part("gap %", lambda cell: cell.gap),
    ]
    header = ["instance", "lower bound", "evidence"]
    rows = []
    for place, verdict in enumerate(scores.verdicts):
        bound = user_value(verdict.instance, verdict.lower_bound)
        row: list[Value | Marked] = [verdict.instance.name]
        row += [verdict.status if bound is None else bound, verdict.evidence]
        for cell, figures in zip(
            scores.rows[place].values(), _figures(scores, [place], parts), strict=True
        ):
            best, mean, gap = (Marked(figure.value, figure.bold) for figure in figures)
            row += [best, cell.remark or mean, gap]
        rows.append(row)
    means: list[Value | Marked] = ["mean", None, None]
    for best, mean, gap in _figures(scores, range(len(rows)), parts):
        means += [best, mean, gap._replace(remark="")]  # a gap counts every run
    groups = [""] * len(header) + [name for name in scores.names.values() for _ in parts]
    return Table(header + [part.title for part in parts] * len(scores.solvers), rows, groups, means)


def family_of(instance: Instance) -> str:
    """What stands before the first digit of its name."""
    found = re.match(r"(\D*?)[-_ .]*\d", instance.name)
    return found[1] if found and found[1] else "other"


def _families(scores: Scores) -> Iterator[_Heading]:
    families: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for place, verdict in enumerate(scores.verdicts):
        families[family_of(verdict.instance)][size_of(verdict.instance)].append(place)
    for family, sizes in families.items():
        for size in sorted(sizes, key=natural_order):
            yield [family, size, len(sizes[size])], sizes[size]
        if len(sizes) > 1 and len(families) > 1:
            places = [place for each in sizes.values() for place in each]
            yield [family, "all", len(places)], places


def _wide(
    scores: Scores, header: list[str], headings: list[_Heading], parts: list[_Part], note: str
) -> Table:
    def row(first: list[Value], places: Sequence[int]) -> Row:
        cells: list[Value | Marked] = [*first]
        for figures in _figures(scores, places, parts):
            cells += [*figures, figures[0].remark]
        return cells

    everything: _Heading = ["mean", *[None] * (len(header) - 1)], range(len(scores.rows))
    titles, groups, unprinted = [*header], [""] * len(header), set()
    for solver, name in scores.names.items():
        cells = scores.column(solver)
        has_seeds = any(cell.planned > 1 for cell in cells)
        for part in parts:
            untimed = part.title == "seconds" and all(cell.seconds is None for cell in cells)
            if untimed or (part.needs_seeds and not has_seeds):
                unprinted.add(len(titles))
            titles.append(part.title)
        unprinted.add(len(titles))
        titles.append("not scored")
        groups += [name] * (len(parts) + 1)
    rows = [row(*heading) for heading in headings]
    return Table(titles, rows, groups, row(*everything), unprinted, note)


def _figures(scores: Scores, places: Sequence[int], parts: Sequence[_Part]) -> list[list[Marked]]:
    """Per solver and part. A figure that lacks a run is never the best."""
    columns = [[scores.rows[place][solver] for place in places] for solver in scores.solvers]
    remarks = [describe_troubles(troubles_of(cells)) for cells in columns]
    marked: list[list[Marked]] = [[] for _ in columns]
    for part in parts:
        figures = [_mean(part, cells) for cells in columns]
        whole = [f for f, remark in zip(figures, remarks, strict=True) if not remark]
        best = min((figure for figure in whole if figure is not None), default=None)
        for row, figure, remark in zip(marked, figures, remarks, strict=True):
            wins = part.is_contest and len(columns) > 1 and best is not None and figure == best
            row.append(Marked(figure, wins and not remark, remark))
    return marked


def _mean(part: _Part, cells: Sequence[Cell]) -> int | float | None:
    figures = list(map(part.figure, cells))
    mean = average(figures)
    if mean is None or part.title.endswith("%"):
        return percent(mean)
    if part.title == "seconds":
        return round(mean, 6)
    if len(figures) == 1 and isinstance(figures[0], int | float):
        return figures[0]
    scale = max(cell.verdict.instance.objective_scale for cell in cells)
    return round(mean, len(str(scale)) + 1)  # two decimals more than the values have


def _in_units(cell: Cell, value: _Figure) -> _Figure:
    return user_mean(cell.verdict.instance, value)
