"""`shopproof.compare`: solvers side by side, with a verdict per instance."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from shopproof.api.execution import Execution, PathLike
from shopproof.api.inputs import InstanceLike, as_instances, runs_on_instances
from shopproof.api.options import Running
from shopproof.compare.comparison import Solvers, plan
from shopproof.compare.judging.results import Comparison
from shopproof.compare.study.running import with_distinct_names


@runs_on_instances
def compare(
    instances: InstanceLike | Iterable[InstanceLike],
    solvers: Solvers | None = None,
    *,
    seeds: int = 1,
    jobs: int | None = None,
    out: PathLike | None = None,
    scheduler: str | None = None,
    references: PathLike | Iterable[PathLike] = (),
    **options: Any,
) -> Comparison:
    """Run the solvers on the instances and hold every claim against the others.

    `solvers` lists names, functions, solver objects and `Command`s, or maps labels to them.
    `params` has keys such as "tabu.tenure".
    `out` is a study folder, which keeps every run and gets a report. `scheduler` is the address
    of a Dask scheduler. `references` are certificate files, or studies or other folders of them.
    """
    running = Running.taken_from(options)
    loaded = as_instances(instances, **options)
    if out is not None:
        loaded = with_distinct_names(loaded)
    tasks = plan(loaded, solvers, running.params or {}, running.budget, seeds)
    execution = Execution(jobs, scheduler, running.memory_limit, running.progress)
    known = execution.references(references, loaded)
    if out is None:
        return execution.compare(tasks, known)
    return execution.study(tasks, known, Path(out))
