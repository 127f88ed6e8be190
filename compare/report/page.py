"""Writing a study's report: one HTML file that needs no network, and its tables."""

import base64
import json
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

from markupsafe import Markup

from shopproof.compare.judging.results import Finding
from shopproof.compare.report import plots, tables
from shopproof.compare.report.markup import TEMPLATES, render
from shopproof.compare.report.panel import instance_panel
from shopproof.compare.report.scores import Scores
from shopproof.compare.report.significance import LEVEL, paired_tests
from shopproof.compare.report.table import Table
from shopproof.compare.report.text import counted, plain_text
from shopproof.compare.study.files import write_atomically
from shopproof.compare.study.reading import NOT_VERIFIED, Study

PAGE = "report.html"

# Okabe and Ito's colours first, which colour-blind readers can tell apart.
_COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#332288", "#882255", "#999933", "#444444", "#44aa99", "#aa4499"),
)


def write_report(study: Study, folder: Path) -> Path:
    """Write report.html and tables/, and return the path of the page."""
    scores = Scores(study)
    named = {
        "bounds": tables.bounds_table(study),
        "matrix": tables.matrix_table(scores),
        "results": tables.results_table(scores),
        "solvers": tables.solvers_table(scores),
        "tests": tables.tests_table(paired_tests(scores)),
        "runs": tables.runs_table(run for verdict in study.verdicts for run in verdict.runs),
    }
    for name, table in named.items():
        if not study.verified:
            # A table travels without the page, and a CSV file has no place for a note.
            table = table.with_column("certificates", "not verified")
        texts = {"csv": table.to_csv(), "md": table.to_markdown(), "tex": table.to_latex()}
        for suffix, text in texts.items():
            write_atomically(folder / "tables" / f"{name}.{suffix}", text)
    write_atomically(folder / PAGE, _page(scores, named))
    return folder / PAGE


def _page(scores: Scores, named: Mapping[str, Table]) -> str:
    study = scores.study
    rows = list(zip(study.verdicts, scores.rows, strict=True))
    colours = [_COLOURS[index % len(_COLOURS)] for index in range(len(scores.solvers))]
    data = {
        "solvers": list(map(plain_text, scores.solvers)),
        "colours": colours,
        "quality": plots.quality_profile(scores),
        "profile": plots.performance_profile(scores),
        "solved": plots.solved_over_time(scores),
        # Packed, so that the browser parses only the instance that is being shown.
        "panels": [_packed(instance_panel(study, verdict, cells)) for verdict, cells in rows],
    }
    plotly = files("plotly") / "package_data" / "plotly.min.js"
    return render(
        "report.html.j2",
        study=study,
        rows=rows,
        solvers=dict(zip(scores.solvers, colours, strict=True)),
        runs=[run for verdict in study.verdicts for run in verdict.runs],
        findings=list(_grouped_findings(study)),
        warnings=list(_warnings(study)),
        verdicts=tables.verdicts_table(study.verdicts),
        tables=named,
        level=LEVEL,
        data=data,
        style=Markup((TEMPLATES / "report.css").read_text(encoding="utf-8")),
        script=Markup((TEMPLATES / "report.js").read_text(encoding="utf-8")),
        plotly=Markup(plotly.read_text(encoding="utf-8")),
    )


def _packed(data: Any) -> str:
    return base64.b64encode(zlib.compress(json.dumps(data).encode(), 4)).decode()


def _grouped_findings(study: Study) -> Iterator[tuple[int, Finding, int]]:
    """Per instance index, solver and kind: the first finding, and how many runs have one."""
    for index, verdict in enumerate(study.verdicts):
        counts = Counter((finding.solver, finding.kind) for finding in verdict.findings)
        for finding in verdict.findings:
            if count := counts.pop((finding.solver, finding.kind), 0):
                yield index, finding, count


def _warnings(study: Study) -> Iterator[str]:
    if not study.verified:
        yield NOT_VERIFIED
    if study.missing:
        yield f"The study is incomplete: it lacks {counted(study.missing, 'run')}."
    if len({(each["time_limit"], each["workers"]) for each in study.manifest.solvers.values()}) > 1:
        yield "The solvers had different time limits or thread counts; see their table."
    if len(study.environments) > 1:
        yield "The runs were made on different hardware or software; see Setup."
    yield from (f"{damage}, and is left out." for damage in study.damage)
