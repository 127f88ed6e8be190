"""Results as HTML for notebooks. No script is needed to show it."""

from markupsafe import Markup

from shopproof.compare.judging.results import Comparison, Run, Verdict
from shopproof.compare.report.gantt import gantt_svg
from shopproof.compare.report.markup import render
from shopproof.compare.report.tables import runs_table, verdicts_table


def as_html(result: Run | Verdict | Comparison) -> str:
    if isinstance(result, Comparison):
        return _comparison_html(result)
    return _run_html(result) if isinstance(result, Run) else _verdict_html(result)


def _run_html(run: Run) -> str:
    findings = [(run.instance, finding) for finding in run.findings]
    return render("notebook.html.j2", tables=[runs_table([run])], findings=findings, chart=None)


def _verdict_html(verdict: Verdict) -> str:
    instance, chart = verdict.instance, None
    if verdict.schedule:
        title = f"Best schedule, from {verdict.upper_source}"
        chart = Markup(gantt_svg(instance, verdict.schedule, title, width=760))
    tables = [verdicts_table([verdict]), runs_table(verdict.runs, with_instance=False)]
    findings = [(instance.name, finding) for finding in verdict.findings]
    return render("notebook.html.j2", tables=tables, findings=findings, chart=chart)


def _comparison_html(comparison: Comparison) -> str:
    verdicts = comparison.instances
    if len(verdicts) == 1:
        return _verdict_html(verdicts[0])
    findings = [(v.instance.name, finding) for v in verdicts for finding in v.findings]
    tables = [verdicts_table(verdicts)]
    return render("notebook.html.j2", tables=tables, findings=findings, chart=None)
