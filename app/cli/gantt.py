"""`solve --gantt`."""

from pathlib import Path

from shopproof.cli.files import require_writable
from shopproof.cli.output import note
from shopproof.compare.judging.results import Fault, Run
from shopproof.compare.report.gantt import gantt_svg
from shopproof.core import InputError, Instance
from shopproof.instances.reading.files import write_bytes


def require_svg(path: Path | None, instance: str) -> None:
    if path and path.suffix.lower() != ".svg":
        raise InputError("a Gantt chart is SVG, so its name must end in .svg", str(path))
    require_writable(path, instance)


def write_gantt(instance: Instance, run: Run, path: Path) -> None:
    """The run's best schedule or, if it has none, the invalid one that it gave."""
    title = f"{instance.name}, {run.solver}"
    invalid = next((f for f in run.findings if f.kind is Fault.INVALID_SCHEDULE), None)
    if run.schedule and run.objective is not None:
        title += f": {instance.objective} {instance.user_objective(run.objective)}"
        write_bytes(path, gantt_svg(instance, run.schedule, title).encode())
    elif invalid and invalid.witness:
        chart = gantt_svg(instance, invalid.witness, f"{title}: invalid", invalid.violations)
        write_bytes(path, chart.encode())
    else:
        note(f"There is no schedule, so {path} is not written")
