"""`shopproof.gantt`: any schedule as a chart."""

import os
from pathlib import Path
from typing import Any

from shopproof.api.check import check
from shopproof.api.inputs import InstanceLike, reads_instances
from shopproof.compare.report.gantt import gantt_svg
from shopproof.core import InputError
from shopproof.instances.reading.files import write_bytes


class Chart(str):
    """SVG text, which a notebook draws."""

    def _repr_svg_(self) -> str:
        return str(self)


@reads_instances
def gantt(
    instance: InstanceLike,
    schedule: Any,
    *,
    title: str | None = None,
    out: str | os.PathLike[str] | None = None,
    schedule_format: str | None = None,
    **reading: Any,
) -> Chart:
    """Draw whatever `check` takes, with its violations in red. `out` is an .svg file to write."""
    if out is not None and Path(out).suffix.lower() != ".svg":
        raise InputError("a Gantt chart is SVG, so its name must end in .svg", os.fspath(out))
    result = check(instance, schedule, schedule_format=schedule_format, **reading)
    shop, violations = result.instance, result.violations
    if result.schedule is None:
        raise InputError(f"there are no start times to draw: {violations[0].message}")
    if title is None:
        value = result.objective
        shown = "invalid" if value is None else f"{shop.objective} {shop.user_objective(value)}"
        title = f"{shop.name}: {shown}" if shop.name else shown
    chart = Chart(gantt_svg(shop, result.schedule, title, violations))
    if out is not None:
        write_bytes(Path(out), chart.encode())
    return chart
