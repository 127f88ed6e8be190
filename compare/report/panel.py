"""The part of a report about one instance."""

from collections.abc import Iterator, Mapping
from typing import Any

from markupsafe import Markup

from shopproof.compare.judging.results import Fault, Verdict
from shopproof.compare.report.convergence import convergence
from shopproof.compare.report.gantt import gantt_svg, schedule_end
from shopproof.compare.report.markup import render
from shopproof.compare.report.scores import Cell
from shopproof.compare.report.tables import runs_table
from shopproof.compare.report.text import user_value
from shopproof.compare.study.folder import instance_file
from shopproof.compare.study.reading import Study

_CHART_WIDTH = 600


def instance_panel(study: Study, verdict: Verdict, cells: Mapping[str, Cell]) -> dict[str, Any]:
    """JSON data: the panel's HTML, and the lines of its convergence plot."""
    instance = verdict.instance
    html = render(
        "panel.html.j2",
        verdict=verdict,
        charts=[Markup(chart) for chart in _charts(verdict, cells)],
        runs=runs_table(verdict.runs, with_instance=False),
        failures=dict.fromkeys((r.solver, r.reason) for r in verdict.runs if r.outcome.failed),
        conventions=dict.fromkeys((r.solver, r.convention) for r in verdict.runs if r.convention),
        instance_file=instance_file(study.manifest.instances[instance.name]),
        certificate_file=study.certificates.get(instance.name),
    )
    return {
        "html": html,
        "lines": list(convergence(cells.values())),
        "objective": instance.objective.replace("-", " "),
        "best": user_value(instance, verdict.upper_bound),
        "bound": user_value(instance, verdict.lower_bound),
    }


def _charts(verdict: Verdict, cells: Mapping[str, Cell]) -> Iterator[str]:
    """On one time axis: each solver's first invalid schedule, then each one's best."""
    instance = verdict.instance
    shown = [
        (f"{run.solver}: {user_value(instance, run.objective)} (seed {run.seed})", run.schedule)
        for cell in cells.values()
        if (run := cell.best_run) and run.schedule
    ]
    if verdict.schedule and verdict.upper_source not in cells:
        value = user_value(instance, verdict.upper_bound)
        shown.append((f"{verdict.upper_source}: {value}", verdict.schedule))
    ends = [schedule_end(instance, schedule) for _, schedule in shown]
    # A far longer schedule gets an axis of its own, or it would squeeze all the others.
    until = max((end for end in ends if end <= 1.5 * min(ends)), default=0)
    invalid = {f.solver: f for f in verdict.findings[::-1] if f.kind is Fault.INVALID_SCHEDULE}
    for finding in invalid.values():
        if finding.witness:
            title = f"{finding.solver}: invalid (seed {finding.seed})"
            faults = finding.violations
            yield gantt_svg(instance, finding.witness, title, faults, until, _CHART_WIDTH)
    for title, schedule in shown:
        yield gantt_svg(instance, schedule, title, until=until, width=_CHART_WIDTH)
