"""`shopproof.compare`: solvers side by side, with a verdict per instance."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from shopproof.api.execution import Execution, PathLike
from shopproof.api.inputs import InstanceLike, as_instances, reads_instances
from shopproof.compare.comparison import Solvers, plan
from shopproof.compare.results import Comparison
from shopproof.compare.study.running import with_distinct_names
from shopproof.core import Budget


@reads_instances
def compare(
    instances: InstanceLike | Iterable[InstanceLike],
    solvers: Solvers | None = None,
    *,
    params: Mapping[str, Any] | None = None,
    time_limit: float = 10.0,
    workers: int = 1,
    seed: int = 0,
    seeds: int = 1,
    jobs: int | None = None,
    memory_limit: int | None = None,
    out: PathLike | None = None,
    scheduler: str | None = None,
    references: PathLike | Iterable[PathLike] = (),
    progress: bool = False,
    **reading: Any,
) -> Comparison:
    """Run the solvers on the instances and hold every claim against the others.

    `solvers` lists names, functions, solver objects and `Command`s, or maps labels to them.
    `params` has keys such as "tabu.tenure". `memory_limit` is in MB per run.
    `out` is a study folder, which keeps every run and gets a report. `scheduler` is the address
    of a Dask scheduler. `references` are certificate files, or studies or other folders of them.
    """
    budget = Budget(time_limit, workers, seed)
    loaded = as_instances(instances, **reading)
    if out is not None:
        loaded = with_distinct_names(loaded)
    tasks = plan(loaded, solvers, params or {}, budget, seeds)
    execution = Execution(jobs, scheduler, memory_limit, progress)
    known = execution.references(references, loaded)
    if out is None:
        return execution.compare(tasks, known)
    return execution.study(tasks, known, Path(out))
